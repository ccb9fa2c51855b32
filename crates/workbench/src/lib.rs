//! The use cases and their view models: all that a front end may call.

#[cfg(feature = "demo")]
pub mod demo;
mod examine;
mod export;
#[cfg(feature = "remote")]
mod pull;
pub mod views;

pub use assayer_intake::{InputError, Monitor, Progress, RereadError, Stage, TrustError};
pub use assayer_proofs::Time;
pub use assayer_protocols::{
    BundleSummary, Change, Check, Code, EvidenceFile, Finding, Head, Protocol, RecordKey, RecordRow, Report, RspReport,
    Severity, Source, Step, StepStatus, Totals, Verdict, counted, grouped,
};
pub use examine::{AuditTimeError, Examination, ExamineError, Request, examine, parse_audit_time};
pub use export::{Export, ExportError, Exported, Pin, SigningIdentity, SigningKey, TokenError, signing_identities};
#[cfg(feature = "remote")]
pub use pull::{Pull, PullError, PullProgress, Pulled};
