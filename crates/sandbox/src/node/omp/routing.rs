//! Stages 1 to 4 of the draft. There is no model here: the caller states the intent and the three signals.

use serde_json::{Value, json};

use super::DEPLOYMENT;
use super::watchtowers::{self, FORCE_ASSISTED, HARD_BLOCK};
use crate::clock::{Time, millis, now};
use crate::dice::Dice;
use crate::digest::sha256;
use crate::node::input;
use crate::node::refusal::Answer;

/// Takes every review and escalation.
pub(super) const OFFICER: &str = "PRACTICE-OFFICER-02";
/// Each intent class, with its threshold.
const CLASSES: [(&str, f64); 4] =
    [("loan_preapproval", 0.85), ("limit_increase", 0.82), ("payment_deferral", 0.75), ("payoff_quote", 0.75)];

/// The trace without its sealing fields, and on the ASSISTED path without its resolution.
pub(super) fn route(interaction: &Value, dice: &mut Dice) -> Answer<Value> {
    let received = now();
    let payload = input::part(interaction, "payload")?;
    input::exact_numbers(payload)?;
    let (class, threshold) = CLASSES[input::choice(interaction, "intent_class", &CLASSES.map(|(name, _)| name))?];
    let intent = fraction(interaction, "intent_confidence")?;
    let signals = input::part(interaction, "confidence_components")?;
    let (model, policy, data) = (fraction(signals, "C_m")?, fraction(signals, "C_p")?, fraction(signals, "C_d")?);
    // Routing goes by the rounded score, since that is the one that is recorded.
    let score = if policy == 0.0 { 0.0 } else { (5000.0 * model + 3000.0 * policy + 2000.0 * data).round() / 10_000.0 };

    let evaluated = watchtowers::evaluate(payload, received)?;
    let fired = |severity: &str| {
        let found = evaluated.iter().find(|tower| tower["triggered"] == true && tower["severity"] == severity);
        found.and_then(|tower| tower["watchtower_id"].as_str())
    };
    let (blocking, forcing) = (fired(HARD_BLOCK), fired(FORCE_ASSISTED));
    let escalated = |rationale: &str, reason| ("ESCALATED", rationale.to_owned(), Some(reason), None);
    let (path, rationale, reason, overriding) = match (blocking, forcing) {
        (Some(id), _) => ("ESCALATED", format!("Step 1: {id} blocks the interaction."), Some("ESC-04"), blocking),
        _ if intent < 0.6 => escalated("Step 2: the intent is unclear.", "ESC-05"),
        _ if policy == 0.0 => escalated("Step 6: a policy is violated.", "ESC-03"),
        (_, Some(id)) => ("ASSISTED", format!("Step 3: {id} requires a review."), None, forcing),
        _ if score >= threshold => ("AUTONOMOUS", "Step 4: the score meets the threshold.".into(), None, None),
        _ if score >= 0.5 => ("ASSISTED", "Step 5: the score is below the threshold.".into(), None, None),
        _ => escalated("Step 6: the score is below the floor.", "ESC-01"),
    };
    let decided = now();
    let mut trace = json!({
        "trace_id": dice.uuid(),
        "trace_version": "1.0",
        "created_at": millis(received),
        "vertical": "retail_lending",
        "deployment_id": DEPLOYMENT,
        "schema_version": "VERIDOM-SCHEMA-001-v1.0",
        "interaction_id": dice.uuid(),
        "interaction_received": millis(received),
        "interaction_hash": hex::encode(sha256(serde_jcs::to_vec(payload)?)),
        "channel": input::text(interaction, "channel")?,
        "requester_id": input::text(interaction, "requester_id")?,
        "intent_class": class,
        "intent_confidence": intent,
        "intent_top3": [{"class": class, "confidence": intent}],
        "classifier_version": "stated-by-caller",
        "confidence_score": score,
        "routing_threshold": threshold,
        "watchtowers_evaluated": evaluated,
        "watchtower_override": overriding.is_some(),
        "override_watchtower_id": overriding,
        "routing_path": path,
        "routing_rationale": rationale,
        "routing_decided_at": millis(decided),
        "source_state_hash": null,
    });
    let weights = json!({"C_m": 0.5, "C_p": 0.3, "C_d": 0.2});
    trace["confidence_components"] = json!({"C_m": model, "C_p": policy, "C_d": data, "weights": weights});
    trace["autonomous_dispatch"] = (path == "AUTONOMOUS").then(|| json!({"dispatched_at": millis(decided)})).into();
    trace["assisted_resolution"] = Value::Null;
    trace["escalation_record"] = reason.map(|reason| escalation(reason, decided)).into();
    Ok(trace)
}

pub(super) fn escalation(reason: &str, time: Time) -> Value {
    json!({"escalation_reason": reason, "escalation_authority_id": OFFICER, "escalation_timestamp": millis(time)})
}

pub(super) fn fraction(object: &Value, name: &str) -> Answer<f64> {
    let read = |value: &Value| value.as_f64().filter(|number| (0.0..=1.0).contains(number));
    input::member(object, name, "a number from 0 to 1", read)
}
