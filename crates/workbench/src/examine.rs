//! Verification: evidence, trust and a time in, an [`Examination`] out.

use std::path::{Path, PathBuf};
use std::time::{SystemTime, UNIX_EPOCH};

use assayer_intake::{CancelledError, InputError, Inputs, Monitor, RereadError, Store, TrustError};
use assayer_proofs::Time;
use assayer_protocols::{Files, Outcome, Reader, RecordKey, RecordRow, Report, Step};

/// What to verify, and against what.
#[derive(Clone, Debug)]
pub struct Request {
    paths: Vec<PathBuf>,
    trust: Option<PathBuf>,
    at: Option<Time>,
}

impl Request {
    /// Verifies these files, folders, ZIP or gzip files, trusting nothing, at the present time.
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
    let inputs = Inputs::list(&request.paths, request.trust.as_deref())?;
    let trust = request.trust.as_deref().map(assayer_intake::load_trust).transpose()?.unwrap_or_default();
    let reader = Reader::new(&trust, request.at.unwrap_or_else(now));
    let (collation, store) = assayer_intake::read(inputs, &reader, monitor)?;
    let outcome = collation.finish(&store);
    monitor.proceed()?;
    let outcome = outcome.map_err(|_| ExamineError::NoEvidence {
        paths: request.paths.iter().map(|path| path.display().to_string()).collect::<Vec<_>>().join(", "),
        files: store.list().len(),
    })?;
    Ok(Examination { outcome, store, request: request.clone() })
}

/// A finished verification: its report, and each record with its checks.
pub struct Examination {
    outcome: Outcome,
    store: Store,
    request: Request,
}

impl Examination {
    /// The report.
    pub fn report(&self) -> &Report {
        self.outcome.report()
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

    /// The evidence files on disk, and the trust folder.
    pub(crate) fn inputs(&self) -> impl Iterator<Item = &Path> {
        self.store.paths().chain(self.request.trust.as_deref())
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
    /// The monitor was cancelled.
    #[error("the verification was cancelled")]
    Cancelled,
}

impl From<CancelledError> for ExamineError {
    fn from(_: CancelledError) -> Self {
        Self::Cancelled
    }
}

fn now() -> Time {
    Time::from_unix(0)
        + std::time::Duration::from_secs(SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default().as_secs())
}
