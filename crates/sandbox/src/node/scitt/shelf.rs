//! What the service can hand out: entries by their EventID, and the status of each anchored batch.

use std::collections::HashMap;

use base64::prelude::{BASE64_STANDARD, Engine as _};
use serde_json::{Value, json};

use super::statement::Statement;
use crate::digest::Digest;
use crate::node::home::Home;
use crate::node::refusal::{Answer, Refusal};
use crate::options::Hash;

#[derive(Default)]
pub(super) struct Shelf {
    entries: HashMap<String, Entry>,
    /// By the ANC's EventID, and by its root in hex.
    anchors: HashMap<String, Value>,
}

pub(super) struct Entry {
    pub(super) statement: Vec<u8>,
    pub(super) receipt: Option<Vec<u8>>,
}

impl Shelf {
    /// The statements of the generated trading day as they are handed over, planted faults and all.
    pub(super) fn of_the_demo(home: &Home) -> Self {
        let (mut shelf, file) = (Self::default(), home.read("evidence/vcp/statements.cbor").unwrap_or_default());
        let (mut rest, tokens) = (&file[..], home.list(TOKENS));
        while let Ok(statement) = Statement::next(&mut rest) {
            let event: Value = serde_json::from_slice(&statement.payload).unwrap_or_default();
            let header = &event["Header"];
            let anchor = || {
                let (_, root) = Hash::parse(event["Security"]["MerkleRoot"].as_str()?)?;
                let name = format!("{}-{:07}.tst", header["ActorID"].as_str()?, header["SequenceNum"].as_u64()?);
                tokens.binary_search(&name).ok()?;
                Some((root, home.read(&format!("{TOKENS}/{name}")).ok()?))
            };
            if let Some(id) = header["EventID"].as_str() {
                shelf.add(id, Entry { statement: statement.bare(), receipt: statement.receipt }, anchor());
            }
        }
        shelf
    }

    /// `anchor` is the root that the event closes, and its RFC 3161 token.
    pub(super) fn add(&mut self, id: &str, entry: Entry, anchor: Option<(Digest, Vec<u8>)>) {
        self.entries.insert(id.to_owned(), entry);
        if let Some((root, token)) = anchor {
            let status = json!({
                "anchor_id": id,
                "merkle_root": Hash::Sha256.text(&root),
                "status": "anchored",
                "target": "RFC3161",
                "token": BASE64_STANDARD.encode(token),
            });
            self.anchors.extend([(hex::encode(root), status.clone()), (id.to_owned(), status)]);
        }
    }

    pub(super) fn entry(&self, id: &str) -> Answer<&Entry> {
        self.entries.get(&id.to_lowercase()).ok_or_else(|| Refusal::unknown("entry"))
    }

    pub(super) fn anchor(&self, id: &str) -> Answer<&Value> {
        self.anchors.get(id.to_lowercase().trim_start_matches("sha256:")).ok_or_else(|| Refusal::unknown("anchor"))
    }
}

const TOKENS: &str = "evidence/vcp/anchors";
