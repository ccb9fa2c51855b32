//! What the viewer has open, and how it gets there.

use std::path::PathBuf;
use std::sync::Arc;

use assayer_workbench::{
    Case, Examination, ExamineError, Monitor, Report, Request, Run, Time, examine_proof_point, parse_audit_time,
};

use crate::job::Outcome;

/// What to open. An empty `at` means now.
pub(crate) struct Selection {
    pub(crate) paths: Vec<PathBuf>,
    pub(crate) trust: Option<PathBuf>,
    pub(crate) at: String,
}

impl Selection {
    pub(crate) fn time(&self) -> Outcome<Option<Time>> {
        let at = Some(self.at.trim()).filter(|at| !at.is_empty()).map(parse_audit_time).transpose();
        at.map_err(|error| format!("the audit time {:?} cannot be read; {error}", self.at).into())
    }

    pub(crate) fn open(&self, monitor: &Monitor) -> Outcome<Opened> {
        let at = self.time()?;
        let mut request = Request::new(&self.paths);
        if let Some(trust) = &self.trust {
            request = request.trust(trust);
        }
        if let Some(at) = at {
            request = request.at(at);
        }
        if let Some(case) = request.case()? {
            return Opened::verify(&case, at, monitor);
        }
        Ok(match examine_proof_point(&request, None, monitor) {
            Err(ExamineError::NotAProofPoint(_)) => Opened::Stored(Case::temporary()?.import(&request, monitor)?),
            examined => Opened::InMemory(Arc::new(examined?)),
        })
    }
}

/// A verification that has just been made.
#[derive(Clone)]
pub(crate) enum Opened {
    /// In a case, so that its records can be browsed.
    Stored(Arc<Run>),
    /// Of a Proof-Point, or of a case that cannot be written to.
    InMemory(Arc<Examination>),
}

impl Opened {
    /// A case's stored result is never shown in place of a fresh one.
    pub(crate) fn verify(case: &Case, at: Option<Time>, monitor: &Monitor) -> Outcome<Self> {
        let before = case.log()?.len();
        let examination = case.verify(at, monitor)?;
        Ok(match case.run()? {
            Some(run) if case.log()?.len() > before => Self::Stored(run),
            _ => Self::InMemory(Arc::new(examination)),
        })
    }

    pub(crate) fn report(&self) -> &Report {
        match self {
            Self::Stored(run) => run.report(),
            Self::InMemory(examination) => examination.report(),
        }
    }

    pub(crate) fn run(&self) -> Option<&Run> {
        match self {
            Self::Stored(run) => Some(run),
            Self::InMemory(_) => None,
        }
    }

    /// What an export takes: a case is verified again, at the audit's time that is on the screen.
    pub(crate) fn examination(&self, monitor: &Monitor) -> Outcome<Arc<Examination>> {
        match self {
            Self::InMemory(examination) => Ok(Arc::clone(examination)),
            Self::Stored(run) => {
                let examination = run.case().verify(Some(run.audit_time()), monitor)?;
                let (fresh, shown) = (examination.report(), run.report());
                if (&fresh.findings, &fresh.sources) != (&shown.findings, &shown.sources) {
                    return Err("the case has changed since it was opened; look at its new result first".into());
                }
                Ok(Arc::new(examination))
            }
        }
    }

    /// Follows the case to its latest run, since each verification replaces the one before.
    pub(crate) fn refresh(&mut self) {
        if let Some(Ok(Some(run))) = self.run().map(|run| run.case().run()) {
            *self = Self::Stored(run);
        }
    }
}
