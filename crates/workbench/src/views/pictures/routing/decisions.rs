//! Lists of decisions, and which of them a higher threshold would have sent to a person.

use assayer_protocols::Verdict;
use assayer_protocols::explain::RoutingPath;
use serde::{Deserialize, Serialize};
use ts_rs::TS;

use super::ledger::{Entry, Ledger};
use crate::views::{Page, Subject, ViewError};
use crate::{Run, StoredRecord};

/// Which decisions to list. Each part that is given must hold.
#[derive(Clone, Debug, Default, Serialize, Deserialize, TS)]
#[ts(optional_fields)]
pub struct DecisionFilter {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) path: Option<RoutingPath>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) class: Option<String>,
    /// The id of the Watchtower that governed them.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) watchtower: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) verdict: Option<Verdict>,
    /// Those that this threshold would have sent to a person.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) moved_by: Option<f64>,
}

/// A decision in a list.
#[derive(Clone, Debug, Serialize, TS)]
pub struct DecisionRow {
    subject: Subject,
    id: String,
    time: Option<String>,
    class: String,
    verdict: Verdict,
    score: Option<f64>,
    threshold: Option<f64>,
    recorded: RoutingPath,
    /// Under the filter's threshold, if it has one.
    replayed: Option<RoutingPath>,
    is_misrouted: bool,
}

/// What a higher threshold would have changed.
#[derive(Clone, Debug, Serialize, TS)]
pub struct WhatIf {
    threshold: f64,
    /// The decisions recorded as autonomous.
    autonomous: usize,
    /// Those of them that would have gone to a person.
    moved: usize,
    /// Those of them that should have gone to one under their own threshold; they are not in `moved`.
    misrouted: usize,
}

/// A page of the decisions that pass the filter, the failed ones first.
pub fn decisions(
    run: &Run,
    source: usize,
    filter: &DecisionFilter,
    offset: usize,
) -> Result<Page<DecisionRow>, ViewError> {
    let (ledger, records) = (Ledger::of(run, source)?, run.records()?);
    let passing = |failed: bool| {
        let of_verdict = records.of(source).filter(move |record| (record.verdict == Verdict::Failed) == failed);
        ledger.join(of_verdict).filter(|(record, entry)| filter.admits(record, *entry, &ledger))
    };
    Ok(Page::of(passing(true).chain(passing(false)), offset, ROWS).map(|(record, entry)| DecisionRow {
        subject: Subject::record(record.key),
        id: record.id.to_owned(),
        time: record.time.map(|time| time.to_string()),
        class: record.kind.to_owned(),
        verdict: record.verdict,
        score: entry.gates.map(|gates| gates.score),
        threshold: entry.gates.map(|gates| gates.threshold),
        recorded: entry.recorded,
        replayed: match filter.moved_by {
            Some(threshold) => entry.moved_by(threshold),
            None => entry.gates.map(|gates| gates.rule().path()),
        },
        is_misrouted: entry.is_misrouted,
    }))
}

/// Replays the autonomous decisions of one class, or of all, with no threshold below `threshold`.
pub fn what_if(run: &Run, source: usize, class: Option<&str>, threshold: f64) -> Result<WhatIf, ViewError> {
    let mut answer = WhatIf { threshold, autonomous: 0, moved: 0, misrouted: 0 };
    let ledger = Ledger::of(run, source)?;
    let of_class = run.records()?.of(source).filter(|record| class.is_none_or(|class| record.kind == class));
    for (_, entry) in ledger.join(of_class).filter(|(_, entry)| entry.recorded == RoutingPath::Autonomous) {
        answer.autonomous += 1;
        answer.moved += usize::from(entry.moved_by(threshold).is_some());
        answer.misrouted += usize::from(entry.is_misrouted);
    }
    Ok(answer)
}

impl DecisionFilter {
    fn admits(&self, record: &StoredRecord<'_>, entry: Entry, ledger: &Ledger) -> bool {
        let governing = || entry.watchtower.and_then(|at| ledger.watchtowers.get(at)).map(|(id, _)| id);
        self.path.is_none_or(|path| entry.recorded == path)
            && self.verdict.is_none_or(|verdict| record.verdict == verdict)
            && self.class.as_ref().is_none_or(|class| record.kind == class)
            && self.watchtower.as_ref().is_none_or(|id| governing() == Some(id))
            && self.moved_by.is_none_or(|threshold| entry.moved_by(threshold).is_some())
    }
}

const ROWS: usize = 50;
