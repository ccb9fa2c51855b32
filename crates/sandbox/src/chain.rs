//! A Bitcoin regtest chain, of which only the headers are kept.

mod calendar;
mod op_return;

use bitcoin::block::{Header, Version};
use bitcoin::consensus::{deserialize, serialize};
use bitcoin::hashes::Hash as _;
use bitcoin::{
    Amount, Network, OutPoint, ScriptBuf, Transaction, TxIn, TxMerkleNode, TxOut, Txid, absolute, transaction,
};

use crate::clock::{MINUTE, SECOND, Time};
use crate::dice::Dice;
use crate::digest::{Digest, sha256};
use crate::ots::Proof;

pub(crate) struct Chain {
    headers: Vec<Header>,
    bookings: Vec<calendar::Booking>,
    dice: Dice,
    /// Whether blocks follow the real clock, which leaves no time to wait between them.
    is_live: bool,
}

/// Where a digest was committed, and the proof of it.
pub(crate) struct Anchor {
    pub(crate) tx_id: String,
    pub(crate) height: usize,
    pub(crate) time: Time,
    pub(crate) proof: Vec<u8>,
}

impl Chain {
    pub(crate) fn new(seed: u64) -> Self {
        let genesis = bitcoin::constants::genesis_block(Network::Regtest).header;
        Self { headers: vec![genesis], bookings: Vec::new(), dice: Dice::new(seed, "chain"), is_live: false }
    }

    /// Goes on, by the real clock, from what [`headers`](Self::headers) gave; none if those are not headers.
    pub(crate) fn resume(headers: &[u8], seed: u64) -> Option<Self> {
        let headers: Vec<Header> = headers.chunks(80).map(|one| deserialize(one).ok()).collect::<Option<_>>()?;
        // Any harder target would keep the miner busy for good.
        let fresh = Self::new(seed);
        (headers.last()?.bits == fresh.headers[0].bits).then_some(Self { headers, is_live: true, ..fresh })
    }

    /// When the newest block was mined.
    pub(crate) fn time(&self) -> Time {
        Time::from(self.headers[self.headers.len() - 1].time) * SECOND
    }

    /// Commits the digest in a block mined at `time` or as soon as possible after, and confirms it.
    pub(crate) fn anchor(&mut self, digest: &Digest, time: Time, confirmations: usize) -> Anchor {
        let nonce = self.dice.bytes::<16>();
        let commitment = sha256([&digest[..], &nonce].concat());
        let transaction = self.transaction(commitment);
        // The transaction ends with the commitment and four bytes of lock time.
        let raw = serialize(&transaction);
        let (before, lock_time) = (&raw[..raw.len() - 36], &raw[raw.len() - 4..]);
        let mut proof = Proof::new(digest);
        proof.append(&nonce).sha256().prepend(before).append(lock_time).sha256().sha256();
        // It is the second of four transactions in its block.
        proof.prepend(&self.dice.bytes::<32>()).sha256().sha256();
        proof.append(&self.dice.bytes::<32>()).sha256().sha256();

        let root = proof.value().try_into().expect("the last operation was SHA-256");
        let (height, time) = self.confirm(root, time, confirmations);
        Anchor { tx_id: transaction.compute_txid().to_string(), height, time, proof: proof.in_block(height) }
    }

    /// Every header from genesis, back to back.
    pub(crate) fn headers(&self) -> Vec<u8> {
        self.headers.iter().flat_map(serialize).collect()
    }

    fn transaction(&mut self, commitment: Digest) -> Transaction {
        let spent = OutPoint::new(Txid::from_byte_array(self.dice.bytes()), 0);
        Transaction {
            version: transaction::Version::TWO,
            lock_time: absolute::LockTime::ZERO,
            input: vec![TxIn { previous_output: spent, ..TxIn::default() }],
            output: vec![TxOut { value: Amount::ZERO, script_pubkey: ScriptBuf::new_op_return(commitment) }],
        }
    }

    /// Mines a block and the ones that confirm it, and gives its height and time.
    fn confirm(&mut self, root: Digest, earliest: Time, confirmations: usize) -> (usize, Time) {
        self.mine_bookings(earliest);
        let (height, time) = (self.headers.len(), self.mine(root, earliest));
        for _ in 1..confirmations {
            let root = self.dice.bytes();
            self.mine(root, time);
        }
        (height, time)
    }

    fn mine(&mut self, root: Digest, earliest: Time) -> Time {
        let tip = self.headers[self.headers.len() - 1];
        let time = if self.is_live {
            earliest.max(self.time() + SECOND)
        } else {
            earliest.max(self.time() + 5 * MINUTE) + self.dice.number(0..=600) * SECOND
        };
        let mut header = Header {
            version: Version::NO_SOFT_FORK_SIGNALLING,
            prev_blockhash: tip.block_hash(),
            merkle_root: TxMerkleNode::from_byte_array(root),
            time: (time / SECOND) as u32,
            bits: tip.bits,
            nonce: 0,
        };
        while header.validate_pow(header.target()).is_err() {
            header.nonce += 1;
        }
        self.headers.push(header);
        time
    }
}
