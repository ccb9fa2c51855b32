//! The RBIP node: events are checked, signed and queued, then bundled, archived, anchored and announced.

mod schema;
mod webhooks;

use std::collections::HashMap;
use std::ops::Range;

use serde_json::{Value, json};

use self::webhooks::Webhooks;
use super::home::Home;
use super::input::{self, MOST_BYTES, violation};
use super::journal::Journal;
use super::refusal::{Answer, Refusal};
use super::{Service, opened};
use crate::archive::{self, Deposit};
use crate::clock::{DAY, MINUTE, SECOND, Time, millis, now, seconds};
use crate::digest::sha256;
use crate::error::Result;
use crate::jws::Signer;
use crate::options::{Algorithm, Hash};
use crate::rbip::INSTITUTION;
use crate::rbip::live::{Accepted, Chains, HANDOVER, MODULES, Order};
use crate::server::http::{Reply, Request};

pub(super) const JOURNAL: &str = "access/node/rbip.jsonl";
/// A bundle is formed when so many items wait, or the first has waited so long.
const BUNDLE_SIZE: usize = 100;
const BUNDLE_WAIT: Time = MINUTE;

pub(super) struct Node {
    journal: Journal,
    books: Books,
    general: Signer,
    reserves: Signer,
    webhooks: Webhooks,
}

/// What the journal comes to.
struct Books {
    chains: Chains,
    /// Signed items that are in no bundle yet, each with when it was accepted and when it occurred.
    queue: Vec<(Time, Time, Value)>,
    /// The first answer under each idempotency key.
    answers: HashMap<String, Value>,
    bundles: usize,
}

impl Books {
    /// A line holds an item, or else says that the queue was bundled.
    fn replay(&mut self, mut line: Value) -> Option<()> {
        self.chains = Chains::read(&line["chains"])?;
        let Some(item) = line.get_mut("item").map(Value::take) else {
            self.queue.clear();
            self.bundles += 1;
            return Some(());
        };
        let accepted = input::time(&line["answer"], "accepted_at").ok()?;
        self.queue.push((accepted, input::time(&item, "timestamp").ok()?, item));
        if let Some(key) = line["key"].as_str() {
            self.answers.insert(key.to_owned(), line["answer"].clone());
        }
        Some(())
    }
}

impl Service for Node {
    fn open(home: &mut Home) -> Result<Self> {
        let chains = if home.has(HANDOVER) {
            let kept = serde_json::from_slice(&home.read(HANDOVER)?).ok().as_ref().and_then(Chains::read);
            kept.ok_or_else(|| home.unusable(HANDOVER, "it is not what this sandbox wrote"))?
        } else if home.has("evidence/rbip") && !home.has(JOURNAL) {
            return Err(home.unusable(HANDOVER, "it is missing, so the node cannot go on from the bank's last bundle"));
        } else {
            Chains::default()
        };
        let mut books = Books { chains, queue: Vec::new(), answers: HashMap::new(), bundles: 0 };
        let journal = Journal::open(home.path(JOURNAL), |line| books.replay(line))?;
        let signer = |name, algorithm| home.signer(name, algorithm, &format!("signers/{INSTITUTION}"));
        let (general, reserves) = (signer("records", Algorithm::Es256)?, signer("reserves", Algorithm::Es384)?);
        Ok(Self { journal, books, general, reserves, webhooks: Webhooks::new(signer("webhooks", Algorithm::Es256)?) })
    }
}

impl Node {
    pub(super) fn answer(&mut self, home: &mut Home, request: &Request, path: &[&str]) -> Answer {
        match (request.method.as_str(), path) {
            ("POST", ["events"]) => self.submit(home, request),
            ("POST", ["bundles"]) if self.books.queue.is_empty() => {
                Err(Refusal::new(409, "NOTHING_TO_BUNDLE", "no item is waiting; submit an event first"))
            }
            ("POST", ["bundles"]) => Ok(Reply::json(201, &self.bundle(home)?)),
            ("POST", ["webhooks"]) => self.webhooks.subscribe(home.dice.uuid(), &request.body),
            ("GET", ["webhooks"]) => Ok(self.webhooks.list()),
            ("DELETE", ["webhooks", id]) => self.webhooks.cancel(id),
            _ => Err(Refusal::no_route()),
        }
    }

    /// The item, while it is in no bundle.
    pub(super) fn waiting(slot: &mut Option<Self>, home: &mut Home, id: &str) -> Option<Reply> {
        let node = home.has(JOURNAL).then(|| opened(slot, home).ok())??;
        let (.., item) = node.books.queue.iter().find(|(.., item)| item["evidence_id"] == id)?;
        Some(Reply::json(200, item))
    }

    pub(super) fn bundle_if_due(&mut self, home: &mut Home) -> Result<()> {
        let queue = &self.books.queue;
        if queue.len() >= BUNDLE_SIZE || queue.first().is_some_and(|(accepted, ..)| now() >= accepted + BUNDLE_WAIT) {
            self.bundle(home)?;
        }
        Ok(())
    }

    fn submit(&mut self, home: &mut Home, request: &Request) -> Answer {
        let key = request.header("idempotency-key").map(|key| input::uuid(key.trim().trim_matches('"'), 4));
        let key = key.map(|key| key.ok_or_else(|| violation("the Idempotency-Key must be a UUID of version 4")));
        let key = key.transpose()?.map(hex::encode);
        if let Some(first) = key.as_ref().and_then(|key| self.books.answers.get(key)) {
            return Ok(Reply::json(200, first));
        }
        self.enqueue(home, key, &input::object(&request.body, MOST_BYTES)?)
    }

    /// Only digests are recorded, since the purpose may name people.
    pub(super) fn record_disclosure(&mut self, home: &mut Home, request: &Request) -> Answer {
        let digest = |bytes: &[u8]| Hash::Sha256.text(&sha256(bytes));
        let fields = json!({
            "case_id": format!("DISCLOSURE-{}", home.dice.uuid()),
            "escalation_date": millis(now()),
            "from_tier": "l3_senior",
            "to_tier": "compliance_officer",
            "escalation_reason": digest(&request.body),
            "linked_alert_ids": [],
            "linked_sar_hashes": [],
            "auditor_hash": request.client.as_ref().map(|subject| digest(subject.as_bytes())),
        });
        let mut event = json!({"module": "KAL", "event_type": "CaseEscalation", "occurred_at": millis(now())});
        (event["data_fields"], event["metadata"]) = (fields, json!({"tags": ["selective-disclosure"]}));
        self.enqueue(home, None, &event)
    }

    fn enqueue(&mut self, home: &mut Home, key: Option<String>, event: &Value) -> Answer {
        let event = self.accept(home, event)?;
        let position = self.books.queue.len() + 1;
        let answer = json!({"evidence_id": event.id, "accepted_at": millis(now()), "bundle_queue_position": position});
        let mut chains = self.books.chains.clone();
        let signer = if MODULES[event.module] == "PRL" { &self.reserves } else { &self.general };
        let item = chains.sign(event, signer)?;
        self.enter(home, json!({"key": key, "answer": answer, "item": item, "chains": chains.to_json()}))?;
        Ok(Reply::json(202, &answer))
    }

    fn accept(&self, home: &mut Home, event: &Value) -> Answer<Accepted> {
        let module = input::choice(event, "module", &MODULES)?;
        let (kind, shape) = schema::event_type(MODULES[module], input::text(event, "event_type")?)?;
        let time = input::time(event, "occurred_at")?;
        let fields = input::part(event, "data_fields")?;
        schema::check(fields, shape)?;
        let metadata = schema::metadata(event)?;
        input::exact_numbers(event)?;
        // Any earlier, and its bundle would be anchored late, or would start before the one that it links to.
        let earliest = self.books.chains.interval.start.max(now() - DAY);
        if !(earliest..=now() + 5 * SECOND).contains(&time) {
            return Err(violation(format!("occurred_at must lie between {} and now", seconds(earliest))));
        }
        let id = format!("{}-{}", MODULES[module], home.dice.uuid());
        Ok(Accepted { id, module, kind, time, fields: fields.clone(), metadata })
    }

    /// Gives the bundle's summary. Its files are named by its number, so a second attempt replaces a failed one.
    fn bundle(&mut self, home: &mut Home) -> Result<Value> {
        let mut queue: Vec<_> = self.books.queue.iter().map(|(_, time, item)| (*time, item)).collect();
        queue.sort_by_key(|(time, item)| (*time, item["evidence_id"].as_str()));
        let (times, items): (Vec<Time>, Vec<&Value>) = queue.into_iter().unzip();
        let (name, id) = (format!("live-{:06}", self.books.bundles + 1), home.dice.uuid());
        let (doi, mut chains) = (archive::doi(&format!("rbip.{name}")), self.books.chains.clone());
        let interval = interval(&chains.interval, &times);
        let span = format!("{} to {}", seconds(interval.start), seconds(interval.end));
        let order = Order { id: &id, doi: &doi, interval, items: &items };
        let (bundle, tlpa) = chains.seal(order, &self.general, |digest| home.anchor(digest))?;

        let deposit = Deposit {
            doi: &doi,
            title: &format!("RBIP Evidence Bundle - {INSTITUTION} - {span} (practice data)"),
            creator: &format!("Practice Bank ({INSTITUTION})"),
            file_name: "bundle.json",
            content: &serde_json::to_vec(&bundle)?,
        };
        deposit.write_with(|name, content| home.write(name, content))?;
        let mut reply = bundle.clone();
        // In the order of their chains, which the tree's order by time need not be.
        (reply["tlpa"], reply["items"]) = (tlpa, self.books.queue.iter().map(|(.., item)| item.clone()).collect());
        home.write(&format!("evidence/rbip/bundle-{name}.json"), format!("{reply}\n").as_bytes())?;
        let notices = self.webhooks.notices(&bundle)?;
        home.write(&format!("evidence/rbip/notices/{name}.jws"), (notices.join("\n") + "\n").as_bytes())?;
        self.enter(home, json!({"bundle_id": id, "chains": chains.to_json()}))?;
        self.webhooks.send(&notices);
        let listed = ["bundle_id", "interval_start", "interval_end", "item_count", "doi", "bundle_digest"];
        Ok(listed.into_iter().map(|member| (member, bundle[member].clone())).collect())
    }

    fn enter(&mut self, home: &Home, line: Value) -> Result<()> {
        self.journal.append(&line)?;
        self.books.replay(line).ok_or_else(|| home.unusable(JOURNAL, "its last line cannot be read back"))
    }
}

/// Whole seconds around these times, which are in order. It starts where the previous one ends, unless that was on an
/// earlier day or an event was reported late.
fn interval(previous: &Range<Time>, times: &[Time]) -> Range<Time> {
    let [first, last] = [times.first(), times.last()].map(|time| time.copied().unwrap_or_else(now));
    let floor = |time: Time, unit: Time| time - time % unit;
    let start = previous.end.max(floor(first, DAY)).min(floor(first, SECOND));
    start..floor(last.max(now()).max(previous.end), SECOND) + SECOND
}
