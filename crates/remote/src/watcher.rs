//! The caller's hooks into a long fetch.

use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use assayer_settings::Switch;

use crate::error::{RemoteError, Result};

/// Takes progress, and says when to stop.
pub struct Watcher<'a> {
    cancel: &'a AtomicBool,
    progress: &'a mut dyn FnMut(Progress),
}

/// What a client is doing.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Progress {
    /// It is about to fetch one of several things.
    Fetching {
        /// Those dealt with so far.
        done: usize,
        /// Those known of, which grows with each page of a list.
        known: usize,
    },
    /// This many bytes of a large reply have come.
    Received(u64),
    /// The server asked it to wait this long.
    Waiting(Duration),
    /// A reply differs from a version in the folder, and was saved beside it as this file.
    OtherVersion(PathBuf),
}

impl<'a> Watcher<'a> {
    /// Fetching stops soon after `cancel` is set.
    pub fn new(cancel: &'a AtomicBool, progress: &'a mut dyn FnMut(Progress)) -> Self {
        Self { cancel, progress }
    }

    pub(crate) fn tell(&mut self, progress: Progress) {
        (self.progress)(progress);
    }

    /// Comes before every request and every read, so the switch also ends what is under way.
    pub(crate) fn go_on(&self) -> Result<()> {
        if self.cancel.load(Ordering::Relaxed) {
            return Err(RemoteError::Cancelled);
        }
        match Switch::read() {
            Switch { offline: true, lock, .. } => Err(RemoteError::Offline { locked: lock.is_some() }),
            _ => Ok(()),
        }
    }

    pub(crate) fn wait(&mut self, wait: Duration) -> Result<()> {
        self.tell(Progress::Waiting(wait));
        let started = Instant::now();
        while let Some(left) = wait.checked_sub(started.elapsed()) {
            self.go_on()?;
            std::thread::sleep(left.min(Duration::from_millis(100)));
        }
        Ok(())
    }
}
