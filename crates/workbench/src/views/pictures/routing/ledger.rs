//! What the pictures need of every trace, read once and kept with the run.

use std::collections::HashMap;
use std::sync::Arc;

use assayer_protocols::Protocol;
use assayer_protocols::explain::{Decision, Gates, RoutingPath, StreamTally, Streams};
use serde::{Deserialize, Serialize};

use super::super::source_of;
use crate::views::ViewError;
use crate::{Run, StoredRecord};

#[derive(Serialize, Deserialize)]
pub(super) struct Ledger {
    pub(super) streams: Streams,
    /// The Watchtowers that governed some decision, each with its severity.
    pub(super) watchtowers: Vec<(String, String)>,
    /// By record; none where the path cannot be read.
    entries: Vec<Option<Entry>>,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
#[serde(from = "Packed", into = "Packed")]
pub(super) struct Entry {
    pub(super) recorded: RoutingPath,
    pub(super) gates: Option<Gates>,
    /// The place of its governing Watchtower.
    pub(super) watchtower: Option<usize>,
    pub(super) is_misrouted: bool,
}

impl Ledger {
    pub(super) fn of(run: &Run, source: usize) -> Result<Arc<Self>, ViewError> {
        let records = source_of(run, source, Protocol::Omp)?.totals.records;
        Ok(run.cached(&format!("routing/1/{source}"), || {
            let (mut tally, mut watchtowers, mut places) = (StreamTally::default(), Vec::new(), HashMap::new());
            let mut entries = vec![None; records];
            run.each_content(source, &mut |record, json| {
                let decision = Decision::read(json);
                tally.add(record.verdict, decision.as_ref());
                let (Some(decision), Some(entry)) = (decision, entries.get_mut(record.key.index)) else { return };
                let watchtower = decision.governing_watchtower().map(|tower| {
                    *places.entry((tower.id.clone(), tower.severity.clone())).or_insert_with_key(|key| {
                        watchtowers.push(key.clone());
                        watchtowers.len() - 1
                    })
                });
                let is_misrouted = decision.is_misrouted();
                *entry = Some(Entry { recorded: decision.recorded, gates: decision.gates, watchtower, is_misrouted });
            })?;
            Ok(Self { streams: tally.finish(), watchtowers, entries })
        })?)
    }

    /// Pairs records of this source with their entries.
    pub(super) fn join<'r>(
        &self,
        records: impl Iterator<Item = StoredRecord<'r>>,
    ) -> impl Iterator<Item = (StoredRecord<'r>, Entry)> {
        records.filter_map(|record| (*self.entries.get(record.key.index)?).map(|entry| (record, entry)))
    }
}

impl Entry {
    /// Where it would have gone, if the system acted alone on it by right and would not have under this threshold.
    pub(super) fn moved_by(self, threshold: f64) -> Option<RoutingPath> {
        let mut gates = self.gates.filter(|_| self.recorded == RoutingPath::Autonomous && !self.is_misrouted)?;
        gates.threshold = gates.threshold.max(threshold);
        Some(gates.rule().path()).filter(|path| *path != RoutingPath::Autonomous)
    }
}

type Packed = (RoutingPath, Option<Gates>, Option<usize>, bool);

impl From<Packed> for Entry {
    fn from((recorded, gates, watchtower, is_misrouted): Packed) -> Self {
        Self { recorded, gates, watchtower, is_misrouted }
    }
}

impl From<Entry> for Packed {
    fn from(entry: Entry) -> Self {
        (entry.recorded, entry.gates, entry.watchtower, entry.is_misrouted)
    }
}
