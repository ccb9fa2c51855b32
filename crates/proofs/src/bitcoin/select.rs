//! From a heap of headers to the best chain through each checkpoint.

use std::collections::{BTreeMap, HashMap};

use bitcoin::block::Header;
use bitcoin::{BlockHash, CompactTarget, Work};

use super::network::PERIOD;
use super::{Checkpoint, Network, Rejected};

pub(super) type Counted = BTreeMap<u32, (BlockHash, Header)>;

pub(super) fn select(
    network: Network,
    extra: &[Checkpoint],
    headers: impl Iterator<Item = Header>,
) -> (Counted, Vec<Rejected>) {
    let headers: HashMap<BlockHash, Header> = headers.map(|header| (header.block_hash(), header)).collect();
    let mut children: HashMap<BlockHash, Vec<BlockHash>> = HashMap::new();
    for (hash, header) in &headers {
        children.entry(header.prev_blockhash).or_default().push(*hash);
    }
    let checkpoints = extra.iter().copied().chain(network.checkpoints()).map(|c| (c.height, c.hash)).collect();
    let mut selection =
        Selection { network, headers, children, checkpoints, counted: Counted::new(), rejected: Vec::new() };
    let checkpoints = selection.checkpoints.clone();
    // What a checkpoint descends from is certain, so it goes in first, and no branch can displace it.
    for (&height, &hash) in &checkpoints {
        selection.count_ancestors(height, hash);
    }
    for (&height, &hash) in &checkpoints {
        selection.count_best_branch(height, hash);
    }
    selection.rejected.sort();
    selection.rejected.dedup();
    (selection.counted, selection.rejected)
}

struct Selection {
    network: Network,
    headers: HashMap<BlockHash, Header>,
    children: HashMap<BlockHash, Vec<BlockHash>>,
    checkpoints: BTreeMap<u32, BlockHash>,
    counted: Counted,
    rejected: Vec<Rejected>,
}

/// A header on a candidate branch.
#[derive(Clone, Copy)]
struct Tip {
    height: u32,
    hash: BlockHash,
    work: Work,
    /// The time of its period's first block, from which the next period's target follows.
    period_start: Option<u32>,
}

impl Selection {
    fn count_ancestors(&mut self, height: u32, mut hash: BlockHash) {
        for height in (0..=height).rev() {
            let Some(&header) = self.headers.get(&hash).filter(|_| !self.counted.contains_key(&height)) else { return };
            if !self.admits(&header, hash, height, Some(self.network.target_at(height).unwrap_or(header.bits))) {
                return;
            }
            self.counted.insert(height, (hash, header));
            hash = header.prev_blockhash;
        }
    }

    fn count_best_branch(&mut self, height: u32, hash: BlockHash) {
        let was_rejected = self.headers.contains_key(&hash) && !self.counted.contains_key(&height);
        if was_rejected {
            return;
        }
        let period_start = self.counted.get(&(height - height % PERIOD)).map(|(_, first)| first.time);
        let root = Tip { height, hash, work: Work::from_be_bytes([0; 32]), period_start };
        let (mut best, mut open) = (vec![root], vec![root]);
        while let Some(parent) = open.pop() {
            for child in self.children.get(&parent.hash).cloned().unwrap_or_default() {
                let Some(tip) = self.extend(parent, child) else { continue };
                if tip.work > best[0].work {
                    best.clear();
                }
                if best.first().is_none_or(|other| other.work == tip.work) {
                    best.push(tip);
                }
                open.push(tip);
            }
        }
        // Of branches with equal work neither has won, so only what they share counts.
        let mut agreeing: HashMap<BlockHash, usize> = HashMap::new();
        for tip in &best {
            self.branch(*tip, height).for_each(|(_, hash)| *agreeing.entry(hash).or_default() += 1);
        }
        let shared: Vec<_> = self.branch(best[0], height).filter(|(_, hash)| agreeing[hash] == best.len()).collect();
        for (height, hash) in shared {
            self.counted.insert(height, (hash, self.headers[&hash]));
        }
    }

    /// The heights and hashes from a tip down to just above `root_height`.
    fn branch(&self, tip: Tip, root_height: u32) -> impl Iterator<Item = (u32, BlockHash)> {
        let hashes = std::iter::successors(Some(tip.hash), |hash| Some(self.headers.get(hash)?.prev_blockhash));
        (root_height..tip.height).rev().map(|below| below + 1).zip(hashes)
    }

    fn extend(&mut self, parent: Tip, hash: BlockHash) -> Option<Tip> {
        let height = parent.height.checked_add(1).filter(|height| !self.counted.contains_key(height))?;
        let header = self.headers[&hash];
        let target = self.network.target_at(height).or_else(|| self.target_after(parent));
        let period_start = if height.is_multiple_of(PERIOD) { Some(header.time) } else { parent.period_start };
        self.admits(&header, hash, height, target).then(|| Tip {
            height,
            hash,
            work: parent.work + header.work(),
            period_start,
        })
    }

    /// The consensus rule, for heights beyond the built-in table.
    fn target_after(&self, parent: Tip) -> Option<CompactTarget> {
        let last = self.headers.get(&parent.hash)?;
        if parent.height % PERIOD != PERIOD - 1 {
            return Some(last.bits);
        }
        let elapsed = last.time.saturating_sub(parent.period_start?);
        Some(CompactTarget::from_next_work_required(last.bits, elapsed.into(), self.network.params()))
    }

    fn admits(&mut self, header: &Header, hash: BlockHash, height: u32, target: Option<CompactTarget>) -> bool {
        let cause = if self.checkpoints.get(&height).is_some_and(|known| *known != hash) {
            "is not the checkpoint at that height"
        } else if target.is_none() {
            "has a target that cannot be checked without the whole of the difficulty period before it"
        } else if target != Some(header.bits) {
            "states a target that is not the network's for that height"
        } else if !header.target().is_met_by(hash) {
            "does not meet its target"
        } else if !self.network.admits_time(header, height) {
            "is dated outside its difficulty period"
        } else {
            return true;
        };
        self.rejected.push(Rejected { height, cause });
        false
    }
}
