//! An OpenTimestamps calendar: many digests in one transaction, mined when the chain reaches its time.

use bitcoin::consensus::serialize;

use super::Chain;
use crate::clock::Time;
use crate::digest::Digest;
use crate::error::Result;
use crate::folder::Folder;
use crate::ots::Proof;

/// A block to come, and proofs that lack only its height, each with the name of its file.
pub(super) struct Booking {
    time: Time,
    root: Digest,
    height: Option<usize>,
    proofs: Vec<(String, Proof)>,
}

impl Chain {
    /// Books one block for these digests. Bookings are made in the order of their times.
    pub(crate) fn book(&mut self, digests: Vec<(String, Digest)>, time: Time) {
        let mut proofs: Vec<_> = digests.into_iter().map(|(name, digest)| (name, Proof::new(&digest))).collect();
        if proofs.is_empty() {
            return;
        }
        for (_, proof) in &mut proofs {
            proof.append(&self.dice.bytes::<16>()).sha256();
        }
        let raw = serialize(&self.transaction(aggregate(&mut proofs)));
        let (before, lock_time) = (&raw[..raw.len() - 36], &raw[raw.len() - 4..]);
        let coinbase = self.dice.bytes::<32>();
        for (_, proof) in &mut proofs {
            proof.prepend(before).append(lock_time).sha256().sha256().prepend(&coinbase).sha256().sha256();
        }
        self.bookings.push(Booking { time, root: value(&proofs[0].1), height: None, proofs });
    }

    /// Mines what is still booked, and writes every booked proof.
    pub(crate) fn settle(&mut self, out: &Folder) -> Result<()> {
        self.mine_bookings(Time::MAX);
        for booking in self.bookings.drain(..) {
            let height = booking.height.expect("all were mined above");
            booking.proofs.into_iter().try_for_each(|(name, proof)| out.write(&name, proof.in_block(height)))?;
        }
        Ok(())
    }

    pub(super) fn mine_bookings(&mut self, until: Time) {
        while let Some(due) = self.bookings.iter().position(|one| one.height.is_none() && one.time < until) {
            let Booking { root, time, .. } = self.bookings[due];
            self.bookings[due].height = Some(self.confirm(root, time, 6).0);
        }
    }
}

/// Leads all the proofs to one value.
fn aggregate(proofs: &mut [(String, Proof)]) -> Digest {
    if proofs.len() > 1 {
        let (left, right) = proofs.split_at_mut(proofs.len() / 2);
        let (left_value, right_value) = (aggregate(left), aggregate(right));
        for (_, proof) in left {
            proof.append(&right_value).sha256();
        }
        for (_, proof) in right {
            proof.prepend(&left_value).sha256();
        }
    }
    value(&proofs[0].1)
}

fn value(proof: &Proof) -> Digest {
    proof.value().try_into().expect("the last operation was SHA-256")
}
