//! Upgrades of pending OpenTimestamps proofs.

use assayer_proofs::ots::{Attestation, Proof};

use crate::error::{RemoteError, Result};
use crate::reply::optional;
use crate::{Client, Watcher};

/// The proof that `start` begins, completed with the calendar's way from `commitment` to a Bitcoin block.
/// None while the calendar has no such way.
pub fn upgrade(
    calendar: &Client,
    start: &[u8],
    commitment: &[u8],
    watcher: &mut Watcher<'_>,
) -> Result<Option<Vec<u8>>> {
    let call = calendar.call(&["timestamp", &hex::encode(commitment)], "the upgrade of a proof")?;
    let call = call.accepting("application/vnd.opentimestamps.v1");
    let Some(reply) = optional(calendar.at_most(&call, MOST_BYTES, watcher))? else { return Ok(None) };
    let whole = [start, &reply].concat();
    let proof =
        Proof::parse(&whole).map_err(|cause| RemoteError::wrong(call.what, format!("is no proof, as {cause}")))?;
    Ok(proof.attestations.iter().any(|end| matches!(end, Attestation::Bitcoin { .. })).then_some(whole))
}

/// The reference client's limit.
const MOST_BYTES: u64 = 10_000;
