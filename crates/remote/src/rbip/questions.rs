//! Single questions to a node. What it says of itself is saved in an envelope that marks it as a claim.

use std::io::{Read as _, Seek as _};
use std::path::Path;

use jiff::civil::Date;
use serde_json::{Value, json};
use sha2::{Digest as _, Sha256};

use super::bundles::midnight;
use super::{Node, items};
use crate::client::Call;
use crate::error::{Result, file_error};
use crate::reply::{parse_json, without_mark};
use crate::store::Name;
use crate::{Client, Saved, Watcher};

/// What a node can be asked, beside its bundles.
#[derive(Clone, Debug)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the members are the draft's")]
pub enum Question {
    /// Auditor API: an item's Merkle proof.
    Proof { bundle: String, item: String },
    /// Auditor API: whether the node finds a module's chain intact.
    Chain { module: String, from: Date, to: Date },
    /// Auditor API: whether the node finds a bundle's anchor valid.
    Anchor { bundle: String },
    /// Auditor API: the plaintext of hidden fields. The node records the request as evidence.
    Disclose { bundle: String, items: Vec<String>, fields: Vec<String>, purpose: String },
    /// Auditor API: who used it, on these days.
    AccessLog { from: Option<Date>, to: Option<Date> },
    /// Read API: one item.
    Item { item: String },
    /// Read API: a module's items, from the first or from this one.
    Items { module: String, from: Option<String> },
    /// Public API: a module's newest anchor in a month, written `YYYY-MM`.
    PublicSummary { module: String, period: String },
    /// Public API: whether a bundle is anchored and archived.
    PublicAnchor { bundle: String },
}

impl Node<'_> {
    pub(super) fn answer(&mut self, question: &Question, watcher: &mut Watcher<'_>) -> Result<()> {
        let api = self.api;
        let post =
            |route: &[&str], what, request: Value| Ok((api.call(route, what)?, Some(request.to_string()), request));
        let get = |call, request: Value| Ok((call, None, request));
        let (kind, prepared): (_, Result<(Call<'_>, Option<String>, Value)>) = match question {
            Question::Proof { bundle, item } => return self.proof(bundle, item, watcher),
            Question::Item { item } => return self.item(item, watcher),
            Question::Items { module, from } => return self.module(module, from.as_deref(), watcher),
            Question::Chain { module, from, to } => {
                let request = json!({"module": module, "from_date": from, "to_date": to});
                ("chain", post(&["verify", "chain"], "verdict on a chain", request))
            }
            Question::Anchor { bundle } => {
                ("anchor", post(&["verify", "anchor"], "verdict on an anchor", json!({"bundle_id": bundle})))
            }
            Question::Disclose { bundle, items, fields, purpose } => {
                let request = json!({"bundle_id": bundle, "evidence_ids": items, "fields": fields, "purpose": purpose});
                ("disclosure", post(&["disclose"], "disclosure of those fields", request))
            }
            Question::AccessLog { from, to } => {
                let (from, to) = (from.and_then(midnight), to.and_then(|to| midnight(to.tomorrow().ok()?)));
                let call = api.call(&["access-log"], "access log")?.query("from", from).query("to", to);
                ("access-log", get(call, json!({"from": from, "to": to})))
            }
            Question::PublicSummary { module, period } => {
                let call = api
                    .call(&["anchors"], "summary of anchors")?
                    .query("module", Some(module))
                    .query("period", Some(period));
                ("public-summary", get(call, json!({"module": module, "period": period})))
            }
            Question::PublicAnchor { bundle } => (
                "public-anchor",
                get(api.call(&["verify", bundle], "public word on that bundle")?, json!({"bundle_id": bundle})),
            ),
        };
        let (mut call, body, request) = prepared?;
        let mut sealed = Vec::new();
        if let Question::Disclose { bundle, items, .. } = question {
            // These come first, so that a disclosure, which the node records, is not asked for in vain.
            (sealed, call.once) = (self.sealed_items(bundle, items, watcher)?, true);
        }
        call.body = body.as_ref().map(|body| ("application/json", body.as_bytes()));
        let reply = api.bytes(&call, watcher)?;
        parse_json(&reply, call.what)?;
        Claim { kind, request, reply: &String::from_utf8_lossy(without_mark(&reply)), sealed }.save(
            api,
            self.out,
            &mut self.saved,
            watcher,
        )
    }

    /// The items as they were sealed, for verification to hold the disclosed values against.
    fn sealed_items(&self, bundle: &str, ids: &[String], watcher: &mut Watcher<'_>) -> Result<Vec<String>> {
        let (mut file, outline) = self.download_bundle(bundle, watcher)?;
        if let Some(reader) = self.reader.filter(|_| !outline.absent_items().is_empty()) {
            let text = |reply: Vec<u8>| String::from_utf8_lossy(without_mark(&reply)).into_owned();
            return ids.iter().map(|id| items::item(reader, id, watcher).map(text)).collect();
        }
        let mut reply = Vec::new();
        file.rewind().and_then(|()| file.read_to_end(&mut reply)).map_err(file_error(self.out))?;
        let found = items::with_items(&reply, |items| {
            let asked = items.filter(|item| ids.iter().any(|id| item.text("evidence_id") == Some(id)));
            asked.map(|item| item.source().to_owned()).collect()
        });
        Ok(found.unwrap_or_default())
    }
}

/// A service's unsigned word, with the question that it answers.
pub(crate) struct Claim<'a> {
    pub(crate) kind: &'a str,
    pub(crate) request: Value,
    /// JSON, which is kept as it was spelt.
    pub(crate) reply: &'a str,
    pub(crate) sealed: Vec<String>,
}

impl Claim<'_> {
    pub(crate) fn save(&self, client: &Client, out: &Path, saved: &mut Saved, watcher: &mut Watcher<'_>) -> Result<()> {
        let Self { kind, request, reply, sealed } = self;
        // The name stands for the question and the answer, so the same answer at another time makes no second file.
        let id = hex::encode(&Sha256::digest(format!("{}{request}{reply}", client.base()))[..12]);
        let name = Name::new(out, kind, &id, "json");
        if name.newest().is_some() {
            saved.unchanged += 1;
            return Ok(());
        }
        let (from, at, items) = (json!(client.base()), jiff::Timestamp::now(), sealed.join(",\n"));
        let envelope = format!(
            "{{\"format\": \"assayer-node-reply\", \"version\": 1,\n\
             \"note\": \"The reply is the institution's own word. Assayer holds it against the evidence when it verifies.\",\n\
             \"question\": \"{kind}\", \"from\": {from}, \"at\": \"{at:.0}\",\n\
             \"request\": {request},\n\"reply\": {reply},\n\"sealed\": [{items}]}}\n"
        );
        saved.bytes(&name, envelope.as_bytes(), watcher)
    }
}
