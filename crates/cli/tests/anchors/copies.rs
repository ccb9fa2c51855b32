//! Copies of one bundle from different stages of its sealing.

use serde_json::{Value, json};

use crate::bench::{Bench, canonical, labelled};

const BUNDLE: &str = "evidence/rbip/bundle-2026-01-01.json";

/// The first bundle, edited and signed again by a trusted key.
fn resealed(bench: &Bench, edit: impl FnOnce(&mut Value)) -> String {
    let mut bundle = bench.json(BUNDLE);
    bundle.as_object_mut().unwrap().retain(|name, _| name != "items" && name != "tlpa");
    (bundle["bundle_digest"], bundle["bundle_signature"]) = (json!(""), json!(""));
    edit(&mut bundle);
    let digest = labelled(canonical(&bundle));
    bundle["bundle_signature"] = bench.jws(bench.trusted_key(), json!({}), &digest).into();
    bundle["bundle_digest"] = digest.into();
    bundle.to_string()
}

fn unanchor(bundle: &mut Value) {
    (bundle["doi"], bundle["blockchain_anchor"]) = (Value::Null, Value::Null);
}

#[test]
fn a_signed_copy_from_before_anchoring_is_no_conflict() {
    for name in ["evidence/a-first.json", "evidence/z-last.json"] {
        let bench = Bench::practice(|_| {});
        bench.write(name, resealed(&bench, unanchor));
        bench.verify().is("verified", &[]);
    }
}

#[test]
fn an_early_copy_with_other_content_is_a_conflict() {
    let bench = Bench::practice(|_| {});
    let other = resealed(&bench, |bundle| {
        unanchor(bundle);
        bundle["interval_start"] = "2025-12-31T00:00:00Z".into();
    });
    bench.write("evidence/early.json", other);
    bench.verify().says("record.conflict", "Another bundle");
}

#[test]
fn an_item_dated_before_its_genesis_does_not_break_the_chain() {
    let bench = Bench::empty();
    let key = bench.trusted_key();
    let sealed = |id, time, previous: String| {
        let mut item = bench.item(key, json!({}), (id, "CaseEscalation", time), json!({"case_id": id}));
        (item["prev_digest"], item["signature"]) = (previous.into(), json!(""));
        item["signature"] = bench.jws(key, json!({}), &canonical(&item)).into();
        bench.write(&format!("evidence/{id}.json"), item.to_string());
        labelled(canonical(&item))
    };
    let genesis = sealed("KAL-1", "2026-01-02T00:00:00Z", format!("sha256:{}", "0".repeat(64)));
    sealed("KAL-2", "2026-01-01T00:00:00Z", genesis);
    let report = bench.verify();
    report.says("rule.time", "dated before");
    assert!(report.findings("chain.broken").is_empty());

    sealed("KAL-2", "2026-01-01T00:00:00Z", labelled("an older chain"));
    bench.verify().says("chain.broken", "again from genesis");
}
