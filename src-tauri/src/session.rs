//! What the window holds between commands.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use assayer_workbench::demo::{Demo, DemoError, PracticeKey};
use assayer_workbench::{Case, Examination, Monitor, Progress, Run, Time};

use crate::failure::{Failure, FailureCode};
use crate::launch::Job;

/// The lock is never held during work, so progress and cancel always answer.
pub(crate) struct Session(Mutex<State>);

struct State {
    launch: Option<Job>,
    demo: Result<Arc<Demo>, Failure>,
    open: Option<Open>,
    work: Option<Monitor>,
    /// Whether the open case is temporary and holds notes, which closing would lose.
    unsaved: bool,
    /// What the export dialog previews and then signs.
    exporting: Option<Arc<Examination>>,
}

/// The case in the window.
#[derive(Clone)]
pub(crate) struct Open {
    pub(crate) case: Case,
    pub(crate) is_demo: bool,
    /// The audit time that was asked for, which holds when the case is verified again.
    pub(crate) at: Option<Time>,
}

impl Session {
    pub(crate) fn new(launch: Option<Job>, demo: Result<Demo, DemoError>) -> Self {
        let demo = demo.map(Arc::new).map_err(|error| Failure::new(FailureCode::Demo, error));
        Self(Mutex::new(State { launch, demo, open: None, work: None, unsaved: false, exporting: None }))
    }

    /// The job from the command line, once.
    pub(crate) fn take_launch(&self) -> Option<Job> {
        self.state().launch.take()
    }

    /// Does long work, which [`Self::progress`] reports and [`Self::cancel`] stops. One piece runs at a time.
    pub(crate) fn watched<T>(&self, work: impl FnOnce(&Monitor) -> Result<T, Failure>) -> Result<T, Failure> {
        let monitor = Monitor::default();
        match &mut self.state().work {
            Some(_) => return Err(Failure::new(FailureCode::Unavailable, "other work is under way; let it finish")),
            idle => *idle = Some(monitor.clone()),
        }
        let _turn = Turn(self);
        work(&monitor)
    }

    pub(crate) fn progress(&self) -> Option<Progress> {
        self.state().work.as_ref().map(Monitor::progress)
    }

    pub(crate) fn cancel(&self) {
        self.end_export();
        if let Some(monitor) = &self.state().work {
            monitor.cancel();
        }
    }

    pub(crate) fn open(&self) -> Result<Open, Failure> {
        let open = self.state().open.clone();
        open.ok_or_else(|| Failure::new(FailureCode::Unavailable, "no case is open; open one, or choose evidence"))
    }

    pub(crate) fn replace(&self, open: Open) {
        self.end_export();
        let mut state = self.state();
        state.unsaved &= state.open.as_ref().is_some_and(|old| old.case.path() == open.case.path());
        let old = state.open.replace(open);
        // Closing a case touches the disk, so it is done outside the lock.
        drop(state);
        drop(old);
    }

    pub(crate) fn case(&self) -> Result<Case, Failure> {
        Ok(self.open()?.case)
    }

    /// The stored result of the case's last verification.
    pub(crate) fn run(&self) -> Result<Arc<Run>, Failure> {
        let run = self.case()?.run()?;
        run.ok_or_else(|| Failure::new(FailureCode::Unavailable, "the case has not been verified; verify it first"))
    }

    /// Verifies afresh what the window shows, so that a Proof-Point never rests on a stored result.
    pub(crate) fn examination(&self) -> Result<Arc<Examination>, Failure> {
        let run = self.run()?;
        if run.case().is_stale()? {
            let advice = "the case has changed since it was verified; verify it again, and read the result first";
            return Err(Failure::new(FailureCode::Export, advice));
        }
        self.watched(|monitor| Ok(Arc::new(run.case().verify(Some(run.audit_time()), monitor)?)))
    }

    /// The same, once for as long as the export dialog is up, so that what is signed is what was previewed.
    pub(crate) fn examination_to_export(&self) -> Result<Arc<Examination>, Failure> {
        let kept = self.state().exporting.clone();
        let examination = kept.map_or_else(|| self.examination(), Ok)?;
        self.state().exporting = Some(Arc::clone(&examination));
        Ok(examination)
    }

    pub(crate) fn end_export(&self) {
        let _dropped_outside_the_lock = self.state().exporting.take();
    }

    pub(crate) fn demo(&self) -> Result<Arc<Demo>, Failure> {
        self.state().demo.clone()
    }

    /// The practice key signs the demo and nothing else.
    pub(crate) fn practice_key(&self) -> Result<PracticeKey, Failure> {
        if !self.open()?.is_demo {
            return Err(Failure::new(FailureCode::Token, "the practice token signs only the demo; use your own"));
        }
        self.demo()?.key().map_err(|error| Failure::new(FailureCode::Token, error))
    }

    /// Says that the case has been given a note.
    pub(crate) fn noted(&self) {
        let mut state = self.state();
        state.unsaved = state.open.as_ref().is_some_and(|open| open.case.is_temporary());
    }

    pub(crate) fn is_unsaved(&self) -> bool {
        self.state().unsaved
    }

    /// Closes the case, and removes the demo's folder and a temporary case's file.
    pub(crate) fn close(&self) {
        self.cancel();
        let mut state = self.state();
        (state.open, state.demo, state.unsaved) = (None, Err(Failure::cancelled()), false);
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// Frees the session for other work, even after a panic.
struct Turn<'a>(&'a Session);

impl Drop for Turn<'_> {
    fn drop(&mut self) {
        self.0.state().work = None;
    }
}
