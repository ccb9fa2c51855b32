//! A module's items, by the digest that each offers to its successor.
//!
//! Equal `data_fields` make several items offer one digest, so links are counted against digests, each represented by
//! its first item, and not against items.

use std::hash::{BuildHasher, RandomState};

use assayer_proofs::digest::Hash;
use hashbrown::HashTable;

use super::sequence::Sequence;

pub(super) struct Graph<'s, F> {
    sequence: &'s Sequence,
    offered: F,
    hasher: RandomState,
    firsts: HashTable<u32>,
    /// For a digest's first item: how many more successors the digest can take.
    room: Vec<u32>,
    /// A union-find forest over the places, joined by equal digests and by links.
    parents: Vec<u32>,
    has_start: Vec<bool>,
}

impl<'s, F: Fn(usize) -> Option<Hash>> Graph<'s, F> {
    pub(super) fn new(sequence: &'s Sequence, offered: F) -> Self {
        let size = sequence.len();
        let mut graph = Self {
            sequence,
            offered,
            hasher: RandomState::new(),
            firsts: HashTable::with_capacity(size),
            room: vec![0; size],
            parents: (0..size as u32).collect(),
            has_start: vec![false; size],
        };
        for (place, row) in sequence.rows() {
            let Some(digest) = (graph.offered)(row) else { continue };
            let first = graph.find(&digest).unwrap_or_else(|| {
                graph.firsts.insert_unique(graph.hasher.hash_one(digest), place as u32, |_| {
                    unreachable!("it has room for all")
                });
                place
            });
            graph.room[first] += 1;
            graph.parents[place] = first as u32;
        }
        graph
    }

    fn digest_at(&self, place: usize) -> Option<Hash> {
        (self.offered)(self.sequence.row(place)?)
    }

    pub(super) fn find(&self, digest: &Hash) -> Option<usize> {
        let found =
            self.firsts.find(self.hasher.hash_one(digest), |&place| self.digest_at(place as usize) == Some(*digest));
        found.map(|&place| place as usize)
    }

    /// Makes `place` a successor of the digest at `first`, if that has room for one.
    pub(super) fn link(&mut self, first: usize, place: usize) -> bool {
        let Some(left) = self.room[first].checked_sub(1) else { return false };
        self.room[first] = left;
        let (before, after) = (self.root(first), self.root(place));
        self.parents[after] = before as u32;
        self.has_start[before] |= self.has_start[after];
        true
    }

    pub(super) fn is_followed(&self, place: usize) -> bool {
        self.digest_at(place).and_then(|digest| self.find(&digest)).is_some_and(|first| self.room[first] == 0)
    }

    /// Notes that a run of links starts at `place`, and says whether that is news for the items joined to it.
    pub(super) fn mark_start(&mut self, place: usize) -> bool {
        let root = self.root(place);
        !std::mem::replace(&mut self.has_start[root], true)
    }

    fn root(&mut self, mut place: usize) -> usize {
        while self.parents[place] as usize != place {
            self.parents[place] = self.parents[self.parents[place] as usize];
            place = self.parents[place] as usize;
        }
        place
    }
}
