//! The Proof-Point PDF: layout, attachments, signing and checking. No I/O and no clock.
//!
//! `sections` decides what the document says, `layout` sets it on pages, `file` writes and reads PDF syntax, `pades`
//! makes and checks signatures, and `reading` checks a whole document.

mod details;
mod document;
mod error;
mod file;
mod layout;
mod manifest;
mod pades;
mod reading;
mod sections;

pub use details::{ChainPicture, Details, ExaminerNote, PaperSize, Routing, Scope, ThresholdChange, Witnessed};
pub use document::{Preview, ProofPoint};
pub use error::ProofPointError;
pub use layout::Drawn;
pub use manifest::{Cut, Entry};
pub use pades::{CheckedSignature, Level, Scheme, Signatory, Signer, SignerError, Stamper};
pub use reading::{MARKS, Reading, Stated};

/// The largest `evidence.zip` that a Proof-Point carries.
pub const MOST_EVIDENCE_BYTES: usize = 512 << 20;
/// The largest Proof-Point that is read.
pub const MOST_BYTES: usize = MOST_EVIDENCE_BYTES + (128 << 20);
