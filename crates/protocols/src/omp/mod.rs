//! OMP: hash-chained, time-stamped traces of how an AI system routed each decision.

mod chain;
pub(crate) mod change;
pub(crate) mod decision;
mod original;
mod routing;
pub(crate) mod streams;
mod ties;
mod trace;
pub(crate) mod tree;

use std::collections::{BTreeMap, HashMap};

use assayer_proofs::json::Value;

use crate::dossier::{Dossier, MOST_SOURCES};
use crate::log::Log;
use crate::readings::Point;
use crate::sheet::Note;
use crate::timestamp::UNCHECKED_AUTHORITY;
use crate::witness::Witnesses;
use crate::{Audit, Check, Code, Place, Protocol};
use change::{ChangeRecord, Configuration};
use original::Original;
use trace::{ReadTrace, Seal};

#[derive(Clone, Copy)]
pub(crate) enum Kind {
    Trace,
    Change,
    Original,
}

pub(crate) enum Object {
    Trace(Box<ReadTrace>),
    Change(Box<ChangeRecord>),
    Original(Box<Original>),
}

/// Several marks count, so that a trace with one of them cut out is still a trace, and fails as one.
pub(crate) fn recognise(value: Value<'_>) -> Option<Kind> {
    let marks = |names: &[&str]| names.iter().filter(|name| value.text(name).is_some()).count();
    if marks(&["trace_id", "trace_content_hash", "trace_chain_hash", "routing_path", "tst_raw"]) >= 2 {
        return Some(Kind::Trace);
    }
    if Original::is_in(value) {
        return Some(Kind::Original);
    }
    (marks(&["tcr_id", "tcr_hash"]) >= 1).then_some(Kind::Change)
}

pub(crate) fn read(kind: Kind, value: Value<'_>, place: Place, audit: Audit<'_>) -> Object {
    match kind {
        Kind::Trace => Object::Trace(Box::new(trace::read(value, place, audit))),
        Kind::Change => Object::Change(Box::new(ChangeRecord::read(value, place))),
        Kind::Original => Object::Original(Box::new(Original::read(value, place))),
    }
}

pub(crate) fn points() -> Vec<(&'static str, Vec<&'static str>)> {
    vec![CONTENT.names(), chain::LINK.names()]
}

/// The OMP evidence read so far.
#[derive(Default)]
pub(crate) struct Evidence {
    deployments: BTreeMap<String, Deployment>,
    /// These find their traces once everything is read.
    originals: Vec<Original>,
}

impl Evidence {
    pub(crate) fn has_room_for(&self, object: &Object) -> bool {
        let source = match object {
            Object::Trace(trace) => &trace.record.source,
            Object::Change(change) => &change.deployment,
            Object::Original(_) => return true,
        };
        self.deployments.len() < MOST_SOURCES || self.deployments.contains_key(source)
    }

    pub(crate) fn add(&mut self, object: Object) {
        match object {
            Object::Trace(trace) => self.deployment(&trace.record.source).add(*trace),
            Object::Change(change) => self.deployment(&change.deployment).changes.push(*change),
            Object::Original(original) => self.originals.push(*original),
        }
    }

    pub(crate) fn finish(mut self, audit: Audit<'_>, witnesses: &Witnesses, general: &mut Log) -> Vec<Dossier> {
        for original in self.originals {
            match self.deployments.values_mut().find(|deployment| original.belongs_to(&deployment.dossier)) {
                Some(deployment) => deployment.originals.push(original),
                None => original.report_unused(general),
            }
        }
        self.deployments.into_values().map(|deployment| deployment.finish(audit, witnesses)).collect()
    }

    fn deployment(&mut self, id: &str) -> &mut Deployment {
        let rank = self.deployments.len();
        self.deployments.entry(id.to_owned()).or_insert_with(|| Deployment {
            dossier: Dossier::new(Protocol::Omp, id, REQUIRED).ranked(rank),
            seals: Vec::new(),
            shown: Vec::new(),
            configurations: HashMap::new(),
            changes: Vec::new(),
            originals: Vec::new(),
            authority_unchecked: false,
        })
    }
}

struct Deployment {
    dossier: Dossier,
    /// By row.
    seals: Vec<Seal>,
    /// By row: the number of the configuration that the trace shows.
    shown: Vec<Option<u32>>,
    configurations: HashMap<Configuration, u32>,
    changes: Vec<ChangeRecord>,
    originals: Vec<Original>,
    authority_unchecked: bool,
}

impl Deployment {
    fn add(&mut self, trace: ReadTrace) {
        if self.dossier.admit(trace.record).is_none() {
            return;
        }
        let next = self.configurations.len() as u32;
        self.shown.push(trace.configuration.map(|shown| *self.configurations.entry(shown).or_insert(next)));
        self.seals.push(trace.seal);
        self.authority_unchecked |= trace.witness.as_ref().is_some_and(|witness| !witness.revocation_checked);
        self.dossier.proven_times.push(trace.witness.map(|witness| witness.time));
    }

    fn finish(mut self, audit: Audit<'_>, witnesses: &Witnesses) -> Dossier {
        let is_known = self.check_content(audit);
        let mut order = chain::check(&mut self.dossier, &self.seals, audit, witnesses);
        self.dossier.is_whole &= is_known;
        // A reviewed trace is sealed late, after others that were decided under newer settings.
        order.sort_by_key(|&row| self.dossier.rows[row].time);
        let mut numbered: Vec<_> = self.configurations.iter().collect();
        numbered.sort_unstable_by_key(|(_, number)| **number);
        let shown = order.iter().filter_map(|&row| Some((row, numbered[self.shown[row]? as usize].0)));
        change::check(&mut self.dossier, shown, self.changes, witnesses);

        let mut dossier = self.dossier;
        dossier.claim(&[Check::Digest, Check::Token], "is unchanged since a trusted authority stamped it in time");
        dossier.claim(&[Check::Digest, Check::Chain], "is in its place in the chain");
        let routed = [Check::Digest, Check::Score, Check::Routing, Check::Accountability, Check::ChangeControl];
        dossier.claim(&routed, "took the path that its recorded inputs require, under rules not changed unannounced");
        original::check(&mut dossier, &self.originals, |row| &self.seals[row].commitments);
        dossier.not_proved.extend(LIMITS.map(str::to_owned));
        dossier.not_proved.extend(self.authority_unchecked.then(|| UNCHECKED_AUTHORITY.to_owned()));
        dossier
    }

    /// False if the producer's recipe is unknown.
    fn check_content(&mut self, audit: Audit<'_>) -> bool {
        let comparisons = self.seals.iter().filter(|seal| seal.content.is_some()).count();
        let holding =
            |reading: usize| self.seals.iter().filter(|seal| seal.content == Some(seal.computed[reading])).count();
        let chosen = CONTENT.choose(&audit.trust.policy, &mut self.dossier, comparisons, holding);
        for (row, seal) in self.seals.iter_mut().enumerate() {
            let (Some(reading), Some(stated)) = (chosen, seal.content) else { continue };
            let computed = seal.computed[reading];
            seal.computed = [computed; 2];
            self.dossier.check(row, |sheet| {
                sheet.require(Check::Digest, stated == computed, || {
                    Note::new(Code::DigestMismatch, "The trace does not hash to its trace_content_hash.")
                        .comparing(hex::encode(stated), hex::encode(computed))
                })
            });
        }
        chosen.is_some()
    }
}

/// The readings are places in [`Seal::computed`].
const CONTENT: Point<usize> = Point {
    name: "omp.content",
    subject: "the traces' content hashes",
    check: Check::Digest,
    readings: &[("with-alg", 0), ("without-alg", 1)],
};

const REQUIRED: &[Check] = &[
    Check::Form,
    Check::Digest,
    Check::Chain,
    Check::Token,
    Check::Time,
    Check::Score,
    Check::Routing,
    Check::Accountability,
    Check::ChangeControl,
];

const LIMITS: [&str; 3] = [
    "That the recorded scores and Watchtower results are what the system really saw, or that every decision was traced.",
    "Who wrote the traces: OMP stamps them, but nobody signs them.",
    "A trace's sealed_at, seal_version, tst_tsa_identity and tst_certificate, which no hash covers.",
];
