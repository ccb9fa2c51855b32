//! Verification: evidence, trust and a time in, an [`Examination`] out.

use std::path::{Path, PathBuf};
use std::time::{SystemTime, UNIX_EPOCH};

use assayer_intake::{CancelledError, InputError, InputFile, Inputs, Monitor, RereadError, Store, TrustError};
use assayer_proofs::Time;
use assayer_protocols::{Files, Outcome, Reader, RecordKey, RecordRow, Report, Step, Trust};

use crate::case::{Notebook, finding_key};
use crate::kit::{Destination, Kit};
use crate::proof_point::{Candidate, Opened};
use crate::{Case, CaseError, Note, ProofPointView};

/// What to verify, and against what.
#[derive(Clone, Debug)]
pub struct Request {
    paths: Vec<PathBuf>,
    trust: Option<PathBuf>,
    at: Option<Time>,
}

impl Request {
    /// Verifies these files, folders, ZIP or gzip files, trusting nothing, at the present time; or else one case.
    pub fn new(paths: impl IntoIterator<Item = impl Into<PathBuf>>) -> Self {
        Self { paths: paths.into_iter().map(Into::into).collect(), trust: None, at: None }
    }

    /// Uses this trust folder.
    #[must_use]
    pub fn trust(self, folder: impl Into<PathBuf>) -> Self {
        Self { trust: Some(folder.into()), ..self }
    }

    /// Sets the audit's time.
    #[must_use]
    pub fn at(self, time: Time) -> Self {
        Self { at: Some(time), ..self }
    }

    pub(crate) fn paths(&self) -> &[PathBuf] {
        &self.paths
    }

    pub(crate) fn trust_folder(&self) -> Option<&Path> {
        self.trust.as_deref()
    }

    pub(crate) fn time(&self) -> Option<Time> {
        self.at
    }

    pub(crate) fn inputs(&self) -> Result<Inputs, InputError> {
        Inputs::list(&self.paths, self.trust_folder())
    }

    /// The case that it names. A case's own trust is never mixed with a folder's, nor put in its place.
    pub fn case(&self) -> Result<Option<Case>, CaseError> {
        // Among other files, a database may be a payload.
        let is_case = |path: &&PathBuf| Case::is_case(path) && (self.paths.len() == 1 || Case::open(path).is_ok());
        match self.paths.iter().find(is_case) {
            Some(path) if self.paths.len() > 1 || self.trust.is_some() => Err(CaseError::NotAlone(path.clone())),
            path => path.map(|path| Case::open(path)).transpose(),
        }
    }
}

/// Reads an audit time as people type it: RFC 3339, or a date, which means the end of that day in UTC.
pub fn parse_audit_time(text: &str) -> Result<Time, AuditTimeError> {
    let text = text.trim();
    Time::parse(text).or_else(|| Time::parse(&format!("{text}T23:59:59Z"))).ok_or(AuditTimeError)
}

/// Text that names no instant.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("write the time with its zone, such as 2026-04-01T09:00:00Z, or a date, such as 2026-04-01")]
#[non_exhaustive]
pub struct AuditTimeError;

/// Verifies the evidence. It opens no socket, and reads the clock only if the request has no time.
pub fn examine(request: &Request, monitor: &Monitor) -> Result<Examination, ExamineError> {
    if let Some(kit) = request.paths.iter().find(|path| Kit::is_kit(path)) {
        return Err(CaseError::Kit(kit.clone()).into());
    }
    if let Some(case) = request.case()? {
        return Ok(case.verify(request.at, monitor)?);
    }
    if let Some(candidate) = Candidate::among(&request.paths)? {
        return verify_proof_point(candidate, request, None, monitor);
    }
    let inputs = request.inputs()?;
    let trust_files = request.trust_folder().map(assayer_intake::list_trust).transpose()?.unwrap_or_default();
    let trust = assayer_intake::load_trust_files(&trust_files)?;
    let (outcome, store) = verify_inputs(inputs, &trust, request.at.unwrap_or_else(now), monitor)?;
    let outcome = outcome.ok_or_else(|| ExamineError::NoEvidence {
        paths: request.paths.iter().map(|path| path.display().to_string()).collect::<Vec<_>>().join(", "),
        files: store.list().len(),
    })?;
    let (trust_folder, folder) = (request.trust.clone(), request.paths.iter().find(|path| path.is_dir()).cloned());
    Ok(Examination {
        outcome,
        store,
        trust_files,
        trust_folder,
        folder,
        case: None,
        notebook: Notebook::default(),
        opened: None,
    })
}

/// Verifies a Proof-Point, and refuses anything else. Without a trust folder, it does so under the trust of `case`.
pub fn examine_proof_point(
    request: &Request,
    case: Option<&Case>,
    monitor: &Monitor,
) -> Result<Examination, ExamineError> {
    request.inputs()?;
    let first = request.paths.first().cloned().unwrap_or_default();
    verify_proof_point(
        Candidate::among(&request.paths)?.ok_or(ExamineError::NotAProofPoint(first))?,
        request,
        case,
        monitor,
    )
}

fn verify_proof_point(
    candidate: Candidate,
    request: &Request,
    case: Option<&Case>,
    monitor: &Monitor,
) -> Result<Examination, ExamineError> {
    let trust_files = match (request.trust_folder(), case) {
        (Some(folder), _) => assayer_intake::list_trust(folder)?,
        (None, Some(case)) => case.trust_files(&case.file().holdings().map_err(CaseError::from)?),
        (None, None) => Vec::new(),
    };
    let trust = assayer_intake::load_trust_files(&trust_files)?;
    let beside: Vec<PathBuf> = request.paths.iter().filter(|path| **path != candidate.path).cloned().collect();
    let beside = Inputs::list(&beside, request.trust_folder())?.files().to_vec();
    let (outcome, store, mut opened) = candidate.verify(beside, (&trust, request.at.unwrap_or_else(now)), monitor)?;
    opened.paths.clone_from(&request.paths);
    let (trust_folder, opened) = (request.trust.clone(), Some(opened));
    Ok(Examination {
        outcome,
        store,
        trust_files,
        trust_folder,
        folder: None,
        case: None,
        notebook: Notebook::default(),
        opened,
    })
}

/// There is no outcome if none of the files is evidence.
pub(crate) fn verify_inputs(
    inputs: Inputs,
    trust: &Trust,
    time: Time,
    monitor: &Monitor,
) -> Result<(Option<Outcome>, Store), CancelledError> {
    let (collation, store) = assayer_intake::read(inputs, &Reader::new(trust, time), monitor)?;
    let outcome = collation.finish(&store);
    monitor.proceed()?;
    Ok((outcome.ok(), store))
}

/// A finished verification: its report, and each record with its checks.
pub struct Examination {
    pub(crate) outcome: Outcome,
    pub(crate) store: Store,
    pub(crate) opened: Option<Opened>,
    trust_files: Vec<InputFile>,
    trust_folder: Option<PathBuf>,
    /// The first folder of evidence.
    folder: Option<PathBuf>,
    notebook: Notebook,
    case: Option<Case>,
}

impl Examination {
    /// The report.
    pub fn report(&self) -> &Report {
        self.outcome.report()
    }

    /// The Proof-Point that was verified, if it was one. The report is then on that and its evidence together.
    pub fn proof_point(&self) -> Option<&ProofPointView> {
        self.opened.as_ref().map(|opened| &opened.view)
    }

    /// The RSP draft's Verification Report on each package.
    pub fn rsp_reports(&self) -> Vec<assayer_protocols::RspReport> {
        self.outcome.rsp_reports()
    }

    /// Every record, source by source.
    pub fn records(&self) -> impl Iterator<Item = RecordRow<'_>> {
        self.outcome.records()
    }

    /// One record.
    pub fn record(&self, key: RecordKey) -> Option<RecordRow<'_>> {
        self.outcome.record(key)
    }

    /// The first record of a source with this id.
    pub fn find(&self, source: usize, id: &str) -> Option<RecordKey> {
        self.outcome.find(source, id)
    }

    /// A record's checks, step by step.
    pub fn steps(&self, key: RecordKey) -> Vec<Step> {
        self.outcome.steps(key)
    }

    /// A record's JSON text, read again from its file; empty for a binary proof or an unknown key.
    pub fn content(&self, key: RecordKey) -> Result<String, RereadError> {
        let text = self.record(key).map(|record| self.store.text_at(record.place)).transpose()?;
        Ok(text.flatten().unwrap_or_default())
    }

    /// The evidence as it was given: a ZIP is one file.
    pub fn evidence_files(&self) -> &[InputFile] {
        self.store.inputs()
    }

    /// The trust folder's files.
    pub fn trust_files(&self) -> &[InputFile] {
        &self.trust_files
    }

    /// The case that it is of, if any.
    pub fn case(&self) -> Option<&Case> {
        self.case.as_ref()
    }

    /// Where what it lacks belongs: its case, or its trust folder and `evidence`, by default its first folder of that.
    pub fn destination(&self, evidence: Option<PathBuf>) -> Option<Destination> {
        let evidence = evidence.or_else(|| self.folder.clone());
        self.case
            .clone()
            .map(Destination::Case)
            .or_else(|| Some(Destination::Folders { trust: self.trust_folder.clone()?, evidence }))
    }

    /// Its case's notes.
    pub fn notes(&self) -> &[Note] {
        self.notebook.all()
    }

    /// The note on the finding at this place in the report.
    pub fn note_on(&self, finding: usize) -> Option<&Note> {
        self.notebook.get(&finding_key(self.report(), self.report().findings.get(finding)?))
    }

    pub(crate) fn of_case(
        outcome: Outcome,
        store: Store,
        trust_files: Vec<InputFile>,
        case: Case,
        notebook: Notebook,
    ) -> Self {
        Self { outcome, store, trust_files, trust_folder: None, folder: None, notebook, case: Some(case), opened: None }
    }

    /// The evidence files on disk, the trust folder, and the case.
    pub(crate) fn inputs(&self) -> impl Iterator<Item = &Path> {
        let named = self.opened.iter().flat_map(|opened| &opened.paths).map(PathBuf::as_path);
        self.store.paths().chain(named).chain(self.trust_folder.as_deref()).chain(self.case().map(Case::path))
    }
}

/// Why there is no verdict.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ExamineError {
    /// A path cannot be read.
    #[error(transparent)]
    Input(#[from] InputError),
    /// The trust folder cannot be used.
    #[error(transparent)]
    Trust(#[from] TrustError),
    /// Nothing that was given is evidence.
    #[error(
        "no evidence was recognised in {paths} ({} looked at). Give the files that the producer exported, or a \
         folder or ZIP of them",
        assayer_protocols::counted(*files, "file")
    )]
    NoEvidence {
        /// The paths that were given.
        paths: String,
        /// How many files they held.
        files: usize,
    },
    /// Each Proof-Point has a verdict of its own.
    #[error("{0} and {1} are both Proof-Points; verify one at a time")]
    TwoProofPoints(String, String),
    /// A Proof-Point was asked for.
    #[error("{0:?} is not a Proof-Point, or another program has saved it again; get the file as Assayer wrote it")]
    NotAProofPoint(PathBuf),
    /// The case cannot be verified.
    #[error(transparent)]
    Case(CaseError),
    /// The monitor was cancelled.
    #[error("the verification was cancelled")]
    Cancelled,
}

impl From<CancelledError> for ExamineError {
    fn from(_: CancelledError) -> Self {
        Self::Cancelled
    }
}

impl From<CaseError> for ExamineError {
    fn from(error: CaseError) -> Self {
        if error.is_cancelled() { Self::Cancelled } else { Self::Case(error) }
    }
}

pub(crate) fn now() -> Time {
    Time::from_unix(0)
        + std::time::Duration::from_secs(SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default().as_secs())
}
