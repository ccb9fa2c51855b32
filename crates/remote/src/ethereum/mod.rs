//! Ethereum blocks and proofs, over JSON-RPC.

mod encode;
mod trie;

use std::cell::Cell;

use assayer_proofs::anchor::Format;
use assayer_proofs::json::Document;
use serde_json::{Value, json};

use self::encode::{bytes, keccak, prefixed, quantity};
use crate::error::{RemoteError, Result, printable};
use crate::{Client, Watcher};

/// An Ethereum node.
pub struct Node {
    client: Client,
    /// The chain id and the newest final block, once they have been asked for.
    state: Cell<Option<(u64, u64)>>,
}

/// A final block.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Block {
    /// Its number.
    pub number: u64,
    /// Its hash, in hex after `0x`.
    pub hash: String,
    /// Its header's RLP, likewise.
    pub header: String,
}

impl Node {
    /// The node at the client's base URL.
    pub fn new(client: Client) -> Self {
        Self { client, state: Cell::new(None) }
    }

    /// Its scheme, host and port. The rest of its URL often holds a key.
    pub fn origin(&self) -> String {
        self.client.base_url().origin().ascii_serialization()
    }

    /// The block with this number, if it is final and the node is on the chain with this id.
    pub fn block(&self, chain_id: Option<u64>, number: u64, watcher: &mut Watcher<'_>) -> Result<Block> {
        self.final_block(chain_id, number, watcher).map(|(block, _)| block)
    }

    /// A proof in Assayer's format that the transaction carries one of these SHA-256 digests, and its block.
    pub fn proof(&self, transaction: &str, digests: &[String], watcher: &mut Watcher<'_>) -> Result<(String, Block)> {
        let id = format!("0x{}", transaction.trim_start_matches("0x"));
        let what = format!("transaction {}", printable(&id));
        let receipt = self.ask("eth_getTransactionReceipt", json!([id]), watcher)?;
        let Some((number, index)) = quantity(&receipt["blockNumber"]).zip(quantity(&receipt["transactionIndex"]))
        else {
            return Err(RemoteError::Unavailable(format!(
                "no block holds {what}; ask the institution for the anchor's proof"
            )));
        };
        let (block, fields) = self.final_block(None, number, watcher)?;
        let (mut transactions, mut receipts) = (Vec::new(), Vec::new());
        let malformed = || RemoteError::wrong(&what, "does not add up to its block's header");
        let ids = fields["transactions"].as_array().ok_or_else(malformed)?;
        let at_once = self.ask("eth_getBlockReceipts", json!([fields["number"]]), watcher).unwrap_or_default();
        for (place, id) in ids.iter().enumerate() {
            watcher.tell(crate::Progress::Fetching { done: place, known: ids.len() });
            transactions
                .push(bytes(&self.ask("eth_getRawTransactionByHash", json!([id]), watcher)?).ok_or_else(malformed)?);
            let receipt = match at_once.get(place) {
                Some(receipt) => encode::receipt(receipt),
                None => encode::receipt(&self.ask("eth_getTransactionReceipt", json!([id]), watcher)?),
            };
            receipts.push(receipt.ok_or_else(malformed)?);
        }
        let path = |values: &[Vec<u8>], root: &str| {
            let nodes = trie::path(values, index)
                .filter(|nodes| bytes(&fields[root]).is_some_and(|root| root == keccak(&nodes[0])));
            nodes.map(|nodes| nodes.iter().map(|node| prefixed(node)).collect::<Vec<_>>()).ok_or_else(malformed)
        };
        let (transaction_proof, receipt_proof) =
            (path(&transactions, "transactionsRoot")?, path(&receipts, "receiptsRoot")?);
        let mut proof = json!({
            "format": "assayer-ethereum-anchor", "version": 1, "index": index,
            "header": block.header, "transaction_proof": transaction_proof, "receipt_proof": receipt_proof,
        });
        // A proof of a guess at the digest would fail, and so accuse a producer whose recipe is merely unknown.
        let text = proof.to_string();
        let document = Document::parse(&text).map_err(|_| malformed())?;
        let is_carried = |digest: &&String| {
            hex::decode(digest)
                .is_ok_and(|raw| raw.len() == 32 && Format::Ethereum.follow(document.root(), &raw).is_ok())
        };
        let digest = digests.iter().find(is_carried).ok_or_else(|| {
            RemoteError::Unavailable(format!(
                "{what} failed, or carries no digest of the bundle that names it; ask the institution what it anchored"
            ))
        })?;
        proof["digest"] = format!("sha256:{digest}").into();
        Ok((format!("{proof:#}\n"), block))
    }

    fn final_block(&self, chain_id: Option<u64>, number: u64, watcher: &mut Watcher<'_>) -> Result<(Block, Value)> {
        let (own_id, newest) = self.state(watcher)?;
        if let Some(id) = chain_id.filter(|id| *id != own_id) {
            let message =
                format!("the node is on chain {own_id} and the anchor on chain {id}; configure a node of that chain");
            return Err(RemoteError::Unavailable(message));
        }
        if number > newest {
            return Err(RemoteError::Unavailable(format!("block {number} is not final yet; fetch again later")));
        }
        let fields = self.ask("eth_getBlockByNumber", json!([format!("{number:#x}"), false]), watcher)?;
        let is_sound = |header: &Vec<u8>| {
            quantity(&fields["number"]) == Some(number)
                && bytes(&fields["hash"]).is_some_and(|hash| hash == keccak(header))
        };
        let header = encode::header(&fields).filter(is_sound).ok_or_else(|| {
            RemoteError::wrong(
                &format!("block {number}"),
                "is not that block, or has fields of a fork that Assayer does not know",
            )
        })?;
        Ok((Block { number, hash: prefixed(&keccak(&header)), header: prefixed(&header) }, fields))
    }

    fn state(&self, watcher: &mut Watcher<'_>) -> Result<(u64, u64)> {
        if let Some(state) = self.state.get() {
            return Ok(state);
        }
        let id = quantity(&self.ask("eth_chainId", json!([]), watcher)?);
        let newest = quantity(&self.ask("eth_getBlockByNumber", json!(["finalized", false]), watcher)?["number"]);
        self.state.set(id.zip(newest));
        id.zip(newest).ok_or_else(|| RemoteError::wrong("the newest final block", "names none"))
    }

    fn ask(&self, method: &str, params: Value, watcher: &mut Watcher<'_>) -> Result<Value> {
        let body = json!({"jsonrpc": "2.0", "id": 1, "method": method, "params": params}).to_string();
        let call = self.client.call(&[], method)?.posting("application/json", body.as_bytes());
        let mut reply = self.client.json(&call, watcher)?;
        match reply.get_mut("result").map(Value::take) {
            Some(result) => Ok(result),
            None => {
                let code = reply["error"]["code"].as_i64().unwrap_or_default();
                Err(RemoteError::wrong(method, format!("is JSON-RPC error {code}")))
            }
        }
    }
}
