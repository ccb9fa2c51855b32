//! The request behind a trace, and the credit bureau's answer that the decision rested on.

use serde_json::{Value, json};

use crate::clock::Time;
use crate::dice::Dice;
use crate::digest::sha256;
use crate::error::Result;
use crate::tampering::Tampering;

/// Puts the originals' hashes into a trace that is not sealed yet, and gives the originals as a line of JSON.
pub(super) fn commit(trace: &mut Value, dice: &mut Dice, queried: Time, fault: Option<Tampering>) -> Result<String> {
    let mut interaction = json!({
        "channel": trace["channel"],
        "requester_id": trace["requester_id"],
        "message": format!("Practice request for {} USD", 500 * dice.number(2..=80)),
    });
    let mut response = json!({"bureau": "practice", "score": dice.number(560..=820), "open_defaults": 0});
    trace["interaction_hash"] = hex::encode(sha256(serde_jcs::to_vec(&interaction)?)).into();
    let state = format!("{}|{queried}", serde_jcs::to_string(&response)?);
    trace["source_state_hash"] = hex::encode(sha256(state)).into();
    match fault {
        Some(Tampering::RequestDiffers) => interaction["message"] = "Practice request to close the account".into(),
        Some(Tampering::SourceDiffers) => response["open_defaults"] = 2.into(),
        _ => {}
    }
    let original = json!({
        "format": "assayer-omp-original",
        "version": 1,
        "trace_id": trace["trace_id"],
        "interaction": interaction,
        "source_state": {"response": response, "queried_at_ms": queried},
    });
    Ok(original.to_string())
}
