//! The protocols' checks: records and trust in, findings out. No I/O and no clock.
//!
//! Verification has two stages. A [`Reader`] checks each record alone, on any thread, and keeps only its digests and
//! links. A [`Collation`] takes those in file order, runs the checks that span records, and gives the [`Outcome`].

mod amend;
mod catalogue;
mod checklist;
mod collation;
mod companion;
mod continuity;
mod difference;
mod dossier;
mod envelope;
pub mod explain;
mod fields;
mod files;
mod form;
mod heads;
mod ids;
mod links;
mod log;
mod needs;
mod node;
mod omp;
mod outcome;
mod payloads;
mod rbip;
mod reader;
mod readings;
mod report;
mod rsp;
mod sheet;
mod signature;
mod timestamp;
mod trust;
mod vcp;
mod witness;
mod wording;

pub use catalogue::{Code, Severity};
pub use checklist::Checklist;
pub use collation::{Collation, NoEvidenceError};
pub use companion::ObjectKind;
pub use continuity::Remembered;
pub use files::{FileFacts, Files, LineEnds, Place};
pub use needs::{Finality, Need, Promise};
pub use node::{Agreement, NodeClaim};
pub use outcome::{Outcome, RecordKey, RecordRow, Step, StepStatus};
pub use reader::{Reader, Readout, WRAPPERS};
pub use report::{
    BundleSummary, Change, Check, EvidenceFile, Finding, Head, Protocol, Report, Source, Totals, Verdict,
};
pub use rsp::RspReport;
pub use trust::{Archive, Policy, PolicyError, SignerKey, Trust, TrustAnchor, TrustBuilder, TrustItem};
pub use wording::{counted, grouped};

/// What every check is a function of, beside the evidence.
#[derive(Clone, Copy)]
struct Audit<'t> {
    trust: &'t Trust,
    time: assayer_proofs::Time,
}
