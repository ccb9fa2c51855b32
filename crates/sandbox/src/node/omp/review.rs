//! How a trace leaves the review queue: by an officer's action, or by running out of time.

use serde_json::{Value, json};

use super::routing::{escalation, fraction};
use crate::clock::{SECOND, Time, millis, now};
use crate::digest::sha256;
use crate::node::input::{self, violation};
use crate::node::refusal::Answer;

pub(super) const SLA: Time = 120 * SECOND;
const ACTIONS: [&str; 4] = ["RA-1", "RA-2", "RA-3", "RA-4"];
/// ESC-07 is the pipeline's own.
const REASONS: [&str; 7] = ["ESC-01", "ESC-02", "ESC-03", "ESC-04", "ESC-05", "ESC-06", "ESC-08"];

/// The trace, ready to be sealed.
pub(super) fn resolve(review: &Value, decision: &Value) -> Answer<Value> {
    let (mut trace, time) = (review["trace"].clone(), now());
    let action = ACTIONS[input::choice(decision, "resolution_action", &ACTIONS)?];
    let mut resolution = json!({
        "named_accountable_officer_id": input::text(decision, "officer_id")?,
        "resolution_action": action,
        "review_timestamp": millis(time),
        "sla_met": true,
    });
    match action {
        "RA-2" => {
            let response = input::text(decision, "modified_response")?;
            let policy = fraction(decision, "C_p")?;
            if policy == 0.0 {
                return Err(violation("an edit whose C_p is 0 cannot be approved; reject it with RA-3"));
            }
            resolution["modified_response_hash"] = hex::encode(sha256(response)).into();
            resolution["modified_C_p"] = policy.into();
        }
        "RA-3" => {
            resolution["rejection_reason"] = input::text(decision, "rejection_reason")?.into();
            let reason = REASONS[input::choice(decision, "escalation_reason", &REASONS)?];
            (trace["routing_path"], trace["escalation_record"]) = ("ESCALATED".into(), escalation(reason, time));
        }
        "RA-4" => resolution["attestation"] = input::text(decision, "attestation")?.into(),
        _ => {}
    }
    trace["assisted_resolution"] = resolution;
    Ok(trace)
}

/// The escalated trace, if the review is overdue.
pub(super) fn breached(review: &Value) -> Option<Value> {
    if input::time(review, "due").is_ok_and(|due| now() <= due) {
        return None;
    }
    let (mut trace, mut record) = (review["trace"].clone(), escalation("ESC-07", now()));
    (record["sla_breached_at"], record["assigned_officer_id"]) = (review["due"].clone(), review["officer_id"].clone());
    (trace["routing_path"], trace["escalation_record"]) = ("ESCALATED".into(), record);
    Some(trace)
}
