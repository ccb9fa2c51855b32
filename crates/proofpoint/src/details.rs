//! What the pages show beside the report. It is attached, so that a reader can set the same pages again.

use std::collections::BTreeMap;

use assayer_proofs::Time;
use assayer_protocols::explain::Streams;
use assayer_protocols::{RecordRow, Step, TrustAnchor, Verdict};
use serde::{Deserialize, Serialize};

/// The content of `assayer-details.json`. Sources and findings are named by their places in the report.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Details {
    /// The size of its sheets.
    pub paper: PaperSize,
    /// What was asked for, if not everything.
    pub scope: Option<Scope>,
    /// For an integrity incident report, the findings that it covers, each with its record's checks.
    pub incident: Option<BTreeMap<usize, Vec<Step>>>,
    /// The examiner's notes, by finding.
    pub notes: BTreeMap<usize, ExaminerNote>,
    /// A picture of each source's chains.
    pub chains: BTreeMap<usize, ChainPicture>,
    /// Each OMP source's streams and threshold changes.
    pub routing: BTreeMap<usize, Routing>,
    /// What witnesses show of each source that has no bundles.
    pub witnessed: BTreeMap<usize, Witnessed>,
    /// The keys and certificates that the verification rested on.
    pub trust: Vec<TrustAnchor>,
    /// Whom the pages name as their signer.
    pub(crate) signer: Option<NamedSigner>,
}

/// A size of paper.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum PaperSize {
    /// 210 by 297 mm.
    #[default]
    A4,
    /// 8.5 by 11 inches.
    Letter,
}

/// The part of an examination that a document covers.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Scope {
    /// The start of the period that was asked for, in RFC 3339.
    pub from: Option<String>,
    /// Its end.
    pub to: Option<String>,
    /// How many sources of the examination were left out.
    pub sources_left_out: usize,
    /// How many records were.
    pub records_left_out: usize,
    /// How many records outside the period were taken in, to keep bundles, batches and findings whole.
    pub records_added: usize,
    /// The sources of which only a part is covered.
    pub cut_sources: Vec<usize>,
}

/// What the examiner wrote on a finding.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct ExaminerNote {
    /// Open, explained or escalated.
    pub status: String,
    /// The note itself.
    pub text: String,
    /// When it was written.
    pub time: String,
}

/// One OMP deployment's decisions.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Routing {
    /// The three streams, and the Watchtowers.
    pub streams: Streams,
    /// Its Threshold Change Records, oldest first.
    pub changes: Vec<ThresholdChange>,
}

/// A Threshold Change Record, as it states itself.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct ThresholdChange {
    /// When it took effect.
    pub effective: String,
    /// When notice was given.
    pub notice: String,
    /// The record's id.
    pub id: String,
    /// What it changes, from what and to what.
    pub change: String,
    /// Who approved it.
    pub officer: String,
}

/// The times by which anchors, receipts or time stamps show that a source's records existed.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Witnessed {
    /// How many records have such a time.
    pub records: usize,
    /// The earliest and the latest.
    pub span: Option<(String, String)>,
    /// Where records are few and go by a DOI or a file's name: the first ones, each with its verdict and time.
    pub listed: Vec<(String, Verdict, Option<String>)>,
}

/// A source's records over time, in a size that does not depend on their number.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct ChainPicture {
    /// The first and last second that it shows, since 1970.
    pub(crate) span: (i64, i64),
    /// For each lane and column: records, the failed among them, and the incomplete.
    pub(crate) lanes: BTreeMap<String, BTreeMap<u8, [u32; 3]>>,
    /// Records with no time within the span.
    pub(crate) undrawn: usize,
}

impl ChainPicture {
    pub(crate) const COLUMNS: u8 = 90;
    pub(crate) const MOST_LANES: usize = 8;

    /// Draws a source's records between two times.
    pub fn new<'a>(from: Time, to: Time, records: impl Iterator<Item = RecordRow<'a>>) -> Self {
        let mut picture = Self { span: (from.unix(), to.unix()), lanes: BTreeMap::new(), undrawn: 0 };
        for record in records {
            let Some(column) = record.time.and_then(|time| picture.column(time.unix())) else {
                picture.undrawn += 1;
                continue;
            };
            let has_room = picture.lanes.len() < Self::MOST_LANES - 1 || picture.lanes.contains_key(record.lane);
            let lane = if has_room { record.lane } else { "Others" };
            let cell = picture.lanes.entry(lane.to_owned()).or_default().entry(column).or_default();
            cell[0] += 1;
            cell[1] += u32::from(record.verdict == Verdict::Failed);
            cell[2] += u32::from(record.verdict == Verdict::Incomplete);
        }
        picture
    }

    pub(crate) fn column(&self, second: i64) -> Option<u8> {
        let [from, to, second] = [self.span.0, self.span.1, second].map(i128::from);
        (from..=to).contains(&second).then(|| ((second - from) * i128::from(Self::COLUMNS) / (to - from + 1)) as u8)
    }
}

/// A signer, as their certificate names them.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct NamedSigner {
    /// The common name, or failing that the whole subject.
    pub(crate) name: String,
    pub(crate) subject: String,
    pub(crate) issuer: String,
    /// The certificate's SHA-256, in hex.
    pub(crate) fingerprint: String,
    pub(crate) algorithm: String,
    pub(crate) level: crate::Level,
    /// By the signer's own clock.
    pub(crate) time: String,
}
