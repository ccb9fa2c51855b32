//! One trace as people read it: what went into its routing, and what came of it.

use assayer_proofs::Time;
use assayer_proofs::digest::sha256;
use assayer_proofs::encoding::base64;
use assayer_proofs::json::Value;
use assayer_proofs::rfc3161::Token;

use super::routing::{self, Inputs, first_text, has_code};
use super::tree::{Gates, Path};
use super::{CONTENT, trace};
use crate::Check;
use crate::explain::{Readings, Workings, labelled, parsed, shown};
use crate::wording::clipped;

/// A routing decision, as its trace records it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Decision {
    /// Its intent class.
    pub class: String,
    /// The path that it took.
    pub recorded: Path,
    /// What the decision tree asks about; none if any of it is malformed.
    pub gates: Option<Gates>,
    /// Whether it was escalated out of a review, which timed out or rejected the proposal.
    pub left_review: bool,
    /// The Watchtowers that were evaluated.
    pub watchtowers: Vec<Watchtower>,
    /// Who reviewed it, or to whom it was escalated.
    pub officer: Option<String>,
    /// The reviewer's action or the reason for escalating, with the draft's words for its code.
    pub outcome: Option<String>,
    /// Whether its review missed the deadline.
    pub sla_breached: bool,
    /// How long after routing its review came.
    pub review_seconds: Option<u32>,
}

/// One Watchtower's result.
#[derive(Clone, Debug, serde::Serialize, ts_rs::TS)]
#[non_exhaustive]
pub struct Watchtower {
    /// Its id.
    pub id: String,
    /// `HARD_BLOCK`, `FORCE_ASSISTED` or `AUDIT_ONLY`.
    pub severity: String,
    /// Whether it was triggered.
    pub fired: bool,
}

/// One part of the confidence score.
#[derive(Clone, Debug, serde::Serialize, ts_rs::TS)]
#[non_exhaustive]
pub struct Signal {
    /// What it measures.
    pub name: &'static str,
    /// Its value.
    pub value: f64,
    /// Its weight.
    pub weight: f64,
}

/// What a trace says of each of the pipeline's five stages.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct TraceFacts {
    /// Labels and values, by stage.
    pub stages: [Vec<(&'static str, String)>; 5],
    /// The parts of its score.
    pub signals: Vec<Signal>,
}

impl Decision {
    /// None if the text is no trace, or has no readable path.
    pub fn read(json: &str) -> Option<Self> {
        parsed(json, Self::of)
    }

    /// Whether its path is not one that its own inputs allow.
    pub fn is_misrouted(&self) -> bool {
        self.gates.is_some_and(|gates| !gates.rule().path().allows(self.recorded, self.left_review))
    }

    /// Of the Watchtowers that fired, the gravest.
    pub fn governing_watchtower(&self) -> Option<&Watchtower> {
        let rank = |tower: &&Watchtower| routing::SEVERITIES.iter().position(|name| *name == tower.severity);
        self.watchtowers.iter().filter(|tower| tower.fired).min_by_key(rank)
    }

    fn of(trace: Value<'_>) -> Option<Self> {
        let recorded = Path::read(trace.get("routing_path")?)?;
        let inputs = Inputs::read(trace).ok();
        let own = |text: &str| clipped(text.to_owned());
        let watchtowers = inputs.iter().flat_map(|inputs| &inputs.watchtowers);
        let review = trace.present("assisted_resolution").filter(|_| recorded != Path::Autonomous);
        let escalation = trace.present("escalation_record").filter(|_| recorded == Path::Escalated);
        let reason = escalation.and(routing::escalation_reason(trace));
        let outcome = match recorded {
            Path::Escalated => reason,
            _ => review.and_then(|review| review.text("resolution_action")),
        };
        let authority = escalation.and_then(|record| {
            first_text(record, &["escalation_authority_id"]).or(first_text(record, &routing::OFFICER))
        });
        let reviewed = review.and_then(|review| Time::parse(first_text(review, &routing::REVIEW_TIME)?));
        let decided = trace.text("routing_decided_at").and_then(Time::parse);
        let waited = reviewed.zip(decided).map(|(reviewed, decided)| reviewed.since(decided));
        let sla_met = review.and_then(|review| review.get("sla_met")?.as_bool());
        Some(Self {
            class: own(trace.text("intent_class").unwrap_or_default()),
            recorded,
            gates: inputs.as_ref().map(Inputs::gates),
            left_review: routing::left_review(trace),
            watchtowers: watchtowers
                .map(|tower| Watchtower { id: own(tower.id), severity: own(tower.severity), fired: tower.triggered })
                .collect(),
            officer: authority.or(review.and_then(|review| first_text(review, &routing::OFFICER))).map(own),
            outcome: outcome.map(|text| {
                let known = OUTCOMES.iter().find(|(code, _)| has_code(text, code));
                known.map_or_else(|| own(text), |(code, words)| format!("{code} {words}"))
            }),
            sla_breached: reason.is_some_and(|reason| has_code(reason, "ESC-07"))
                || sla_met.map_or(waited.is_some_and(|waited| waited > routing::LONGEST_SLA), |met| !met),
            review_seconds: waited.map(|waited| u32::try_from(waited.as_secs()).unwrap_or(u32::MAX)),
        })
    }
}

impl TraceFacts {
    /// None if the text is not JSON.
    pub fn read(json: &str) -> Option<Self> {
        parsed(json, |trace| {
            let mut stages = STAGES.map(|paths| labelled(trace, paths));
            let others = trace.get("intent_top3").into_iter().flat_map(Value::elements).take(3);
            stages[1].extend(others.filter(|other| other.text("class") != trace.text("intent_class")).filter_map(
                |other| {
                    Some((
                        "Also considered",
                        format!("{} {}", shown(other.get("class")?), shown(other.get("confidence")?)),
                    ))
                },
            ));
            let signals = Inputs::read(trace).into_iter().flat_map(|inputs| inputs.signals);
            let named = ["Model confidence", "Policy compliance", "Data completeness"].into_iter().zip(signals);
            Some(Self {
                stages,
                signals: named.map(|(name, (value, weight))| Signal { name, value, weight }).collect(),
            })
        })
    }
}

pub(crate) fn workings(trace: Value<'_>, readings: &Readings, workings: &mut Workings) {
    let stated = trace.text("trace_content_hash");
    if let Some(reading) = CONTENT.chosen(readings) {
        let text = trace.canonical_with(&trace::UNHASHED[1 - reading..]);
        if let Some(stated) = stated {
            workings.compare(Check::Digest, "trace_content_hash", stated, hex::encode(sha256(&[text.as_bytes()])));
        }
        workings.covers("trace_content_hash covers the trace without its sealing fields (RFC 8785)", text);
    }
    workings.state(Check::Chain, "trace_chain_hash", trace.text("trace_chain_hash"));
    let raw = trace.text("tst_raw").and_then(base64).unwrap_or_default();
    if let (Ok(token), Some(stated)) = (Token::parse(&raw), stated) {
        workings.compare(Check::Token, "What the token stamps", stated, hex::encode(token.imprint()));
        workings.state(Check::Token, "The token's time", Some(token.time()));
    }
    if let Ok(inputs) = Inputs::read(trace) {
        let gates = inputs.gates();
        workings.compare(
            Check::Score,
            "confidence_score",
            format!("{:.4}", inputs.due_score()),
            format!("{:.4}", gates.score),
        );
        workings.compare(
            Check::Routing,
            "routing_path",
            gates.rule().path().name(),
            trace.text("routing_path").unwrap_or_default(),
        );
    }
    if let Some(decision) = Decision::of(trace) {
        workings.state(Check::Accountability, "Officer", decision.officer);
        workings.state(Check::Accountability, "Outcome", decision.outcome);
    }
    workings.state(Check::ChangeControl, "routing_threshold", trace.get("routing_threshold").map(shown));
}

const STAGES: [&[(&str, &str)]; 5] = [
    &[("Received", "interaction_received"), ("Channel", "channel"), ("Request's hash", "interaction_hash")],
    &[("Class", "intent_class"), ("Confidence", "intent_confidence"), ("Classifier", "classifier_version")],
    &[],
    &[("Decided", "routing_decided_at"), ("Its own reason", "routing_rationale")],
    &[("Stamped", "tst_time"), ("Content hash", "trace_content_hash"), ("Chain hash", "trace_chain_hash")],
];

const OUTCOMES: [(&str, &str); 12] = [
    ("RA-1", "Approved"),
    ("RA-2", "Edited and approved"),
    ("RA-3", "Rejected"),
    ("RA-4", "Attested and overridden"),
    ("ESC-01", "Low confidence"),
    ("ESC-02", "Missing data"),
    ("ESC-03", "Policy violation"),
    ("ESC-04", "Watchtower block"),
    ("ESC-05", "Ambiguous intent"),
    ("ESC-06", "Sentiment signal"),
    ("ESC-07", "Review deadline missed"),
    ("ESC-08", "Out of scope"),
];
