//! VCP: hash-chained trading events, as SCITT statements with receipts or as the signed JSON that its authors publish.

mod batch;
mod chain;
mod claims;
mod desk;
mod detached;
mod event;
pub(crate) mod explain;
mod inclusion;
mod manifest;
mod pack;
mod receipts;
mod recipe;
mod rules;
mod scitt;
mod signed;
mod spelling;
mod statement;

use std::collections::{BTreeMap, HashMap};

use assayer_proofs::cose::Sign1;
use assayer_proofs::json::Value;

pub(crate) use claims::Claims;

use crate::dossier::{Dossier, MOST_SOURCES};
use crate::files::Yields;
use crate::log::Log;
use crate::payloads::Payloads;
use crate::witness::Witnesses;
use crate::{Audit, Place};
use desk::Desk;
use event::ReadEvent;
use scitt::Statement;

pub(crate) enum Object {
    Event(Box<ReadEvent>),
    /// A SCITT statement whose payload is not VCP.
    Statement(Box<Statement>),
    /// A receipt that came apart from its statement.
    Receipt(Box<Sign1>, Place),
}

pub(crate) fn is_event(value: Value<'_>) -> bool {
    event::recognise(value)
}

/// Reads a bare event from the file called `name`.
pub(crate) fn read_event(value: Value<'_>, place: Place, name: &str, audit: Audit<'_>) -> Object {
    let source = statement::stem(name);
    let mut read = event::read(value, source, place, audit);
    read.signed = signed::check_event(value, &mut read, audit.trust.keyring(source));
    Object::Event(Box::new(read))
}

pub(crate) fn read_cose(message: Sign1, place: Place, name: &str, audit: Audit<'_>) -> Object {
    statement::read(message, place, name, audit)
}

pub(crate) fn points() -> Vec<(&'static str, Vec<&'static str>)> {
    vec![
        recipe::JSON.names(),
        recipe::INPUT.names(),
        signed::SIGNED.names(),
        receipts::LEAF.names(),
        batch::TREE.names(),
    ]
}

/// The VCP and SCITT evidence read so far.
#[derive(Default)]
pub(crate) struct Evidence {
    desks: Vec<Desk>,
    by_id: BTreeMap<String, usize>,
    /// The desk that has each bare event, by the start of its fingerprint: equal events in two logs belong to the first.
    first_seen: HashMap<u64, u32>,
    /// The first log's desk. Most evidence has no other, so it is asked directly and kept out of `first_seen`.
    first_log: Option<usize>,
    statements: Vec<Statement>,
    receipts: Vec<(Sign1, Place)>,
    claims: Vec<Claims>,
}

impl Evidence {
    pub(crate) fn has_room_for(&self, object: &Object) -> bool {
        let is_new = matches!(object, Object::Event(event) if !self.by_id.contains_key(&event.record.source));
        self.desks.len() < MOST_SOURCES || !is_new
    }

    pub(crate) fn add(&mut self, object: Object) {
        match object {
            Object::Event(event) => self.add_event(*event),
            Object::Statement(statement) => self.statements.push(*statement),
            Object::Receipt(receipt, place) => self.receipts.push((*receipt, place)),
        }
    }

    /// Keeps what a file beside the events claims. It is evidence only if there turn out to be events.
    pub(crate) fn add_claims(&mut self, claims: Claims) {
        self.claims.push(claims);
    }

    pub(crate) fn finish(
        mut self,
        audit: Audit<'_>,
        witnesses: &Witnesses,
        payloads: &mut Payloads<'_>,
        yields: &mut Yields,
        general: &mut Log,
    ) -> Vec<Dossier> {
        self.desks.sort_by(|a, b| a.dossier.id.cmp(&b.dossier.id));
        let mut issuers = scitt::gather(self.statements, payloads, audit);
        let desks = self.desks.iter_mut().map(|desk| (&mut desk.dossier, &mut desk.register));
        let mut registers: Vec<_> =
            desks.chain(issuers.iter_mut().map(|issuer| (&mut issuer.dossier, &mut issuer.register))).collect();
        detached::assign(self.receipts, &mut registers, payloads, audit, general);
        self.desks.iter_mut().for_each(|desk| desk.check_events(audit));
        for claims in &self.claims {
            if self.desks.is_empty() { yields.stray(claims.place, None) } else { yields.evidence(claims.place.file) }
        }
        let packs = pack::assign(&self.claims, &mut self.desks, payloads);
        let finish = |(desk, pack): (Desk, _)| desk.finish(pack, witnesses, audit);
        let desks = self.desks.into_iter().zip(packs).map(finish);
        desks.chain(issuers.into_iter().map(|issuer| issuer.finish(audit))).collect()
    }

    fn add_event(&mut self, event: ReadEvent) {
        let record = &event.record;
        let key = u64::from_le_bytes(*record.fingerprint.first_chunk().expect("a digest has eight bytes"));
        let holders = self.first_log.into_iter().chain(self.first_seen.get(&key).map(|&desk| desk as usize));
        let holds = |&desk: &usize| self.desks[desk].dossier.copy_of(&record.id, &record.fingerprint).is_some();
        let holder = holders.filter(|_| event.is_bare).find(holds);
        let desk = holder.or_else(|| self.by_id.get(&record.source).copied()).unwrap_or_else(|| {
            self.desks.push(Desk::new(&record.source, self.desks.len()));
            self.by_id.insert(record.source.clone(), self.desks.len() - 1);
            self.desks.len() - 1
        });
        if event.is_bare && *self.first_log.get_or_insert(desk) != desk {
            self.first_seen.entry(key).or_insert(desk as u32);
        }
        self.desks[desk].add(event);
    }
}
