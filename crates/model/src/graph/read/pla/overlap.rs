//! Finding a cube of one list that meets a cube of another.
//!
//! Two cubes meet unless one asks for 0 where the other asks for 1. So each input splits the pairs that
//! may still meet into three groups, and no pair is in two. A truth table is done in linear time.

use crate::budget::with_stack;

pub(super) type Cube<'a> = &'a [Option<bool>];

/// The search has looked at as many marks as it may.
#[derive(Debug, PartialEq)]
pub(super) struct TooHard;

/// A cube of each list that share some input. `effort` is what is left of the marks to look at.
pub(super) fn find<'a>(
    ones: &[Cube<'a>],
    zeros: &[Cube<'a>],
    effort: &mut usize,
) -> Result<Option<[Cube<'a>; 2]>, TooHard> {
    find_from(0, ones, zeros, effort)
}

/// Each cube of `ones` agrees with each of `zeros` on the inputs before `input`.
fn find_from<'a>(
    input: usize,
    ones: &[Cube<'a>],
    zeros: &[Cube<'a>],
    effort: &mut usize,
) -> Result<Option<[Cube<'a>; 2]>, TooHard> {
    /// About what making the groups takes, in marks.
    const OVERHEAD: usize = 32;
    let (Some(&one), Some(&zero)) = (ones.first(), zeros.first()) else {
        return Ok(None);
    };
    if input == one.len() {
        return Ok(Some([one, zero]));
    }
    let marks = OVERHEAD + 3 * (ones.len() + zeros.len());
    *effort = effort.checked_sub(marks).ok_or(TooHard)?;
    for mark in [Some(false), Some(true), None] {
        let mut some_ones = ones.to_vec();
        some_ones.retain(|cube| cube[input] == mark);
        if some_ones.is_empty() {
            continue;
        }
        let mut agreeing = zeros.to_vec();
        agreeing.retain(|cube| mark.is_none() || cube[input].is_none() || cube[input] == mark);
        let found = with_stack(|| find_from(input + 1, &some_ones, &agreeing, effort))?;
        if found.is_some() {
            return Ok(found);
        }
    }
    Ok(None)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn meet(one: Cube, zero: Cube) -> bool {
        let agree = |(a, b): (&Option<bool>, &Option<bool>)| a.is_none() || b.is_none() || a == b;
        one.iter().zip(zero).all(agree)
    }

    #[test]
    fn it_finds_a_pair_just_where_trying_all_pairs_does() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut outcomes = [0, 0];
        for _ in 0..2000 {
            let width = random.usize(1..12);
            let mark = |_| (random.u8(..5) > 0).then(|| random.bool());
            let marks = Vec::from_iter((0..10 * width).map(mark));
            let cubes = Vec::from_iter(marks.chunks(width));
            let (ones, zeros) = cubes.split_at(random.usize(..=10));
            let found = find(ones, zeros, &mut 1_000_000).unwrap();
            let exists = ones.iter().any(|a| zeros.iter().any(|b| meet(a, b)));
            assert_eq!(found.is_some(), exists);
            assert!(
                found.is_none_or(|[a, b]| ones.contains(&a) && zeros.contains(&b) && meet(a, b))
            );
            outcomes[usize::from(exists)] += 1;
        }
        assert!(outcomes.iter().all(|&count| count > 200), "{outcomes:?}");
        assert_eq!(find(&[&[None]], &[&[None]], &mut 1), Err(TooHard));
    }
}
