//! From JSON-RPC's objects back to the RLP that Ethereum hashes.

use serde_json::Value;
use sha3::{Digest as _, Keccak256};

/// Forks add fields at the end, so a header has those that its block states.
pub(super) fn header(block: &Value) -> Option<Vec<u8>> {
    let stated = HEADER.iter().filter(|(name, _)| !block[*name].is_null());
    Some(list(&stated.map(|(name, encode)| encode(&block[*name])).collect::<Option<Vec<_>>>()?))
}

pub(super) fn receipt(receipt: &Value) -> Option<Vec<u8>> {
    let log = |log: &Value| Some(list(&[data(&log["address"])?, each(&log["topics"], data)?, data(&log["data"])?]));
    let outcome = number(&receipt["status"]).or_else(|| data(&receipt["root"]))?;
    let fields =
        [outcome, number(&receipt["cumulativeGasUsed"])?, data(&receipt["logsBloom"])?, each(&receipt["logs"], log)?];
    // EIP-2718: every type but the first is named in a byte before the list.
    let kind = u8::try_from(quantity(&receipt["type"]).unwrap_or(0)).ok()?;
    Some((kind != 0).then_some(kind).into_iter().chain(list(&fields)).collect())
}

pub(super) fn bytes(value: &Value) -> Option<Vec<u8>> {
    hex::decode(value.as_str()?.strip_prefix("0x")?).ok()
}

pub(super) fn quantity(value: &Value) -> Option<u64> {
    u64::from_str_radix(value.as_str()?.strip_prefix("0x")?, 16).ok()
}

pub(super) fn string(bytes: &[u8]) -> Vec<u8> {
    alloy_rlp::encode(bytes)
}

pub(super) fn list(items: &[Vec<u8>]) -> Vec<u8> {
    let (payload, mut encoded) = (items.concat(), Vec::new());
    alloy_rlp::Header { list: true, payload_length: payload.len() }.encode(&mut encoded);
    [encoded, payload].concat()
}

pub(super) fn keccak(bytes: &[u8]) -> [u8; 32] {
    Keccak256::digest(bytes).into()
}

pub(super) fn prefixed(bytes: &[u8]) -> String {
    format!("0x{}", hex::encode(bytes))
}

fn data(value: &Value) -> Option<Vec<u8>> {
    Some(string(&bytes(value)?))
}

fn number(value: &Value) -> Option<Vec<u8>> {
    u128::from_str_radix(value.as_str()?.strip_prefix("0x")?, 16).ok().map(alloy_rlp::encode)
}

fn each(values: &Value, encode: impl Fn(&Value) -> Option<Vec<u8>>) -> Option<Vec<u8>> {
    Some(list(&values.as_array()?.iter().map(encode).collect::<Option<Vec<_>>>()?))
}

type Encoder = fn(&Value) -> Option<Vec<u8>>;

const HEADER: [(&str, Encoder); 21] = [
    ("parentHash", data),
    ("sha3Uncles", data),
    ("miner", data),
    ("stateRoot", data),
    ("transactionsRoot", data),
    ("receiptsRoot", data),
    ("logsBloom", data),
    ("difficulty", number),
    ("number", number),
    ("gasLimit", number),
    ("gasUsed", number),
    ("timestamp", number),
    ("extraData", data),
    ("mixHash", data),
    ("nonce", data),
    ("baseFeePerGas", number),
    ("withdrawalsRoot", data),
    ("blobGasUsed", number),
    ("excessBlobGas", number),
    ("parentBeaconBlockRoot", data),
    ("requestsHash", data),
];
