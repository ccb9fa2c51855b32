//! The use cases and their view models: all that a front end may call.

mod case;
#[cfg(feature = "demo")]
pub mod demo;
mod examine;
mod export;
pub mod kit;
pub mod online;
mod proof_point;
pub mod views;

pub use assayer_intake::{Content, InputError, InputFile, Monitor, Progress, RereadError, Stage, TrustError};
pub use assayer_proofs::Time;
pub use assayer_protocols::{Agreement, NodeClaim};
pub use assayer_protocols::{
    BundleSummary, Change, Check, Code, EvidenceFile, Finding, Head, ObjectKind, Protocol, RecordKey, RecordRow,
    Report, RspReport, Severity, Source, Step, StepStatus, Totals, Verdict, counted, grouped,
};
pub use case::{
    Added, Case, CaseError, LogEntry, Note, NoteStatus, OfferedKey, RecentCase, RecentCases, Records, RememberedHead,
    Run, StoredRecord, TrustEntry, TrustRole,
};
pub use examine::{AuditTimeError, Examination, ExamineError, Request, examine, examine_proof_point, parse_audit_time};
pub use export::{
    CertificateView, Export, ExportError, ExportOptions, ExportPreview, Exported, PageShape, PaperSize, Pin,
    PinPurpose, PinRequest, Pins, SigningKey, TokenError, TokenView, TwoPins, configured_tsa, countersign,
    parse_period_end, parse_period_start, sign_rsp_reports, tokens,
};
pub use proof_point::{HeadsError, ProofPointView, SignatureView};
