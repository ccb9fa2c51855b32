//! Errors as they cross to the page: a code to act on, and a message to show.

use std::fmt::Display;

use assayer_workbench::views::ViewError;
use assayer_workbench::{CaseError, ExamineError, ExportError};
use serde::Serialize;
use ts_rs::TS;

#[derive(Clone, Debug, Serialize, TS)]
pub(crate) struct Failure {
    code: FailureCode,
    message: String,
}

#[derive(Clone, Copy, Debug, Serialize, TS)]
#[serde(rename_all = "snake_case")]
pub(crate) enum FailureCode {
    Cancelled,
    Examination,
    Case,
    Table,
    Transfer,
    Demo,
    Unavailable,
    Token,
    FileExists,
    Export,
    Internal,
}

impl Failure {
    pub(crate) fn new(code: FailureCode, message: impl Display) -> Self {
        Self { code, message: message.to_string() }
    }

    pub(crate) fn cancelled() -> Self {
        Self::new(FailureCode::Cancelled, "no new verdict was reached")
    }
}

impl From<ExamineError> for Failure {
    fn from(error: ExamineError) -> Self {
        match error {
            ExamineError::Cancelled => Self::cancelled(),
            other => Self::new(FailureCode::Examination, other),
        }
    }
}

impl From<CaseError> for Failure {
    fn from(error: CaseError) -> Self {
        if error.is_cancelled() { Self::cancelled() } else { Self::new(FailureCode::Case, error) }
    }
}

impl From<ViewError> for Failure {
    fn from(error: ViewError) -> Self {
        Self::new(FailureCode::Unavailable, error)
    }
}

impl From<ExportError> for Failure {
    fn from(error: ExportError) -> Self {
        match error {
            ExportError::Token(cause) => Self::new(FailureCode::Token, cause),
            other => Self::new(FailureCode::Export, other),
        }
    }
}
