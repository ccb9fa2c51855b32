//! Progress and cancellation, shared between a verification and whoever watches it.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize};

/// A handle on one verification. Its clones are the same handle.
#[derive(Clone, Debug, Default)]
pub struct Monitor(Arc<State>);

#[derive(Debug, Default)]
struct State {
    reading: AtomicBool,
    linking: AtomicBool,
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
}

impl Stage {
    /// The words that people see.
    pub fn title(self) -> &'static str {
        match self {
            Self::Preparing => "Loading the trust folder",
            Self::Reading => "Checking records",
            Self::Linking => "Checking chains, anchors and archives",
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
        let stage = match (self.0.reading.load(Relaxed), self.0.linking.load(Relaxed)) {
            (_, true) => Stage::Linking,
            (true, _) => Stage::Reading,
            _ => Stage::Preparing,
        };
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

    pub(crate) fn start_reading(&self, bytes_total: u64) {
        self.0.bytes_total.store(bytes_total, Relaxed);
        self.0.reading.store(true, Relaxed);
    }

    pub(crate) fn start_linking(&self) {
        self.0.linking.store(true, Relaxed);
    }

    pub(crate) fn add_bytes(&self, count: u64) {
        self.0.bytes_done.fetch_add(count, Relaxed);
    }

    pub(crate) fn set_bytes(&self, count: u64) {
        self.0.bytes_done.store(count, Relaxed);
    }

    pub(crate) fn set_records(&self, count: usize) {
        self.0.records.store(count, Relaxed);
    }
}
