//! Numbers in a locale's spelling. `786.432` has two meanings, and the table's other numbers say which
//! it has.

use std::borrow::Cow;

/// What a cell can mean, written with a decimal point, no marks between its thousands, and its unit.
pub(super) enum Spelling<'a> {
    /// It has one meaning, or is no number. Its marks may show how its writer marks decimals.
    Clear(Cow<'a, str>, Option<char>),
    /// Its one mark has up to three digits before it, and three after it.
    Twofold {
        mark: char,
        with_decimals: String,
        in_thousands: String,
    },
}

impl<'a> Spelling<'a> {
    pub fn of(cell: &'a str) -> Self {
        let number = cell.trim_end_matches(|c: char| c.is_alphabetic() || c.is_whitespace());
        let unit = &cell[number.len()..];
        let is_mark = |c: char| matches!(c, ',' | '.' | '\'' | '’' | '_') || c.is_whitespace();
        let marks = Vec::from_iter(number.chars().filter(|&c| is_mark(c)));
        let groups = Vec::from_iter(number.split(is_mark));
        let [ref others @ .., last] = marks[..] else {
            return Self::Clear(cell.into(), None);
        };
        let may_be_decimal = matches!(last, ',' | '.') && !others.contains(&last);
        if may_be_decimal && others.is_empty() && are_thousands(&groups) {
            return Self::Twofold {
                mark: last,
                with_decimals: groups.join(".") + unit,
                in_thousands: groups.concat() + unit,
            };
        }
        let thousands = if may_be_decimal { others } else { &marks[..] };
        let (whole, decimals) = groups.split_at(thousands.len() + 1);
        let has_one_mark = thousands.iter().all(|&mark| mark == thousands[0]);
        let is_well_grouped = thousands.is_empty() || has_one_mark && are_thousands(whole);
        if !is_well_grouped {
            return Self::Clear(cell.into(), None);
        }
        match (decimals.first(), last) {
            (Some(decimals), _) => {
                let plain = format!("{}.{decimals}{unit}", whole.concat());
                Self::Clear(plain.into(), Some(last))
            }
            (None, '.') => Self::Clear((whole.concat() + unit).into(), Some(',')),
            (None, ',') => Self::Clear((whole.concat() + unit).into(), Some('.')),
            (None, _) => Self::Clear((whole.concat() + unit).into(), None),
        }
    }

    /// `decimal_mark` is asked only where it matters. `None` if it is needed and not known.
    pub fn plain(self, decimal_mark: impl FnOnce() -> Option<char>) -> Option<Cow<'a, str>> {
        match self {
            Self::Clear(plain, _) => Some(plain),
            Self::Twofold {
                mark,
                with_decimals,
                in_thousands,
            } => match mark == decimal_mark()? {
                true => Some(with_decimals.into()),
                false => Some(in_thousands.into()),
            },
        }
    }
}

/// What some cells show of their writer's decimal mark.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Evidence {
    #[default]
    None,
    For(char),
    Conflicting,
}

impl Evidence {
    pub fn of(cell: &str) -> Self {
        match Spelling::of(cell) {
            Spelling::Clear(_, Some(mark)) => Self::For(mark),
            Spelling::Clear(_, None) | Spelling::Twofold { .. } => Self::None,
        }
    }

    pub fn with(self, other: Self) -> Self {
        match (self, other) {
            (Self::None, evidence) | (evidence, Self::None) => evidence,
            _ if self == other => self,
            _ => Self::Conflicting,
        }
    }
}

fn are_thousands(groups: &[&str]) -> bool {
    let is_digits = |group: &&str| group.bytes().all(|byte| byte.is_ascii_digit());
    let [first, rest @ ..] = groups else {
        return false;
    };
    (1..=3).contains(&first.len())
        && !first.starts_with('0')
        && rest.iter().all(|group| group.len() == 3)
        && groups.iter().all(is_digits)
}
