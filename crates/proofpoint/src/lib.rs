//! The Proof-Point PDF: layout and PAdES signature. No I/O and no clock.
//!
//! `sections` decides what the document says, `layout` sets it on pages, and `pades` signs the result.

mod error;
mod layout;
mod pades;
mod sections;

use assayer_protocols::Report;
pub use error::ProofPointError;
use jiff::Timestamp;
use layout::{Fonts, Paper};
use pades::Signatory;
pub use pades::{Scheme, Signer, SignerError};

/// A report, to be set as a PDF.
#[derive(Clone, Debug)]
pub struct ProofPoint<'a> {
    report: &'a Report,
    paper: Paper,
}

impl<'a> ProofPoint<'a> {
    /// The Proof-Point of the whole report, on A4.
    pub fn new(report: &'a Report) -> Self {
        Self { report, paper: Paper::A4 }
    }

    /// The PDF with UNSIGNED on every page. The same report always gives the same bytes.
    pub fn unsigned(&self) -> Result<Vec<u8>, ProofPointError> {
        self.render(None)
    }

    /// The PDF, naming `signer` and signed by them as PAdES B-B, with `time` as the claimed time of signing.
    pub fn signed(&self, signer: &dyn Signer, time: Timestamp) -> Result<Vec<u8>, ProofPointError> {
        let signatory = Signatory::new(signer, time)?;
        pades::sign(self.render(Some(&signatory))?, &signatory, signer)
    }

    fn render(&self, signatory: Option<&Signatory>) -> Result<Vec<u8>, ProofPointError> {
        let fonts = Fonts::load()?;
        let pages = sections::pages(self.report, signatory, &fonts, self.paper);
        layout::write_pdf(&format!("Proof-Point: {}", self.report.verdict.word()), pages, self.paper, &fonts)
    }
}
