//! What the node finds when it checks its own records. It has the keys, so it looks at no signature.

use std::collections::HashSet;
use std::path::Path;

use serde_json::{Value, json};

use super::ledger::{Bundle, Ledger};
use super::{archive, blocks};
use crate::options::Hash;

/// The draft's reply to `POST /verify/chain`, for the bundles that start on these days.
pub(super) fn chain(ledger: &Ledger, module: &str, from: &str, to: &str) -> Value {
    let all = ledger.bundles();
    let day = |bundle: &Bundle| bundle.text("interval_start").get(..10).unwrap_or_default().to_owned();
    let bundles: Vec<_> = all.iter().filter(|bundle| (from..=to).contains(&day(bundle).as_str())).collect();
    let (mut anomalies, mut count, mut links) = (Vec::new(), 0, HashSet::new());
    for bundle in &bundles {
        let mut report = |kind: &str, item: &Value, fault: &str| {
            let detail = format!("{} {fault}", item["evidence_id"].as_str().unwrap_or_default());
            anomalies.push(json!({"type": kind, "bundle_id": bundle.text("bundle_id"), "detail": detail}));
        };
        let items: Vec<Value> = bundle.items().into_iter().filter(|item| item["module"] == module).collect();
        links.extend(items.iter().flat_map(digests));
        for item in &items {
            let listed = bundle
                .place_of(item["evidence_id"].as_str().unwrap_or_default())
                .map(|place| &bundle.fields["merkle_tree"][place]["digest"]);
            if listed != Some(&item["data_digest"])
                || digests(item).first().is_none_or(|data| item["data_digest"] != *data)
            {
                report("DIGEST_MISMATCH", item, "is not what its bundle lists");
            } else if count > 0 && !item["prev_digest"].as_str().is_some_and(|link| links.contains(link)) {
                report("CHAIN_GAP_DETECTED", item, "follows no item");
            }
            count += 1;
        }
    }
    json!({
        "status": anomalies.first().map_or("VERIFIED".into(), |first| first["type"].clone()),
        "bundle_count": bundles.len(),
        "item_count": count,
        "first_bundle_id": bundles.first().map(|bundle| bundle.text("bundle_id")),
        "last_bundle_id": bundles.last().map(|bundle| bundle.text("bundle_id")),
        "anomalies": anomalies,
    })
}

/// The draft's reply to `POST /verify/anchor`. The node goes by its own record of the anchor, and counts the blocks since.
pub(super) fn anchor(dir: &Path, bundle: &Bundle) -> Value {
    let anchor = &bundle.fields["blockchain_anchor"];
    let height = anchor["block_height"].as_u64();
    let since = |height: u64| (blocks::headers(dir).len() as u64).saturating_sub(height);
    let confirmations = height.filter(|_| anchor["chain"] == "bitcoin").map(since);
    let is_final = height.is_some() && confirmations.is_none_or(|count| count >= 6);
    json!({
        "bundle_id": bundle.text("bundle_id"),
        "anchor_valid": is_final,
        "chain": anchor["chain"],
        "tx_id": anchor["tx_id"],
        "block_height": height,
        "block_timestamp": anchor["block_timestamp"],
        "confirmations": confirmations,
        "proof_verification": if is_final { "VERIFIED" } else { "PENDING" },
        "doi_resolvable": archive::holds(dir, bundle.text("doi").trim_start_matches("https://doi.org/")),
    })
}

/// The digests of an item's data, of all of it, and of it unsigned: what the next item links from, under each reading.
fn digests(item: &Value) -> Vec<String> {
    let Some((hash, _)) = item["data_digest"].as_str().and_then(Hash::parse) else { return Vec::new() };
    let mut unsigned = item.clone();
    unsigned["signature"] = "".into();
    [&item["data_fields"], item, &unsigned]
        .iter()
        .filter_map(|part| Some(hash.text(&hash.of(serde_jcs::to_vec(part).ok()?))))
        .collect()
}
