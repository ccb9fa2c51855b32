//! The manifest: the digest of everything that a Proof-Point rests on.

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use crate::file::attachments::Attachment;

/// The content of `assayer-manifest.json`. Its own SHA-256 is the document's.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Manifest {
    /// The version of this layout, of the details' and of the pages'.
    pub(crate) format: u32,
    pub(crate) attachments: Vec<Entry>,
    pub(crate) evidence: Vec<Entry>,
}

/// A file, by its digest.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Entry {
    /// Its name among the attachments, or within `evidence.zip`.
    pub name: String,
    /// Its size.
    pub bytes: u64,
    /// Its SHA-256, in hex.
    pub sha256: String,
    /// How to make it from the producer's file, if it is only a part of that.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub cut_from: Option<Cut>,
}

impl Entry {
    /// A whole file.
    pub fn new(name: String, bytes: u64, sha256: String) -> Self {
        Self { name, bytes, sha256, cut_from: None }
    }

    /// The entry for this content.
    pub fn of(name: &str, content: &[u8]) -> Self {
        Self::new(name.to_owned(), content.len() as u64, hex::encode(Sha256::digest(content)))
    }
}

/// The parts of a file that lie in scope.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Cut {
    /// The SHA-256 of the whole file, in hex.
    pub sha256: String,
    /// The start and end of each run of bytes that is kept, in order.
    pub ranges: Vec<(usize, usize)>,
}

impl Cut {
    /// The kept bytes of `whole`; none if the ranges are out of order or not all in it.
    pub fn apply(&self, whole: &[u8]) -> Option<Vec<u8>> {
        let is_ordered = self.ranges.is_sorted_by(|earlier, later| earlier.1 <= later.0);
        let parts: Option<Vec<&[u8]>> = self.ranges.iter().map(|&(start, end)| whole.get(start..end)).collect();
        parts.filter(|_| is_ordered).map(|parts| parts.concat())
    }
}

/// Raise it with any change to what the pages show: a reader sets them again, and compares.
pub(crate) const FORMAT: u32 = 1;

pub(crate) const DETAILS: Attachment = Attachment {
    name: "assayer-details.json",
    description: "The scope, notes, figures and trust anchors that the pages show",
    most: 16 << 20,
};
pub(crate) const MANIFEST: Attachment = Attachment {
    name: "assayer-manifest.json",
    description: "The digest of each attachment and evidence file",
    most: 64 << 20,
};
pub(crate) const REPORT: Attachment = Attachment {
    name: "assayer-report.json",
    description: "The whole report, as assayer verify prints it",
    most: 128 << 20,
};
pub(crate) const EVIDENCE: Attachment =
    Attachment { name: "evidence.zip", description: "The evidence in scope", most: crate::MOST_EVIDENCE_BYTES };
