//! Which stretches of an order the dynamic programs look at.
//!
//! All n² stretches, each split in n ways, would be too many. So the places to cut hold a knockout
//! tournament, which the narrower of each pair wins, and a cut that wins r rounds may end a segment
//! of up to `resolution` · 2^r cuts. Long segments then end at narrow places, and each segment can
//! still be split at every scale. With a resolution of n, nothing is left out.

use std::ops::Range;

/// From one cut to a later one, by their numbers.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Segment {
    pub start: usize,
    pub end: usize,
}

/// How finely an order is cut.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub(super) struct Grain {
    /// The rounds that a place must win to be a cut at all.
    pub qualifying_rounds: u32,
    pub resolution: usize,
}

impl Grain {
    /// About how many segments an order of this length has, and how many splits each.
    pub fn size(self, length: usize) -> (usize, usize) {
        let cuts = (length >> self.qualifying_rounds).max(1);
        let scales = (cuts / self.resolution).max(1).ilog2() as usize;
        let per_cut = (self.resolution * (scales + 2) / 2).min(cuts.div_ceil(2));
        (cuts * per_cut, per_cut.div_ceil(2) + 1)
    }
}

pub(super) struct Segments {
    /// Each cut's place in the order. The first is 0, and the last is the order's length.
    places: Vec<usize>,
    /// The first cut from which a segment may run to each cut.
    earliest: Vec<usize>,
    /// The next cut after each that won more rounds.
    next_narrower: Vec<usize>,
    /// The number of the first segment that ends at each cut, and then the count of all.
    offsets: Vec<usize>,
}

/// The rounds that each place wins. Both ends of the order win them all.
fn tournament(widths: &[usize]) -> Vec<u32> {
    let mut wins = vec![0; widths.len()];
    let mut left: Vec<usize> = (1..widths.len() - 1).collect();
    while left.len() > 1 {
        let narrower = |pair: &[usize]| match *pair {
            [early, late] if widths[early] < widths[late] => early,
            _ => pair[pair.len() - 1],
        };
        left = left.chunks(2).map(narrower).collect();
        for &place in &left {
            wins[place] += 1;
        }
    }
    wins[0] = u32::MAX;
    wins[widths.len() - 1] = u32::MAX;
    wins
}

impl Segments {
    /// `widths` has what a cut costs at each place, from before the first node to after the last.
    pub fn new(widths: &[usize], grain: Grain) -> Self {
        let mut wins = tournament(widths);
        let qualifies = |wins: u32| wins >= grain.qualifying_rounds;
        let places: Vec<usize> = (0..wins.len()).filter(|&it| qualifies(wins[it])).collect();
        wins.retain(|&it| qualifies(it));

        let mut earliest = Vec::new();
        let mut offsets = vec![0];
        for (end, &wins) in wins.iter().enumerate() {
            let scale = 2usize.saturating_pow(wins - grain.qualifying_rounds);
            let count = grain.resolution.saturating_mul(scale).min(end);
            earliest.push(end - count);
            offsets.push(offsets[end] + count);
        }
        let mut next_narrower = vec![wins.len(); wins.len()];
        for cut in (0..wins.len()).rev() {
            let mut next = cut + 1;
            while next < wins.len() && wins[next] <= wins[cut] {
                next = next_narrower[next];
            }
            next_narrower[cut] = next;
        }
        Self {
            places,
            earliest,
            next_narrower,
            offsets,
        }
    }

    pub fn count(&self) -> usize {
        self.offsets[self.places.len()]
    }

    pub fn whole(&self) -> Segment {
        Segment {
            start: 0,
            end: self.places.len() - 1,
        }
    }

    /// A number below [`Self::count`].
    #[inline]
    pub fn index(&self, segment: Segment) -> usize {
        self.offsets[segment.end] + segment.start - self.earliest[segment.end]
    }

    /// The places in the order that the segment covers.
    pub fn places(&self, segment: Segment) -> Range<usize> {
        self.places[segment.start]..self.places[segment.end]
    }

    /// The places that the segment has, and the one before it in [`Self::all`] with its end lacks.
    pub fn added(&self, segment: Segment) -> Range<usize> {
        self.places[segment.start]..self.places[segment.start + 1]
    }

    /// Every segment, each after both halves of all its splits. Those with one end come together,
    /// from the shortest to the longest.
    pub fn all(&self) -> impl Iterator<Item = Segment> {
        (1..self.places.len()).flat_map(move |end| {
            let starts = (self.earliest[end]..end).rev();
            starts.map(move |start| Segment { start, end })
        })
    }

    /// The ways to split a segment into two, with the shortest first half first.
    pub fn splits(&self, Segment { start, end }: Segment) -> impl Iterator<Item = [Segment; 2]> {
        let mut middle = start;
        std::iter::from_fn(move || {
            middle += 1;
            // A cut that won no more rounds, and is further off, does not reach back either.
            while middle < end && self.earliest[middle] > start {
                middle = self.next_narrower[middle];
            }
            let halves = [
                Segment { start, end: middle },
                Segment { start: middle, end },
            ];
            (middle < end).then_some(halves)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn splits_are_all_the_pairs_of_earlier_segments() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..50 {
            let widths: Vec<usize> = (0..random.usize(2..70))
                .map(|_| random.usize(..4))
                .collect();
            let grain = Grain {
                qualifying_rounds: random.u32(..3),
                resolution: random.usize(1..6),
            };
            let segments = Segments::new(&widths, grain);
            let mut seen: Vec<Segment> = Vec::new();
            for Segment { start, end } in segments.all() {
                let halves = |middle| {
                    [
                        Segment { start, end: middle },
                        Segment { start: middle, end },
                    ]
                };
                let expected: Vec<_> = (start + 1..end)
                    .map(halves)
                    .filter(|halves| halves.iter().all(|half| seen.contains(half)))
                    .collect();
                let splits: Vec<_> = segments.splits(Segment { start, end }).collect();
                assert_eq!(splits, expected);
                assert_eq!(splits.is_empty(), end == start + 1);
                seen.push(Segment { start, end });
            }
            let mut indices: Vec<usize> = seen.iter().map(|&it| segments.index(it)).collect();
            indices.sort_unstable();
            assert!(indices.into_iter().eq(0..segments.count()));
            assert_eq!(segments.places(segments.whole()), 0..widths.len() - 1);
        }
    }
}
