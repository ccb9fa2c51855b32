//! Progress and cancellation, shared between a verification and whoever watches it.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize};
use std::sync::{Arc, Mutex, PoisonError};

/// A handle on one verification. Its clones are the same handle.
#[derive(Clone, Debug, Default)]
pub struct Monitor(Arc<State>);

#[derive(Debug, Default)]
struct State {
    stage: Mutex<Option<Stage>>,
    cancelled: AtomicBool,
    bytes_done: AtomicU64,
    bytes_total: AtomicU64,
    records: AtomicUsize,
}

/// How far a verification has come.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// What it is doing.
    pub stage: Stage,
    /// The bytes of evidence read from disk.
    pub bytes_done: u64,
    /// The bytes of evidence on disk.
    pub bytes_total: u64,
    /// The records, bundles and proofs checked so far.
    pub records: usize,
}

/// A stage of verification.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stage {
    /// Loading the trust folder and listing the files.
    Preparing,
    /// Checking records one by one.
    Reading,
    /// Checking what spans records.
    Linking,
    /// Copying files into a case.
    Copying,
    /// Checking that a case's files still have their digests.
    Checking,
    /// Storing the results in a case.
    Indexing,
}

impl Stage {
    /// The words that people see.
    pub fn title(self) -> &'static str {
        match self {
            Self::Preparing => "Loading the trust folder",
            Self::Reading => "Checking records",
            Self::Linking => "Checking chains, anchors and archives",
            Self::Copying => "Copying the evidence into the case",
            Self::Checking => "Checking the case file",
            Self::Indexing => "Indexing the results",
        }
    }
}

/// [`Monitor::cancel`] was called.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the verification was cancelled")]
#[non_exhaustive]
pub struct CancelledError;

impl Monitor {
    /// The progress now.
    pub fn progress(&self) -> Progress {
        let stage = self.0.stage.lock().unwrap_or_else(PoisonError::into_inner).unwrap_or(Stage::Preparing);
        let (bytes_total, records) = (self.0.bytes_total.load(Relaxed), self.0.records.load(Relaxed));
        Progress { stage, bytes_done: self.0.bytes_done.load(Relaxed).min(bytes_total), bytes_total, records }
    }

    /// Asks the verification to stop. It then gives no verdict.
    pub fn cancel(&self) {
        self.0.cancelled.store(true, Relaxed);
    }

    /// An error once it has been cancelled.
    pub fn proceed(&self) -> Result<(), CancelledError> {
        if self.0.cancelled.load(Relaxed) { Err(CancelledError) } else { Ok(()) }
    }

    /// Begins a stage that has this many bytes to get through.
    pub fn start(&self, stage: Stage, bytes_total: u64) {
        self.0.bytes_total.store(bytes_total, Relaxed);
        self.set_bytes(0);
        self.enter(stage);
    }

    /// Counts bytes as done.
    pub fn add_bytes(&self, count: u64) {
        self.0.bytes_done.fetch_add(count, Relaxed);
    }

    pub(crate) fn enter(&self, stage: Stage) {
        *self.0.stage.lock().unwrap_or_else(PoisonError::into_inner) = Some(stage);
    }

    pub(crate) fn set_bytes(&self, count: u64) {
        self.0.bytes_done.store(count, Relaxed);
    }

    pub(crate) fn set_records(&self, count: usize) {
        self.0.records.store(count, Relaxed);
    }
}
