//! The report, and behind it each record with its checks.

use assayer_proofs::Time;
use serde::{Deserialize, Serialize};
use ts_rs::TS;

use crate::dossier::Dossier;
use crate::{Check, Checklist, ObjectKind, Place, Report, RspReport, Verdict, rsp};

/// The result of a verification.
pub struct Outcome {
    report: Report,
    dossiers: Vec<Dossier>,
    companions: Vec<(ObjectKind, Place)>,
}

/// Names a record within one [`Outcome`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize, TS)]
pub struct RecordKey {
    /// Its source's place in [`Report::sources`].
    pub source: usize,
    /// Its place among that source's records, in the order of reading.
    pub index: usize,
}

/// A record, in brief.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct RecordRow<'a> {
    /// Its key.
    pub key: RecordKey,
    /// The id that it gives itself.
    pub id: &'a str,
    /// Its event type, intent class or kind of proof.
    pub kind: &'a str,
    /// Its module or routing path.
    pub lane: &'a str,
    /// The time that it claims.
    pub time: Option<Time>,
    /// The verdict on it.
    pub verdict: Verdict,
    /// Its bundle's place in its source's bundles.
    pub bundle: Option<usize>,
    /// Where it was read.
    pub place: Place,
}

/// One check of one record.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, TS)]
#[non_exhaustive]
pub struct Step {
    /// The check.
    pub check: Check,
    /// Its name.
    pub title: String,
    /// How it ended.
    pub status: StepStatus,
    /// What it established, or why it did not run.
    pub detail: Option<String>,
    /// Its findings' places in [`Report::findings`].
    pub findings: Vec<usize>,
}

/// How a check ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, TS)]
#[serde(rename_all = "snake_case")]
pub enum StepStatus {
    /// It held.
    Passed,
    /// It found a fault, in the record or in its bundle.
    Failed,
    /// It lacked something.
    Gap,
    /// It held, with a remark.
    Warning,
    /// A fault or gap elsewhere kept it from running.
    NotRun,
}

impl Outcome {
    pub(crate) fn new(report: Report, dossiers: Vec<Dossier>, companions: Vec<(ObjectKind, Place)>) -> Self {
        Self { report, dossiers, companions }
    }

    pub(crate) fn report_mut(&mut self) -> &mut Report {
        &mut self.report
    }

    /// The report.
    pub fn report(&self) -> &Report {
        &self.report
    }

    /// The RSP draft's Verification Report on each package.
    pub fn rsp_reports(&self) -> Vec<RspReport> {
        rsp::reports(&self.report, &self.dossiers)
    }

    /// Every record, source by source.
    pub fn records(&self) -> impl Iterator<Item = RecordRow<'_>> {
        let keys = |(source, dossier): (usize, &Dossier)| {
            (0..dossier.rows.len()).map(move |index| RecordKey { source, index })
        };
        self.dossiers.iter().enumerate().flat_map(keys).filter_map(|key| self.record(key))
    }

    /// One record.
    pub fn record(&self, key: RecordKey) -> Option<RecordRow<'_>> {
        let dossier = self.dossiers.get(key.source)?;
        let row = dossier.rows.get(key.index)?;
        Some(RecordRow {
            key,
            id: dossier.ids.get(row.id),
            kind: dossier.labels.get(row.kind),
            lane: dossier.labels.get(row.lane),
            time: row.time(),
            verdict: row.marks.verdict(dossier.required),
            bundle: row.bundle.map(|bundle| bundle as usize),
            place: row.place,
        })
    }

    /// The first record of a source with this id.
    pub fn find(&self, source: usize, id: &str) -> Option<RecordKey> {
        let dossier = self.dossiers.get(source)?;
        Some(RecordKey { source, index: dossier.first_row(dossier.ids.find(id)?)? })
    }

    /// A record's checks, step by step; none for a key that is not of this outcome.
    pub fn steps(&self, key: RecordKey) -> Vec<Step> {
        let Some(record) = self.record(key) else { return Vec::new() };
        let dossier = &self.dossiers[key.source];
        let checklist = Checklist::new(dossier.required, dossier.rows[key.index].marks);
        checklist.steps(&self.report, key.source, record.id, record.bundle, self.proven_time(key))
    }

    /// The time by which a witness shows that a record existed, where it has no bundle to give that.
    pub fn proven_time(&self, key: RecordKey) -> Option<Time> {
        *self.dossiers.get(key.source)?.proven_times.get(key.index)?
    }

    /// Where each of a source's bundles was read; none for one that was taken from a DOI snapshot.
    pub fn bundle_places(&self, source: usize) -> &[Option<Place>] {
        self.dossiers.get(source).map_or(&[], |dossier| &dossier.bundle_places)
    }

    /// Where the other objects were read, copies included.
    pub fn companions(&self) -> &[(ObjectKind, Place)] {
        &self.companions
    }

    /// The distinct checklists, and for each of [`Self::records`] the place of its own among them.
    pub fn checklists(&self) -> (Vec<Checklist>, Vec<u32>) {
        let (mut distinct, mut places) = (Vec::new(), Vec::new());
        for dossier in &self.dossiers {
            let mut known = std::collections::HashMap::new();
            places.extend(dossier.rows.iter().map(|row| {
                *known.entry(row.marks).or_insert_with(|| {
                    distinct.push(Checklist::new(dossier.required, row.marks));
                    distinct.len() as u32 - 1
                })
            }));
        }
        (distinct, places)
    }
}
