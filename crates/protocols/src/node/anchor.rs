//! A node's word on a bundle's anchor and deposit.

use assayer_proofs::Time;
use assayer_proofs::json::Value;

use super::{Agreement, Comparison, Results};
use crate::trust::normal_doi;
use crate::{Code, Verdict};

pub(super) fn compare(id: &str, reply: Value<'_>, results: Results<'_>) -> Comparison {
    let flag = |names: &[&str]| names.iter().find_map(|name| reply.get(name)?.as_bool());
    let is_valid = match reply.text("proof_verification") {
        Some("PENDING") => None,
        Some("FAILED") => Some(false),
        verdict => flag(&["anchor_valid", "anchored"]).or((verdict == Some("VERIFIED")).then_some(true)),
    };
    let is_archived = flag(&["doi_resolvable", "doi_archived"]);
    let (height, time) =
        (reply.get("block_height").and_then(Value::as_u64), reply.text("block_timestamp").and_then(Time::parse));
    let word = is_valid.map(|is_valid| if is_valid { "valid" } else { "not valid" });
    let said = sentence(word.or(reply.text("proof_verification").map(|_| "pending")), height, time, is_archived);
    let unchecked = Comparison::unchecked(format!("The anchor of bundle {id}"), said);
    let Some((source, bundle)) = results.bundle(id) else { return unchecked };

    let is_refuted = results.fault(source, bundle, &[Code::AnchorMismatch, Code::TimestampInvalid]).is_some();
    let proven = bundle.proven_time.as_deref().and_then(Time::parse);
    let own_height = bundle.block_height.map(u64::from);
    let word = match (is_refuted, proven) {
        (true, _) => "not valid",
        (false, Some(_)) => "valid",
        (false, None) => "not confirmed",
    };
    let is_withdrawn = results.fault(source, bundle, &[Code::ArchiveWithdrawn]).is_some();
    let is_held = (bundle.archive == Verdict::Verified || is_withdrawn).then_some(!is_withdrawn);
    let comparisons = [
        is_valid.zip((is_refuted || proven.is_some()).then_some(!is_refuted)).map(|(said, own)| said == own),
        height.zip(own_height).map(|(said, own)| said == own),
        time.zip(proven).map(|(said, own)| said.unix() == own.unix()),
        is_archived.zip(is_held).map(|(said, own)| said == own),
        reply.text("doi").zip(bundle.doi.as_ref()).map(|(said, own)| normal_doi(said) == *own),
    ];
    let agreement = match comparisons {
        _ if comparisons.contains(&Some(false)) => Agreement::Differs,
        [Some(true), ..] | [_, Some(true), Some(true), ..] => Agreement::Agrees,
        _ if is_valid == Some(false) && reply.text("proof_verification") == Some("FAILED") => Agreement::Differs,
        _ => Agreement::Unchecked,
    };
    let found = sentence(Some(word), own_height, proven, is_held);
    Comparison { source: Some(source), record: Some(id.to_owned()), found, agreement, ..unchecked }
}

/// The public summary names a month's newest bundle, which shows when the evidence stops short of it.
pub(super) fn compare_newest(request: Value<'_>, reply: Value<'_>, results: Results<'_>) -> Comparison {
    let [module, period] = ["module", "period"].map(|name| request.text(name).unwrap_or_default());
    let subject = format!("The newest public {module} anchor of {period}");
    let newest = reply.present("latest_anchor").and_then(|newest| Some((newest, newest.text("bundle_id")?)));
    let Some((newest, id)) = newest else { return Comparison::unchecked(subject, "there is none".to_owned()) };
    let mut comparison = compare(id, newest, results);
    (comparison.subject, comparison.said) = (subject, format!("bundle {id}, {}", comparison.said));
    let mut banks = results.banks().filter(|(_, source)| reply.text("institution_id") == Some(&source.id));
    let of_that_month = banks.find(|(_, source)| source.bundles.iter().any(|bundle| bundle.from.starts_with(period)));
    if let (None, Some((source, _))) = (comparison.source, of_that_month) {
        let found = "the evidence has other bundles of that month, but not this one".to_owned();
        return Comparison { source: Some(source), found, agreement: Agreement::Differs, ..comparison };
    }
    comparison
}

fn sentence(verdict: Option<&str>, height: Option<u64>, time: Option<Time>, is_archived: Option<bool>) -> String {
    let parts = [
        verdict.map(str::to_owned),
        height.map(|height| format!("block {height}")),
        time.map(|time| time.to_string()),
        is_archived.map(|is_archived| if is_archived { "archived" } else { "not archived" }.to_owned()),
    ];
    let parts: Vec<String> = parts.into_iter().flatten().collect();
    if parts.is_empty() { "nothing that Assayer can read".to_owned() } else { parts.join(", ") }
}
