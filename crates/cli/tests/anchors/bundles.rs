//! The two proof formats in an RBIP bundle, and beside it.

use assayer_sandbox::options::AnchorKind;
use base64::prelude::{BASE64_STANDARD, Engine as _};
use serde_json::{Value, json};

use crate::bench::{Bench, Report, alterations, unbase64};

const BUNDLE: &str = "evidence/rbip/bundle-2026-01-01.json";
const KINDS: [AnchorKind; 3] = [AnchorKind::OpReturn, AnchorKind::EthereumData, AnchorKind::EthereumLog];

fn proof_in(bundle: &Value) -> Value {
    serde_json::from_slice(&unbase64(&bundle["blockchain_anchor"]["proof"])).unwrap()
}

/// Editing a bundle breaks its seal too, so these tests look only at what is said of its anchor.
fn anchor_after(bench: &Bench, edit: impl FnOnce(&mut Value)) -> (String, Report) {
    let honest = bench.read(BUNDLE);
    let mut bundle = bench.json(BUNDLE);
    edit(&mut bundle["blockchain_anchor"]);
    bench.write(BUNDLE, bundle.to_string());
    let report = bench.verify();
    bench.write(BUNDLE, honest);
    (report.0["sources"][0]["bundles"][0]["anchor"].as_str().unwrap().to_owned(), report)
}

#[test]
fn honest_bundles_verify_and_need_their_blocks() {
    for kind in KINDS {
        let bench = Bench::practice(|options| options.anchor = kind);
        let (report, stated) = (bench.verify(), bench.json(BUNDLE)["blockchain_anchor"].take());
        let summary = &report.is("verified", &[]).0["sources"][0]["bundles"][0];
        assert_eq!(
            (&summary["block_height"], &summary["proven_time"]),
            (&stated["block_height"], &stated["block_timestamp"])
        );
        assert_eq!(summary["confirmations"].is_null(), kind != AnchorKind::OpReturn);
        bench.remove(if kind == AnchorKind::OpReturn { "trust/headers" } else { "trust/ethereum" });
        bench.verify().is("incomplete", &["anchor.header_missing"]);
    }
}

#[test]
fn what_a_bundle_states_must_be_its_proofs() {
    for (kind, other_chain) in [(AnchorKind::OpReturn, "ethereum"), (AnchorKind::EthereumLog, "bitcoin")] {
        let bench = Bench::practice(|options| options.anchor = kind);
        let lies = [
            ("chain", json!(other_chain)),
            ("chain", json!("ethereum-mainnet")),
            ("chain", json!("eip155:1")),
            ("chain", json!("ethereum-classic")),
            ("tx_id", json!("ab".repeat(32))),
            ("block_height", json!(3)),
            ("block_timestamp", json!("2026-01-02T00:00:01Z")),
        ];
        for (name, lie) in lies {
            let (_, report) = anchor_after(&bench, |anchor| anchor[name] = lie);
            report.says("anchor.mismatch", &format!("anchor's {name} is not"));
        }
        let only_chain = |anchor: &mut Value| *anchor = json!({"chain": other_chain, "proof": anchor["proof"]});
        anchor_after(&bench, only_chain).1.says("anchor.mismatch", "anchor's chain is not");
        let respelt = |anchor: &mut Value| {
            anchor["tx_id"] = anchor["tx_id"].as_str().unwrap().trim_start_matches("0x").to_uppercase().into();
            anchor["chain"] = if kind == AnchorKind::OpReturn { "BTC" } else { "eip155:1337" }.into();
        };
        assert_eq!(anchor_after(&bench, respelt).0, "verified");
    }
}

#[test]
fn no_value_of_a_proof_can_be_changed() {
    for kind in [AnchorKind::OpReturn, AnchorKind::EthereumData] {
        let bench = Bench::practice(|options| (options.anchor, options.items) = (kind, 30));
        for (pointer, proof) in alterations(&proof_in(&bench.json(BUNDLE))) {
            let (verdict, _) =
                anchor_after(&bench, |own| own["proof"] = BASE64_STANDARD.encode(proof.to_string()).into());
            assert_ne!(verdict, "verified", "{kind} {pointer}");
        }
    }
}

#[test]
fn a_proof_beside_a_bundle_serves_unless_it_is_on_another_chain_than_the_stated_one() {
    let bench = Bench::practice(|options| options.anchor = AnchorKind::EthereumData);
    bench.write("evidence/first-day.json", format!("{:#}", proof_in(&bench.json(BUNDLE))));
    assert_eq!(bench.verify().is("verified", &[]).0["sources"].as_array().unwrap().len(), 1);
    assert_eq!(anchor_after(&bench, |anchor| anchor["proof"] = Value::Null).0, "verified");
    let elsewhere = |anchor: &mut Value| *anchor = json!({"chain": "bitcoin", "block_height": 7});
    let (verdict, report) = anchor_after(&bench, elsewhere);
    assert_eq!((verdict.as_str(), report.findings("anchor.mismatch").len()), ("incomplete", 0));
}

#[test]
fn bitcoins_tree_cannot_be_read_in_two_ways() {
    let bench = Bench::practice(|options| options.anchor = AnchorKind::OpReturn);
    let honest = proof_in(&bench.json(BUNDLE));
    bench.remove("evidence");
    let verify = |proof: &Value| {
        bench.write("evidence/anchor.json", proof.to_string());
        bench.verify()
    };
    verify(&honest).is("verified", &["payload.absent"]);
    // The transaction is the last of three, so the copy of it in fourth place has the same branch.
    for index in [3, 6] {
        let mut moved = honest.clone();
        moved["index"] = index.into();
        verify(&moved).says("anchor.mismatch", "not a place in the block");
    }
    // With the right 32 bytes before it, this transaction's id completes a transaction of 64 bytes, which a miner
    // could have included, and which would pass for the node above it.
    let ground = "020000000111111111111111111111111111111111111111111111111111111111111111110000000000ffffffff01\
                  0000000000000000226a20abababababababababababababababababababababababababababababababab37322d00";
    let mut first_half = [7; 32];
    first_half[4] = 1;
    first_half.reverse();
    let mut forged = honest.clone();
    (forged["transaction"], forged["index"]) = (ground.into(), 1.into());
    forged["digest"] = format!("sha256:{}", "ab".repeat(32)).into();
    forged["merkle_branch"] = json!([hex::encode(first_half)]);
    verify(&forged).says("anchor.mismatch", "transaction of 64 bytes");
}

#[test]
fn a_damaged_proof_is_named_and_never_panics() {
    let bench = Bench::practice(|options| (options.anchor, options.items) = (AnchorKind::EthereumLog, 30));
    let honest = proof_in(&bench.json(BUNDLE));
    bench.remove("evidence");
    let mut count = 0;
    for pointer in ["/header", "/transaction_proof/0", "/receipt_proof/1", "/descendants/0", "/digest"] {
        let text = honest.pointer(pointer).unwrap().as_str().unwrap();
        for junk in
            (0..text.len()).step_by(38).map(|end| json!(text[..end])).chain([json!(null), json!([1]), json!("é")])
        {
            let mut damaged = honest.clone();
            *damaged.pointer_mut(pointer).unwrap() = junk;
            count += 1;
            bench.write(&format!("evidence/{count}.json"), damaged.to_string());
        }
    }
    bench.write("evidence/twice.json", honest.to_string().replacen('{', r#"{"index":0,"#, 1));
    let report = bench.verify();
    assert_eq!((&report.0["totals"]["records"], &report.0["totals"]["failed"]), (&json!(count + 1), &json!(count + 1)));
    report.says("schema.invalid", "its header is not a header's RLP in hex");
    report.says("json.duplicate_member", "index");
}
