use assayer_proofs::digest::sha256;
use assayer_sandbox::Tampering::{AmountEdited, AnchorPending, ArchiveDiffers, InsiderRebuilds};
use assayer_sandbox::options::{Layout, Tree};
use serde_json::json;

use super::super::{proof, workings};
use super::{Practice, each, sent};
use crate::Verdict;
use crate::views::Subject;

#[test]
fn every_item_has_a_path_to_its_root_and_on_to_the_block_in_each_kind_of_tree() {
    for tree in [Tree::PrefixedDuplicate, Tree::Rfc9162, Tree::PlainDuplicate] {
        let practice = Practice::new(&[], |options| (options.items, options.rbip_tree) = (27, tree));
        for record in practice.run.records().unwrap().of(0) {
            let view = sent(proof(&practice.run, Subject::record(record.key)));
            assert_eq!([&view["path"]["holds"], &view["route"]["ends_in_counted_block"]], [true, true]);
            assert_eq!(view["item"]["id"], record.id);
            assert_eq!(
                view["route"]["legs"][0]["value"], view["layers"][1][3][1],
                "the TLPA names the same transaction"
            );
            assert_eq!(view["bundle"]["block_hash"].as_str().unwrap().len(), 64);
        }
    }
}

#[test]
fn an_edited_item_has_no_proven_time_and_its_bytes_hash_to_what_was_found() {
    let practice = Practice::new(&[AmountEdited], |options| options.items = 120);
    let view = sent(workings(&practice.run, practice.subject(AmountEdited)));
    let digest = each(&view["values"]).find(|value| value["check"] == "digest").unwrap();
    let hashed = hex::encode(sha256(&[view["canonical"][0]["text"].as_str().unwrap().as_bytes()]));
    assert_eq!(digest["found"], format!("sha256:{hashed}"));
    assert_ne!(digest["found"], digest["expected"]);
    assert!(view["proven_time"].is_null());

    let records = practice.run.records().unwrap();
    let bundle = records.get(practice.subject(AmountEdited).key().unwrap()).unwrap().bundle.unwrap();
    let followed = sent(proof(&practice.run, Subject::bundle(0, bundle)))["item"].take();
    assert_eq!([&followed["id"], &followed["digest"]], [practice.hit(AmountEdited), "failed"]);

    let sound = records.of(0).find(|record| record.verdict == Verdict::Verified).unwrap();
    let proven = &practice.run.report().sources[0].bundles[sound.bundle.unwrap()].proven_time;
    assert_eq!(
        sent(workings(&practice.run, Subject::record(sound.key)))["proven_time"],
        json!(proven.as_ref().unwrap())
    );
}

#[test]
fn a_bundle_at_fault_is_never_drawn_into_a_counted_block() {
    let practice = Practice::new(&[InsiderRebuilds, ArchiveDiffers, AnchorPending], |options| options.items = 300);
    let of = |fault| sent(proof(&practice.run, practice.subject(fault)));
    for (fault, anchor) in [(InsiderRebuilds, "failed"), (AnchorPending, "incomplete")] {
        let view = of(fault);
        assert_eq!(
            (&view["bundle"]["anchor"], &view["route"]["ends_in_counted_block"]),
            (&json!(anchor), &json!(false))
        );
    }
    assert!(of(AnchorPending)["route"]["end"].as_str().unwrap().contains("promise"));
    assert!(each(&of(ArchiveDiffers)["since_archived"]).count() > 0);
    assert_eq!(of(AnchorPending)["since_archived"], json!([]));
}

#[test]
fn a_view_of_cbor_is_not_passed_off_as_what_was_hashed() {
    let practice = Practice::new(&[], |options| (options.items, options.layout) = (20, Layout::Cbor));
    let first = practice.run.records().unwrap().of(0).next().unwrap();
    let view = sent(workings(&practice.run, Subject::record(first.key)));
    assert_eq!(view["canonical"], json!([]));
    assert!(each(&view["values"]).all(|value| value["expected"].is_null()));
    assert!(!view["proven_time"].is_null());
}
