//! A digest in a transaction's data or in an event log, and the Patricia proofs from both to a header.

use super::{AnchorError, Inclusion, bytes, contains, list, member, require};
use crate::ethereum::{Header, keccak, rlp, trie};
use crate::json::Value;

pub(super) fn follow(proof: Value<'_>, digest: &[u8]) -> Result<Inclusion, AnchorError> {
    let index = member(proof, "index", "a whole number", Value::as_u64)?;
    let header = member(proof, "header", "a header's RLP in hex", |value| Header::parse(&bytes(value)?).ok())?;
    let nodes = |name| member(proof, name, "a list of trie nodes in hex", |value| list(value, Some));
    let (to_transaction, to_receipt) = (nodes("transaction_proof")?, nodes("receipt_proof")?);
    let descendants = match proof.present("descendants") {
        Some(_) => {
            member(proof, "descendants", "a list of headers", |value| list(value, |rlp| Header::parse(&rlp).ok()))?
        }
        None => Vec::new(),
    };

    let key = alloy_rlp::encode(index);
    let transaction = trie::value(header.transactions_root, &key, &to_transaction)
        .ok_or(AnchorError::Mismatch("its transaction_proof does not lead from the header to a transaction"))?;
    let receipt = trie::value(header.receipts_root, &key, &to_receipt)
        .ok_or(AnchorError::Mismatch("its receipt_proof does not lead from the header to a receipt"))?;
    let parents = std::iter::once(&header).chain(&descendants);
    require(
        parents.zip(&descendants).all(|(parent, child)| child.parent == parent.hash),
        "its descendants do not follow from its header",
    )?;

    const UNKNOWN: AnchorError = AnchorError::Unsupported("its transaction is of a type that Assayer does not know");
    let (chain_id, data) = read_transaction(transaction).ok_or(UNKNOWN)?;
    let (status, logs) = read_receipt(receipt).ok_or(UNKNOWN)?;
    if status.len() > 1 {
        return Err(AnchorError::Unsupported("its receipt is too old to say whether the transaction succeeded"));
    }
    require(status == [1], "its transaction failed, and so anchors nothing")?;
    require(
        contains(data, digest) || logs.iter().any(|part| contains(part, digest)),
        "neither its transaction's data nor an event log holds the digest",
    )?;
    Ok(Inclusion {
        transaction: keccak(transaction),
        chain_id,
        time: header.time,
        block: (header.number, header.hash),
        descendants: descendants.iter().map(|header| (header.number, header.hash)).collect(),
    })
}

/// The chain id and the data.
fn read_transaction(transaction: &[u8]) -> Option<(Option<u64>, &[u8])> {
    let (kind, fields) = envelope(transaction)?;
    let number = |at: usize| rlp::number(fields.get(at)?);
    let (chain_id, data_at) = match kind {
        // EIP-155 folds the chain id into the signature's `v`; older transactions name no chain.
        0 => (number(6)?.checked_sub(35).map(|rest| rest / 2), 5),
        1 => (Some(number(0)?), 6),
        2..=4 => (Some(number(0)?), 7),
        _ => return None,
    };
    Some((chain_id, rlp::string(fields.get(data_at)?)?))
}

/// The status, and of each log its topics joined and its data.
fn read_receipt(receipt: &[u8]) -> Option<(&[u8], Vec<Vec<u8>>)> {
    let [status, _, _, logs] = envelope(receipt)?.1[..] else { return None };
    let mut parts = Vec::new();
    for log in rlp::list(logs)? {
        let [_, topics, data] = rlp::list(log)?[..] else { return None };
        let topics: Option<Vec<&[u8]>> = rlp::list(topics)?.into_iter().map(rlp::string).collect();
        parts.extend([topics?.concat(), rlp::string(data)?.to_vec()]);
    }
    Some((rlp::string(status)?, parts))
}

/// EIP-2718: a type byte and a list, or for type 0 the list alone.
fn envelope(encoded: &[u8]) -> Option<(u8, Vec<&[u8]>)> {
    match encoded.split_first()? {
        (&kind @ 1..0x80, rest) => Some((kind, rlp::list(rest)?)),
        _ => Some((0, rlp::list(encoded)?)),
    }
}
