//! What a Proof-Point would say and disclose, to show before it is signed.

use assayer_proofpoint::{Drawn, ProofPoint};
use assayer_protocols::{Verdict, counted, grouped};
use serde::Serialize;
use ts_rs::TS;

use super::ExportError;

/// A Proof-Point that has not been written. Every string may hold text from the evidence, and must be shown as text.
#[derive(Clone, Debug, PartialEq, Serialize, TS)]
#[non_exhaustive]
pub struct ExportPreview {
    /// The verdict on what is in scope.
    pub verdict: Verdict,
    /// What whoever gets the file will be able to read, a sentence each.
    pub disclosed: Vec<String>,
    /// How many pages it has.
    pub pages: usize,
    /// Their width and height, in points.
    pub size: (f32, f32),
    /// Page one, before it is signed.
    pub first_page: Vec<PageShape>,
}

/// Something on a page, in the terms of SVG.
#[derive(Clone, Debug, PartialEq, Serialize, TS)]
#[serde(tag = "kind", rename_all = "lowercase")]
#[allow(missing_docs, reason = "the fields are named as in SVG")]
pub enum PageShape {
    /// Text on the baseline `y`.
    Text { x: f32, y: f32, width: f32, size: f32, bold: bool, mono: bool, colour: String, text: String },
    /// A line of that width, or a filled polygon if it has none.
    Path { points: Vec<(f32, f32)>, width: Option<f32>, colour: String },
}

impl ExportPreview {
    pub(super) fn of(proof_point: &ProofPoint) -> Result<Self, ExportError> {
        let preview = proof_point.preview()?;
        let shape = |drawn| match drawn {
            Drawn::Text { x, y, width, size, bold, mono, colour, text } => {
                PageShape::Text { x, y, width, size, bold, mono, colour, text }
            }
            Drawn::Path { points, width, colour } => PageShape::Path { points, width, colour },
        };
        Ok(Self {
            verdict: proof_point.report().verdict,
            disclosed: disclosed(proof_point),
            pages: preview.pages,
            size: preview.size,
            first_page: preview.first_page.into_iter().map(shape).collect(),
        })
    }
}

pub(super) fn disclosed(proof_point: &ProofPoint) -> Vec<String> {
    let (report, details) = (proof_point.report(), proof_point.details());
    let (records, files) = (counted(report.totals.records, "record"), counted(proof_point.files().len(), "file"));
    let mut sentences = vec![match proof_point.attached_bytes() {
        Some(bytes) => {
            format!("The evidence itself: {records} in full, with any personal data, in {files} ({}).", size(bytes))
        }
        None => format!("The names and digests of {files}, but not the evidence itself."),
    }];
    if let Some(added) = details.scope.as_ref().map(|scope| scope.records_added).filter(|added| *added > 0) {
        let added = counted(added, "record");
        sentences.push(format!("{added} from outside the period, to keep bundles, batches and findings whole."));
    }
    if !report.findings.is_empty() {
        sentences
            .push(format!("{}, with record ids and the values at fault.", counted(report.findings.len(), "finding")));
    }
    if !details.notes.is_empty() {
        sentences.push(format!("The examiner's notes on {}.", counted(details.notes.len(), "finding")));
    }
    if !details.routing.is_empty() {
        sentences.push("The ids of the officers who reviewed AI decisions.".to_owned());
    }
    if !details.trust.is_empty() {
        sentences.push(format!("The names and fingerprints of {}.", counted(details.trust.len(), "trust anchor")));
    }
    sentences
}

fn size(bytes: usize) -> String {
    match bytes {
        0..1_000_000 => format!("{} kB", grouped(bytes.div_ceil(1_000))),
        _ => format!("{:.1} MB", bytes as f64 / 1e6),
    }
}
