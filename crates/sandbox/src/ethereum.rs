//! Ethereum blocks of a development network, and proofs in Assayer's JSON format. No transaction is really signed.

use serde_json::json;
use sha3::{Digest as _, Keccak256};

use crate::chain::Anchor;
use crate::clock::{HOUR, SECOND, Time, midnight};
use crate::dice::Dice;
use crate::digest::Digest;
use crate::error::Result;
use crate::folder::Folder;

/// Where the digest goes, and what becomes of it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Sending {
    InData,
    InLog,
    /// The transaction is included, but fails.
    Reverted,
    /// The proof's headers are made anew, an hour earlier than the chain has them.
    Backdated,
}

/// Anchors the digest in the first block at or after `time`, and has the examiner trust the block after that one.
pub(crate) fn anchor(digest: &Digest, time: Time, sending: Sending, dice: &mut Dice, out: &Folder) -> Result<Anchor> {
    let slot = (time - GENESIS + SLOT - 1) / SLOT;
    let (height, time) = (slot.unsigned_abs(), GENESIS + slot * SLOT);
    let (data, logs) = if sending == Sending::InLog {
        (keccak(b"publish()")[..4].to_vec(), vec![list(&[bytes(&CONTRACT), topics(digest), bytes(&[])])])
    } else {
        ([&keccak(b"anchor(bytes32)")[..4], digest].concat(), Vec::new())
    };
    // The block's second transaction is ours.
    let transactions = [transaction(&[], dice), transaction(&data, dice)];
    let (transactions_root, transaction_proof) = trie_of_two(&transactions);
    let (receipts_root, receipt_proof) =
        trie_of_two(&[receipt(true, 21_000, &[]), receipt(sending != Sending::Reverted, 66_000, &logs)]);
    let (parent, state) = (dice.bytes(), dice.bytes());
    let block_and_child = |time: Time| {
        let block = header(parent, [state, transactions_root, receipts_root], height, time);
        let empty = keccak(&bytes(&[]));
        let child = header(keccak(&block), [state, empty, empty], height + 1, time + SLOT);
        (block, child)
    };
    let trusted = format!("{} {}\n", height + 1, prefixed(&keccak(&block_and_child(time).1)));
    out.write(&format!("trust/ethereum/block-{}.txt", height + 1), trusted)?;

    let time = if sending == Sending::Backdated { time - HOUR } else { time };
    let (block, child) = block_and_child(time);
    let proof = json!({
        "format": "assayer-ethereum-anchor",
        "version": 1,
        "digest": format!("sha256:{}", hex::encode(digest)),
        "index": 1,
        "transaction_proof": transaction_proof,
        "receipt_proof": receipt_proof,
        "header": prefixed(&block),
        "descendants": [prefixed(&child)],
    });
    let tx_id = prefixed(&keccak(&transactions[1]));
    Ok(Anchor { tx_id, height: height as usize, time, proof: proof.to_string().into_bytes() })
}

/// A transaction of type 2 (EIP-1559).
fn transaction(data: &[u8], dice: &mut Dice) -> Vec<u8> {
    let nonce = dice.number(0..=9999).unsigned_abs();
    let terms = [CHAIN_ID, nonce, GWEI, 20 * GWEI, 90_000].map(number);
    let call = [bytes(&CONTRACT), number(0), bytes(data), list(&[])];
    let mut scalar = || bytes(&[&[1], &dice.bytes::<31>()[..]].concat());
    [vec![2], list(&[&terms[..], &call, &[number(0), scalar(), scalar()]].concat())].concat()
}

fn receipt(succeeded: bool, gas_so_far: u64, logs: &[Vec<u8>]) -> Vec<u8> {
    [vec![2], list(&[number(succeeded.into()), number(gas_so_far), bytes(&[0; 256]), list(logs)])].concat()
}

fn topics(digest: &Digest) -> Vec<u8> {
    list(&[bytes(&keccak(b"Anchored(bytes32)")), bytes(digest)])
}

/// A header as it has been since London. The roots are those of the state, the transactions and the receipts.
fn header(parent: Digest, roots: [Digest; 3], height: u64, time: Time) -> Vec<u8> {
    let before_roots = [bytes(&parent), bytes(&keccak(&list(&[]))), bytes(&[0; 20])];
    let counts = [0, height, 30_000_000, 66_000, (time / SECOND).unsigned_abs()].map(number);
    let rest = [bytes(b"practice data"), bytes(&[0; 32]), bytes(&[0; 8]), number(GWEI)];
    list(&[&before_roots[..], &roots.map(|root| bytes(&root)), &[bytes(&[0; 256])], &counts, &rest].concat())
}

/// The root of the trie of a block's two values, and the proof of the second. Their keys, 0x80 and 0x01, part at the
/// first nibble, which leaves each leaf a path of one.
fn trie_of_two([first, second]: &[Vec<u8>; 2]) -> (Digest, [String; 2]) {
    let leaf = |nibble: u8, value: &[u8]| list(&[bytes(&[0x30 | nibble]), bytes(value)]);
    let mut children = vec![bytes(&[]); 17];
    children[8] = bytes(&keccak(&leaf(0, first)));
    children[0] = bytes(&keccak(&leaf(1, second)));
    let root = list(&children);
    (keccak(&root), [prefixed(&root), prefixed(&leaf(1, second))])
}

fn bytes(value: &[u8]) -> Vec<u8> {
    alloy_rlp::encode(value)
}

fn number(value: u64) -> Vec<u8> {
    alloy_rlp::encode(value)
}

fn list(items: &[Vec<u8>]) -> Vec<u8> {
    let (payload, mut encoded) = (items.concat(), Vec::new());
    alloy_rlp::Header { list: true, payload_length: payload.len() }.encode(&mut encoded);
    [encoded, payload].concat()
}

fn keccak(bytes: &[u8]) -> Digest {
    Keccak256::digest(bytes).into()
}

fn prefixed(bytes: &[u8]) -> String {
    format!("0x{}", hex::encode(bytes))
}

const GENESIS: Time = midnight(0) - 2400 * HOUR;
const SLOT: Time = 12 * SECOND;
/// The id that development nodes use.
const CHAIN_ID: u64 = 1337;
const CONTRACT: [u8; 20] = [0xa5; 20];
const GWEI: u64 = 1_000_000_000;
