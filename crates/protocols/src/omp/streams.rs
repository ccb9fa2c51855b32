//! OMP's three metric streams. The draft forbids merging them into one rate, so there is none.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::decision::Decision;
use super::tree::Path;
use crate::{Totals, Verdict};

/// Counts decisions, in any order.
#[derive(Debug, Default)]
pub struct StreamTally {
    paths: [PathTally; 3],
    unread: usize,
    /// By id and severity: how often evaluated, and how often fired.
    watchtowers: BTreeMap<(String, String), (usize, usize)>,
}

/// What some traces show, path by path.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Streams {
    /// In the draft's order of diagnosis: Autonomous, Assisted, Escalated.
    pub streams: [Stream; 3],
    /// Traces whose path cannot be read, which are in no stream.
    pub unread: usize,
    /// By id.
    pub watchtowers: Vec<WatchtowerCount>,
}

/// The decisions that were recorded on one path. Its lists have the largest share first.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Stream {
    /// The path.
    pub path: Path,
    /// The verdicts on their traces.
    pub totals: Totals,
    /// Those whose own inputs lead to another path.
    pub misrouted: usize,
    /// The mean of their confidence scores.
    pub mean_score: Option<f64>,
    /// Those whose review missed its deadline.
    pub sla_breaches: usize,
    /// The median wait for a review.
    pub median_review_seconds: Option<u32>,
    /// The longest.
    pub longest_review_seconds: Option<u32>,
    /// By intent class.
    pub classes: Vec<Share>,
    /// By resolution action, or reason for escalation.
    pub outcomes: Vec<Share>,
    /// By named officer.
    pub officers: Vec<Share>,
    /// Those that went to a person and name none.
    pub without_officer: usize,
}

/// The decisions that have something in common.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, ts_rs::TS)]
#[non_exhaustive]
pub struct Share {
    /// What that is.
    pub name: String,
    /// How many they are.
    pub decisions: usize,
    /// How many of their traces failed verification.
    pub failed: usize,
}

/// One Watchtower, at one severity.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, ts_rs::TS)]
#[non_exhaustive]
pub struct WatchtowerCount {
    /// Its id.
    pub id: String,
    /// Its severity.
    pub severity: String,
    /// The traces that list it.
    pub evaluated: usize,
    /// Those in which it was triggered.
    pub fired: usize,
}

impl StreamTally {
    /// Counts one trace, which has no decision if its path cannot be read.
    pub fn add(&mut self, verdict: Verdict, decision: Option<&Decision>) {
        let Some(decision) = decision else { return self.unread += 1 };
        self.paths[decision.recorded as usize].add(verdict, decision);
        for tower in &decision.watchtowers {
            let (evaluated, fired) = self.watchtowers.entry((tower.id.clone(), tower.severity.clone())).or_default();
            *evaluated += 1;
            *fired += usize::from(tower.fired);
        }
    }

    /// The streams of all that was added.
    pub fn finish(mut self) -> Streams {
        let count = |((id, severity), (evaluated, fired))| WatchtowerCount { id, severity, evaluated, fired };
        Streams {
            streams: Path::ALL.map(|path| std::mem::take(&mut self.paths[path as usize]).finish(path)),
            unread: self.unread,
            watchtowers: self.watchtowers.into_iter().map(count).collect(),
        }
    }
}

#[derive(Debug, Default)]
struct PathTally {
    totals: Totals,
    misrouted: usize,
    scored: usize,
    score_sum: f64,
    sla_breaches: usize,
    waits: Vec<u32>,
    classes: Shares,
    outcomes: Shares,
    officers: Shares,
    without_officer: usize,
}

impl PathTally {
    fn add(&mut self, verdict: Verdict, decision: &Decision) {
        self.totals.records += 1;
        *match verdict {
            Verdict::Failed => &mut self.totals.failed,
            Verdict::Incomplete => &mut self.totals.incomplete,
            Verdict::Verified => &mut self.totals.verified,
        } += 1;
        self.misrouted += usize::from(decision.is_misrouted());
        if let Some(gates) = decision.gates.filter(|gates| (0.0..=1.0).contains(&gates.score)) {
            self.scored += 1;
            self.score_sum += gates.score;
        }
        self.sla_breaches += usize::from(decision.sla_breached);
        self.waits.extend(decision.review_seconds);
        self.classes.add(&decision.class, verdict);
        if decision.recorded != Path::Autonomous {
            self.outcomes.add(decision.outcome.as_deref().unwrap_or("None recorded"), verdict);
            match &decision.officer {
                Some(officer) => self.officers.add(officer, verdict),
                None => self.without_officer += 1,
            }
        }
    }

    fn finish(mut self, path: Path) -> Stream {
        self.waits.sort_unstable();
        Stream {
            path,
            totals: self.totals,
            misrouted: self.misrouted,
            mean_score: (self.scored > 0).then(|| self.score_sum / self.scored as f64),
            sla_breaches: self.sla_breaches,
            median_review_seconds: self.waits.get(self.waits.len() / 2).copied(),
            longest_review_seconds: self.waits.last().copied(),
            classes: self.classes.finish(),
            outcomes: self.outcomes.finish(),
            officers: self.officers.finish(),
            without_officer: self.without_officer,
        }
    }
}

/// By name: decisions, and failed ones.
#[derive(Debug, Default)]
struct Shares(BTreeMap<String, (usize, usize)>);

impl Shares {
    fn add(&mut self, name: &str, verdict: Verdict) {
        let (decisions, failed) = self.0.entry(name.to_owned()).or_default();
        *decisions += 1;
        *failed += usize::from(verdict == Verdict::Failed);
    }

    fn finish(self) -> Vec<Share> {
        let mut shares: Vec<Share> =
            self.0.into_iter().map(|(name, (decisions, failed))| Share { name, decisions, failed }).collect();
        shares.sort_by_key(|share| std::cmp::Reverse(share.decisions));
        shares
    }
}
