//! What a node says of itself, beside what verification finds.

use assayer_sandbox::{Lie, Tampering};
use serde_json::Value;
use sha2::{Digest as _, Sha256};

use crate::office::{Bank, Office};

fn pulled(bank: &Bank) -> Office {
    let office = Office::examining(bank);
    office.online(0, &format!("{} --claims", bank.pull()));
    office.run(0, "fetch evidence --trust trust");
    office
}

fn count(report: &Value, agreement: &str) -> usize {
    report["claims"].as_array().unwrap().iter().filter(|claim| claim["agreement"] == agreement).count()
}

#[test]
fn an_honest_node_agrees_on_sound_records_and_on_damaged_ones() {
    let bank = Bank::start(&[], |_| {});
    let (office, public) = (pulled(&bank), bank.server.public_url());
    office
        .run(0, &format!("ask public-summary {public} --module PRL --month 2026-01 --ca access/ca.pem --out evidence"));
    office.run(
        0,
        &format!("ask public-anchor {public} --bundle {} --ca access/ca.pem --out evidence", bank.bundle_id(1)),
    );
    assert_eq!(count(&office.verify("verified", &[]), "agrees"), 3 + 3 + 2);
    office.run(0, "verify evidence --trust trust").has("(agrees). It says: VERIFIED");

    let report = pulled(&Bank::start(&[], |options| options.tamperings = vec![Tampering::AmountEdited]));
    let said = report.run(1, "verify evidence --trust trust");
    assert!(!said.has("It says: DIGEST_MISMATCH").0.contains("node.disagrees"), "{}", said.0);
}

#[test]
fn each_lie_of_the_node_is_a_finding_and_changes_no_verdict() {
    let bank = Bank::start(&[Lie::AllIsWell], |options| options.tamperings = vec![Tampering::AmountEdited]);
    pulled(&bank)
        .run(1, "verify evidence --trust trust")
        .has("node.disagrees, 1 finding")
        .has("the node says: VERIFIED");

    let bank = Bank::start(&[Lie::EarlierBlock], |_| {});
    assert_eq!(count(&pulled(&bank).verify("verified", &["node.disagrees"]), "differs"), 3);

    let bank = Bank::start(&[Lie::NewestHidden], |_| {});
    let office = pulled(&bank);
    office.verify("verified", &[]);
    office.online(0, &format!("ask public-summary {} --module PRL --month 2026-01", bank.server.public_url()));
    let report = office.verify("verified", &["node.disagrees"]);
    assert!(report["claims"][0]["said"].as_str().unwrap().contains(&bank.bundle_id(3)));
}

#[test]
fn disclosed_plaintext_is_the_institutions_word_unless_it_ties_to_the_anchored_item() {
    for (lies, found) in [
        (&[][..], "tied to the anchored item: customer_type; only the institution's word: doc_hash"),
        (&[Lie::FalseDisclosure], "only the institution's word: customer_type, doc_hash"),
    ] {
        let bank = Bank::start(lies, |options| options.items = 150);
        let (office, bundle) = (pulled(&bank), bank.bundle(1));
        let item =
            bundle["items"].as_array().unwrap().iter().find(|item| item["event_type"] == "IdentitySubmission").unwrap();
        let (url, id) = (bank.server.url(), item["evidence_id"].as_str().unwrap());
        let question = format!(
            "--bundle {} --item {id} --field customer_type --field doc_hash --purpose examination",
            bank.bundle_id(1)
        );
        office.online(0, &format!("ask disclose {url} {question}")).has("the institution's word");
        let report = office.verify("verified", &["disclosure.unproved"]);
        assert_eq!(report["claims"][0]["found"], found);
        assert!(!report.to_string().contains("practice document"));

        // A copy of the item that is made to fit the plaintext ties nothing.
        let file =
            office.files("evidence").into_iter().find(|file| file.to_string_lossy().contains("disclosure")).unwrap();
        let mut saved: Value = serde_json::from_slice(&std::fs::read(&file).unwrap()).unwrap();
        let digest = Sha256::digest(saved["reply"]["disclosures"][0]["fields"]["doc_hash"].as_str().unwrap());
        saved["sealed"][0]["data_fields"]["doc_hash"] = format!("sha256:{}", hex::encode(digest)).into();
        std::fs::write(file, saved.to_string()).unwrap();
        assert_eq!(
            office.verify("verified", &["disclosure.unproved"])["claims"][0]["found"],
            "only the institution's word: customer_type, doc_hash"
        );
    }
}
