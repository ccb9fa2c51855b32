//! The protocols' checks: records and trust in, findings out. No I/O and no clock.

mod catalogue;
mod report;

pub use catalogue::{Code, Severity};
pub use report::{BundleSummary, Change, Check, EvidenceFile, Finding, Protocol, Report, Source, Totals, Verdict};
