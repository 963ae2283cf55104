//! Distinct names, numbered in order of arrival.
//!
//! A look-up among millions of names waits for memory three times: for its slot, for the name's
//! place, and for its text. [`Names::intern_all`] makes each of those reads for many names at once,
//! so that the waits overlap. That needs the slots in plain view, which is why this is not a
//! `hashbrown` table.

#![expect(missing_docs, reason = "users do not see this module")]

use hashbrown::DefaultHashBuilder;
use std::hash::{BuildHasher, Hasher};
use std::hint::black_box;

/// How many look-ups wait for memory together.
pub(super) const BATCH: usize = 128;

/// A list of texts that share one string, so that millions of them cost little.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Texts {
    joined: String,
    ends: Vec<usize>,
}

impl Texts {
    pub fn len(&self) -> usize {
        self.ends.len()
    }

    pub fn get(&self, index: usize) -> &str {
        &self.joined[index
            .checked_sub(1)
            .map_or(0, |previous| self.ends[previous])..self.ends[index]]
    }

    pub fn push(&mut self, text: &str) {
        self.joined.push_str(text);
        self.ends.push(self.joined.len());
    }

    pub(crate) fn bytes(&self) -> usize {
        self.joined.capacity() + self.ends.capacity() * size_of::<usize>()
    }

    pub fn clear(&mut self) {
        self.joined.clear();
        self.ends.clear();
    }
}

#[derive(Clone, Copy, Debug)]
struct Slot {
    hash: u32,
    id: u32,
}

const EMPTY: Slot = Slot {
    hash: 0,
    id: u32::MAX,
};

#[derive(Clone, Debug)]
pub struct Names {
    texts: Texts,
    /// Open addressing with linear probing, at most two thirds full. The length is a power of two.
    slots: Vec<Slot>,
    hasher: DefaultHashBuilder,
}

impl Default for Names {
    fn default() -> Self {
        Self {
            texts: Texts::default(),
            slots: vec![EMPTY; 8],
            hasher: DefaultHashBuilder::default(),
        }
    }
}

impl Names {
    pub fn len(&self) -> usize {
        self.texts.len()
    }

    pub fn get(&self, id: usize) -> &str {
        self.texts.get(id)
    }

    /// With room for its slots to double once more.
    pub(crate) fn bytes(&self) -> usize {
        self.texts.bytes() + 2 * size_of_val(&self.slots[..])
    }

    pub fn find(&self, name: &str) -> Option<usize> {
        self.probe(self.hash(name), |id| self.get(id) == name).ok()
    }

    /// The name's number, new if the name is.
    pub fn intern(&mut self, name: &str) -> usize {
        self.intern_hashed(name, self.hash(name))
    }

    /// Interns each of `texts` in turn, and adds its number to `ids`.
    pub fn intern_all(&mut self, texts: &Texts, ids: &mut Vec<u32>) {
        let (mut hashes, mut likely) = (Vec::with_capacity(BATCH), Vec::with_capacity(BATCH));
        for first in (0..texts.len()).step_by(BATCH) {
            hashes.extend(
                (first..texts.len())
                    .take(BATCH)
                    .map(|index| self.hash(texts.get(index))),
            );
            // These sums are only there to bring their terms into the cache.
            black_box(
                hashes
                    .iter()
                    .fold(0, |sum, &hash| sum ^ self.slots[self.home(hash)].id),
            );
            likely.extend(
                hashes
                    .iter()
                    .filter_map(|&hash| self.probe(hash, |_| true).ok()),
            );
            likely.iter_mut().for_each(|id| *id = self.texts.ends[*id]);
            let text = self.texts.joined.as_bytes();
            black_box(likely.drain(..).fold(0, |sum, end| {
                sum ^ text.get(end.wrapping_sub(1)).unwrap_or(&0)
            }));
            ids.extend(
                (first..)
                    .zip(hashes.drain(..))
                    .map(|(at, hash)| self.intern_hashed(texts.get(at), hash) as u32),
            );
        }
    }

    fn hash(&self, name: &str) -> u32 {
        let mut hasher = self.hasher.build_hasher();
        hasher.write(name.as_bytes());
        (hasher.finish() >> 32) as u32
    }

    /// By the hash's high bits, so that growing the table writes it from one end to the other.
    fn home(&self, hash: u32) -> usize {
        ((u64::from(hash) * self.slots.len() as u64) >> 32) as usize
    }

    /// The number of the name with this hash that `is_wanted`, or else the free slot where it
    /// belongs.
    fn probe(&self, hash: u32, is_wanted: impl Fn(usize) -> bool) -> Result<usize, usize> {
        let mut at = self.home(hash);
        loop {
            let slot = self.slots[at];
            if slot.id == EMPTY.id {
                return Err(at);
            } else if slot.hash == hash && is_wanted(slot.id as usize) {
                return Ok(slot.id as usize);
            }
            at = (at + 1) & (self.slots.len() - 1);
        }
    }

    fn intern_hashed(&mut self, name: &str, hash: u32) -> usize {
        self.probe(hash, |id| self.get(id) == name)
            .unwrap_or_else(|free| {
                self.slots[free] = Slot {
                    hash,
                    id: self.len() as u32,
                };
                self.texts.push(name);
                if self.len() * 3 > self.slots.len() * 2 {
                    self.grow();
                }
                self.len() - 1
            })
    }

    fn grow(&mut self) {
        let larger = vec![EMPTY; self.slots.len() * 2];
        for slot in std::mem::replace(&mut self.slots, larger)
            .into_iter()
            .filter(|slot| slot.id != EMPTY.id)
        {
            if let Err(free) = self.probe(slot.hash, |_| false) {
                self.slots[free] = slot;
            }
        }
    }
}

impl<S: AsRef<str>> FromIterator<S> for Names {
    fn from_iter<I: IntoIterator<Item = S>>(all: I) -> Self {
        let (mut names, mut texts) = (Self::default(), Texts::default());
        all.into_iter().for_each(|name| texts.push(name.as_ref()));
        names.intern_all(&texts, &mut Vec::new());
        names
    }
}

impl PartialEq for Names {
    fn eq(&self, other: &Self) -> bool {
        self.texts == other.texts
    }
}

impl Eq for Names {}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn batches_number_names_as_a_plain_list_does() {
        let mut random = fastrand::Rng::with_seed(1);
        let (mut names, mut plain) = (Names::default(), Vec::new());
        for length in [0, 1, BATCH - 1, BATCH, 5 * BATCH + 3, 2000] {
            let (mut texts, mut ids) = (Texts::default(), Vec::new());
            (0..length)
                .for_each(|_| texts.push(&random.u32(..700).to_string().repeat(random.usize(..3))));
            names.intern_all(&texts, &mut ids);
            assert_eq!(ids.len(), length);
            for (index, id) in ids.into_iter().enumerate() {
                let name = texts.get(index).to_owned();
                if !plain.contains(&name) {
                    plain.push(name.clone());
                }
                assert_eq!(
                    (&plain[id as usize], names.find(&name)),
                    (&name, Some(id as usize))
                );
            }
        }
        assert_eq!((names.len(), names.find("absent")), (plain.len(), None));
    }
}
