//! A digest in an OP_RETURN output, and the Merkle branch from its transaction to a header.

use bitcoin::Transaction;
use bitcoin::block::Header;
use bitcoin::consensus::deserialize;
use bitcoin::hashes::Hash as _;

use super::{AnchorError, Inclusion, bytes, contains, list, member, require};
use crate::Time;
use crate::digest::{Hash, sha256};
use crate::json::Value;

pub(super) fn follow(proof: Value<'_>, digest: &[u8]) -> Result<Inclusion, AnchorError> {
    let number = |name| member(proof, name, "a whole number", |value| u32::try_from(value.as_u64()?).ok());
    let (height, index) = (number("block_height")?, number("index")?);
    let transaction: Transaction =
        member(proof, "transaction", "a transaction in hex", |value| deserialize(&bytes(value)?).ok())?;
    let header: Header = member(proof, "header", "80 bytes in hex", |value| deserialize(&bytes(value)?).ok())?;
    let branch = member(proof, "merkle_branch", "a list of hashes", |value| {
        list(value, |sibling| sibling.try_into().ok().map(reversed))
    })?;

    let mut scripts = transaction.output.iter().map(|output| &output.script_pubkey);
    require(
        scripts.any(|script| script.is_op_return() && contains(script.as_bytes(), digest)),
        "no OP_RETURN output of its transaction holds the digest",
    )?;
    // Bitcoin hashes leaves and nodes alike, so 64 bytes can pass for either.
    require(transaction.base_size() != 64, "its transaction has 64 bytes, and so may be a node of the block's tree")?;
    let id = transaction.compute_txid().to_byte_array();
    require(
        root(id, index, &branch)? == header.merkle_root.to_byte_array(),
        "its Merkle branch does not lead from the transaction to the header",
    )?;
    Ok(Inclusion {
        transaction: reversed(id),
        chain_id: None,
        time: Time::from_unix(header.time.into()),
        block: (height, reversed(header.block_hash().to_byte_array())),
        descendants: Vec::new(),
    })
}

fn root(mut node: Hash, mut index: u32, branch: &[Hash]) -> Result<Hash, AnchorError> {
    const NO_SUCH_PLACE: &str = "its index is not a place in the block";
    for &sibling in branch {
        let is_right = index % 2 == 1;
        // A level's odd last node is paired with a copy of itself, which is no transaction's place.
        require(!is_right || sibling != node, NO_SUCH_PLACE)?;
        let pair = if is_right { [sibling, node] } else { [node, sibling] };
        require(
            deserialize::<Transaction>(pair.as_flattened()).is_err(),
            "its Merkle branch passes through a transaction of 64 bytes, as if that were a node",
        )?;
        (node, index) = (sha256(&[&sha256(&[pair.as_flattened()])]), index / 2);
    }
    require(index == 0, NO_SUCH_PLACE).map(|()| node)
}

/// Explorers show hashes back to front.
fn reversed(mut hash: Hash) -> Hash {
    hash.reverse();
    hash
}
