use serde_json::{Value, json};

use crate::bank::{Bank, eventually, seconds_ago, text, with};

const SUBMIT: &str = "/omp/v1/interactions";

fn interaction() -> Value {
    json!({
        "channel": "web",
        "requester_id": "test-1",
        "intent_class": "loan_preapproval",
        "intent_confidence": 0.9,
        "confidence_components": {"C_m": 0.9, "C_p": 1, "C_d": 1},
        "payload": {"message": "May I borrow?", "amount": 5000},
    })
}

fn signals(model: f64, policy: f64, data: f64) -> Value {
    with(&interaction(), "/confidence_components", json!({"C_m": model, "C_p": policy, "C_d": data}))
}

fn ask_for_review(bank: &Bank, interaction: &Value) -> String {
    format!("{SUBMIT}/{}", text(&bank.post(SUBMIT, interaction).json(202)["interaction_id"]))
}

fn verify_ledger(bank: &Bank, traces: u64) {
    bank.write("fetched/ledger.jsonl", bank.get("/omp/v1/ledger").bytes(200));
    bank.write("fetched/head.tst", bank.get("/omp/v1/ledger/head").bytes(200));
    bank.verify("fetched").is("verified", traces).finds(&[]);
}

#[test]
fn each_branch_of_the_tree_is_taken_and_the_verifier_agrees() {
    let bank = Bank::open(|options| options.traces = 20);
    let large = with(&interaction(), "/payload/amount", 90_000);
    let cases = [
        (interaction(), "AUTONOMOUS", None),
        (signals(0.7, 1.0, 1.0), "AUTONOMOUS", None),
        (signals(0.69996, 1.0, 1.0), "AUTONOMOUS", None),
        (with(&interaction(), "/intent_confidence", 0.6), "AUTONOMOUS", None),
        (with(&interaction(), "/payload/proof_point", true), "AUTONOMOUS", None),
        (signals(0.4, 0.5, 0.7), "ESCALATED", Some("ESC-01")),
        (with(&large, "/confidence_components/C_p", 0), "ESCALATED", Some("ESC-03")),
        (with(&large, "/payload/message", "My number is 000-00-0000."), "ESCALATED", Some("ESC-04")),
        (with(&large, "/intent_confidence", 0.59), "ESCALATED", Some("ESC-05")),
    ];
    for (interaction, path, reason) in &cases {
        let trace = bank.post(SUBMIT, interaction).json(201);
        let found = (text(&trace["routing_path"]), trace["escalation_record"]["escalation_reason"].as_str());
        assert_eq!(found, (*path, *reason), "{interaction}");
    }
    assert!(!bank.read("evidence/omp/live-ledger.jsonl").contains("000-00-0000"));

    let coerced = with(&interaction(), "/payload/message", "They told me to move it");
    let reviews = [
        (large, json!({"resolution_action": "RA-1"}), "ASSISTED"),
        (coerced, json!({"resolution_action": "RA-2", "modified_response": "Call us.", "C_p": 1}), "ASSISTED"),
        (signals(0.5, 0.5, 0.5), json!({"resolution_action": "RA-4", "attestation": "Checked."}), "ASSISTED"),
        (
            signals(0.699, 1.0, 1.0),
            json!({"resolution_action": "RA-3", "rejection_reason": "No payslip.", "escalation_reason": "ESC-02"}),
            "ESCALATED",
        ),
    ];
    for (interaction, decision, path) in reviews {
        let (url, decision) = (ask_for_review(&bank, &interaction), with(&decision, "/officer_id", "OFFICER-7"));
        bank.get(&url).json(202);
        let trace = bank.post(&format!("{url}/resolution"), &decision).json(201);
        assert_eq!((text(&trace["routing_path"]), &trace), (path, &bank.get(&url).json(200)));
        bank.post(&format!("{url}/resolution"), &decision).is_refused(409, "ALREADY_SEALED", "sealed");
    }
    verify_ledger(&bank, 13);
    bank.verify("evidence").is("verified", 60 + 20 + 13);
}

#[test]
fn a_review_outlasts_a_restart_and_is_escalated_when_overdue() {
    let mut bank = Bank::open(|_| {});
    bank.post(SUBMIT, &interaction()).json(201);
    let [overdue, waiting] = [(); 2].map(|()| ask_for_review(&bank, &signals(0.5, 1.0, 1.0)));
    bank.restart(|bank| {
        let reviews: Value = serde_json::from_str(&bank.read("access/node/omp-reviews.json")).unwrap();
        bank.write("access/node/omp-reviews.json", with(&reviews, "/reviews/0/due", json!(seconds_ago(1))).to_string());
    });
    eventually(|| bank.read("evidence/omp/live-ledger.jsonl").contains("ESC-07").then_some(()));
    let record = &bank.get(&overdue).json(200)["escalation_record"];
    assert!(record["assigned_officer_id"].is_string() && record["sla_breached_at"].is_string(), "{record}");
    assert_eq!(bank.get("/omp/v1/reviews").json(200)["reviews"], json!([bank.get(&waiting).json(202)]));
    verify_ledger(&bank, 2);
}

#[test]
fn nothing_is_sealed_from_bad_signals_or_without_an_officer() {
    let bank = Bank::open(|_| {});
    bank.post(SUBMIT, &signals(1.2, 1.0, 1.0)).is_refused(400, "SCHEMA_VIOLATION", "C_m");
    bank.post(SUBMIT, &with(&interaction(), "/intent_class", "other")).is_refused(400, "SCHEMA_VIOLATION", "payoff");
    bank.post(SUBMIT, &with(&interaction(), "/channel", Value::Null)).is_refused(
        400,
        "MISSING_REQUIRED_FIELD",
        "channel",
    );
    let url = ask_for_review(&bank, &signals(0.5, 1.0, 1.0)) + "/resolution";
    let decision = json!({"resolution_action": "RA-4", "officer_id": "OFFICER-7", "attestation": "Checked."});
    bank.post(&url, &with(&decision, "/officer_id", " ")).is_refused(400, "SCHEMA_VIOLATION", "officer_id");
    bank.post(&url, &with(&decision, "/attestation", Value::Null)).is_refused(
        400,
        "MISSING_REQUIRED_FIELD",
        "attestation",
    );
    bank.get("/omp/v1/ledger").is_refused(404, "NOT_FOUND", "ledger");
}
