//! The VCP transparency service. `GET entries/ID` is the statement under `/scitt/vcp/`, as VCP has it, and the receipt
//! under `/scitt/scrapi/`.

mod desk;
mod event;
mod keys;
mod policy;
mod shelf;
mod statement;

use base64::prelude::{BASE64_STANDARD, Engine as _};
use serde_json::json;

use self::event::Event;
use self::policy::Policy;
use self::shelf::{Entry, Shelf};
use self::statement::Statement;
use super::Service;
use super::home::Home;
use super::input::{self, MOST_BYTES};
use super::journal::Journal;
use super::refusal::{Answer, Refusal};
use crate::clock::now;
use crate::error::Result;
use crate::jws::Signer;
use crate::options::{Algorithm, Leaf};
use crate::server::http::{Reply, Request};
use crate::transparency::Log;

const JOURNAL: &str = "access/node/scitt.jsonl";
const COSE: &str = "application/cose";

pub(super) struct Transparency {
    journal: Journal,
    log: Log,
    policy: Policy,
    shelf: Shelf,
    desk: Signer,
}

impl Service for Transparency {
    fn open(home: &mut Home) -> Result<Self> {
        let mut log = Log::with_signer(home.signer("log", Algorithm::Es256, "services")?, Leaf::Statement);
        let desk = home.signer("desk", Algorithm::EdDsa, &format!("signers/{}", desk::ISSUER))?;
        let (mut policy, mut shelf) = (Policy::default(), Shelf::of_the_demo(home));
        let journal = Journal::open(home.path(JOURNAL), |line| {
            let bytes = |name: &str| BASE64_STANDARD.decode(line[name].as_str()?).ok();
            let statement = Statement::parse(&bytes("statement").filter(|_| line["version"] == 1)?).ok()?;
            let event = Event::read(&statement.payload).ok()?;
            let entry = Entry { statement: statement.bare(), receipt: Some(bytes("receipt")?) };
            log.register(&entry.statement);
            policy.note(&statement.issuer, &event);
            shelf.add(&event.id, entry, event.root.zip(bytes("token")));
            Some(())
        })?;
        Ok(Self { journal, log, policy, shelf, desk })
    }
}

impl Transparency {
    pub(super) fn answer(&mut self, home: &mut Home, request: &Request, path: &[&str]) -> Answer {
        let [dialect @ ("vcp" | "scrapi"), path @ ..] = path else { return Err(Refusal::no_route()) };
        match (request.method.as_str(), *dialect, path) {
            ("POST", _, ["entries"]) => {
                let (id, receipt) = self.register(home, request)?;
                Ok(Reply::bytes(201, COSE, receipt).header("Location", format!("/scitt/{dialect}/entries/{id}")))
            }
            ("GET", "vcp", ["entries", id]) | ("GET", "scrapi", ["entries", id, "statement"]) => {
                Ok(Reply::bytes(200, COSE, self.shelf.entry(id)?.statement.clone()))
            }
            ("GET", "vcp", ["entries", id, "receipt"]) | ("GET", "scrapi", ["entries", id]) => {
                let receipt = self.shelf.entry(id)?.receipt.clone();
                Ok(Reply::bytes(200, COSE, receipt.ok_or_else(|| Refusal::unknown("receipt"))?))
            }
            ("GET", "vcp", ["anchors", id]) => Ok(Reply::json(200, self.shelf.anchor(id)?)),
            ("GET", _, [".well-known", "scitt-keys"]) => Ok(Reply::bytes(200, "application/cbor", keys::set(home))),
            ("GET", _, [".well-known", "scitt-keys", kid]) => {
                let key = keys::one(home, kid).ok_or_else(|| Refusal::unknown("key"))?;
                Ok(Reply::bytes(200, "application/cbor", key))
            }
            _ => Err(Refusal::no_route()),
        }
    }

    /// The practice desk's statement of an event. It is not registered yet.
    pub(super) fn sign(&self, home: &mut Home, request: &Request) -> Answer {
        let event = desk::complete(input::object(&request.body, MOST_BYTES / 2)?, &self.policy, &mut home.dice)?;
        let signed = crate::vcp::statements::statement(&self.desk, desk::ISSUER, &event)?;
        Ok(Reply::bytes(200, COSE, signed.encode()))
    }

    /// Gives the entry's id and receipt. A statement that is in the log already gets its first receipt again.
    fn register(&mut self, home: &mut Home, request: &Request) -> Answer<(String, Vec<u8>)> {
        let kind = request.header("content-type").unwrap_or_default().split(';').next().unwrap_or_default().trim();
        if ![COSE, "application/scitt-statement+cose"].iter().any(|known| known.eq_ignore_ascii_case(kind)) {
            return Err(Refusal::new(415, "Unsupported Media Type", format!("send the statement as {COSE}")));
        }
        input::within(&request.body, MOST_BYTES).map_err(|refusal| refusal.coded("Payload Too Large"))?;
        let statement = Statement::parse(&request.body)?;
        keys::check_signature(home, &statement)?;
        let (event, bare) = (Event::read(&statement.payload)?, statement.bare());
        match self.shelf.entry(&event.id) {
            Ok(Entry { statement, receipt: Some(receipt) }) if *statement == bare => {
                return Ok((event.id, receipt.clone()));
            }
            Ok(_) => return Err(Refusal::bad(event::SCHEMA, "another statement has this EventID")),
            Err(_) => self.policy.check(&statement.issuer, &event)?,
        }
        let serial = home.serial();
        let token = event.root.map(|root| home.tsa()?.stamp(&root, now(), serial)).transpose()?;
        let index = self.log.register(&bare);
        let stored = self.store(home, &statement, index, token.as_deref());
        let receipt = stored.inspect_err(|_| self.log.truncate(index))?;
        self.policy.note(&statement.issuer, &event);
        self.shelf.add(&event.id, Entry { statement: bare, receipt: Some(receipt.clone()) }, event.root.zip(token));
        Ok((event.id, receipt))
    }

    /// Gives the receipt. The files are named by the index, so the next entry replaces those of a failed one.
    fn store(&mut self, home: &Home, statement: &Statement, index: usize, token: Option<&[u8]>) -> Result<Vec<u8>> {
        let receipt = self.log.receipt(index, &statement.subject, now())?;
        let name = format!("evidence/vcp/live/entry-{index:06}");
        home.write(&format!("{name}.cose"), &statement.with_receipt(&receipt))?;
        match token {
            Some(token) => home.write(&format!("{name}-batch.tst"), token)?,
            None => home.remove(&format!("{name}-batch.tst"))?,
        }
        let text = |bytes: &[u8]| BASE64_STANDARD.encode(bytes);
        let (statement, token) = (text(&statement.bare()), token.map(text));
        self.journal
            .append(&json!({"version": 1, "statement": statement, "receipt": text(&receipt), "token": token}))?;
        Ok(receipt)
    }
}
