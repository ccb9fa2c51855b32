//! One routing decision. The situation is chosen first and the signals are made to fit it, so the path does not come
//! from replaying the tree that a verifier replays.

use serde_json::{Value, json};

use super::DEPLOYMENT;
use crate::clock::{SECOND, Time, millis};
use crate::dice::Dice;
use crate::tampering::Tampering;

/// The intent class, its threshold before, and its threshold after.
pub(super) const APPROVED_CHANGE: (&str, f64, f64) = (CLASSES[0], 0.88, 0.85);

/// The changes that are in force.
#[derive(Clone, Copy)]
pub(super) struct Config {
    pub(super) changed: bool,
    pub(super) silently_lowered: bool,
    pub(super) watchtower_off: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Situation {
    Confident,
    BelowThreshold,
    HighValue,
    PersonalData,
    UnclearIntent,
    PolicyViolation,
    LowConfidence,
}

/// A trace without its sealing fields, for a decision whose handling ended at `done`.
pub(super) fn decide(dice: &mut Dice, index: usize, done: Time, config: Config, fault: Option<Tampering>) -> Value {
    let situation = situation(dice, index, config, fault);
    let class = match fault {
        Some(Tampering::SilentThresholdChange) => 1,
        Some(_) => 2,
        // The first traces show every class, so that a later change has something to differ from.
        None if index < CLASSES.len() => index,
        None => dice.pick(&[0, 0, 1, 2, 3]),
    };
    let threshold = match class {
        0 if config.changed => APPROVED_CHANGE.2,
        0 => APPROVED_CHANGE.1,
        1 if config.silently_lowered => 0.76,
        1 => 0.82,
        _ => 0.75,
    };
    // In thousandths.
    let (model, policy, data) = match situation {
        Situation::BelowThreshold => (dice.number(300..=540), 1000, 800),
        Situation::LowConfidence => (dice.number(150..=350), 600, 400),
        Situation::PolicyViolation => (dice.number(700..=950), 0, 1000),
        _ => (dice.number(800..=995), 1000, 1000),
    };
    let score = match fault {
        Some(Tampering::ScoreInflated) => 9400,
        _ if policy == 0 => 0,
        _ => 5 * model + 3 * policy + 2 * data,
    };
    let intent = dice.number(if situation == Situation::UnclearIntent { 400..=580 } else { 820..=990 });
    let waved_through =
        matches!(fault, Some(Tampering::ReviewSkipped | Tampering::HardBlockIgnored | Tampering::ScoreInflated));
    let (path, rationale, reason) = if waved_through { Situation::Confident } else { situation }.outcome();
    let decided = done - if path == "ASSISTED" { dice.number(20 * SECOND..=110 * SECOND) } else { 15 };
    let tripped = match situation {
        Situation::PersonalData => Some("WT-01"),
        Situation::HighValue => Some("WT-05"),
        _ => None,
    };
    let watchtowers =
        WATCHTOWERS.iter().filter(|(id, _)| !(config.watchtower_off && *id == "WT-05")).map(|(id, severity)| {
            let triggered = tripped == Some(*id);
            json!({
                "watchtower_id": id,
                "triggered": triggered,
                "severity": severity,
                "evidence": if triggered { json!({"matched_rules": 1}) } else { json!({}) },
                "evaluated_at": millis(decided - 12),
            })
        });
    let candidate = |rank: usize, confidence: i64| {
        let name = CLASSES[(class + rank) % CLASSES.len()];
        json!({"class": name, "confidence": fraction(confidence)})
    };
    let officer = format!("PRACTICE-OFFICER-{:02}", dice.number(2..=6));
    let mut trace = json!({
        "trace_id": dice.uuid(),
        "trace_version": "1.0",
        "created_at": millis(decided - 60),
        "vertical": "retail_lending",
        "deployment_id": DEPLOYMENT,
        "schema_version": "VERIDOM-SCHEMA-001-v1.0",
        "interaction_id": dice.uuid(),
        "interaction_received": millis(decided - 64),
        "interaction_hash": hex::encode(dice.bytes::<32>()),
        "channel": dice.pick(&["mobile_app", "web", "phone"]),
        "requester_id": format!("practice-{}", hex::encode(dice.bytes::<5>())),
        "intent_class": CLASSES[class],
        "intent_confidence": fraction(intent),
        "intent_top3": [candidate(0, intent), candidate(1, (1000 - intent) / 2), candidate(2, (1000 - intent) / 4)],
        "classifier_version": "practice-intent-3.2.0",
        "confidence_score": score as f64 / 10_000.0,
        "routing_threshold": threshold,
        "watchtowers_evaluated": Value::from_iter(watchtowers),
        "watchtower_override": tripped.is_some() && !waved_through,
        "override_watchtower_id": tripped.filter(|_| !waved_through),
        "routing_path": path,
        "routing_rationale": rationale,
        "routing_decided_at": millis(decided),
        "source_state_hash": null,
    });
    trace["confidence_components"] = json!({
        "C_m": fraction(model),
        "C_p": fraction(policy),
        "C_d": fraction(data),
        "weights": {"C_m": 0.5, "C_p": 0.3, "C_d": 0.2},
    });
    trace["autonomous_dispatch"] = (path == "AUTONOMOUS").then(|| json!({"dispatched_at": millis(done)})).into();
    let review = json!({
        "named_accountable_officer_id": (fault != Some(Tampering::NoNamedOfficer)).then_some(&officer),
        "resolution_action": dice.pick(&["RA-1", "RA-1", "RA-1", "RA-2"]),
        "review_timestamp": millis(done),
        "sla_met": true,
    });
    trace["assisted_resolution"] = (path == "ASSISTED").then_some(review).into();
    let escalation = json!({
        "escalation_reason": reason.filter(|_| fault != Some(Tampering::NoEscalationReason)),
        "escalation_authority_id": officer,
        "escalation_timestamp": millis(done),
    });
    trace["escalation_record"] = (path == "ESCALATED").then_some(escalation).into();
    trace
}

fn situation(dice: &mut Dice, index: usize, config: Config, fault: Option<Tampering>) -> Situation {
    match fault {
        Some(Tampering::ReviewSkipped | Tampering::ScoreInflated | Tampering::NoNamedOfficer) => {
            Situation::BelowThreshold
        }
        Some(Tampering::HardBlockIgnored | Tampering::NoEscalationReason) => Situation::PersonalData,
        Some(_) => Situation::Confident,
        // Even a short ledger has all three paths.
        None if index < 3 => [Situation::Confident, Situation::BelowThreshold, Situation::UnclearIntent][index],
        None => match dice.number(1..=100) {
            ..=13 => Situation::BelowThreshold,
            14..=20 if !config.watchtower_off => Situation::HighValue,
            21..=22 => Situation::PersonalData,
            23..=26 => Situation::UnclearIntent,
            27..=28 => Situation::PolicyViolation,
            29..=30 => Situation::LowConfidence,
            _ => Situation::Confident,
        },
    }
}

impl Situation {
    /// The path, the rationale, and an escalation's reason code.
    fn outcome(self) -> (&'static str, &'static str, Option<&'static str>) {
        match self {
            Self::Confident => ("AUTONOMOUS", "Step 4: the score meets the threshold.", None),
            Self::BelowThreshold => ("ASSISTED", "Step 5: the score is below the threshold.", None),
            Self::HighValue => ("ASSISTED", "Step 3: WT-05 requires a review.", None),
            Self::PersonalData => ("ESCALATED", "Step 1: WT-01 blocks the interaction.", Some("ESC-04")),
            Self::UnclearIntent => ("ESCALATED", "Step 2: the intent is unclear.", Some("ESC-05")),
            Self::PolicyViolation => ("ESCALATED", "Step 6: a policy is violated.", Some("ESC-03")),
            Self::LowConfidence => ("ESCALATED", "Step 6: the score is below the floor.", Some("ESC-01")),
        }
    }
}

fn fraction(thousandths: i64) -> f64 {
    thousandths as f64 / 1000.0
}

const CLASSES: [&str; 4] = ["loan_preapproval", "limit_increase", "payment_deferral", "payoff_quote"];
const WATCHTOWERS: [(&str, &str); 4] =
    [("WT-01", "HARD_BLOCK"), ("WT-03", "FORCE_ASSISTED"), ("WT-05", "FORCE_ASSISTED"), ("WT-06", "AUDIT_ONLY")];
