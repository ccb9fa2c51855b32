//! Exporting an examination as a Proof-Point, and the other things that are signed with the same key.
//!
//! Everything that can fail is done first. The PIN is asked for at the moment of signing, through [`Pins`].

mod cut;
mod draft;
mod error;
pub(crate) mod figures;
mod key;
mod output;
pub(crate) mod parts;
mod plan;
mod preview;
mod scope;

use std::path::Path;

use assayer_intake::Monitor;
pub use assayer_proofpoint::PaperSize;
use assayer_proofpoint::{ProofPoint, ProofPointError, Signatory};
use assayer_protocols::{Report, Trust};
pub use assayer_token::{Pin, PinPurpose, PinRequest, Pins, TokenError, TwoPins};
use base64::Engine;
use base64::engine::general_purpose::{STANDARD, URL_SAFE_NO_PAD};
use jiff::Timestamp;
use serde::Serialize;
use serde_json::json;
use ts_rs::TS;

pub use self::draft::{ExportOptions, parse_period_end, parse_period_start};
pub use self::error::ExportError;
use self::key::Locked;
pub use self::key::{CertificateView, SigningKey, TokenView, configured_tsa, tokens};
use self::output::Output;
pub use self::preview::{ExportPreview, PageShape};
use crate::Examination;

/// A Proof-Point that is ready to be written. Until it has been written whole, a file of the same name is untouched.
pub struct Export<'a> {
    proof_point: ProofPoint,
    trust: Trust,
    output: Output<'a>,
}

impl<'a> Export<'a> {
    /// The Proof-Point of the whole examination, with its evidence.
    pub fn new(examination: &'a Examination, out: &Path) -> Result<Self, ExportError> {
        Self::with(examination, out, &ExportOptions::default(), &Monitor::default())
    }

    /// Checks that `out` can be written and is no input, then cuts and packs the evidence in scope.
    pub fn with(
        examination: &'a Examination,
        out: &Path,
        options: &ExportOptions,
        monitor: &Monitor,
    ) -> Result<Self, ExportError> {
        let (output, trust) = (Output::new(examination, out)?, trust_of(examination)?);
        Ok(Self { proof_point: draft::compose(examination, options, &trust, monitor)?, trust, output })
    }

    /// What such an export would say and disclose. It writes nothing.
    pub fn preview(
        examination: &Examination,
        options: &ExportOptions,
        monitor: &Monitor,
    ) -> Result<ExportPreview, ExportError> {
        ExportPreview::of(&draft::compose(examination, options, &trust_of(examination)?, monitor)?)
    }

    /// The result that it states, which is of its scope alone.
    pub fn report(&self) -> &Report {
        self.proof_point.report()
    }

    /// What whoever gets the file will be able to read, a sentence each.
    pub fn disclosed(&self) -> Vec<String> {
        preview::disclosed(&self.proof_point)
    }

    /// Writes it with UNSIGNED on every page.
    pub fn unsigned(self) -> Result<Exported, ExportError> {
        let (pdf, what) = (self.proof_point.unsigned()?, self.what());
        self.output.save(what, &pdf)
    }

    /// Signs it with `key`, trying the PIN once, and writes it.
    pub fn signed(self, key: &SigningKey, pins: Box<dyn Pins>) -> Result<Exported, ExportError> {
        let what = self.what();
        sign(key, pins, &self.trust, (self.output, what), |signatory| self.proof_point.signed(signatory))
    }

    fn what(&self) -> &'static str {
        if self.proof_point.details().incident.is_some() { "Integrity incident report" } else { "Proof-Point" }
    }
}

/// Writes the Proof-Point that was examined to `out`, with one more signature. One that was changed, or that its
/// evidence contradicts, is refused.
pub fn countersign(
    examination: &Examination,
    out: &Path,
    key: &SigningKey,
    pins: Box<dyn Pins>,
) -> Result<Exported, ExportError> {
    let opened = examination.opened.as_ref().ok_or(ExportError::NotAProofPoint)?;
    let (output, trust) = (Output::new(examination, out)?, trust_of(examination)?);
    sign(key, pins, &trust, (output, "Countersigned Proof-Point"), |signatory| {
        opened.reading.countersign(opened.pdf.clone(), signatory)
    })
}

/// Writes the RSP Verification Reports, a JSON array, as the payload of a compact JWS that carries its certificates.
pub fn sign_rsp_reports(
    examination: &Examination,
    out: &Path,
    key: &SigningKey,
    pins: Box<dyn Pins>,
) -> Result<Exported, ExportError> {
    let reports =
        Some(examination.rsp_reports()).filter(|reports| !reports.is_empty()).ok_or(ExportError::NoRspPackage)?;
    let (output, identity) = (Output::new(examination, out)?, &key.identity);
    let chain = std::iter::once(identity.certificate()).chain(identity.chain().iter().map(Vec::as_slice));
    let header = json!({"alg": key.algorithm.jws_name(), "cty": "json", "x5c": chain.map(|der| STANDARD.encode(der)).collect::<Vec<_>>()});
    let input = [header, json!(reports)].map(|part| URL_SAFE_NO_PAD.encode(part.to_string())).join(".");
    let signature = identity.unlock(pins)?.sign_jws(key.algorithm, input.as_bytes())?;
    let jws = format!("{input}.{}\n", URL_SAFE_NO_PAD.encode(signature));
    let exported = output.save("Signed RSP Verification Report", jws.as_bytes())?;
    Ok(Exported { signed_by: Some(identity.subject().to_owned()), ..exported })
}

/// A file that was written.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, TS)]
#[non_exhaustive]
pub struct Exported {
    /// Where it is.
    pub path: String,
    /// The SHA-256 of the file, in hex.
    pub sha256: String,
    /// The subject of the signer's certificate; none if it is unsigned.
    pub signed_by: Option<String>,
    /// The PAdES level that the signature reached, such as `B-T`.
    pub level: Option<String>,
    /// Something that went wrong after it was written.
    pub warning: Option<String>,
}

fn sign(
    key: &SigningKey,
    pins: Box<dyn Pins>,
    trust: &Trust,
    (output, what): (Output<'_>, &str),
    make: impl FnOnce(&Signatory<'_>) -> Result<Vec<u8>, ProofPointError>,
) -> Result<Exported, ExportError> {
    let signer = Locked::new(key, pins)?;
    let signatory = Signatory::new(&signer, Timestamp::now(), key.stamper.as_deref(), trust)?;
    let exported = output.save(what, &make(&signatory)?)?;
    let level = Some(signatory.level().name().to_owned());
    Ok(Exported { signed_by: Some(key.identity.subject().to_owned()), level, ..exported })
}

fn trust_of(examination: &Examination) -> Result<Trust, ExportError> {
    Ok(assayer_intake::load_trust_files(examination.trust_files())?)
}
