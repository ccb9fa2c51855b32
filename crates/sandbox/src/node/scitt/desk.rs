//! A practice issuer, for those who have no COSE tool at hand.

use serde_json::{Value, json};

use super::event::{POLICIES, event_hash};
use super::policy::Policy;
use crate::clock::{nanos, now};
use crate::dice::Dice;
use crate::digest::Digest;
use crate::node::input;
use crate::node::refusal::Answer;
use crate::options::Hash;

pub(super) const ISSUER: &str = "practice-live-desk";

/// Fills in what the event leaves out, so that it follows the last one registered in its chain. What it states is kept,
/// right or wrong, and a null removes a member: that is how to see the service refuse a statement.
pub(super) fn complete(mut event: Value, policy: &Policy, dice: &mut Dice) -> Answer<Value> {
    let header = input::part(&event, "Header")?;
    let is_anchor = input::text(header, "EventType")? == "ANC";
    let actor = input::text(header, "ActorID")?;
    let chain = header["ChainID"].as_str().map_or_else(|| format!("chain-{actor}"), str::to_owned);
    let tip = policy.tip(ISSUER, &chain);
    // The odd nanosecond keeps the hash from also fitting RFC 8785, which a verifier would warn of.
    let instant = header["TimestampInt"].as_i64().unwrap_or(now() * 1_000_000 + 1);
    let header = json!({
        "EventID": dice.uuid_at(instant / 1_000_000),
        "TimestampISO": nanos(instant),
        "TimestampInt": instant,
        "ChainID": chain,
        "SequenceNum": tip.next,
        "PolicyID": POLICIES[1],
    });
    fill(&mut event, "Header", header)?;
    fill(&mut event, "Payload", json!({}))?;
    let text = |digest: Digest| Hash::Sha256.text(&digest);
    let security = json!({
        "EventHash": text(event_hash(&event)?),
        "PrevHash": tip.hash.map(text),
        "MerkleRoot": tip.batch_root().filter(|_| is_anchor).map(text),
        "SignAlgo": "ED25519",
    });
    fill(&mut event, "Security", security)?;
    Ok(event)
}

fn fill(event: &mut Value, name: &str, defaults: Value) -> Answer<()> {
    let stated = input::optional(event, name, "an object", Value::as_object)?.cloned().unwrap_or_default();
    let mut members = defaults.as_object().cloned().unwrap_or_default();
    members.extend(stated);
    members.retain(|_, value| !value.is_null());
    event[name] = members.into();
    Ok(())
}
