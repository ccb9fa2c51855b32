//! Putting a Proof-Point together: the attachments first, then pages that depend on nothing but those.

use assayer_protocols::Report;
use lopdf::{dictionary, text_string};
use serde::Serialize;
use sha2::{Digest, Sha256};

use crate::file::Revision;
use crate::file::attachments::Attachment;
use crate::layout::{self, Drawn, Fonts, Paper};
use crate::manifest::{self, Entry, Manifest};
use crate::sections::{self, Content};
use crate::{Details, ProofPointError, Signatory, pades};

/// A report with its evidence, to be set as a PDF.
#[derive(Clone, Debug)]
pub struct ProofPoint {
    report: Report,
    details: Details,
    files: Vec<Entry>,
    archive: Option<Vec<u8>>,
}

/// What a Proof-Point would look like.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Preview {
    /// How many pages it has.
    pub pages: usize,
    /// Their width and height, in points.
    pub size: (f32, f32),
    /// Page one, unsigned.
    pub first_page: Vec<Drawn>,
}

impl ProofPoint {
    /// `files` lists the evidence in scope, and `archive`, if it is to be attached, is a ZIP of those files.
    pub fn new(report: Report, details: Details, files: Vec<Entry>, archive: Option<Vec<u8>>) -> Self {
        Self { report, details: Details { signer: None, ..details }, files, archive }
    }

    /// The result that it states.
    pub fn report(&self) -> &Report {
        &self.report
    }

    /// What its pages show beside that.
    pub fn details(&self) -> &Details {
        &self.details
    }

    /// The evidence files in scope.
    pub fn files(&self) -> &[Entry] {
        &self.files
    }

    /// The size of the evidence as attached; none if it is left out.
    pub fn attached_bytes(&self) -> Option<usize> {
        self.archive.as_ref().map(Vec::len)
    }

    /// Lays it out without writing it.
    pub fn preview(&self) -> Result<Preview, ProofPointError> {
        let (fonts, parts) = (Fonts::load()?, self.parts(&self.details)?);
        let pages = sections::pages(&parts.content(&self.report, &self.details), &fonts);
        let (count, size) = (pages.marks.len(), (pages.paper.width, pages.paper.height));
        let first_page = layout::sketch(pages.marks.into_iter().next().unwrap_or_default(), &fonts);
        Ok(Preview { pages: count, size, first_page })
    }

    /// The PDF with UNSIGNED on every page. The same content always gives the same bytes.
    pub fn unsigned(&self) -> Result<Vec<u8>, ProofPointError> {
        self.parts(&self.details)?.render(&self.report, &self.details, &Fonts::load()?, None)
    }

    /// The PDF, naming the signatory and signed by them. Their key is used once, when all else is ready.
    pub fn signed(&self, signatory: &Signatory<'_>) -> Result<Vec<u8>, ProofPointError> {
        let (fonts, details) = (Fonts::load()?, Details { signer: Some(signatory.named()), ..self.details.clone() });
        let pdf = self.parts(&details)?.render(&self.report, &details, &fonts, None)?;
        pades::sign(pdf, signatory, Paper::of(details.paper), &fonts)
    }

    fn parts(&self, details: &Details) -> Result<Parts<'_>, ProofPointError> {
        let (details, report) = (json(details, manifest::DETAILS)?, json(&self.report, manifest::REPORT)?);
        if self.archive.as_ref().is_some_and(|archive| archive.len() > manifest::EVIDENCE.most) {
            return Err(ProofPointError::TooLarge("the evidence"));
        }
        let mut attachments =
            vec![Entry::of(manifest::DETAILS.name, &details), Entry::of(manifest::REPORT.name, &report)];
        attachments.extend(self.archive.iter().map(|archive| Entry::of(manifest::EVIDENCE.name, archive)));
        let manifest = Manifest { format: manifest::FORMAT, attachments, evidence: self.files.clone() };
        Ok(Parts { manifest: json(&manifest, manifest::MANIFEST)?, details, report, archive: self.archive.as_deref() })
    }
}

/// The attachments, byte for byte.
pub(crate) struct Parts<'a> {
    pub(crate) manifest: Vec<u8>,
    pub(crate) details: Vec<u8>,
    pub(crate) report: Vec<u8>,
    pub(crate) archive: Option<&'a [u8]>,
}

impl Parts<'_> {
    /// The first revision of the PDF. `report` and `details` are what the attachments hold.
    pub(crate) fn render(
        &self,
        report: &Report,
        details: &Details,
        fonts: &Fonts,
        like: Option<&Revision>,
    ) -> Result<Vec<u8>, ProofPointError> {
        let content = self.content(report, details);
        let info = dictionary! {
            "Title" => text_string(&format!("{}: {}", content.title(), report.verdict.word())),
            "Producer" => text_string(&format!("Assayer {}", report.version)),
        };
        let mut files: Vec<(Attachment, &[u8])> = vec![
            (manifest::DETAILS, &self.details),
            (manifest::MANIFEST, &self.manifest),
            (manifest::REPORT, &self.report),
        ];
        files.extend(self.archive.map(|archive| (manifest::EVIDENCE, archive)));
        let id = Sha256::digest(&self.manifest);
        layout::write_pdf(sections::pages(&content, fonts), fonts, (info, &id[..16]), &files, like)
    }

    /// The document-level SHA-256.
    pub(crate) fn seal(&self) -> String {
        hex::encode(Sha256::digest(&self.manifest))
    }

    fn content<'c>(&self, report: &'c Report, details: &'c Details) -> Content<'c> {
        Content { report, details, seal: self.seal(), has_evidence: self.archive.is_some() }
    }
}

fn json(value: &impl Serialize, attachment: Attachment) -> Result<Vec<u8>, ProofPointError> {
    let bytes = serde_json::to_vec(value).map_err(ProofPointError::assembly)?;
    if bytes.len() > attachment.most { Err(ProofPointError::TooLarge(attachment.name)) } else { Ok(bytes) }
}
