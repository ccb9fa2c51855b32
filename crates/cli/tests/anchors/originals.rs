//! The originals behind an OMP trace's `interaction_hash` and `source_state_hash`.

use serde_json::{Value, json};

use crate::bench::Bench;

const ORIGINALS: &str = "evidence/omp/originals.jsonl";

fn ledger(originals: bool) -> Bench {
    Bench::practice(|options| (options.items, options.traces, options.originals) = (0, 12, originals))
}

fn first_line(bench: &Bench, name: &str) -> Value {
    serde_json::from_str(bench.read(name).lines().next().unwrap()).unwrap()
}

#[test]
fn fitting_originals_are_stated_and_none_changes_nothing() {
    let bench = ledger(true);
    let with = bench.verify();
    assert!(with.is("verified", &[]).lists("proved", "For 12 traces, the original request is"));
    assert!(with.lists("proved", "For 12 traces, the original answer of the data source is"));
    let first = first_line(&bench, ORIGINALS);
    bench.remove(ORIGINALS);
    let without = bench.verify();
    assert!(!without.is("verified", &[]).lists("proved", "original"));
    assert_eq!(with.0["totals"], without.0["totals"]);

    let request = json!({"format": first["format"], "version": 1, "trace_id": first["trace_id"], "interaction": first["interaction"]});
    bench.write("evidence/a complaint.json", format!("{request:#}"));
    let report = bench.verify();
    assert!(report.is("verified", &[]).lists("proved", "For 1 trace, the original request"));
    assert!(!report.lists("proved", "data source"));
}

#[test]
fn a_differing_original_fails_its_trace_alone() {
    let bench = ledger(true);
    let honest = first_line(&bench, ORIGINALS);
    let changes = [
        ("/interaction/message", "interaction_hash"),
        ("/source_state/response/score", "source_state_hash"),
        ("/source_state/queried_at_ms", "source_state_hash"),
    ];
    for (pointer, member) in changes {
        let mut original = honest.clone();
        *original.pointer_mut(pointer).unwrap() = 1.into();
        // The honest original is still there, and does not excuse this one.
        bench.write("evidence/original.json", original.to_string());
        let report = bench.verify();
        report.is("failed", &["digest.mismatch"]).says("digest.mismatch", member);
        assert_eq!(report.findings("digest.mismatch")[0]["record"], honest["trace_id"]);
        assert!(report.0["totals"]["failed"] == 1 && report.lists("proved", "For 11 traces, the original request"));
    }
}

#[test]
fn an_original_that_cannot_be_compared_accuses_nobody() {
    let bench = ledger(false);
    let id = first_line(&bench, "evidence/omp/ledger.jsonl")["trace_id"].take();
    let state = json!({"response": {}, "queried_at_ms": 1});
    let original = json!({"format": "assayer-omp-original", "version": 1, "trace_id": id, "source_state": state});
    let with = |name: &str, value: Value| {
        let mut original = original.clone();
        original[name] = value;
        bench.write("evidence/original.json", original.to_string());
        bench.verify()
    };
    with("version", json!(1)).is("verified", &["rule.schema"]).says("rule.schema", "no source_state_hash");
    with("version", json!(2)).is("incomplete", &["file.unreadable"]);
    with("source_state", json!({"response": {}})).says("file.unreadable", "queried_at_ms is absent");
    with("source_state", Value::Null).says("file.unreadable", "neither");
    with("trace_id", json!("another")).is("incomplete", &["item.missing"]);
    with("deployment_id", json!("another")).is("incomplete", &["item.missing"]);
}
