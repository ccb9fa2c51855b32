//! The stored results of a verification. They are for browsing: a verdict is only ever reached afresh.
//!
//! They are kept in parts, each read when it is first needed and checked against its digest. The records are packed
//! rows, which a filter scans in a few milliseconds a million, so that any offset under any filter costs the same.

mod index;
mod records;
mod text;
mod words;
mod write;

use std::any::Any;
use std::collections::HashMap;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use assayer_casefile::{Blob, Cause, Entry};
use assayer_intake::{Store, load_trust_files};
use assayer_protocols::{Checklist, EvidenceFile, ObjectKind, RecordKey, Report, Step, Trust};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use self::index::Matches;
use self::records::Whereabouts;
pub use self::records::{Records, StoredRecord};
pub(crate) use self::records::{from_micros, micros};
pub(super) use self::write::write;
use super::{Case, CaseError, finding_key};
use crate::Time;

/// The version of the parts' layout. Results in another are not read: verifying again replaces them.
const FORMAT: u32 = 1;

/// The results of a case's last verification.
pub struct Run {
    case: Case,
    number: u32,
    header: Header,
    report: Report,
    outline: Outline,
    records: OnceLock<Records>,
    whereabouts: OnceLock<Whereabouts>,
    finding_keys: OnceLock<Vec<String>>,
    files: OnceLock<Vec<EvidenceFile>>,
    companions: OnceLock<Vec<(ObjectKind, Spot)>>,
    store: OnceLock<Store>,
    last_search: Mutex<Option<(String, Arc<Matches>)>>,
    derived: Mutex<HashMap<String, Arc<dyn Any + Send + Sync>>>,
}

/// What the log says of a run.
#[derive(Serialize, Deserialize)]
struct Header {
    format: u32,
    /// The last entry that it took account of.
    basis: u32,
    /// Each part's SHA-256.
    parts: std::collections::BTreeMap<String, String>,
}

/// What is small enough to read on opening.
#[derive(Serialize, Deserialize)]
struct Outline {
    /// The kinds and lanes, which rows name by number.
    labels: Vec<String>,
    checklists: Vec<Checklist>,
    /// For each source, the lanes to draw, by number.
    lanes: Vec<Vec<u32>>,
    /// For each finding, what it names.
    links: Vec<Option<Link>>,
    /// For each source's bundles, where they were read.
    bundles: Vec<Vec<Option<Spot>>>,
    /// How many parts the index of words has.
    segments: usize,
}

/// A record or a bundle, by its source's place and its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Link {
    Record(usize, usize),
    Bundle(usize, usize),
}

/// A file, a line and an offset.
type Spot = (u32, u32, u64);

impl Run {
    /// The report, without its list of [`Self::files`].
    pub fn report(&self) -> &Report {
        &self.report
    }

    /// The time that it was verified for.
    pub fn audit_time(&self) -> Time {
        Time::parse(&self.report.audit_time).unwrap_or(Time::MIN)
    }

    /// Its case.
    pub fn case(&self) -> &Case {
        &self.case
    }

    /// The files that held evidence.
    pub fn files(&self) -> Result<&[EvidenceFile], CaseError> {
        once(&self.files, || self.json("files")).map(Vec::as_slice)
    }

    /// Every record, in brief.
    pub fn records(&self) -> Result<&Records, CaseError> {
        once(&self.records, || {
            let (rows, ids) = rayon::join(|| self.bytes("rows"), || self.bytes("ids"));
            Records::read(rows?, ids?, &self.report, &self.outline.labels).ok_or_else(|| self.unreadable("rows"))
        })
    }

    /// A record's checks, step by step.
    pub fn steps(&self, key: RecordKey) -> Result<Vec<Step>, CaseError> {
        let record = self.record(key)?;
        let checklist = self.checklists().get(record.checklist).ok_or_else(|| self.unreadable("rows"))?;
        Ok(checklist.steps(&self.report, key.source, record.id, record.bundle, self.proven_time(key)?))
    }

    /// The time by which a witness shows that a record existed.
    pub fn proven_time(&self, key: RecordKey) -> Result<Option<Time>, CaseError> {
        let record = self.record(key)?;
        let bundle = record.bundle.and_then(|bundle| self.report.sources[key.source].bundles.get(bundle));
        // A bundle's block dates only what the bundle is shown to hold.
        let is_held = self.checklists().get(record.checklist).is_some_and(Checklist::is_anchored);
        let of_bundle = bundle.filter(|_| is_held).and_then(|bundle| Time::parse(bundle.proven_time.as_ref()?));
        Ok(self.whereabouts()?.proven(record.number).or(of_bundle))
    }

    /// The places in the report of the findings that name a record.
    pub fn findings_of(&self, key: RecordKey) -> Result<Vec<usize>, CaseError> {
        let id = self.record(key)?.id;
        let findings = self.report.findings.iter().enumerate();
        let own = findings.filter(|(_, own)| own.source == Some(key.source) && own.record.as_deref() == Some(id));
        Ok(own.map(|(place, _)| place).collect())
    }

    /// What the case trusts now.
    pub fn trust(&self) -> Result<Trust, CaseError> {
        Ok(load_trust_files(&self.case.trust_files(&self.case.file().holdings()?))?)
    }

    /// Something derived from this run, made once and then kept in the case. `name` should carry a version.
    pub fn cached<T: Serialize + DeserializeOwned + Send + Sync + 'static>(
        &self,
        name: &str,
        make: impl FnOnce() -> Result<T, CaseError>,
    ) -> Result<Arc<T>, CaseError> {
        self.memo(name, || {
            let (file, name) = (self.case.file(), format!("derived/{name}"));
            let stored = file.part(self.number, &name)?.map(|blob| file.bytes(&blob, "the results")).transpose()?;
            if let Some(value) = stored.and_then(|bytes| serde_json::from_slice(&bytes).ok()) {
                return Ok(value);
            }
            let value = make()?;
            // Keeping it only saves time, so a full disk or a read-only case is no reason to withhold it.
            if let Ok(bytes) = serde_json::to_vec(&value) {
                let _ = file.change(|change| change.put_part(self.number, &name, &bytes));
            }
            Ok(value)
        })
    }

    pub(crate) fn record(&self, key: RecordKey) -> Result<StoredRecord<'_>, CaseError> {
        self.records()?.get(key).ok_or(CaseError::Unknown("that record"))
    }

    pub(crate) fn checklists(&self) -> &[Checklist] {
        &self.outline.checklists
    }

    /// A source's lanes, each with its number among the labels.
    pub(crate) fn lanes(&self, source: usize) -> impl Iterator<Item = (usize, &str)> {
        let numbers = self.outline.lanes.get(source).into_iter().flatten().map(|&number| number as usize);
        numbers.filter_map(|number| Some((number, self.outline.labels.get(number)?.as_str())))
    }

    /// What the finding at this place names, if that is among the evidence.
    pub(crate) fn link(&self, finding: usize) -> Option<Link> {
        self.outline.links.get(finding).copied().flatten()
    }

    pub(crate) fn finding_keys(&self) -> &[String] {
        let report = &self.report;
        self.finding_keys.get_or_init(|| report.findings.iter().map(|finding| finding_key(report, finding)).collect())
    }

    pub(super) fn load(case: Case, entry: &Entry) -> Result<Option<Self>, CaseError> {
        let header = serde_json::from_str::<Header>(&entry.deed.detail).ok().filter(|header| header.format == FORMAT);
        let Some(header) = header else { return Ok(None) };
        let read =
            |name| Ok::<_, CaseError>(case.file().bytes(&part(&case, entry.number, &header, name)?, "the results")?);
        // A later Assayer may have used a finding's code that this one does not know.
        let parsed = (serde_json::from_slice(&read("report")?), serde_json::from_slice(&read("outline")?));
        let (Ok(report), Ok(outline)) = parsed else { return Ok(None) };
        let (records, whereabouts, finding_keys, files, companions, store, last_search, derived) = Default::default();
        let number = entry.number;
        Ok(Some(Self {
            case,
            number,
            header,
            report,
            outline,
            records,
            whereabouts,
            finding_keys,
            files,
            companions,
            store,
            last_search,
            derived,
        }))
    }

    /// Reports are kept for good, whatever the layout of the other parts.
    pub(super) fn stored_report(case: &Case, entry: &Entry) -> Result<Option<Report>, CaseError> {
        let Ok(header) = serde_json::from_str::<Header>(&entry.deed.detail) else { return Ok(None) };
        let read =
            |name| Ok::<_, CaseError>(case.file().bytes(&part(case, entry.number, &header, name)?, "the results")?);
        let parsed = (serde_json::from_slice::<Report>(&read("report")?), serde_json::from_slice(&read("files")?));
        let (Ok(mut report), Ok(files)) = parsed else { return Ok(None) };
        report.files = files;
        Ok(Some(report))
    }

    pub(super) fn number(&self) -> u32 {
        self.number
    }

    pub(super) fn basis(&self) -> u32 {
        self.header.basis
    }

    /// Makes something once, and keeps it in memory.
    fn memo<T: Send + Sync + 'static>(
        &self,
        name: &str,
        make: impl FnOnce() -> Result<T, CaseError>,
    ) -> Result<Arc<T>, CaseError> {
        let derived = || self.derived.lock().unwrap_or_else(PoisonError::into_inner);
        let known = derived().get(name).cloned();
        if let Some(known) = known.and_then(|known| known.downcast().ok()) {
            return Ok(known);
        }
        let made = Arc::new(make()?);
        derived().insert(name.to_owned(), made.clone());
        Ok(made)
    }

    fn whereabouts(&self) -> Result<&Whereabouts, CaseError> {
        once(&self.whereabouts, || Ok(Whereabouts(self.bytes("whereabouts")?)))
    }

    fn part(&self, name: &str) -> Result<Blob, CaseError> {
        part(&self.case, self.number, &self.header, name)
    }

    fn bytes(&self, name: &str) -> Result<Vec<u8>, CaseError> {
        Ok(self.case.file().bytes(&self.part(name)?, "the results")?)
    }

    fn json<T: DeserializeOwned>(&self, name: &str) -> Result<T, CaseError> {
        serde_json::from_slice(&self.bytes(name)?).map_err(|_| self.unreadable(name))
    }

    fn unreadable(&self, name: &str) -> CaseError {
        self.case.file().damaged(format!("part of its results ({name}) cannot be read")).into()
    }
}

fn part(case: &Case, run: u32, header: &Header, name: &str) -> Result<Blob, CaseError> {
    match case.file().part(run, name)? {
        Some(blob) if header.parts.get(name) == Some(&blob.sha256) => Ok(blob),
        Some(_) => Err(case.file().damaged("its results are not those that its log names").into()),
        None => Err(case.file().error(Cause::Superseded).into()),
    }
}

fn once<T>(cell: &OnceLock<T>, make: impl FnOnce() -> Result<T, CaseError>) -> Result<&T, CaseError> {
    match cell.get() {
        Some(value) => Ok(value),
        None => make().map(|value| cell.get_or_init(|| value)),
    }
}
