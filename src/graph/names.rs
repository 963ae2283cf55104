//! Distinct names, numbered in order of arrival.

use hashbrown::{DefaultHashBuilder, HashTable};
use std::hash::BuildHasher;

/// The names share one string, so that millions of them cost little.
#[derive(Clone, Debug, Default)]
pub(crate) struct Names {
    text: String,
    ends: Vec<usize>,
    index: HashTable<usize>,
    hasher: DefaultHashBuilder,
}

fn slice<'a>(text: &'a str, ends: &[usize], id: usize) -> &'a str {
    &text[id.checked_sub(1).map_or(0, |previous| ends[previous])..ends[id]]
}

impl Names {
    pub fn len(&self) -> usize {
        self.ends.len()
    }

    pub fn get(&self, id: usize) -> &str {
        slice(&self.text, &self.ends, id)
    }

    pub fn find(&self, name: &str) -> Option<usize> {
        self.index.find(self.hasher.hash_one(name), |&id| self.get(id) == name).copied()
    }

    /// The name's number, new if the name is.
    pub fn intern(&mut self, name: &str) -> usize {
        self.find(name).unwrap_or_else(|| {
            let id = self.len();
            self.text.push_str(name);
            self.ends.push(self.text.len());
            let rehash = |&id: &usize| self.hasher.hash_one(slice(&self.text, &self.ends, id));
            self.index.insert_unique(self.hasher.hash_one(name), id, rehash);
            id
        })
    }
}

impl PartialEq for Names {
    fn eq(&self, other: &Self) -> bool {
        self.text == other.text && self.ends == other.ends
    }
}

impl Eq for Names {}
