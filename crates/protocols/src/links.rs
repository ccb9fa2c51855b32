//! The digest that each record names as its predecessor's.
//!
//! Nearly always the row before it in its chain holds that digest already, and then only that row's number is kept.

use assayer_proofs::digest::Hash;

#[derive(Default)]
pub(crate) struct Links {
    by_row: Vec<Kept>,
    apart: Vec<Hash>,
    /// By chain: the row that was added last.
    newest: Vec<Option<u32>>,
}

#[derive(Clone, Copy)]
enum Kept {
    Absent,
    /// A row, and which of its digests.
    Held(u32, u8),
    Apart(u32),
}

impl Links {
    /// Adds the next row. `offers` gives the digests by which a row can be linked to, and must never change.
    pub(crate) fn push<const N: usize>(
        &mut self,
        chain: usize,
        previous: Option<Hash>,
        offers: impl Fn(usize) -> [Option<Hash>; N],
    ) {
        self.newest.resize(self.newest.len().max(chain + 1), None);
        let before = self.newest[chain].replace(self.by_row.len() as u32);
        let held = |row: u32| Some((row, offers(row as usize).iter().position(|offer| *offer == previous)?));
        self.by_row.push(match (previous, before.and_then(held)) {
            (None, _) => Kept::Absent,
            (_, Some((row, which))) => Kept::Held(row, which as u8),
            (Some(digest), None) => {
                self.apart.push(digest);
                Kept::Apart(self.apart.len() as u32 - 1)
            }
        });
    }

    pub(crate) fn get<const N: usize>(&self, row: usize, offers: impl Fn(usize) -> [Option<Hash>; N]) -> Option<Hash> {
        match self.by_row[row] {
            Kept::Absent => None,
            Kept::Held(row, which) => offers(row as usize)[usize::from(which)],
            Kept::Apart(at) => Some(self.apart[at as usize]),
        }
    }
}
