use std::process::Command;

use assayer_sandbox::options::Algorithm;
use base64::prelude::{BASE64_URL_SAFE_NO_PAD, Engine as _};
use ciborium::Value as Cbor;
use reqwest::Method;
use serde_json::{Value, json};
use sha2::{Digest as _, Sha256};

use crate::bank::{Bank, Reply, seconds_ago, send, text, with};

fn event(kind: &str) -> Value {
    let trade = json!({"OrderID": "ord-1", "Price": "185.50", "Caf\u{e9} \"note\"": [2.0, 1e-7]});
    json!({"Header": {"EventType": kind, "ActorID": "algo-test"}, "Payload": {"VCP-TRADE": trade}})
}

fn sign(bank: &Bank, event: &Value) -> Vec<u8> {
    bank.post("/vcp/v1/statements", event).bytes(200)
}

fn register(bank: &Bank, statement: &[u8]) -> Reply {
    let request = bank.stranger(Method::POST, "/scitt/vcp/entries").header("Content-Type", "application/cose");
    send(request.body(statement.to_vec()))
}

/// Gives the entry's id.
fn enter(bank: &Bank, event: &Value) -> String {
    let reply = register(bank, &sign(bank, event));
    reply.bytes(201);
    reply.location.unwrap().strip_prefix("/scitt/vcp/entries/").unwrap().to_owned()
}

#[track_caller]
fn is_refused(reply: &Reply, status: u16, rule: &str, words: &str) {
    let problem: Cbor = ciborium::from_reader(&reply.bytes(status)[..]).unwrap();
    let parts = problem.as_map().unwrap();
    assert_eq!((&parts[0].0, &parts[0].1, &parts[1].0), (&(-1).into(), &rule.into(), &(-2).into()), "{problem:?}");
    assert!(parts[1].1.as_text().unwrap().contains(words), "{problem:?}");
}

/// The first event of the generated trading day.
fn first_of_the_demo(bank: &Bank) -> Value {
    let file = std::fs::read(bank.path("evidence/vcp/statements.cbor")).unwrap();
    let statement: Cbor = ciborium::from_reader(&file[..]).unwrap();
    let payload = statement.as_tag().unwrap().1.as_array().unwrap()[2].as_bytes().unwrap();
    serde_json::from_slice(payload).unwrap()
}

#[test]
fn registered_statements_verify_when_fetched_in_either_dialect() {
    let mut bank = Bank::open(|options| options.events = 20);
    let mut ids = vec![enter(&bank, &event("INIT")), enter(&bank, &event("ORD"))];
    bank.restart(|_| {});
    ids.push(enter(&bank, &event("EXE")));
    ids.push(enter(&bank, &with(&event("ANC"), "/Payload", json!({}))));
    for dialect in ["vcp", "scrapi"] {
        let base = bank.url(&format!("/scitt/{dialect}/"));
        bank.fetch(&format!("scitt get {base} {} --dialect {dialect} --out {dialect}", ids.join(" ")));
        bank.verify(dialect).is("verified", 4).finds(&[]);
    }
    let anchor = bank.get(&format!("/scitt/vcp/anchors/{}", ids[3])).json(200);
    assert_eq!(bank.get(&format!("/scitt/vcp/anchors/{}", text(&anchor["merkle_root"]))).json(200), anchor);
    bank.verify("evidence").is("verified", 60 + 20 + 4).finds(&[]);
}

#[test]
fn assayer_registers_a_statement_and_the_published_keys_check_its_receipt() {
    let bank = Bank::open(|options| options.events = 20);
    let base = bank.url("/scitt/scrapi/");
    bank.write("init.cose", sign(&bank, &event("INIT")));
    bank.fetch(&format!("scitt register {base} init.cose --out fetched"));
    bank.fetch(&format!("scitt get {base} {} --out fetched", text(&first_of_the_demo(&bank)["Header"]["EventID"])));
    let keys = bank.get("/scitt/scrapi/.well-known/scitt-keys").bytes(200);
    std::fs::remove_dir_all(bank.path("trust/services")).unwrap();
    bank.verify("fetched").is("incomplete", 2);
    bank.write("trust/services/log.cosekeys", keys);
    bank.verify("fetched").is("verified", 2);
}

#[test]
fn an_issuer_with_its_own_tools_is_taken_once_its_key_is_registered() {
    let bank = Bank::open(|_| {});
    let openssl = |line: &str| {
        let output = Command::new("openssl").args(line.split(' ')).current_dir(bank.path("")).output().unwrap();
        assert!(output.status.success(), "{line}: {output:?}");
        output.stdout
    };
    let encode = |value: Cbor| {
        let mut bytes = Vec::new();
        ciborium::into_writer(&value, &mut bytes).unwrap();
        Cbor::Bytes(bytes)
    };
    let time = seconds_ago(0);
    let stamp = format!("{:012x}", time.as_millisecond());
    let mut event = json!({"Payload": {}, "Header": {
        "EventID": format!("{}-{}-7000-8000-123456789abc", &stamp[..8], &stamp[8..]),
        "TimestampISO": time,
        "TimestampInt": time.as_millisecond() * 1_000_000,
        "EventType": "INIT",
        "ActorID": "algo-1",
        "ChainID": "chain-1",
        "SequenceNum": 0,
        "PolicyID": "urn:vcp:policy:silver:v1.1",
    }});
    event.sort_all_objects();
    let hash = format!("sha256:{}", hex::encode(Sha256::digest(event.to_string())));
    event["Security"] = json!({"EventHash": hash, "SignAlgo": "ED25519"});
    let claims = Cbor::Map(vec![(1.into(), "desk/2".into()), (2.into(), "chain-1".into())]);
    let header = vec![(1.into(), (-8).into()), (4.into(), b"key-1"[..].into()), (15.into(), claims)];
    let (protected, payload) = (encode(Cbor::Map(header)), Cbor::Bytes(event.to_string().into()));
    let input = vec!["Signature1".into(), protected.clone(), Cbor::Bytes(Vec::new()), payload.clone()];
    bank.write("input", encode(input.into()).as_bytes().unwrap());
    openssl("genpkey -algorithm ed25519 -out own.key");
    let signature = Cbor::Bytes(openssl("pkeyutl -sign -rawin -inkey own.key -in input"));
    // The unprotected header is not logged.
    let parts = vec![protected, Cbor::Map(vec![(99.into(), "note".into())]), payload, signature];
    let statement = encode(Cbor::Tag(18, Box::new(parts.into()))).into_bytes().unwrap();
    is_refused(&register(&bank, &statement), 400, "Signature Validity", "registered");

    let public = openssl("pkey -in own.key -pubout -outform DER");
    let x = BASE64_URL_SAFE_NO_PAD.encode(&public[public.len() - 32..]);
    bank.write(
        "trust/signers/desk%2F2/key.jwk",
        json!({"kty": "OKP", "crv": "Ed25519", "kid": "key-1", "x": x}).to_string(),
    );
    bank.write("own.cose", statement);
    bank.fetch(&format!("scitt register {} own.cose --out fetched", bank.url("/scitt/vcp/")));
    bank.verify("fetched").is("verified", 1);
}

#[test]
fn a_post_quantum_signature_is_checked_too() {
    let bank = Bank::open(|options| (options.events, options.algorithm) = (20, Algorithm::MlDsa65));
    let entry = format!("/scitt/vcp/entries/{}", text(&first_of_the_demo(&bank)["Header"]["EventID"]));
    let mut statement = bank.get(&entry).bytes(200);
    assert_eq!(register(&bank, &statement).bytes(201), bank.get(&format!("{entry}/receipt")).bytes(200));
    let middle = statement.len() - 1000;
    statement[middle] ^= 1;
    is_refused(&register(&bank, &statement), 400, "Signature Validity", "does not hold");
}

#[test]
fn a_statement_against_the_policy_is_refused_and_never_logged() {
    let bank = Bank::open(|options| options.events = 20);
    let first = enter(&bank, &event("INIT"));
    let order = with(&event("ORD"), "/Security", json!({}));
    let (wrong, nanos) = (format!("sha256:{}", "ab".repeat(32)), |ago| seconds_ago(ago).as_millisecond() * 1_000_000);
    let cases = [
        ("/Header/EventType", json!("BUY"), "Schema Compliance", "EventType"),
        ("/Header/EventID", json!("7b0e8a52-3c1d-4f6e-9a70-5d2c8e1f4b36"), "Schema Compliance", "version 7"),
        ("/Header/EventID", json!(first), "Schema Compliance", "another statement"),
        ("/Security/EventHash", json!(wrong), "Schema Compliance", "EventHash"),
        ("/Header/PolicyID", Value::Null, "PolicyID Present", "missing"),
        ("/Header/PolicyID", json!("urn:vcp:policy:bronze:v1.1"), "PolicyID Present", "one of"),
        ("/Header/TimestampInt", json!(nanos(-3600)), "Timestamp Validity", "future"),
        ("/Header/TimestampInt", json!(nanos(90_000)), "Timestamp Validity", "old"),
        ("/Header/TimestampISO", json!(seconds_ago(60)), "Timestamp Validity", "TimestampISO"),
        ("/Header/EventID", json!("01961e5f-5c0d-7000-8000-123456789abc"), "Timestamp Validity", "EventID"),
        ("/Security/PrevHash", json!(wrong), "Chain Integrity", "PrevHash"),
        ("/Header/SequenceNum", json!(0), "Sequence Monotonicity", "is 1"),
        ("/Header/SequenceNum", json!(2), "Sequence Monotonicity", "is 1"),
        ("/Header/EventType", json!("INIT"), "Sequence Monotonicity", "new ChainID"),
    ];
    for (pointer, member, rule, words) in cases {
        is_refused(&register(&bank, &sign(&bank, &with(&order, pointer, member))), 400, rule, words);
    }
    let anchor = with(&event("ANC"), "/Security", json!({"MerkleRoot": wrong}));
    is_refused(&register(&bank, &sign(&bank, &anchor)), 400, "Chain Integrity", "MerkleRoot");

    let good = sign(&bank, &order);
    let edited = |from: &str, to: &str| {
        let at = good.windows(from.len()).position(|window| window == from.as_bytes()).unwrap();
        register(&bank, &[&good[..at], to.as_bytes(), &good[at + from.len()..]].concat())
    };
    is_refused(&edited("185.50", "105.50"), 400, "Signature Validity", "does not hold");
    is_refused(&edited("live-desk", "evil-desk"), 400, "Signature Validity", "registered");
    is_refused(&register(&bank, &good[..good.len() - 1]), 400, "Malformed request", "COSE_Sign1");
    is_refused(&register(&bank, &vec![0; 70_000]), 413, "Payload Too Large", "64 KiB");
    is_refused(&bank.post("/scitt/scrapi/entries", &order), 415, "Unsupported Media Type", "application/cose");
    is_refused(&bank.get("/scitt/scrapi/entries/none"), 404, "NOT_FOUND", "entry");
    bank.verify("evidence/vcp/live").is("verified", 1);

    assert_eq!(register(&bank, &good).bytes(201), register(&bank, &good).bytes(201));
    bank.verify("evidence/vcp/live").is("verified", 2).finds(&[]);
}
