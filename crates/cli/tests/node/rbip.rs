use std::collections::BTreeMap;
use std::fs;

use assayer_sandbox::options::{AnchorInput, BundleLink, FirstDigest, Hash, ItemLink, Tree};
use reqwest::Method;
use serde_json::{Value, json};
use sha2::{Digest as _, Sha256};

use crate::bank::{Bank, Reply, application, eventually, seconds_ago, send, text, with};

const KEY: &str = "7b0e8a52-3c1d-4f6e-9a70-5d2c8e1f4b36";

fn submit(bank: &Bank, key: &str, event: &Value) -> Reply {
    send(bank.request(Method::POST, "/v1/events").header("Idempotency-Key", key).body(event.to_string()))
}

fn bundle(bank: &Bank) -> Value {
    bank.post("/v1/bundles", &json!({})).json(201)
}

#[test]
fn an_event_of_every_type_is_bundled_pulled_and_verified() {
    let bank = Bank::open(|options| (options.items, options.days) = (2400, Some(90)));
    let mut samples = BTreeMap::new();
    for file in fs::read_dir(bank.path("evidence/rbip")).unwrap() {
        let reply: Value = serde_json::from_slice(&fs::read(file.unwrap().path()).unwrap()).unwrap_or_default();
        let plain = reply["items"].as_array().into_iter().flatten();
        samples.extend(plain.map(|item| (text(&item["event_type"]).to_owned(), item.clone())));
    }
    assert_eq!(samples.len(), 17);
    let mut ids = Vec::new();
    for (kind, item) in &samples {
        let event = json!({"module": item["module"], "event_type": kind, "occurred_at": seconds_ago(0)});
        let answer = bank.post("/v1/events", &with(&event, "/data_fields", item["data_fields"].clone())).json(202);
        ids.push(text(&answer["evidence_id"]).to_owned());
        assert_eq!(answer["bundle_queue_position"], ids.len());
    }
    let waiting = bank.get(&format!("/v1/events/{}", ids[0])).json(200);
    let summary = bundle(&bank);
    assert_eq!(summary["item_count"], 17);
    assert_eq!(bank.get(&format!("/v1/events/{}", ids[0])).json(200), waiting);

    bank.fetch(&format!("pull {} --bundle {} --out pulled", bank.url("/audit/v1/"), text(&summary["bundle_id"])));
    bank.verify("pulled").is("verified", 17);
}

#[test]
fn the_banks_chains_go_on_under_its_own_readings_and_across_a_restart() {
    let mut bank = Bank::open(|options| {
        (options.hash, options.rbip_link, options.rbip_tree) = (Hash::Sha3_256, ItemLink::UnsignedItem, Tree::Rfc9162);
        (options.rbip_first_digest, options.rbip_bundle_link) = (FirstDigest::DoiSet, BundleLink::Final);
        options.rbip_anchor = AnchorInput::Text;
    });
    let noted =
        with(&application(0), "/data_fields/note", json!({"é\"\\:": [1e-7, 0.1, "\u{1f3e6}"], "signature": ""}));
    for event in [noted, application(1), application(2)] {
        bank.post("/v1/events", &event).json(202);
    }
    bundle(&bank);
    bank.post("/v1/events", &application(3)).json(202);
    // A power cut in the middle of a line.
    bank.restart(|bank| bank.write("access/node/rbip.jsonl", bank.read("access/node/rbip.jsonl") + "{\"answer\":"));
    assert_eq!(bank.post("/v1/events", &application(4)).json(202)["bundle_queue_position"], 2);
    bundle(&bank);

    bank.fetch(&format!("pull {} --out pulled", bank.url("/audit/v1/")));
    // No bundle covers the days between the generated evidence and today.
    bank.verify("pulled").is("verified", 65).finds(&["rule.lifecycle"]);
    bank.verify("evidence").is("verified", 65);
}

#[test]
fn a_repeated_idempotency_key_makes_no_second_record() {
    let mut bank = Bank::open(|_| {});
    let replies: Vec<Reply> = std::thread::scope(|scope| {
        let racing = [(); 6].map(|()| scope.spawn(|| submit(&bank, KEY, &application(0))));
        racing.into_iter().map(|thread| thread.join().unwrap()).collect()
    });
    let (accepted, repeats): (Vec<_>, Vec<_>) = replies.iter().partition(|reply| reply.status == 202);
    assert_eq!(accepted.len(), 1);
    let first = accepted[0].json(202);
    repeats.iter().for_each(|reply| assert_eq!(reply.json(200), first));
    assert_eq!(bundle(&bank)["item_count"], 1);

    bank.restart(|_| {});
    assert_eq!(submit(&bank, &KEY.to_uppercase(), &application(1)).json(200), first);
    bank.post("/v1/bundles", &json!({})).is_refused(409, "NOTHING_TO_BUNDLE", "no item");
    bank.verify("evidence").is("verified", 61);
}

#[test]
fn a_bad_event_gets_the_drafts_code_and_leaves_no_trace() {
    let (bank, good) = (Bank::open(|_| {}), application(0));
    let (missing, violation) = ("MISSING_REQUIRED_FIELD", "SCHEMA_VIOLATION");
    let cases = [
        ("/event_type", json!("SARSubmission"), "INVALID_EVENT_TYPE", "LoanApplication"),
        ("/module", json!("XYZ"), violation, "PRL, LOC, KAL"),
        ("/occurred_at", Value::Null, missing, "occurred_at"),
        ("/occurred_at", json!("2026-03-15T09:30:00+02:00"), violation, "UTC"),
        ("/occurred_at", json!(seconds_ago(-3600)), violation, "must lie between"),
        ("/occurred_at", json!(seconds_ago(90_000)), violation, "must lie between"),
        ("/data_fields", json!([]), violation, "an object"),
        ("/data_fields/applicant_hash", Value::Null, missing, "applicant_hash"),
        ("/data_fields/requested_amount", json!(25_000), violation, "1500.00 USD"),
        ("/data_fields/loan_type", json!("payday"), violation, "one of"),
        ("/data_fields/application_date", json!("2026-02-30"), violation, "a date"),
        ("/data_fields/extra", json!(u64::MAX), violation, "too large"),
        ("/metadata", json!({"tags": "one"}), violation, "tags"),
    ];
    for (pointer, member, code, words) in cases {
        submit(&bank, KEY, &with(&good, pointer, member)).is_refused(400, code, words);
    }
    let raw = |body: String| send(bank.request(Method::POST, "/v1/events").body(body));
    raw("{\"module\":".into()).is_refused(400, violation, "not JSON");
    raw(good.to_string().replacen('{', "{\"module\":\"KAL\",", 1)).is_refused(400, violation, "twice");
    raw(format!("{{\"a\":{}{}}}", "[".repeat(60), "]".repeat(60))).is_refused(400, violation, "nested");
    bank.post("/v1/events", &with(&good, "/data_fields/extra", "x".repeat(70_000)))
        .is_refused(413, violation, "64 KiB");
    submit(&bank, "1234", &good).is_refused(400, violation, "Idempotency-Key");
    for path in ["/v1/events", "/v1/webhooks", "/omp/v1/interactions", "/rsp/v1/seal", "/vcp/v1/statements"] {
        assert_eq!(send(bank.stranger(Method::POST, path).body(good.to_string())).status, 401, "{path}");
    }
    assert_eq!(submit(&bank, KEY, &good).json(202)["bundle_queue_position"], 1);
}

#[test]
fn an_event_that_is_reported_late_keeps_its_time_and_verifies() {
    let bank = Bank::open(|options| (options.items, options.traces) = (0, 10));
    let aged = |number, seconds| with(&application(number), "/occurred_at", json!(seconds_ago(seconds)));
    for (number, seconds) in [(0, 600), (1, 300), (2, 0)] {
        bank.post("/v1/events", &aged(number, seconds)).json(202);
        bundle(&bank);
    }
    bank.post("/v1/events", &aged(3, 120)).is_refused(400, "SCHEMA_VIOLATION", "must lie between");
    bank.verify("evidence/rbip").is("verified", 3).finds(&[]);
}

#[test]
fn items_that_have_waited_a_minute_are_bundled_unasked() {
    let mut bank = Bank::open(|_| {});
    let accepted = bank.post("/v1/events", &application(0)).json(202);
    bank.restart(|bank| {
        let line: Value = serde_json::from_str(&bank.read("access/node/rbip.jsonl")).unwrap();
        bank.write(
            "access/node/rbip.jsonl",
            format!("{}\n", with(&line, "/answer/accepted_at", json!(seconds_ago(61)))),
        );
    });
    let reply = eventually(|| fs::read_to_string(bank.path("evidence/rbip/bundle-live-000001.json")).ok());
    assert!(reply.contains(text(&accepted["evidence_id"])));
    bank.verify("evidence").is("verified", 61);
}

#[test]
fn a_hundred_waiting_items_are_bundled_unasked() {
    let bank = Bank::open(|_| {});
    for number in 0..100 {
        bank.post("/v1/events", &application(number)).json(202);
    }
    eventually(|| (bank.verify("evidence").0["sources"][0]["records"] == 160).then_some(()));
    bank.post("/v1/bundles", &json!({})).is_refused(409, "NOTHING_TO_BUNDLE", "no item");
    bank.verify("evidence").is("verified", 160);
}

#[test]
fn a_disclosure_becomes_an_item_and_the_nodes_own_check_holds() {
    let bank = Bank::open(|_| {});
    let ids = [0, 30, 60].map(|ago| {
        let event = with(&application(0), "/occurred_at", json!(seconds_ago(ago)));
        bank.post("/v1/events", &event).json(202)["evidence_id"].clone()
    });
    let asked = json!({"bundle_id": bundle(&bank)["bundle_id"], "evidence_ids": ids, "fields": ["applicant_hash"]});
    assert_eq!(bank.ask_as_auditor("/audit/v1/disclose", &asked).status, 400);
    let asked = with(&asked, "/purpose", "A routine examination");
    bank.ask_as_auditor("/audit/v1/disclose", &asked).json(200);
    assert_eq!(bundle(&bank)["item_count"], 1);
    let digest = hex::encode(Sha256::digest(asked.to_string()));
    assert!(bank.read("evidence/rbip/bundle-live-000002.json").contains(&digest));
    bank.verify("evidence").is("verified", 64);

    let period = json!({"module": "LOC", "from_date": "2026-01-01", "to_date": "2099-01-01"});
    assert_eq!(bank.ask_as_auditor("/audit/v1/verify/chain", &period).json(200)["status"], "VERIFIED");
}

#[test]
fn a_second_server_does_not_fork_the_chains() {
    let mut bank = Bank::open(|_| {});
    bank.post("/v1/events", &application(0)).json(202);
    let first = bank.start_another();
    bank.post("/v1/events", &application(1)).is_refused(503, "UNAVAILABLE", "another server");
    drop(first);
    eventually(|| (bank.post("/v1/events", &application(1)).status == 202).then_some(()));
    bundle(&bank);
    bank.verify("evidence").is("verified", 62);
}
