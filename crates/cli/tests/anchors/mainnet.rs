//! Real blocks. Their transactions anchor no evidence, so any 32 bytes that one carries stand in for a digest.

use std::fs;
use std::path::Path;

use assayer_proofs::anchor::{Format, stated_digest};
use assayer_proofs::json::Document;
use serde_json::{Value, json};

use crate::bench::{Bench, Report, alterations, public};

fn read(path: &Path) -> Value {
    serde_json::from_slice(&fs::read(path).unwrap()).unwrap()
}

/// The verdict on one proof among many, and the message of its gravest finding.
fn outcome(report: &Report, name: &str) -> (String, String) {
    let sources = report.0["sources"].as_array().unwrap();
    let at = sources.iter().position(|source| source["id"] == name).unwrap_or_else(|| panic!("no source {name}"));
    let finding = report.0["findings"].as_array().unwrap().iter().find(|finding| finding["source"] == at);
    let text = |value: &Value| value.as_str().unwrap().to_owned();
    (text(&sources[at]["verdict"]), finding.map(|finding| text(&finding["message"])).unwrap_or_default())
}

/// The transaction's id and the block's hash, which no report shows for a proof that stands alone.
fn identities(proof: &Value) -> [String; 2] {
    let text = proof.to_string();
    let document = Document::parse(&text).unwrap();
    let (format, (_, digest)) = (Format::of(document.root()).unwrap(), stated_digest(document.root()).unwrap());
    let inclusion = format.follow(document.root(), &digest).unwrap();
    [inclusion.transaction, inclusion.block.1].map(hex::encode)
}

fn ethereum_proof(block: &Value, case: &Value) -> Value {
    let input = &case["input"].as_str().unwrap_or("0x")[2..];
    let carried = input.len().checked_sub(64).map_or("ab".repeat(32), |start| input[start..].to_owned());
    json!({
        "format": "assayer-ethereum-anchor",
        "version": 1,
        "digest": format!("keccak256:{carried}"),
        "index": case["index"],
        "transaction_proof": case["tx_proof"],
        "receipt_proof": case.get("receipt_proof").unwrap_or(&json!([])),
        "header": block["header_rlp"],
    })
}

#[test]
fn ethereum_transactions_give_their_recorded_answers() {
    let Some(folder) = public("ethereum") else { return };
    let (bench, mut expected, mut trusted) = (Bench::empty(), Vec::new(), String::new());
    for recorded in read(&folder.join("expected.json"))["blocks"].as_array().unwrap() {
        let [block, proofs] = ["file", "proofs"].map(|name| read(&folder.join(recorded[name].as_str().unwrap())));
        trusted += &format!("{}\n", recorded["hash"].as_str().unwrap());
        for case in proofs["included"].as_array().unwrap().iter().chain([&proofs["absent"]]) {
            let name = format!("{}-{}.json", recorded["number"], case["index"]);
            bench.write(&format!("evidence/{name}"), ethereum_proof(&block, case).to_string());
            let answer = match (case["status"].as_u64(), case["input"].as_str().unwrap_or_default().len()) {
                (None, _) => ("failed", "does not lead from the header to a transaction"),
                (Some(0), _) => ("failed", "its transaction failed"),
                (_, ..66) => ("failed", "holds the digest"),
                _ => ("verified", "No supplied file"),
            };
            if answer.0 == "verified" {
                let due = [&case["tx_hash"], &recorded["hash"]].map(|hash| &hash.as_str().unwrap()[2..]);
                assert_eq!(identities(&ethereum_proof(&block, case)), due);
            }
            expected.push((name, answer, recorded.clone()));
        }
    }
    bench.write("trust/ethereum/blocks.txt", trusted);
    let report = bench.verify();
    for (name, (verdict, words), recorded) in &expected {
        let found = outcome(&report, name);
        assert!(found.0 == *verdict && found.1.contains(words), "{name}: {found:?}");
        let time = assayer_workbench::Time::from_unix(recorded["timestamp"].as_i64().unwrap());
        let sentence = format!("existed by {time}, as Ethereum block {} witnesses", recorded["number"]);
        assert!(*verdict != "verified" || report.lists("proved", &sentence), "{sentence}");
    }
    assert!(expected.iter().filter(|(_, (verdict, _), _)| *verdict == "verified").count() >= 20);
    assert!(report.findings("anchor.test_network").is_empty());
}

#[test]
fn trust_in_an_ethereum_block_reaches_its_parent_and_never_its_child() {
    let Some(folder) = public("ethereum") else { return };
    let [(parent, in_parent), (child, in_child)] = [22_431_083, 22_431_084].map(|number| {
        let block = read(&folder.join(format!("block-{number}.json")));
        let proofs = read(&folder.join(format!("proofs-{number}.json")));
        let carries = |case: &&Value| case["status"] == 1 && case["input"].as_str().unwrap().len() >= 66;
        let proof = ethereum_proof(&block, proofs["included"].as_array().unwrap().iter().find(carries).unwrap());
        (block, proof)
    });
    let text = |value: &Value| value.as_str().unwrap().to_owned();
    let verify = |proof: &Value, trust: String| {
        let bench = Bench::empty();
        bench.write("evidence/anchor.json", proof.to_string());
        bench.write("trust/ethereum/blocks.txt", trust);
        bench.verify()
    };
    let (sound, unlinked) = (["payload.absent"], ["anchor.header_missing", "payload.absent"]);
    let headers = format!("{}\n{}\n", text(&parent["header_rlp"]), text(&child["header_rlp"]));
    verify(&in_parent, headers.clone()).is("incomplete", &unlinked);
    verify(&in_parent, text(&child["hash"])).is("incomplete", &unlinked);
    verify(&in_parent, headers.clone() + &text(&child["hash"])).is("verified", &sound);
    verify(&in_child, headers + &text(&parent["hash"])).is("incomplete", &unlinked);
    let mut linked = in_parent.clone();
    linked["descendants"] = json!([child["header_rlp"]]);
    verify(&linked, format!("0x156456c {} # finalised", text(&child["hash"]))).is("verified", &sound);
    // A trusted block that is no descendant lends nothing.
    let mut backwards = in_child.clone();
    backwards["descendants"] = json!([parent["header_rlp"]]);
    verify(&backwards, text(&parent["hash"])).says("anchor.mismatch", "descendants do not follow");
    verify(&in_child, format!("22431084 {}", text(&parent["hash"]))).says("anchor.mismatch", "not the one that counts");
    verify(&in_child, "block 12\n".to_owned()).says("file.ignored", "blocks.txt, line 1");
}

fn bitcoin_proof(recorded: &Value, digest: &str) -> Value {
    json!({
        "format": "assayer-bitcoin-anchor",
        "version": 1,
        "digest": format!("sha256:{digest}"),
        "transaction": recorded["raw_hex"],
        "index": recorded["index"],
        "merkle_branch": recorded["merkle_branch"],
        "block_height": recorded["height"],
        "header": recorded["header_hex"],
    })
}

#[test]
fn op_return_transactions_give_their_recorded_answers() {
    let Some(folder) = public("bitcoin") else { return };
    let (bench, transactions) = (Bench::empty(), read(&folder.join("op-return-transactions.json")));
    let mut expected = Vec::new();
    for recorded in transactions.as_array().unwrap() {
        let scripts = recorded["op_return"].as_array().unwrap().iter().map(|out| out["script_hex"].as_str().unwrap());
        let carried = scripts.filter(|script| script.len() >= 68).map(|script| (&script[script.len() - 64..], true));
        // These bytes are in the transaction, but in its first input.
        let elsewhere = (&recorded["raw_no_witness_hex"].as_str().unwrap()[10..74], false);
        for (at, (digest, holds)) in carried.chain([elsewhere]).enumerate() {
            let name = format!("{}-{at}.json", recorded["index"]);
            bench.write(&format!("evidence/{name}"), bitcoin_proof(recorded, digest).to_string());
            assert!(!holds || identities(&bitcoin_proof(recorded, digest))[0] == recorded["txid"]);
            expected.push((name, holds));
        }
    }
    let headers = fs::read(folder.join("runs/mainnet-822528-830592.bin")).unwrap();
    // From the end of the period before, through the block's sixth confirmation, its fifth, and up to the block.
    for (last, due) in [(830_005, "verified"), (830_004, "anchor.pending"), (829_999, "anchor.header_missing")] {
        bench.write("trust/headers/run.bin", &headers[(828_575 - 822_528) * 80..(last + 1 - 822_528) * 80]);
        let report = bench.verify();
        for (name, holds) in &expected {
            let (verdict, message) = outcome(&report, name);
            let sound = if due == "verified" { due } else { "incomplete" };
            assert_eq!(verdict, if *holds { sound } else { "failed" }, "{name}: {message}");
            assert_eq!(message.contains("no OP_RETURN output"), !holds, "{name}: {message}");
        }
        assert_eq!(report.lists("proved", "2024-02-11T18:17:37Z, as Bitcoin block 830000"), due == "verified");
        assert_eq!(report.findings(due).len(), if due == "verified" { 0 } else { 10 });
    }

    bench.remove("evidence");
    bench.write("trust/headers/run.bin", &headers[(828_575 - 822_528) * 80..]);
    let script = transactions[3]["op_return"][0]["script_hex"].as_str().unwrap();
    let mut altered = alterations(&bitcoin_proof(&transactions[3], &script[4..]));
    // Without its format's name it is no proof at all.
    altered.retain(|(pointer, _)| pointer != "/format");
    for (at, (_, proof)) in altered.iter().enumerate() {
        bench.write(&format!("evidence/{at}.json"), proof.to_string());
    }
    let report = bench.verify();
    for (at, (pointer, _)) in altered.iter().enumerate() {
        let due = if pointer == "/version" { "incomplete" } else { "failed" };
        assert_eq!(outcome(&report, &format!("{at}.json")).0, due, "{pointer}");
    }
}
