//! Bitcoin headers: which of those at hand count, and at what height.

mod network;
mod select;

use std::collections::BTreeMap;

use bitcoin::block::Header;
use bitcoin::hashes::Hash as _;

pub use network::{Checkpoint, Network};

use crate::Time;
use crate::digest::Hash;

/// The size of a header.
pub const HEADER_SIZE: usize = 80;

/// The headers that count: those in a hash-linked run with a checkpoint, with the right work, on the best branch.
#[derive(Debug, Default)]
pub struct Headers {
    /// Runs of linked headers, by the height of their first.
    runs: BTreeMap<u32, Vec<Header>>,
    rejected: Vec<Rejected>,
}

/// A counted block.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Block {
    /// Its hash, as explorers show it.
    pub hash: Hash,
    /// Its Merkle root, in the header's byte order.
    pub merkle_root: Hash,
    /// The time that its miner gave it.
    pub time: Time,
    /// Itself, and the counted blocks that follow it.
    pub confirmations: u32,
}

/// A header that ended a run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub struct Rejected {
    /// The height that it would have had.
    pub height: u32,
    /// What is wrong with it, completing "the header …".
    pub cause: &'static str,
}

impl Headers {
    /// Selects from headers in any order. `checkpoints` add to the built-in ones.
    pub fn select(network: Network, checkpoints: &[Checkpoint], headers: &[[u8; HEADER_SIZE]]) -> Self {
        let parsed = headers.iter().filter_map(|bytes| bitcoin::consensus::deserialize(bytes).ok());
        let (counted, rejected) = select::select(network, checkpoints, parsed);
        let mut runs: Vec<(u32, Vec<Header>)> = Vec::new();
        let mut tip = None;
        for (height, (hash, header)) in counted {
            match runs.last_mut() {
                Some((_, run)) if tip == Some((height - 1, header.prev_blockhash)) => run.push(header),
                _ => runs.push((height, vec![header])),
            }
            tip = Some((height, hash));
        }
        Self { runs: runs.into_iter().collect(), rejected }
    }

    /// The counted block at a height.
    pub fn block(&self, height: u32) -> Option<Block> {
        let (first, run) = self.runs.range(..=height).next_back()?;
        let from_here = run.get((height - first) as usize..)?;
        let header = from_here.first()?;
        let mut hash = header.block_hash().to_byte_array();
        hash.reverse();
        Some(Block {
            hash,
            merkle_root: header.merkle_root.to_byte_array(),
            time: Time::from_unix(header.time.into()),
            confirmations: u32::try_from(from_here.len()).unwrap_or(u32::MAX),
        })
    }

    /// The heights of those among `headers` that count, in order.
    pub fn heights_of(&self, headers: &[[u8; HEADER_SIZE]]) -> Vec<u32> {
        let parsed = headers.iter().filter_map(|bytes| bitcoin::consensus::deserialize(bytes).ok());
        let given: std::collections::HashSet<Header> = parsed.collect();
        let counted = self.runs.iter().flat_map(|(first, run)| (*first..).zip(run));
        counted.filter(|(_, header)| given.contains(header)).map(|(height, _)| height).collect()
    }

    /// The headers that ended a run, by height.
    pub fn rejected(&self) -> &[Rejected] {
        &self.rejected
    }
}
