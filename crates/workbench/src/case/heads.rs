//! The heads that a case holds later evidence to: those that it remembers of its own evidence, and those from outside.

use std::collections::BTreeMap;

use assayer_casefile::{Deed, Entry};
use assayer_protocols::{Head, Remembered, Source, Trust};
use serde::{Deserialize, Serialize};
use ts_rs::TS;

use super::{Action, Case, CaseError};
use crate::{Monitor, counted};

/// A chain's newest value, as it was seen at some time.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, TS)]
#[non_exhaustive]
pub struct RememberedHead {
    /// The log entry that holds it.
    pub entry: u32,
    /// The source's id.
    pub source: String,
    /// Which of its chains it is.
    pub chain: String,
    /// The value, and any alternatives.
    pub hash: Vec<String>,
    /// The readings that fitted the source then.
    pub readings: BTreeMap<String, String>,
    /// Where it came from.
    pub origin: String,
    /// When the case took it.
    pub time: String,
    /// Whether it was taken from outside, and so may be forgotten.
    pub from_outside: bool,
}

/// A source's heads, from outside.
#[derive(Serialize, Deserialize)]
struct Taken {
    source: String,
    heads: Vec<Head>,
    readings: BTreeMap<String, String>,
}

/// For each delivery, what was seen of the evidence up to it, and the entry that says so.
pub(super) type Memory<'l> = BTreeMap<u32, (&'l Entry, Vec<Remembered>)>;

impl Case {
    /// Holds every later run to the heads of these sources, as `[[heads]]` in a policy would. It gives their number.
    pub fn take_heads(&self, sources: &[Source], origin: &str) -> Result<usize, CaseError> {
        let take =
            |own: &Source| Taken { source: own.id.clone(), heads: own.heads.clone(), readings: own.readings.clone() };
        let taken: Vec<Taken> = sources.iter().filter(|source| !source.heads.is_empty()).map(take).collect();
        hold_to(&taken, &mut Trust::default())?;
        let count = taken.iter().map(|source| source.heads.len()).sum();
        let deed = Action::TakeHeads.deed(origin, format!("Took {} from {origin}.", counted(count, "head")), &taken);
        let log = self.file().log()?;
        if count > 0 && self.taken(&log)?.iter().all(|(entry, _)| entry.deed.detail != deed.detail) {
            self.check_once(&Monitor::default())?;
            self.record(&deed)?;
        }
        Ok(count)
    }

    /// Stops holding runs to the heads that this entry of the log took from outside.
    pub fn forget_heads(&self, entry: u32) -> Result<(), CaseError> {
        let log = self.file().log()?;
        let found = self.taken(&log)?.into_iter().find(|(own, _)| own.number == entry);
        let (found, _) = found.ok_or(CaseError::Unknown("that head from outside"))?;
        self.check_once(&Monitor::default())?;
        self.record(&Action::ForgetHeads.deed("", format!("Forgot the heads from {}.", found.deed.subject), &entry))
    }

    /// Every head that the case holds, each as it was first seen, the newest first.
    pub fn heads(&self) -> Result<Vec<RememberedHead>, CaseError> {
        let log = self.file().log()?;
        let own = self.memory(&log)?.into_iter().flat_map(|(delivery, (entry, sources))| {
            let origin = format!("This case's evidence, up to entry {delivery} of the log");
            let taken = |own: Remembered| Taken { source: own.source, heads: own.heads, readings: own.readings };
            sources.into_iter().map(move |source| (entry, origin.clone(), taken(source)))
        });
        let outside = self.taken(&log)?.into_iter().flat_map(|(entry, sources)| {
            sources.into_iter().map(move |source| (entry, entry.deed.subject.clone(), source))
        });
        let (mut heads, mut seen) = (Vec::new(), std::collections::HashSet::new());
        for (entry, origin, Taken { source, heads: chains, readings }) in own.chain(outside) {
            let from_outside = Action::TakeHeads.is_of(entry);
            for Head { chain, hash, .. } in chains {
                if from_outside || seen.insert((source.clone(), hash.clone())) {
                    let (source, readings, origin) = (source.clone(), readings.clone(), origin.clone());
                    let (entry, time) = (entry.number, entry.deed.time.clone());
                    heads.push(RememberedHead { entry, source, chain, hash, readings, origin, time, from_outside });
                }
            }
        }
        heads.sort_by_key(|head| std::cmp::Reverse(head.entry));
        Ok(heads)
    }

    pub(super) fn record_outside_heads(&self, log: &[Entry], trust: &mut Trust) -> Result<(), CaseError> {
        self.taken(log)?.iter().try_for_each(|(_, sources)| hold_to(sources, trust))
    }

    pub(super) fn memory<'l>(&self, log: &'l [Entry]) -> Result<Memory<'l>, CaseError> {
        let entries = self.details::<(u32, Vec<Remembered>)>(log, Action::Remember)?;
        Ok(entries.into_iter().map(|(entry, (delivery, sources))| (delivery, (entry, sources))).collect())
    }

    /// The deed that remembers this of the evidence so far, unless that is remembered already.
    pub(super) fn remembrance(&self, log: &[Entry], sources: Vec<Remembered>) -> Result<Option<Deed>, CaseError> {
        let delivery = last_delivery(log);
        if self.memory(log)?.get(&delivery).is_some_and(|(_, known)| *known == sources) {
            return Ok(None);
        }
        let summary = format!("Remembered the heads and readings of {}.", counted(sources.len(), "source"));
        Ok(Some(Action::Remember.deed("", summary, &(delivery, sources))))
    }

    fn taken<'l>(&self, log: &'l [Entry]) -> Result<Vec<(&'l Entry, Vec<Taken>)>, CaseError> {
        let forgotten = self.details::<u32>(log, Action::ForgetHeads)?;
        let mut taken = self.details(log, Action::TakeHeads)?;
        taken.retain(|(entry, _)| forgotten.iter().all(|(_, number)| *number != entry.number));
        Ok(taken)
    }
}

/// The number of the last entry that added evidence; 0 if none has.
pub(super) fn last_delivery(log: &[Entry]) -> u32 {
    log.iter().rfind(|entry| Action::Add.is_of(entry)).map_or(0, |entry| entry.number)
}

fn hold_to(sources: &[Taken], trust: &mut Trust) -> Result<(), CaseError> {
    let mut heads = sources.iter().flat_map(|own| own.heads.iter().map(move |head| (&own.source, &head.hash)));
    heads
        .try_for_each(|(source, hash)| trust.record_head(source, hash))
        .map_err(|cause| CaseError::BadHead(cause.to_string()))
}
