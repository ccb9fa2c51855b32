//! Anchors a digest directly in an OP_RETURN output, with a proof in Assayer's JSON format.

use bitcoin::consensus::encode::serialize_hex;
use bitcoin::hashes::Hash as _;
use bitcoin::{TxMerkleNode, Txid};
use serde_json::json;

use super::{Anchor, Chain};
use crate::clock::Time;
use crate::digest::Digest;

impl Chain {
    /// With `mined` false, the proof is pieced together around a block that does not hold its transaction.
    pub(crate) fn anchor_plainly(&mut self, digest: &Digest, time: Time, mined: bool) -> Anchor {
        let transaction = self.transaction(*digest);
        let [first, second, stranger] = [(); 3].map(|()| Txid::from_byte_array(self.dice.bytes()));
        let root = |ids: &[Txid]| {
            let nodes = ids.iter().map(|id| TxMerkleNode::from_raw_hash(id.to_raw_hash()));
            bitcoin::merkle_tree::calculate_root(nodes).expect("the list is not empty")
        };
        // It is the last of three transactions, and so is paired with itself.
        let id = transaction.compute_txid();
        let block = root(&[first, second, if mined { id } else { stranger }]);
        let (height, time) = self.confirm(block.to_byte_array(), time, 6);
        let proof = json!({
            "format": "assayer-bitcoin-anchor",
            "version": 1,
            "digest": format!("sha256:{}", hex::encode(digest)),
            "transaction": serialize_hex(&transaction),
            "index": 2,
            "merkle_branch": [id.to_string(), root(&[first, second]).to_string()],
            "block_height": height,
            "header": serialize_hex(&self.headers[height]),
        });
        Anchor { tx_id: id.to_string(), height, time, proof: proof.to_string().into_bytes() }
    }
}
