//! What the window holds between commands.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use assayer_workbench::demo::{Demo, DemoError, PracticeKey};
use assayer_workbench::{Examination, Monitor, Progress};

use crate::failure::{Failure, FailureCode};
use crate::launch::Job;

/// The lock is never held during work, so progress and cancel always answer.
pub(crate) struct Session(Mutex<State>);

struct State {
    launch: Option<Job>,
    demo: Result<Arc<Demo>, Failure>,
    /// Counts the runs begun, so that one that was superseded can tell.
    run: u64,
    phase: Phase,
}

enum Phase {
    Idle,
    Running(Monitor),
    Examined { examination: Arc<Examination>, is_demo: bool },
}

impl Session {
    pub(crate) fn new(launch: Option<Job>, demo: Result<Demo, DemoError>) -> Self {
        let demo = demo.map(Arc::new).map_err(|error| Failure::new(FailureCode::Demo, error));
        Self(Mutex::new(State { launch, demo, run: 0, phase: Phase::Idle }))
    }

    /// The job from the command line, once.
    pub(crate) fn take_launch(&self) -> Option<Job> {
        self.state().launch.take()
    }

    /// Replaces the examination. The old one goes first, since two large ones may not fit in memory.
    pub(crate) fn examine(&self, job: &Job) -> Result<Arc<Examination>, Failure> {
        let monitor = Monitor::default();
        let run = self.state().enter(Phase::Running(monitor.clone()));
        let outcome = self.run(job, &monitor);
        let mut state = self.state();
        if state.run != run {
            return Err(Failure::cancelled());
        }
        state.phase = outcome.as_ref().map_or(Phase::Idle, |examination| Phase::Examined {
            examination: Arc::clone(examination),
            is_demo: matches!(job, Job::Demo),
        });
        outcome
    }

    pub(crate) fn progress(&self) -> Option<Progress> {
        match &self.state().phase {
            Phase::Running(monitor) => Some(monitor.progress()),
            _ => None,
        }
    }

    pub(crate) fn cancel(&self) {
        let mut state = self.state();
        if let Phase::Running(_) = state.phase {
            state.enter(Phase::Idle);
        }
    }

    pub(crate) fn examination(&self) -> Result<Arc<Examination>, Failure> {
        match &self.state().phase {
            Phase::Examined { examination, .. } => Ok(Arc::clone(examination)),
            _ => Err(Failure::new(FailureCode::Unavailable, "no examination is open; choose evidence and verify it")),
        }
    }

    /// The practice key signs the demo and nothing else.
    pub(crate) fn practice_key(&self) -> Result<PracticeKey, Failure> {
        let demo = match &*self.state() {
            State { phase: Phase::Examined { is_demo: true, .. }, demo, .. } => demo.clone()?,
            _ => return Err(Failure::new(FailureCode::Token, "the practice token signs only the demo; use your own")),
        };
        demo.key().map_err(|error| Failure::new(FailureCode::Token, error))
    }

    /// Removes the demo's folder and any temporary files of the examination.
    pub(crate) fn close(&self) {
        let mut state = self.state();
        state.enter(Phase::Idle);
        state.demo = Err(Failure::cancelled());
    }

    fn run(&self, job: &Job, monitor: &Monitor) -> Result<Arc<Examination>, Failure> {
        let request = match job {
            Job::Evidence(selection) => selection.request()?,
            Job::Demo => {
                let demo = self.state().demo.clone()?;
                demo.request().map_err(|error| Failure::new(FailureCode::Demo, error))?
            }
        };
        Ok(Arc::new(assayer_workbench::examine(&request, monitor)?))
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl State {
    /// Stops any run that is under way, and returns the number of what follows it.
    fn enter(&mut self, phase: Phase) -> u64 {
        if let Phase::Running(monitor) = std::mem::replace(&mut self.phase, phase) {
            monitor.cancel();
        }
        self.run += 1;
        self.run
    }
}
