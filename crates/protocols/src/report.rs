//! The result of a verification, as `--json` prints it and as every front end shows it.
//!
//! Times are RFC 3339 text in UTC. Every string may hold text from the evidence, and must be shown as text.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use ts_rs::TS;

use crate::catalogue::{Code, Severity};
use crate::{Need, NodeClaim};

/// What was found, in all the evidence.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, TS)]
#[non_exhaustive]
pub struct Report {
    /// The version of this layout. Members are added without raising it.
    pub format: u32,
    /// The version of Assayer that made the report.
    pub version: String,
    /// The verdict on everything.
    pub verdict: Verdict,
    /// The verdict as a sentence or two, starting with its word.
    pub summary: String,
    /// The audit's time.
    pub audit_time: String,
    /// Whether the trust folder marks this as an exercise on practice data.
    pub practice: bool,
    /// Records over all sources.
    pub totals: Totals,
    /// Each producer's evidence, by protocol and id.
    pub sources: Vec<Source>,
    /// Failures, then gaps, then warnings.
    pub findings: Vec<Finding>,
    /// What to get or do to close the gaps.
    pub next: Vec<String>,
    /// The files that held evidence.
    pub files: Vec<EvidenceFile>,
    /// What independent services could supply to close gaps.
    #[serde(default)]
    #[ts(skip)]
    pub needs: Vec<Need>,
    /// What the institution's node said of itself, beside our own result.
    #[serde(default)]
    #[ts(skip)]
    pub claims: Vec<NodeClaim>,
}

/// The answer to "is it intact?". The gravest sorts first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize, TS)]
#[serde(rename_all = "lowercase")]
pub enum Verdict {
    /// At least one failure.
    Failed,
    /// No failure, but something that a check needs is missing.
    Incomplete,
    /// Every required check ran and passed.
    Verified,
}

impl Verdict {
    /// The word that people see.
    pub fn word(self) -> &'static str {
        match self {
            Self::Failed => "Failed",
            Self::Incomplete => "Incomplete",
            Self::Verified => "Verified",
        }
    }
}

/// Counts of distinct records. A record is failed only when it is itself at fault: the intact records of a failed
/// bundle are incomplete.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, TS)]
#[non_exhaustive]
pub struct Totals {
    /// All of them.
    pub records: usize,
    /// Those that passed every required check.
    pub verified: usize,
    /// Those with a failure.
    pub failed: usize,
    /// The rest.
    pub incomplete: usize,
}

/// A kind of evidence.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize, TS)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Protocol {
    /// Banking records.
    Rbip,
    /// AI routing decisions.
    Omp,
    /// The provenance of AI models and their data.
    Rsp,
    /// Trading events.
    Vcp,
    /// SCITT statements of anything else.
    Scitt,
    /// A time proof that no record uses.
    Timestamp,
}

impl Protocol {
    /// The name that people see.
    pub fn title(self) -> &'static str {
        match self {
            Self::Rbip => "RBIP banking records",
            Self::Omp => "OMP AI decisions",
            Self::Rsp => "RSP AI provenance",
            Self::Vcp => "VCP trading events",
            Self::Scitt => "SCITT statements",
            Self::Timestamp => "Time stamp",
        }
    }
}

/// One producer's evidence.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, TS)]
#[non_exhaustive]
pub struct Source {
    /// Its protocol.
    pub protocol: Protocol,
    /// The institution, deployment or proof file, as the evidence names it.
    pub id: String,
    /// The verdict on this source alone.
    pub verdict: Verdict,
    /// Its records.
    #[serde(flatten)]
    pub totals: Totals,
    /// The time that its earliest record claims.
    pub from: Option<String>,
    /// The time that its latest record claims.
    pub to: Option<String>,
    /// The reading chosen for each open point of the protocol.
    pub readings: BTreeMap<String, String>,
    /// What the checks established, a sentence each.
    pub proved: Vec<String>,
    /// What they did not or cannot establish.
    pub not_proved: Vec<String>,
    /// Each chain's newest value, to record under `[[heads]]` for the next examination.
    pub heads: Vec<Head>,
    /// For RSP, the draft's conformance level that the evidence reaches.
    pub conformance: Option<String>,
    /// The groups in which its records were sealed, oldest first.
    pub bundles: Vec<BundleSummary>,
}

/// A chain's newest value.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, TS)]
#[non_exhaustive]
pub struct Head {
    /// Which of the source's chains it is.
    pub chain: String,
    /// The value, and any alternatives that later evidence may link from.
    pub hash: Vec<String>,
}

/// A group of records that was archived and anchored as one.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, TS)]
#[non_exhaustive]
pub struct BundleSummary {
    /// Its id.
    pub id: String,
    /// The start of its interval.
    pub from: String,
    /// The end of its interval.
    pub to: String,
    /// How many records it lists.
    pub records: usize,
    /// The verdict on the bundle itself, apart from its records.
    pub verdict: Verdict,
    /// Its DOI.
    pub doi: Option<String>,
    /// How it compared with the DOI's snapshot.
    pub archive: Verdict,
    /// How its anchor fared.
    pub anchor: Verdict,
    /// The block that witnesses it.
    pub block_height: Option<u32>,
    /// That block's hash, if it is Bitcoin's.
    #[serde(default)]
    pub block_hash: Option<String>,
    /// That block and those known to follow it.
    pub confirmations: Option<u32>,
    /// How many the policy asks for.
    pub confirmations_required: u32,
    /// The time by which its witness proves that it existed.
    pub proven_time: Option<String>,
}

/// One thing that an examiner should know. It reads as three sentences: `message`, `meaning`, `action`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, TS)]
#[non_exhaustive]
pub struct Finding {
    /// Its cause.
    pub code: Code,
    /// How it bears on the verdict.
    pub severity: Severity,
    /// A few words for a heading.
    pub title: String,
    /// The source's place in [`Report::sources`]; none for a file, or for the trust folder.
    pub source: Option<usize>,
    /// The id of the record or bundle at fault; none when it holds for a whole source or file.
    pub record: Option<String>,
    /// The file, and the line where there is one.
    pub location: Option<String>,
    /// The step of verification that found it.
    pub check: Option<Check>,
    /// What happened.
    pub message: String,
    /// What it means.
    pub meaning: String,
    /// What to do.
    pub action: String,
    /// The value that should have been there.
    pub expected: Option<String>,
    /// The value that was.
    pub found: Option<String>,
    /// The fields that differ from a signed copy of the record.
    pub changes: Vec<Change>,
}

/// A field whose value is not the one that was signed.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, TS)]
#[non_exhaustive]
pub struct Change {
    /// Its path, such as `data_fields.amount`.
    pub field: String,
    /// Its signed value; none if it was added.
    pub signed: Option<String>,
    /// Its value now; none if it was removed.
    pub now: Option<String>,
}

/// A step in verifying a record.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize, TS)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Check {
    /// It has what verification needs, once, under an id of its own.
    Form,
    /// It hashes to its stated digest.
    Digest,
    /// A trusted key signed it.
    Signature,
    /// It follows the record before it.
    Chain,
    /// Its bundle's root covers it.
    Merkle,
    /// Its bundle is intact, signed and linked.
    Bundle,
    /// A witness dates it.
    Anchor,
    /// The DOI archive holds it.
    Archive,
    /// Its bundle's permanence attestation fits.
    Tlpa,
    /// An authority stamped it in time.
    Token,
    /// Its times are possible.
    Time,
    /// Its score follows from its parts.
    Score,
    /// Its path follows from its inputs.
    Routing,
    /// A person answers for it where one must.
    Accountability,
    /// The rules that routed it were approved.
    ChangeControl,
    /// The officer whom it names signed it too.
    Attestor,
    /// The originals hash to the digests that it holds.
    Original,
    /// Its proof object chains its digests.
    Cpo,
    /// No revocation of it is at hand.
    Revocation,
    /// A receipt or an anchored batch witnesses it.
    Witness,
    /// The protocol's business rules, which only ever warn.
    Rules,
}

impl Check {
    /// The name that people see.
    pub fn title(self) -> &'static str {
        match self {
            Self::Form => "Form",
            Self::Digest => "Content digest",
            Self::Signature => "Signature",
            Self::Chain => "Chain link",
            Self::Merkle => "Merkle path",
            Self::Bundle => "Bundle seal",
            Self::Anchor => "Anchor",
            Self::Archive => "DOI archive",
            Self::Tlpa => "TLPA",
            Self::Token => "Time stamp",
            Self::Time => "Times",
            Self::Score => "Confidence score",
            Self::Routing => "Routing replay",
            Self::Accountability => "Accountability",
            Self::ChangeControl => "Change control",
            Self::Attestor => "Attestor's signature",
            Self::Original => "Originals",
            Self::Cpo => "Proof object (CPO)",
            Self::Revocation => "Revocation",
            Self::Witness => "Receipt or anchor",
            Self::Rules => "Rules",
        }
    }
}

/// A file that held evidence.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, TS)]
#[non_exhaustive]
pub struct EvidenceFile {
    /// Its path from the folder that was given; `a.zip/b.json` inside an archive.
    pub name: String,
    /// Its size, after any unpacking.
    #[ts(type = "number")]
    pub bytes: u64,
    /// The SHA-256 of those bytes, in hex.
    pub sha256: String,
}
