//! What an OMP ledger's keeper could arrange, honestly or not.

use assayer_proofs::digest::sha256;
use serde_json::{Value, json};

use crate::case::{Case, LEDGER, parse};

fn ledger() -> (Case, Vec<Value>) {
    let case = Case::with(|options| (options.items, options.traces, options.days) = (0, 40, Some(60)));
    let traces = case.lines(LEDGER).iter().map(|line| parse(line)).collect();
    (case, traces)
}

fn write(case: &Case, traces: &[Value]) {
    case.write(LEDGER, traces.iter().map(|trace| format!("{trace}\n")).collect::<String>());
}

#[test]
fn a_trace_that_is_sealed_late_shows_no_change_of_settings() {
    let (case, mut traces) = ledger();
    let change = parse(&case.text("evidence/omp/threshold-change.json"))["change"].take();
    let shows = |trace: &Value, threshold| {
        trace["intent_class"] == change["intent_class"] && trace["routing_threshold"] == change[threshold]
    };
    assert!(traces.iter().any(|trace| shows(trace, "to")));
    let mut late = traces.remove(traces.iter().rposition(|trace| shows(trace, "from")).unwrap());
    late["sealed_at"] = "2026-06-01T00:00:00Z".into();
    traces.push(late);
    let deployment = traces[0]["deployment_id"].as_str().unwrap();
    let mut previous = hex::encode(sha256(&[b"VERIDOM-GENESIS-", deployment.as_bytes()]));
    for trace in &mut traces {
        let content = trace["trace_content_hash"].as_str().unwrap();
        previous = hex::encode(sha256(&[content.as_bytes(), b"|", previous.as_bytes()]));
        trace["trace_chain_hash"] = previous.as_str().into();
    }
    write(&case, &traces);
    case.take("evidence/omp/ledger-head.tst");
    case.verify().assert("verified", &["chain.unwitnessed"], "neither anchored");
}

#[test]
fn a_watchtower_cannot_have_two_severities() {
    let (case, mut traces) = ledger();
    let towers = traces[5]["watchtowers_evaluated"].as_array_mut().unwrap();
    let mut twin = towers[0].clone();
    twin["severity"] = json!(if twin["severity"] == "AUDIT_ONLY" { "HARD_BLOCK" } else { "AUDIT_ONLY" });
    towers.push(twin);
    write(&case, &traces);
    case.verify().assert("failed", &["schema.invalid", "digest.mismatch"], "two severities");
}

#[test]
fn a_trace_cannot_be_stamped_before_its_decision() {
    let (case, mut traces) = ledger();
    traces[5]["routing_decided_at"] = "2026-06-01T00:00:00Z".into();
    write(&case, &traces);
    case.verify().assert("failed", &["digest.mismatch", "time.inconsistent"], "stamped before the decision");
}
