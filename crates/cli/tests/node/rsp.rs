use std::fs;

use base64::prelude::{BASE64_STANDARD, Engine as _};
use serde_json::{Value, json};

use crate::bank::{Bank, Reply, text, with};

fn draft(content: &str) -> Value {
    json!({"artifact": {"type": "dataset", "name": "Test rows"}, "payload": BASE64_STANDARD.encode(content)})
}

fn operate(bank: &Bank, operation: &str, package: &Value) -> Reply {
    bank.post(&format!("/rsp/v1/{operation}"), &json!({"package": package, "reason": "Collected without consent."}))
}

/// Seals, anchors and registers, naming the package in each way that there is.
fn publish(bank: &Bank, draft: &Value) -> Value {
    let sealed = bank.post("/rsp/v1/seal", draft).json(201);
    operate(bank, "anchor", &sealed["remid"]).json(200);
    operate(bank, "register", &sealed["package"]).json(200)
}

fn download(bank: &Bank, status: &Value) {
    for name in status["files"].as_array().unwrap().iter().map(text) {
        bank.write(&format!("fetched/{name}"), bank.get(&format!("/rsp/v1/files/{name}")).bytes(200));
    }
}

#[test]
fn a_package_verifies_once_it_is_sealed_anchored_and_registered() {
    let mut bank = Bank::open(|options| options.packages = 12);
    let sealed = bank.post("/rsp/v1/seal", &draft("a,b\n")).json(201);
    download(&bank, &sealed);
    bank.verify("fetched").is("incomplete", 1).finds(&["anchor.missing", "archive.missing"]);
    operate(&bank, "register", &sealed["doi"]).is_refused(409, "ERR_PROOF_INVALID", "anchor it first");
    let anchored = operate(&bank, "anchor", &sealed["doi"]).json(200);
    assert_eq!(operate(&bank, "anchor", &sealed["doi"]).json(200), anchored);
    download(&bank, &operate(&bank, "register", &sealed["doi"]).json(200));
    bank.verify("fetched").is("verified", 1).finds(&[]);
    assert_eq!(bank.read("fetched/artifact-0"), "a,b\n");

    bank.restart(|_| {});
    download(&bank, &publish(&bank, &with(&draft("a,b\n"), "/parents", json!([sealed["doi"]]))));
    bank.verify("fetched").is("verified", 2).finds(&[]);
    bank.verify("evidence").is("verified", 60 + 12 + 2);
}

#[test]
fn an_artifact_can_be_sealed_by_its_digests_alone() {
    let bank = Bank::open(|options| options.packages = 1);
    let known: Value = serde_json::from_str(&bank.read("evidence/rsp/generation-1/applications.csv.rsp.json")).unwrap();
    let stated = with(&with(&draft(""), "/payload", Value::Null), "/digests", known["digests"].clone());
    download(&bank, &publish(&bank, &with(&stated, "/size", known["payloads"][0]["size"].clone())));
    bank.verify("fetched").is("verified", 1).finds(&["payload.absent"]);
    bank.write("fetched/artifact-0", bank.read("evidence/rsp/generation-1/applications.csv"));
    bank.verify("fetched").is("verified", 1).finds(&[]);
}

#[test]
fn a_revoked_package_fails_even_if_the_revocation_is_withheld() {
    let bank = Bank::open(|_| {});
    let doi = &publish(&bank, &draft("a,b\n"))["doi"];
    download(&bank, &operate(&bank, "revoke", doi).json(200));
    bank.verify("fetched").is("failed", 1).finds(&["record.revoked"]);
    fs::remove_file(bank.path("fetched/artifact-0.revocation.json")).unwrap();
    bank.verify("fetched").is("failed", 1).finds(&["record.revoked"]);

    assert_eq!(bank.get("/rsp/v1/packages/0").json(200)["revoked"], true);
    for operation in ["anchor", "register", "revoke"] {
        operate(&bank, operation, doi).is_refused(409, "ERR_REVOKED", "revoked");
    }
    bank.post("/rsp/v1/seal", &with(&draft("c\n"), "/parents", json!([doi]))).is_refused(409, "ERR_REVOKED", "parent");
}

#[test]
fn a_bad_draft_gets_the_drafts_code() {
    let bank = Bank::open(|_| {});
    let cases = [
        ("/artifact/type", json!("poem"), "ERR_PARSE", "dataset"),
        ("/payload", json!("not base64!"), "ERR_PARSE", "base64"),
        ("/payload", Value::Null, "ERR_PARSE", "payload"),
        ("/digests", json!({"sha256": "00".repeat(32)}), "ERR_DIGEST_MISMATCH", "sha256"),
        ("/parents", json!(["10.5072/practice.none"]), "ERR_DOI_RESOLVE", "not registered"),
    ];
    for (pointer, member, code, words) in cases {
        bank.post("/rsp/v1/seal", &with(&draft("a"), pointer, member)).is_refused(400, code, words);
    }
    operate(&bank, "anchor", &json!("0")).is_refused(404, "ERR_DOI_RESOLVE", "no such package");
    operate(&bank, "anchor", &json!("REMID:2026.0101/00000000")).is_refused(404, "ERR_REMID_RESOLVE", "no such");
    assert_eq!(bank.get("/rsp/v1/files/..%2F..%2F..%2FREADME.txt").status, 404);
    assert!(!bank.path("evidence/rsp").exists());
}
