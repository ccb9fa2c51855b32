//! From an examination and what is asked of it to the content of a Proof-Point.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use assayer_intake::Monitor;
use assayer_proofpoint::{Details, ExaminerNote, PaperSize, ProofPoint};
use assayer_proofs::Time;
use assayer_protocols::{Finding, Outcome, Report, Severity, Trust};

use super::parts::{self, Part};
use super::scope::Whole;
use super::{ExportError, figures};
use crate::proof_point::counterpart;
use crate::{Examination, parse_audit_time};

/// What a Proof-Point covers and carries. The default is everything, with the evidence, on A4.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct ExportOptions {
    /// The start of the period. A scope widens to whole bundles and batches.
    pub from: Option<Time>,
    /// Its end.
    pub to: Option<Time>,
    /// Sources by id, or by protocol, such as `omp`; none means all.
    pub sources: Vec<String>,
    /// Leaves the evidence out, and keeps its digests.
    pub without_evidence: bool,
    /// The size of the pages.
    pub paper: PaperSize,
    /// Makes it an integrity incident report on the findings with these records' ids, these codes, or these numbers
    /// in the report (`#1` is the first). With none, it is on every failure.
    pub incident: Option<Vec<String>>,
}

/// Reads the start of a period as people type it: RFC 3339, or a date, which means the start of that day in UTC.
pub fn parse_period_start(text: &str) -> Result<Time, crate::AuditTimeError> {
    Time::parse(&format!("{}T00:00:00Z", text.trim())).map_or_else(|| parse_audit_time(text), Ok)
}

/// Reads its end, where a date means the very end of that day.
pub fn parse_period_end(text: &str) -> Result<Time, crate::AuditTimeError> {
    Time::parse(&format!("{}T23:59:59.999999Z", text.trim())).map_or_else(|| parse_audit_time(text), Ok)
}

pub(super) fn compose(
    examination: &Examination,
    options: &ExportOptions,
    trust: &Trust,
    monitor: &Monitor,
) -> Result<ProofPoint, ExportError> {
    if examination.proof_point().is_some() {
        return Err(ExportError::AlreadyProofPoint);
    }
    let (report, store) = (examination.report(), &examination.store);
    let chosen = options.incident.as_ref().map(|selectors| choose(report, selectors)).transpose()?;
    let mut options = options.clone();
    // A report on an incident discloses no source that has no part in it.
    if let Some(chosen) = chosen.as_ref().filter(|_| options.sources.is_empty()) {
        let sources = chosen.iter().map(|&at| Some(report.sources[report.findings[at].source?].id.clone()));
        options.sources = sources.collect::<Option<_>>().unwrap_or_default();
    }
    let at = Time::parse(&report.audit_time).unwrap_or(Time::MAX);
    let is_scoped = options.from.is_some() || options.to.is_some() || !options.sources.is_empty();
    let whole = Whole { outcome: &examination.outcome, store, audit: (trust, at) };
    let extract = if is_scoped { whole.narrow(&options, monitor)? } else { None };
    let (outcome, own_store, parts) = match &extract {
        Some(extract) => (&extract.outcome, &extract.store, extract.parts.clone()),
        None => (&examination.outcome, store, Part::all(report, store)),
    };

    let mut details = Details::default();
    (details.paper, details.trust) = (options.paper, trust.anchors().to_vec());
    details.scope = extract.as_ref().map(|extract| extract.scope.clone());
    let origins = origins(outcome.report(), report);
    for (at, note) in origins.iter().filter_map(|(&at, &origin)| Some((at, examination.note_on(origin)?))) {
        let (status, text, time) = (format!("{:?}", note.status), note.text.clone(), note.time.clone());
        details.notes.insert(at, ExaminerNote { status, text, time });
    }
    details.incident = chosen.map(|chosen| incident(outcome, &origins, &chosen, &options)).transpose()?;
    // Packing takes as long as all the rest.
    let (drawn, archive) = rayon::join(
        || figures::add(&mut details, outcome, own_store),
        || (!options.without_evidence).then(|| parts::archive(&parts, store, monitor)).transpose(),
    );
    drawn.map_err(|cause| ExportError::Evidence(cause.to_string()))?;
    let files = parts.into_iter().map(|part| part.entry).collect();
    Ok(ProofPoint::new(outcome.report().clone(), details, files, archive?))
}

/// Places in the report's findings.
fn choose(report: &Report, selectors: &[String]) -> Result<BTreeSet<usize>, ExportError> {
    let matching = |fits: &dyn Fn(usize, &Finding) -> bool| -> Vec<usize> {
        report.findings.iter().enumerate().filter(|(at, finding)| fits(*at, finding)).map(|(at, _)| at).collect()
    };
    let mut chosen = BTreeSet::new();
    for selector in selectors {
        let number = selector.strip_prefix('#').and_then(|number| number.parse::<usize>().ok());
        let found = matching(&|at, finding| {
            number == Some(at + 1) || finding.code.as_str() == selector || finding.record.as_ref() == Some(selector)
        });
        if found.is_empty() {
            return Err(ExportError::NoSuchFinding(selector.clone()));
        }
        chosen.extend(found);
    }
    if selectors.is_empty() {
        chosen.extend(matching(&|_, finding| finding.severity == Severity::Failure));
    }
    if chosen.is_empty() { Err(ExportError::NoIncident) } else { Ok(chosen) }
}

/// The chosen findings that are in scope, each with its record's checks.
fn incident(
    outcome: &Outcome,
    origins: &BTreeMap<usize, usize>,
    chosen: &BTreeSet<usize>,
    options: &ExportOptions,
) -> Result<BTreeMap<usize, Vec<assayer_protocols::Step>>, ExportError> {
    const MOST_WITH_STEPS: usize = 500;
    let covered = origins.iter().filter(|(_, origin)| chosen.contains(origin)).map(|(at, _)| *at);
    let steps = |(count, at): (usize, usize)| {
        let finding = &outcome.report().findings[at];
        let key = finding.source.zip(finding.record.as_deref()).and_then(|(source, id)| outcome.find(source, id));
        (at, key.filter(|_| count < MOST_WITH_STEPS).map(|key| outcome.steps(key)).unwrap_or_default())
    };
    let incident: BTreeMap<_, _> = covered.enumerate().map(steps).collect();
    let were_named = options.incident.as_ref().is_some_and(|selectors| !selectors.is_empty());
    match incident.len() {
        0 if !were_named => Err(ExportError::NoIncident),
        0 => Err(ExportError::FindingsOutOfScope),
        _ => Ok(incident),
    }
}

/// For each finding of an extract, the place of the same finding in the whole.
fn origins<'a>(own: &'a Report, whole: &'a Report) -> BTreeMap<usize, usize> {
    let mut places: HashMap<_, Vec<usize>> = HashMap::new();
    for (at, finding) in whole.findings.iter().enumerate() {
        places.entry((finding.code, finding.source, finding.record.as_deref())).or_default().push(at);
    }
    let sources: Vec<Option<usize>> = (0..own.sources.len()).map(|at| counterpart(own, at, whole)).collect();
    let origin = |(at, finding): (usize, &'a Finding)| {
        let alike =
            places.get_mut(&(finding.code, finding.source.and_then(|at| sources[at]), finding.record.as_deref()))?;
        let same = alike.iter().position(|&origin| whole.findings[origin].message == finding.message);
        Some((at, alike.remove(same.or((alike.len() == 1).then_some(0))?)))
    };
    own.findings.iter().enumerate().filter_map(origin).collect()
}
