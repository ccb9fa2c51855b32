//! Checking a Proof-Point as a document: its signatures, its attachments, and that its pages say what those say.
//!
//! Only the first revision's attachments count, since every signature covers that. Whether the evidence bears the
//! report out is for the caller to find, by verifying it.

use assayer_proofs::Time;
use assayer_protocols::{Code, Finding, Report, Severity, Trust};
use serde::Deserialize;

use crate::document::Parts;
use crate::file::{Revision, Revisions, State, attachments};
use crate::layout::{Fonts, Paper};
use crate::manifest::{self, Manifest};
use crate::{CheckedSignature, Details, Entry, ProofPointError, Signatory, pades};

/// A PDF that holds either of these is taken for a Proof-Point. There are two, so that one changed byte hides neither.
pub const MARKS: [&str; 2] = [manifest::MANIFEST.name, manifest::REPORT.name];

/// What a reader finds in a Proof-Point.
#[derive(Debug)]
#[non_exhaustive]
pub struct Reading {
    /// What is wrong with the document itself. With none, a trusted signer signed these very pages and attachments.
    pub findings: Vec<Finding>,
    /// The signatures that hold, oldest first.
    pub signatures: Vec<CheckedSignature>,
    /// What it states; none if its attachments cannot be read, or are not those of its manifest.
    pub stated: Option<Stated>,
}

/// The content of a Proof-Point. None of it has been verified.
#[derive(Debug)]
#[non_exhaustive]
pub struct Stated {
    /// The document-level SHA-256, in hex.
    pub seal: String,
    /// The result that it states.
    pub report: Report,
    /// What its pages show beside that.
    pub details: Details,
    /// The evidence files that it rests on.
    pub files: Vec<Entry>,
    /// A ZIP of them, if they are attached.
    pub archive: Option<Vec<u8>>,
}

impl Reading {
    /// Checks the file `name`, whatever it holds. A signature that claims no time is judged at `at`.
    pub fn of(name: &str, pdf: &[u8], trust: &Trust, at: Time) -> Self {
        let mut log = Log { name, findings: Vec::new() };
        let revisions = Revisions::read(pdf);
        let found = revisions.sound.first().map(|first| unpack(pdf, first));
        let paper = found.as_ref().and_then(|found| found.as_ref().ok()).map(|(stated, _)| stated.details.paper);
        let signatures = pades::check(pdf, &revisions, Paper::of(paper.unwrap_or_default()), (trust, at), &mut log);

        // A broken signature says all that there is to say of what it covered.
        let is_broken = log.findings.iter().any(|finding| finding.code == Code::SignatureInvalid);
        let (stated, fault) = match found {
            Some(Ok((stated, fault))) => (Some(stated), fault),
            Some(Err(fault)) => (None, Some(fault)),
            None => (None, None),
        };
        if let Some((code, message)) = fault.filter(|_| !is_broken) {
            log.add(code, message);
        }
        let named = stated.as_ref().and_then(|stated| stated.details.signer.as_ref());
        if let Some((named, first)) = named.zip(signatures.first())
            && !is_broken
            && (named.fingerprint != first.fingerprint || named.name != first.name)
        {
            let message = format!("Its pages name {} as their signer, but {} signed them.", named.name, first.subject);
            log.add(Code::ReportContradicted, message);
        }
        Self { findings: log.findings, signatures, stated }
    }

    /// Adds a signature to `pdf`, the file that this is the reading of, and leaves the earlier ones whole.
    pub fn countersign(&self, pdf: Vec<u8>, signatory: &Signatory<'_>) -> Result<Vec<u8>, ProofPointError> {
        let refuse = |cause: &str| Err(ProofPointError::NotCountersignable(cause.to_owned()));
        if let Some(failure) = self.findings.iter().find(|finding| finding.severity == Severity::Failure) {
            return refuse(&format!("{} Get a sound copy from its signer", failure.message));
        }
        let Some(stated) = &self.stated else { return refuse("its attachments cannot be read; get a fresh copy") };
        if self.signatures.is_empty() {
            return refuse("nobody has signed it yet; export it again with a key");
        }
        if self.signatures.iter().any(|signature| signature.fingerprint == signatory.named().fingerprint) {
            return refuse("it has a signature under this certificate already; use the second person's key");
        }
        pades::sign(pdf, signatory, Paper::of(stated.details.paper), &Fonts::load()?)
    }
}

/// The findings on one file.
pub(crate) struct Log<'a> {
    pub(crate) name: &'a str,
    pub(crate) findings: Vec<Finding>,
}

impl Log<'_> {
    /// The catalogue's advice speaks of a producer's records, so it is put in a document's terms.
    pub(crate) fn add(&mut self, code: Code, message: String) {
        let mut finding = Finding::on_file(code, self.name, message);
        let action = match code {
            Code::SignerUntrusted => {
                "Get the signer's certificate, or its issuer's, by a route that you trust, and put it in proof-points/."
            }
            Code::SignatureMissing => "Ask whoever made the Proof-Point for a signed copy.",
            Code::SignatureInvalid | Code::DigestMismatch | Code::TimestampInvalid => {
                "Do not rely on this document. Get the original from its signer."
            }
            Code::SignerExpired | Code::SignerRevoked => "Ask for a Proof-Point that is signed with a valid key.",
            other => other.action(),
        };
        finding.action = action.to_owned();
        self.findings.push(finding);
    }
}

type Fault = (Code, String);

/// Gives what the first revision states, with any fault of its pages.
fn unpack(pdf: &[u8], first: &Revision) -> Result<(Stated, Option<Fault>), Fault> {
    let state = State::after(std::slice::from_ref(first));
    let unreadable =
        |name: &str| (Code::FileUnreadable, format!("Its attachment {name} is absent, damaged or too large."));
    let manifest_bytes = attachments::extract(&state, manifest::MANIFEST);
    let manifest_bytes = manifest_bytes.ok_or_else(|| unreadable(manifest::MANIFEST.name))?;
    let Versioned { format } = parse(&manifest_bytes, manifest::MANIFEST.name)?;
    if format != manifest::FORMAT {
        let message = format!("It is in format {format}, which this version of Assayer cannot check; use a newer one.");
        return Err((Code::FileUnreadable, message));
    }
    let manifest: Manifest = parse(&manifest_bytes, manifest::MANIFEST.name)?;
    let listed = |attachment: attachments::Attachment| {
        let content = attachments::extract(&state, attachment);
        let expected = manifest.attachments.iter().find(|entry| entry.name == attachment.name);
        if content.as_ref().map(|content| Entry::of(attachment.name, content)).as_ref() == expected {
            return Ok(content);
        }
        Err((
            Code::DigestMismatch,
            format!("Its attachment {} is not the one that its manifest lists.", attachment.name),
        ))
    };
    let required = |attachment| listed(attachment)?.ok_or_else(|| unreadable(attachment.name));
    let (details, report, archive) =
        (required(manifest::DETAILS)?, required(manifest::REPORT)?, listed(manifest::EVIDENCE)?);
    let parts = Parts { manifest: manifest_bytes, details, report, archive: archive.as_deref() };
    let report: Report = parse(&parts.report, manifest::REPORT.name)?;
    let details: Details = parse(&parts.details, manifest::DETAILS.name)?;

    let fault = match Fonts::load().and_then(|fonts| parts.render(&report, &details, &fonts, Some(first))) {
        Ok(expected) if pdf.starts_with(&expected) => None,
        Ok(_) => Some((
            Code::ReportContradicted,
            "Its pages are not those that its attached report gives: they were changed, or saved again by another \
             program."
                .to_owned(),
        )),
        Err(error) => Some((Code::ReportUnconfirmed, format!("Its pages could not be checked: {error}."))),
    };
    let seal = parts.seal();
    Ok((Stated { seal, report, details, files: manifest.evidence, archive }, fault))
}

#[derive(Deserialize)]
struct Versioned {
    format: u32,
}

fn parse<'a, T: Deserialize<'a>>(bytes: &'a [u8], name: &str) -> Result<T, Fault> {
    serde_json::from_slice(bytes).map_err(|cause| {
        (Code::FileUnreadable, format!("Its attachment {name} cannot be read by this version of Assayer: {cause}."))
    })
}
