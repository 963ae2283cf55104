//! Small pieces of prose and layout for messages.

use std::borrow::Cow;
use std::fmt::Display;
use std::io::Write;
use tabwriter::TabWriter;

/// "1 pebble", "5/2 pebbles".
pub fn counted(count: impl Display, noun: &str) -> String {
    let count = count.to_string();
    format!("{count} {noun}{}", if count == "1" { "" } else { "s" })
}

/// The items joined by `separator`, with the middle of a long list left out.
pub fn abridged<T: Display>(items: &[T], separator: &str, most: usize) -> String {
    if items.len() <= most {
        return joined(items, separator);
    }
    let (head, tail) = (&items[..most / 2], &items[items.len() - most / 2..]);
    let hidden = items.len() - head.len() - tail.len();
    format!(
        "{}{separator}({hidden} more){separator}{}",
        joined(head, separator),
        joined(tail, separator)
    )
}

/// The items with `separator` between them.
pub fn joined<T: Display>(items: impl IntoIterator<Item = T>, separator: &str) -> String {
    items
        .into_iter()
        .map(|item| item.to_string())
        .collect::<Vec<_>>()
        .join(separator)
}

/// A piece of the user's text in quotes, made [`visible`].
pub fn quoted(text: &str) -> String {
    format!("`{}`", visible(text))
}

/// A piece of the user's text, cut short and with control characters made visible.
pub fn visible(text: &str) -> String {
    const MOST: usize = 60;
    let escaped = |c: char| {
        if c.is_control() {
            c.escape_default().to_string()
        } else {
            c.to_string()
        }
    };
    let mut shown: String = text.chars().take(MOST).map(escaped).collect();
    if text.chars().nth(MOST).is_some() {
        shown += "...";
    }
    shown
}

/// Copies the text only if it may have a capital, since readers ask this of millions of keywords.
pub(crate) fn lowercase(text: &str) -> Cow<'_, str> {
    let is_small = |byte: u8| byte.is_ascii() && !byte.is_ascii_uppercase();
    if text.bytes().all(is_small) {
        text.into()
    } else {
        text.to_lowercase().into()
    }
}

/// The field `proof_scope`.
pub fn scope(parts: Option<u32>) -> Option<String> {
    parts.map(|parts| format!("among multiples of 1/{parts}"))
}

/// The scope as the end of a phrase.
pub fn within_scope(parts: Option<u32>) -> String {
    scope(parts).map_or(String::new(), |scope| format!(" {scope}"))
}

/// Rows in left-aligned columns.
pub fn table(rows: &[Vec<String>]) -> String {
    let columns = rows.iter().map(Vec::len).max().unwrap_or(0);
    let mut writer = TabWriter::new(Vec::new()).minwidth(0);
    for row in rows {
        // A short row would start the columns afresh.
        let filler = "\t".repeat(columns - row.len());
        writeln!(writer, "{}{filler}", row.join("\t")).expect("memory takes any text");
    }
    let aligned = writer.into_inner().expect("memory takes any text");
    let trimmed = |line: &str| line.trim_end().to_owned() + "\n";
    String::from_utf8_lossy(&aligned)
        .lines()
        .map(trimmed)
        .collect()
}

/// Gives a fieldless enum the names by which users know its values.
#[macro_export]
macro_rules! named_enum {
    ($(#[$meta:meta])* $visibility:vis enum $type:ident as $what:literal {
        $($(#[$variant_meta:meta])* $variant:ident = $name:literal,)*
    }) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, serde::Serialize)]
        #[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
        $visibility enum $type {
            $(
                $(#[$variant_meta])*
                #[serde(rename = $name)]
                #[cfg_attr(feature = "cli", value(name = $name))]
                $variant,
            )*
        }

        impl $type {
            /// Every value.
            $visibility const ALL: &[Self] = &[$(Self::$variant),*];

            /// The name used on the command line and in JSON.
            $visibility fn name(self) -> &'static str {
                match self { $(Self::$variant => $name,)* }
            }
        }

        impl std::fmt::Display for $type {
            fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                out.write_str(self.name())
            }
        }

        impl std::str::FromStr for $type {
            type Err = $crate::error::Error;

            fn from_str(text: &str) -> $crate::error::Result<Self> {
                Self::ALL.iter().copied().find(|value| value.name().eq_ignore_ascii_case(text.trim())).ok_or_else(|| {
                    let (text, known) = ($crate::text::quoted(text), $crate::text::joined(Self::ALL, ", "));
                    <$crate::error::Error as $crate::internal::ErrorExt>::input(format!("unknown {} {text}; expected one of {known}", $what))
                })
            }
        }

        impl<'de> serde::Deserialize<'de> for $type {
            fn deserialize<D: serde::Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
                String::deserialize(from)?.parse().map_err(serde::de::Error::custom)
            }
        }
    };
}
pub use named_enum;

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn columns_line_up_past_short_rows_and_wide_letters() {
        let rows = [&["node", "a", "b"][..], &["x"], &["節点", "long", "c"]];
        let owned = |row: &[&str]| row.iter().map(|cell| cell.to_string()).collect();
        assert_eq!(table(&rows.map(owned)), "node  a     b\nx\n節点  long  c\n");
        assert_eq!(table(&[]), "");
    }
}
