//! A node's verdict on a module's chain over some days.

use std::time::Duration;

use assayer_proofs::Time;
use assayer_proofs::json::Value;

use super::{Agreement, Comparison, Results};
use crate::dossier::Row;
use crate::wording::counted;
use crate::{Check, Code, Verdict};

pub(super) fn compare(request: Value<'_>, reply: Value<'_>, results: Results<'_>) -> Comparison {
    let [module, from, to] = ["module", "from_date", "to_date"].map(|name| request.text(name).unwrap_or_default());
    let (status, count) = (reply.text("status"), reply.get("item_count").and_then(Value::as_u64));
    let counting = count.map(|count| format!(", {}", counted(count as usize, "item"))).unwrap_or_default();
    let said = format!("{}{counting}", status.unwrap_or("no status"));
    let unchecked = Comparison::unchecked(format!("The {module} chain from {from} to {to}"), said);
    let named = ["first_bundle_id", "last_bundle_id"].into_iter().find_map(|name| results.bundle(reply.text(name)?));
    let source = named.map(|(source, _)| source).or(results
        .banks()
        .last()
        .filter(|_| results.banks().count() == 1)
        .map(|(at, _)| at));
    let [start, last_day] = [from, to].map(|day| Time::parse(&format!("{day}T00:00:00Z")));
    let (Some(source), Some(status), Some(start), Some(last_day)) = (source, status, start, last_day) else {
        return unchecked;
    };

    let (dossier, days) = (&results.dossiers[source], start..last_day + Duration::from_secs(86_400));
    let rows = || dossier.rows.iter().filter(|row| dossier.labels.get(row.lane) == module && days.contains(&row.time));
    let is_broken =
        |row: &&Row| [Check::Chain, Check::Digest, Check::Merkle].iter().any(|&check| row.marks.failed(check));
    let bundles = results.sources[source]
        .bundles
        .iter()
        .filter(|bundle| Time::parse(&bundle.from).is_some_and(|from| days.contains(&from)));
    let bad_bundles =
        bundles.filter(|bundle| bundle.verdict == Verdict::Failed && results.fault(source, bundle, &FAULTS).is_some());
    let (held, faults) = (rows().count(), rows().filter(is_broken).count() + bad_bundles.count());
    let is_verified = held > 0 && rows().all(|row| row.marks.verdict(dossier.required) == Verdict::Verified);
    let result = match (faults, is_verified) {
        (0, true) => "verified".to_owned(),
        (0, false) => "no fault, but not all verified".to_owned(),
        _ => counted(faults, "fault"),
    };
    // The last day may still have been open when the node was asked.
    let is_short = count.is_some_and(|count| count < rows().filter(|row| row.time < last_day).count() as u64);
    let agreement = match (status == "VERIFIED", faults) {
        (true, 1..) => Agreement::Differs,
        (false, 1..) => Agreement::Agrees,
        // A fault that the node admits, and that this evidence does not show, is worth knowing of.
        (false, 0) => Agreement::Differs,
        (true, 0) if is_short => Agreement::Differs,
        (true, 0) if is_verified && count.is_none_or(|count| count == held as u64) => Agreement::Agrees,
        (true, 0) => Agreement::Unchecked,
    };
    Comparison { source: Some(source), found: format!("{result}, {}", counted(held, "item")), agreement, ..unchecked }
}

/// Those that the node's four statuses speak of.
const FAULTS: [Code; 4] = [Code::ChainBroken, Code::DigestMismatch, Code::MerkleMismatch, Code::AnchorMismatch];
