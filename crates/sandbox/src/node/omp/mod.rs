//! The OMP pipeline: an interaction is routed, waits for its officer if it must, and is sealed into the ledger.

mod review;
mod routing;
mod watchtowers;

use std::collections::HashMap;

use serde_json::{Value, json};

use super::Service;
use super::home::Home;
use super::input::{self, MOST_BYTES};
use super::journal::Journal;
use super::refusal::{Answer, Refusal};
use crate::clock::{Time, millis, now};
use crate::digest::{Digest, sha256};
use crate::error::Result;
use crate::server::http::{Reply, Request};

/// Not the demo's deployment, so that neither's ledger or configuration bears on the other's.
const DEPLOYMENT: &str = "practice-bank-live-assistant";
const LEDGER: &str = "evidence/omp/live-ledger.jsonl";
const HEAD: &str = "evidence/omp/live-ledger-head.tst";
pub(super) const REVIEWS: &str = "access/node/omp-reviews.json";
const MOST_REVIEWS: usize = 1000;

pub(super) struct Pipeline {
    journal: Journal,
    ledger: Ledger,
    /// Unsealed traces that await an officer, each as `{trace, officer_id, due}`.
    reviews: Vec<Value>,
}

struct Ledger {
    /// By interaction.
    traces: HashMap<String, Value>,
    head: Digest,
    last_sealed: Time,
}

impl Ledger {
    fn replay(&mut self, trace: Value) -> Option<()> {
        self.head = hex::decode(trace["trace_chain_hash"].as_str()?).ok()?.try_into().ok()?;
        self.last_sealed = input::time(&trace, "sealed_at").ok()?;
        self.traces.insert(trace["interaction_id"].as_str()?.to_owned(), trace);
        Some(())
    }
}

impl Service for Pipeline {
    fn open(home: &mut Home) -> Result<Self> {
        let head = sha256(format!("VERIDOM-GENESIS-{DEPLOYMENT}"));
        let mut ledger = Ledger { traces: HashMap::new(), head, last_sealed: 0 };
        let journal = Journal::open(home.path(LEDGER), |trace| ledger.replay(trace))?;
        let mut reviews = Vec::new();
        if home.has(REVIEWS) {
            let kept: Value = serde_json::from_slice(&home.read(REVIEWS)?).unwrap_or_default();
            let is_whole = |list: &&Vec<Value>| kept["version"] == 1 && list.iter().all(|one| one["trace"].is_object());
            let kept = kept["reviews"].as_array().filter(is_whole);
            reviews.clone_from(kept.ok_or_else(|| home.unusable(REVIEWS, "it is not what this sandbox wrote"))?);
        }
        reviews.retain(|review| !ledger.traces.contains_key(id_of(review)));
        Ok(Self { journal, ledger, reviews })
    }
}

impl Pipeline {
    pub(super) fn answer(&mut self, home: &mut Home, request: &Request, path: &[&str]) -> Answer {
        self.escalate_overdue(home)?;
        let body = || input::object(&request.body, MOST_BYTES);
        let file = |name, kind| match home.has(name) {
            true => Ok(Reply::bytes(200, kind, home.read(name)?)),
            false => Err(Refusal::unknown("ledger yet; submit an interaction first")),
        };
        match (request.method.as_str(), path) {
            ("GET", ["ledger"]) => file(LEDGER, "application/jsonl"),
            ("GET", ["ledger", "head"]) => file(HEAD, "application/timestamp-token"),
            ("GET", ["reviews"]) => {
                Ok(Reply::json(200, &json!({"reviews": Value::from_iter(self.reviews.iter().map(ticket))})))
            }
            ("GET", ["interactions", id]) => match self.ledger.traces.get(*id) {
                Some(trace) => Ok(Reply::json(200, trace)),
                None => Ok(Reply::json(202, &ticket(self.review(id)?))),
            },
            ("POST", ["interactions"]) => self.submit(home, &body()?),
            ("POST", ["interactions", id, "resolution"]) => {
                let trace = review::resolve(self.review(id)?, &body()?)?;
                Ok(Reply::json(201, &self.seal(home, trace)?))
            }
            _ => Err(Refusal::no_route()),
        }
    }

    pub(super) fn escalate_overdue(&mut self, home: &mut Home) -> Result<()> {
        while let Some(trace) = self.reviews.iter().find_map(review::breached) {
            self.seal(home, trace)?;
        }
        Ok(())
    }

    fn submit(&mut self, home: &mut Home, interaction: &Value) -> Answer {
        let trace = routing::route(interaction, &mut home.dice)?;
        if trace["routing_path"] != "ASSISTED" {
            return Ok(Reply::json(201, &self.seal(home, trace)?));
        }
        if self.reviews.len() >= MOST_REVIEWS {
            return Err(Refusal::new(503, "UNAVAILABLE", "the review queue is full; resolve an interaction first"));
        }
        let review = json!({"trace": trace, "officer_id": routing::OFFICER, "due": millis(now() + review::SLA)});
        save(home, self.reviews.iter().chain([&review]))?;
        let reply = Reply::json(202, &ticket(&review));
        self.reviews.push(review);
        Ok(reply)
    }

    fn review(&self, id: &str) -> Answer<&Value> {
        if self.ledger.traces.contains_key(id) {
            return Err(Refusal::new(
                409,
                "ALREADY_SEALED",
                "the interaction is sealed, and can no longer be resolved",
            ));
        }
        self.reviews.iter().find(|review| id_of(review) == id).ok_or_else(|| Refusal::unknown("interaction"))
    }

    /// The head is stamped anew each time, since a trace's own token does not cover the chain.
    fn seal(&mut self, home: &mut Home, mut trace: Value) -> Result<Value> {
        trace["tst_hash_alg"] = "SHA-256".into();
        let content = sha256(serde_jcs::to_vec(&trace)?);
        // A verifier orders the ledger by this time.
        let sealed = now().max(self.ledger.last_sealed + 1);
        let (serial, head_serial) = (home.serial(), home.serial());
        crate::omp::seal(&mut trace, home.tsa()?, &content, sealed, serial)?;
        let head = sha256(format!("{}|{}", hex::encode(content), hex::encode(self.ledger.head)));
        trace["trace_chain_hash"] = hex::encode(head).into();
        let token = home.tsa()?.stamp(&head, sealed, head_serial)?;
        self.journal.append(&trace)?;
        self.ledger.replay(trace.clone()).ok_or_else(|| home.unusable(REVIEWS, "a trace in it is damaged"))?;
        let waiting = self.reviews.len();
        self.reviews.retain(|review| trace["interaction_id"] != id_of(review));
        home.write(HEAD, &token)?;
        if self.reviews.len() < waiting {
            save(home, &self.reviews)?;
        }
        Ok(trace)
    }
}

fn save<'a>(home: &Home, reviews: impl IntoIterator<Item = &'a Value>) -> Result<()> {
    home.write(REVIEWS, json!({"version": 1, "reviews": Vec::from_iter(reviews)}).to_string().as_bytes())
}

fn id_of(review: &Value) -> &str {
    review["trace"]["interaction_id"].as_str().unwrap_or_default()
}

fn ticket(review: &Value) -> Value {
    json!({
        "interaction_id": id_of(review),
        "routing_path": "ASSISTED",
        "routing_rationale": review["trace"]["routing_rationale"],
        "officer_id": review["officer_id"],
        "review_due": review["due"],
    })
}
