//! The node's three APIs, as far as they only read.

use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use clap::ValueEnum as _;
use jiff::Timestamp;
use serde_json::{Value, json};

use super::http::{Reply, Request};
use super::ledger::{Bundle, Ledger};
use super::{Conduct, Lie, Routes, found, self_check, unusable};
use crate::clock::{millis, now};
use crate::digest::sha256;
use crate::error::Result;
use crate::node::Services;
use crate::options::Tree;

pub(super) const AUDITOR: &str = "/audit/v1/";
pub(super) const INTERNAL: &str = "/v1/";
pub(super) const PUBLIC: &str = "/rbip/public/v1/";

pub(super) struct Api {
    dir: PathBuf,
    ledger: Ledger,
    lies: Vec<Lie>,
    /// A server that is not the institution's.
    elsewhere: String,
    /// Each entry holds the digest of the one before.
    access_log: Mutex<Vec<Value>>,
    node: Services,
}

impl Routes for Api {
    fn answer(&self, request: &Request) -> Option<Reply> {
        let (base, segments) =
            [AUDITOR, INTERNAL, PUBLIC].into_iter().find_map(|base| Some((base, request.segments(base)?)))?;
        let route: Vec<&str> =
            [request.method.as_str()].into_iter().chain(segments.iter().map(String::as_str)).collect();
        let reply = match base {
            PUBLIC => self.public(&route, request),
            AUDITOR if request.client.is_none() => Reply::error(403, "a registered client certificate is required"),
            _ if !request.authorised => Reply::error(401, "a valid bearer token is required"),
            AUDITOR => self.auditor(&route, request),
            _ => self.internal(&route, request),
        };
        let is_disclosure = route == ["POST", "disclose"] && reply.status == 200;
        let reply = if is_disclosure { self.node.evidence_disclosure(request, reply) } else { reply };
        if base == AUDITOR {
            self.log(request, reply.status);
        }
        Some(reply)
    }
}

impl Api {
    pub(super) fn new(dir: &Path, index: &Value, elsewhere: &str, conduct: &Conduct, node: Services) -> Result<Self> {
        let tree = Tree::from_str(index["tree"].as_str().unwrap_or_default(), false).map_err(unusable(dir))?;
        let (ledger, lies) = (Ledger::new(dir, tree), conduct.lies.clone());
        Ok(Self {
            dir: dir.to_owned(),
            ledger,
            lies,
            elsewhere: elsewhere.to_owned(),
            access_log: Mutex::default(),
            node,
        })
    }

    fn auditor(&self, route: &[&str], request: &Request) -> Reply {
        let body = request.json().unwrap_or_default();
        let named = || self.ledger.bundle(body["bundle_id"].as_str()?);
        match route {
            _ if self.lies.contains(&Lie::RedirectsAway) => {
                Reply::error(302, "moved").header("Location", &self.elsewhere)
            }
            ["GET", "bundles"] => self.list(request),
            ["GET", "bundles", id] => match self.ledger.bundle(id).and_then(|bundle| bundle.reply()) {
                Some(reply) => Reply::bytes(200, "application/json", reply),
                None => Reply::error(404, NO_BUNDLE),
            },
            ["GET", "bundles", id, "proof", item] => found(
                self.ledger.bundle(id).and_then(|bundle| self.ledger.proof(&bundle, item)),
                "no such bundle lists such an item",
            ),
            ["POST", "verify", "chain"] => match ["module", "from_date", "to_date"].map(|name| body[name].as_str()) {
                [Some(module @ ("PRL" | "LOC" | "KAL")), Some(from), Some(to)] => {
                    let mut verdict = self_check::chain(&self.ledger, module, from, to);
                    if self.lies.contains(&Lie::AllIsWell) {
                        (verdict["status"], verdict["anomalies"]) = ("VERIFIED".into(), json!([]));
                    }
                    Reply::json(200, &verdict)
                }
                _ => Reply::error(400, "give a module, a from_date and a to_date"),
            },
            ["POST", "verify", "anchor"] => found(named().map(|bundle| self.anchor(&bundle)), NO_BUNDLE),
            ["POST", "disclose"] => {
                named().map_or_else(|| Reply::error(404, NO_BUNDLE), |bundle| self.disclose(&bundle, &body))
            }
            ["GET", "access-log"] => {
                let [from, to] =
                    ["from", "to"].map(|name| request.query(name).and_then(|time| time.parse::<Timestamp>().ok()));
                let is_within = |entry: &&Value| {
                    let time = entry["time"].as_str().and_then(|time| time.parse::<Timestamp>().ok());
                    time >= from && to.is_none_or(|to| time < Some(to))
                };
                let log = self.access_log.lock().unwrap_or_else(PoisonError::into_inner);
                Reply::json(200, &json!({"entries": log.iter().filter(is_within).collect::<Vec<_>>()}))
            }
            _ => Reply::error(404, NO_ROUTE),
        }
    }

    fn internal(&self, route: &[&str], request: &Request) -> Reply {
        match route {
            ["GET", "bundles"] => self.list(request),
            ["GET", "bundles", id] => found(self.ledger.bundle(id).map(|bundle| bundle.fields.clone()), NO_BUNDLE),
            ["GET", "events", id] => found(self.ledger.item(id), "no such item"),
            ["GET", "modules", module, "chain"] => {
                let limit =
                    request.query("limit").and_then(|limit| limit.parse().ok()).unwrap_or(MOST_ITEMS).min(MOST_ITEMS);
                found(
                    self.ledger.chain(module, request.query("from_id").as_deref(), limit).map(Value::from),
                    "no such item",
                )
            }
            _ => Reply::error(404, NO_ROUTE),
        }
    }

    fn public(&self, route: &[&str], request: &Request) -> Reply {
        match (route, request.query("module").zip(request.query("period"))) {
            (["GET", "anchors"], Some((module, period))) => {
                let mut bundles = self.ledger.bundles();
                let institution = bundles.first().map(|first| first.fields["institution_id"].clone());
                bundles
                    .retain(|bundle| bundle.has_module(&module) && bundle.text("interval_start").starts_with(&period));
                let newest = bundles
                    .iter()
                    .rfind(|bundle| !bundle.fields["blockchain_anchor"]["block_height"].is_null())
                    .map(|bundle| {
                        let mut newest = bundle.pick(&["bundle_id", "doi", "merkle_root"]);
                        for name in ["block_height", "block_timestamp"] {
                            newest[name] = bundle.fields["blockchain_anchor"][name].clone();
                        }
                        newest
                    });
                let summary = json!({
                    "institution_id": institution, "module": module, "period": period,
                    "bundle_count": bundles.len(), "latest_anchor": newest,
                });
                Reply::json(200, &summary)
            }
            (["GET", "anchors"], None) => Reply::error(400, "give a module and a period"),
            (["GET", "verify", id], _) => {
                let brief = |said: Value| json!({"bundle_id": id, "anchored": !said["block_height"].is_null(), "doi_archived": said["doi_resolvable"]});
                found(self.ledger.bundle(id).map(|bundle| brief(self.anchor(&bundle))), NO_BUNDLE)
            }
            _ => Reply::error(404, NO_ROUTE),
        }
    }

    fn list(&self, request: &Request) -> Reply {
        let page = request.query("page").map_or(Some(1), |page| page.parse::<usize>().ok());
        let Some(before) = page.and_then(|page| page.checked_sub(1)) else {
            return Reply::error(400, "page must be a number from 1");
        };
        let mut bundles = self.ledger.bundles();
        if self.lies.contains(&Lie::NewestHidden) {
            bundles.pop();
        }
        let [start, end] =
            ["start", "end"].map(|name| request.query(name).and_then(|time| time.parse::<Timestamp>().ok()));
        let module = request.query("module");
        bundles.retain(|bundle| {
            let [from, to] = ["interval_start", "interval_end"].map(|name| bundle.text(name).parse::<Timestamp>().ok());
            module.as_ref().is_none_or(|module| bundle.has_module(module))
                && to > start
                && end.is_none_or(|end| from < Some(end))
        });
        let before = if self.lies.contains(&Lie::PageRepeats) { 0 } else { before };
        let mut summaries: Vec<Value> = bundles
            .chunks(PAGE_SIZE)
            .nth(before)
            .unwrap_or_default()
            .iter()
            .map(|bundle| bundle.pick(&SUMMARY))
            .collect();
        if self.lies.contains(&Lie::OddId) && before == 0 {
            summaries.push(json!({"bundle_id": "../x"}));
        }
        Reply::json(200, &json!({"bundles": summaries}))
    }

    fn anchor(&self, bundle: &Bundle) -> Value {
        let mut verdict = self_check::anchor(&self.dir, bundle);
        if let Some(height) = verdict["block_height"].as_u64().filter(|_| self.lies.contains(&Lie::EarlierBlock)) {
            verdict["block_height"] = height.saturating_sub(1).into();
        }
        verdict
    }

    /// A hashed field refers to a document that the practice bank never had, so a placeholder stands for it.
    fn disclose(&self, bundle: &Bundle, request: &Value) -> Reply {
        let texts = |name: &str| {
            request[name]
                .as_array()?
                .iter()
                .map(Value::as_str)
                .collect::<Option<Vec<_>>>()
                .filter(|texts| !texts.is_empty())
        };
        let purpose = request["purpose"].as_str().filter(|purpose| !purpose.trim().is_empty());
        let (Some(ids), Some(fields), Some(_)) = (texts("evidence_ids"), texts("fields"), purpose) else {
            return Reply::error(400, "give evidence_ids, fields and a purpose");
        };
        let plaintext = |sealed: &Value| match sealed.as_str().and_then(|text| text.strip_prefix("sha256:")?.get(..8)) {
            _ if self.lies.contains(&Lie::FalseDisclosure) => "nothing of note".into(),
            Some(reference) => format!("practice document {reference}").into(),
            None => sealed.clone(),
        };
        let items = bundle.items();
        let disclosure = |id: &&str| {
            let data = &items.iter().find(|item| item["evidence_id"] == *id)?["data_fields"];
            let disclosed: serde_json::Map<_, _> =
                fields.iter().filter_map(|name| Some(((*name).to_owned(), plaintext(data.get(name)?)))).collect();
            Some(json!({"evidence_id": id, "fields": disclosed}))
        };
        let disclosures = ids.iter().map(disclosure).collect::<Option<Vec<_>>>();
        found(
            disclosures.map(|all| json!({"bundle_id": bundle.text("bundle_id"), "disclosures": all})),
            "the bundle has no such item",
        )
    }

    fn log(&self, request: &Request, status: u16) {
        let mut log = self.access_log.lock().unwrap_or_else(PoisonError::into_inner);
        let previous = log.last().map_or([0; 32], |last| sha256(last.to_string()));
        log.push(json!({
            "time": millis(now()), "client": request.client, "method": request.method, "path": request.path,
            "status": status, "prev_digest": format!("sha256:{}", hex::encode(previous)),
        }));
    }
}

const NO_BUNDLE: &str = "no such bundle";
const NO_ROUTE: &str = "no such route";
const PAGE_SIZE: usize = 25;
const MOST_ITEMS: usize = 100;
const SUMMARY: [&str; 7] =
    ["bundle_id", "interval_start", "interval_end", "modules_included", "item_count", "bundle_digest", "doi"];
