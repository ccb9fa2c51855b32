//! Single items, Merkle proofs and module chains.

use std::collections::HashSet;
use std::io::Write as _;

use assayer_proofs::json::{Document, Value};

use super::{Node, named};
use crate::error::{RemoteError, Result, file_error};
use crate::reply::{optional, parse_json, without_mark};
use crate::store::{Name, scratch};
use crate::{Client, Progress, Watcher};

impl Node<'_> {
    /// Gets the items of a bundle that came without them, as one file.
    pub(super) fn complete(
        &mut self,
        bundle: &str,
        ids: &[&str],
        again: bool,
        watcher: &mut Watcher<'_>,
    ) -> Result<()> {
        const NO_READER: &str = "Bundles came without their items. Give the node's read API to fetch those too.";
        let name = Name::new(self.out, "items", bundle, "jsonl");
        if ids.is_empty() || (!again && name.newest().is_some()) {
            return Ok(());
        }
        let Some(reader) = self.reader else {
            if !self.saved.notes.iter().any(|note| note == NO_READER) {
                self.saved.notes.push(NO_READER.to_owned());
            }
            return Ok(());
        };
        let (mut file, mut withheld) = (scratch(self.out).map_err(file_error(self.out))?, 0);
        for id in ids {
            match optional(item(reader, id, watcher))? {
                Some(item) => file.write_all(&[without_mark(&item), b"\n"].concat()).map_err(file_error(self.out))?,
                None => withheld += 1,
            }
        }
        if withheld > 0 {
            self.saved.notes.push(format!(
                "The node does not have {withheld} of the items that {} lists.",
                named("bundle", bundle)
            ));
        }
        if withheld < ids.len() { self.saved.file(&name, &mut file, watcher) } else { Ok(()) }
    }

    pub(super) fn item(&mut self, id: &str, watcher: &mut Watcher<'_>) -> Result<()> {
        let reply = item(self.reader.unwrap_or(self.api), id, watcher)?;
        self.saved.bytes(&Name::new(self.out, "item", id, "json"), &reply, watcher)
    }

    /// Saves an item's Merkle proof, and the item too if there is a read API.
    pub(super) fn proof(&mut self, bundle: &str, id: &str, watcher: &mut Watcher<'_>) -> Result<()> {
        let what = named("Merkle proof of", id);
        let reply = self.api.bytes(&self.api.call(&["bundles", bundle, "proof", id], &what)?, watcher)?;
        let proof = parse_json(&reply, &what)?;
        if proof["evidence_id"] != id || !proof["proof_path"].is_array() {
            return Err(RemoteError::wrong(&what, "is not a proof of that item"));
        }
        self.saved.bytes(&Name::new(self.out, "proof", id, "json"), &reply, watcher)?;
        if self.reader.is_some() { self.item(id, watcher) } else { Ok(()) }
    }

    /// Saves a module's items page by page, each page starting at the last item of the one before.
    pub(super) fn module(&mut self, module: &str, from: Option<&str>, watcher: &mut Watcher<'_>) -> Result<()> {
        let (reader, what) = (self.reader.unwrap_or(self.api), named("chain of module", module));
        let (mut cursor, mut seen) = (from.map(str::to_owned), HashSet::new());
        for page in 1..=reader.access.limits.pages {
            watcher.tell(Progress::Fetching { done: seen.len(), known: seen.len() + 1 });
            let call = reader
                .call(&["modules", module, "chain"], &what)?
                .query("from_id", cursor.as_ref())
                .query("limit", Some(PAGE));
            let reply = reader.bytes(&call, watcher)?;
            let ids = with_items(&reply, |items| {
                items.map(|item| item.text("evidence_id").map(str::to_owned)).collect::<Option<Vec<_>>>()
            });
            let ids = ids.flatten().ok_or_else(|| RemoteError::wrong(&what, "is not a list of items"))?;
            let fresh: Vec<&String> = ids.iter().filter(|id| seen.insert((*id).clone())).collect();
            let Some(first) = fresh.first() else {
                return if ids.len() <= 1 { Ok(()) } else { Err(RemoteError::EndlessList(page)) };
            };
            self.saved.bytes(&Name::new(self.out, "chain", first, "json"), &reply, watcher)?;
            cursor = ids.last().cloned();
        }
        Err(RemoteError::EndlessList(reader.access.limits.pages))
    }
}

pub(super) fn item(reader: &Client, id: &str, watcher: &mut Watcher<'_>) -> Result<Vec<u8>> {
    let what = named("item", id);
    let reply = reader.bytes(&reader.call(&["events", id], &what)?, watcher)?;
    let item = parse_json(&reply, &what)?;
    if item["evidence_id"] == id && item.get("data_digest").is_some() {
        Ok(reply)
    } else {
        Err(RemoteError::wrong(&what, "is not that item"))
    }
}

/// Reads a list of items, bare or under `items`, keeping each one's spelling.
pub(super) fn with_items<T>(reply: &[u8], read: impl FnOnce(&mut dyn Iterator<Item = Value<'_>>) -> T) -> Option<T> {
    let document = Document::parse(str::from_utf8(without_mark(reply)).ok()?).ok()?;
    let list = document.root().get("items").unwrap_or(document.root());
    list.is_array().then(|| read(&mut list.elements()))
}

const PAGE: usize = 500;
