//! The draft's decision tree.

use assayer_proofs::json::Value;

/// The three ways that a decision can go, in the draft's order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, serde::Serialize, serde::Deserialize, ts_rs::TS)]
#[serde(rename_all = "lowercase")]
#[ts(rename = "RoutingPath")]
pub enum Path {
    /// The system acts alone.
    Autonomous,
    /// A person reviews what it proposes.
    Assisted,
    /// A person takes over.
    Escalated,
}

impl Path {
    /// All of them.
    pub const ALL: [Self; 3] = [Self::Autonomous, Self::Assisted, Self::Escalated];

    /// Its name in a trace.
    pub fn name(self) -> &'static str {
        match self {
            Self::Autonomous => "AUTONOMOUS",
            Self::Assisted => "ASSISTED",
            Self::Escalated => "ESCALATED",
        }
    }

    pub(super) fn read(value: Value<'_>) -> Option<Self> {
        Self::ALL.into_iter().find(|path| value.as_str() == Some(path.name()))
    }

    /// Whether a decision that replays to this path may be recorded on another.
    pub(super) fn allows(self, recorded: Self, left_review: bool) -> bool {
        self == recorded || (self == Self::Assisted && recorded == Self::Escalated && left_review)
    }
}

/// All that the decision tree asks about.
#[derive(Clone, Copy, Debug, serde::Serialize, serde::Deserialize)]
#[serde(from = "PackedGates", into = "PackedGates")]
#[non_exhaustive]
pub struct Gates {
    /// A `HARD_BLOCK` Watchtower fired.
    pub hard_block: bool,
    /// How sure the classifier was.
    pub intent_confidence: f64,
    /// The policy compliance score is 0.
    pub violates_policy: bool,
    /// A `FORCE_ASSISTED` Watchtower fired.
    pub force_assisted: bool,
    /// The recorded confidence score.
    pub score: f64,
    /// The score from which the system may act alone.
    pub threshold: f64,
}

/// The rules of the decision tree, in the order in which they are tried.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Rule {
    /// A `HARD_BLOCK` Watchtower fired.
    HardBlock,
    /// Intent confidence is below 0.6.
    UnclearIntent,
    /// Policy compliance is 0.
    PolicyViolation,
    /// A `FORCE_ASSISTED` Watchtower fired.
    ForceAssisted,
    /// The score meets the threshold.
    MeetsThreshold,
    /// The score is 0.5 or more.
    AboveFloor,
    /// None of those.
    Otherwise,
}

impl Gates {
    /// The draft's decision tree. Its rule that a policy violation escalates beats its pseudocode, which would let a
    /// `FORCE_ASSISTED` Watchtower decide first.
    pub fn rule(self) -> Rule {
        let rules = [
            (self.hard_block, Rule::HardBlock),
            (self.intent_confidence < 0.6, Rule::UnclearIntent),
            (self.violates_policy, Rule::PolicyViolation),
            (self.force_assisted, Rule::ForceAssisted),
            (self.score >= self.threshold, Rule::MeetsThreshold),
            (self.score >= 0.5, Rule::AboveFloor),
        ];
        rules.into_iter().find(|(applies, _)| *applies).map_or(Rule::Otherwise, |(_, rule)| rule)
    }
}

impl Rule {
    /// Where it leads.
    pub fn path(self) -> Path {
        match self {
            Self::MeetsThreshold => Path::Autonomous,
            Self::ForceAssisted | Self::AboveFloor => Path::Assisted,
            Self::HardBlock | Self::UnclearIntent | Self::PolicyViolation | Self::Otherwise => Path::Escalated,
        }
    }
}

/// A ledger's index holds one for each trace, so they are stored without names.
type PackedGates = (bool, f64, bool, bool, f64, f64);

impl From<PackedGates> for Gates {
    fn from((hard_block, intent_confidence, violates_policy, force_assisted, score, threshold): PackedGates) -> Self {
        Self { hard_block, intent_confidence, violates_policy, force_assisted, score, threshold }
    }
}

impl From<Gates> for PackedGates {
    fn from(of: Gates) -> Self {
        (of.hard_block, of.intent_confidence, of.violates_policy, of.force_assisted, of.score, of.threshold)
    }
}
