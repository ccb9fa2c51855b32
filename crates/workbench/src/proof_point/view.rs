//! What a front end shows of a Proof-Point, beside the report on its evidence.

use assayer_proofpoint::{CheckedSignature, Reading};
use assayer_protocols::{Severity, Verdict};
use serde::Serialize;
use ts_rs::TS;

/// A Proof-Point that was verified. Every string may hold text from the file, and must be shown as text.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, TS)]
#[non_exhaustive]
pub struct ProofPointView {
    /// The file's name.
    pub file: String,
    /// The verdict on the document alone: on its signatures, and on whether its evidence bears it out. A sound
    /// document may report that the evidence failed.
    pub document: Verdict,
    /// The document-level SHA-256, computed afresh.
    pub sha256: Option<String>,
    /// The verdict that it states.
    pub stated_verdict: Option<Verdict>,
    /// The audit's time that it states.
    pub stated_audit_time: Option<String>,
    /// Whether it carries its evidence.
    pub has_evidence: bool,
    /// Its signatures that hold, oldest first.
    pub signatures: Vec<SignatureView>,
}

/// A signature that holds.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, TS)]
#[non_exhaustive]
pub struct SignatureView {
    /// The subject of its certificate.
    pub subject: String,
    /// That certificate's SHA-256.
    pub fingerprint: String,
    /// Whether `proof-points/` vouches for the certificate, and it was valid.
    pub trusted: bool,
    /// Its PAdES level, such as `B-T`.
    pub level: String,
    /// When the signer says that they signed.
    pub claimed_time: Option<String>,
    /// When an authority in `tsa/` stamped it.
    pub proven_time: Option<String>,
    /// Whether current revocation data covers the certificate.
    pub revocation_checked: bool,
}

impl ProofPointView {
    pub(super) fn new(file: String, reading: &Reading, has_evidence: bool) -> Self {
        let stated = reading.stated.as_ref();
        Self {
            file,
            document: match reading.findings.iter().map(|finding| finding.severity).min() {
                Some(Severity::Failure) => Verdict::Failed,
                Some(Severity::Gap) => Verdict::Incomplete,
                _ => Verdict::Verified,
            },
            sha256: stated.map(|stated| stated.seal.clone()),
            stated_verdict: stated.map(|stated| stated.report.verdict),
            stated_audit_time: stated.map(|stated| stated.report.audit_time.chars().take(40).collect()),
            has_evidence,
            signatures: reading.signatures.iter().map(SignatureView::new).collect(),
        }
    }
}

impl SignatureView {
    fn new(signature: &CheckedSignature) -> Self {
        Self {
            subject: signature.subject.clone(),
            fingerprint: signature.fingerprint.clone(),
            trusted: signature.trusted,
            level: signature.level.name().to_owned(),
            claimed_time: signature.claimed_time.map(|time| time.to_string()),
            proven_time: signature.proven_time.map(|time| time.to_string()),
            revocation_checked: signature.revocation_checked,
        }
    }
}

pub(super) fn signers(reading: &Reading) -> String {
    reading.signatures.iter().map(|signature| signature.name.as_str()).collect::<Vec<_>>().join(" and ")
}
