//! Strings kept once and named by number, since millions of separate `String`s would not fit a laptop.

use std::hash::{BuildHasher, RandomState};

use hashbrown::HashTable;

#[derive(Default)]
pub(crate) struct Ids {
    text: String,
    ends: Vec<usize>,
    table: HashTable<u32>,
    hasher: RandomState,
}

impl Ids {
    /// The string's number. Numbers count up from zero.
    pub(crate) fn intern(&mut self, id: &str) -> u32 {
        let hash = self.hasher.hash_one(id);
        if let Some(&known) = self.table.find(hash, |&number| self.get(number) == id) {
            return known;
        }
        if self.table.len() == self.table.capacity() {
            self.grow();
        }
        let number = self.len() as u32;
        self.text.push_str(id);
        self.ends.push(self.text.len());
        self.index(hash, number);
        number
    }

    /// Left to itself, the table would read the strings in hash order, and miss the cache on each.
    fn grow(&mut self) {
        self.table = HashTable::with_capacity(2 * self.len().max(1));
        for number in 0..self.len() as u32 {
            self.index(self.hasher.hash_one(self.get(number)), number);
        }
    }

    fn index(&mut self, hash: u64, number: u32) {
        let Self { text, ends, table, hasher } = self;
        table.insert_unique(hash, number, |&number| hasher.hash_one(slice(text, ends, number)));
    }

    pub(crate) fn find(&self, id: &str) -> Option<u32> {
        self.table.find(self.hasher.hash_one(id), |&number| self.get(number) == id).copied()
    }

    pub(crate) fn get(&self, number: u32) -> &str {
        slice(&self.text, &self.ends, number)
    }

    pub(crate) fn len(&self) -> usize {
        self.ends.len()
    }
}

fn slice<'a>(text: &'a str, ends: &[usize], number: u32) -> &'a str {
    let start = number.checked_sub(1).map_or(0, |before| ends[before as usize]);
    &text[start..ends[number as usize]]
}
