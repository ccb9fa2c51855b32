//! The properties, protocol by protocol. Each list of unprotected values is also in that protocol's page in `docs/`.

use assayer_sandbox::options::{Encoding, Envelope, EventInput, EventJson, EventLayout, Layout, RspVersion, Witness};

use crate::subject::Subject;

#[test]
fn rbip_protects_every_value() {
    let subject = Subject::new(|options| (options.items, options.layout, options.notices) = (15, Layout::Lines, true));
    subject.assert_unprotected(&[]);
    subject.assert_no_record_can_go("rbip/items.jsonl");
    subject.assert_files_cannot_go(&["tlpa"]);
}

#[test]
fn rbip_protects_every_value_of_a_cbor_item() {
    let subject = Subject::new(|options| (options.items, options.layout) = (15, Layout::Cbor));
    subject.assert_unprotected(&[]);
    subject.assert_no_record_can_go("rbip/items.cbor");
}

#[test]
fn rbip_misses_a_day_from_the_middle() {
    Subject::new(|options| (options.items, options.days) = (45, Some(3))).assert_files_cannot_go(&["2026-01-02"]);
}

#[test]
fn omp_protects_all_but_the_description_of_a_seal() {
    let subject = Subject::new(|options| (options.traces, options.originals) = (8, true));
    subject.assert_unprotected(&[
        "ledger.jsonl/seal_version",
        "ledger.jsonl/sealed_at",
        "ledger.jsonl/tst_certificate",
        "ledger.jsonl/tst_tsa_identity",
        // Only its fraction of a second.
        "ledger.jsonl/tst_time",
    ]);
    subject.assert_no_record_can_go("omp/ledger.jsonl");
}

#[test]
fn rsp_protects_every_value() {
    let subject = Subject::new(|options| options.packages = 12);
    subject.assert_unprotected(&[]);
    for (index, artifact) in [(1, "bureau-extract.csv"), (6, "training.log"), (10, "explanation.txt")] {
        let (package, cpo) = (format!("{artifact}.rsp."), format!("{artifact}.rsp-cpo."));
        subject.assert_files_cannot_go(&[&package]);
        subject.assert_files_cannot_go(&[&cpo]);
        subject.assert_files_cannot_go(&[artifact, &format!("/{index}.ots")]);
    }
}

#[test]
fn rsp_protects_every_value_in_cbor_under_cms() {
    Subject::new(|options| {
        (options.packages, options.rsp_encoding, options.rsp_envelope) = (3, Encoding::Cbor, Envelope::Cms);
    })
    .assert_unprotected(&[]);
}

#[test]
fn rsp_1_0_protects_every_value() {
    Subject::new(|options| (options.packages, options.rsp_version) = (3, RspVersion::V1_0)).assert_unprotected(&[]);
}

#[test]
fn rsp_protects_every_value_of_an_ethereum_anchor() {
    let subject = Subject::new(|options| (options.packages, options.second_chain) = (1, true));
    subject.without("rsp/generation-1/proofs/0.ots").assert_unprotected(&[]);
}

#[test]
fn vcp_statements_protect_all_but_what_a_receipt_says_of_its_tree() {
    let subject = Subject::new(|options| (options.events, options.sbom) = (13, true));
    // A receipt that becomes a stranger's or no receipt leaves its batch as the witness; a lone statement can be withheld.
    let as_if_withheld = [
        "statements.cbor/unprotected/394/*/protected/4",
        "statements.cbor/unprotected/394/*/tag",
        "trading-engine-sbom.cose/tag",
    ];
    subject.assert_unprotected(&[&OF_RECEIPTS[..], &as_if_withheld].concat());
    subject.assert_no_record_can_go("vcp/statements.cbor");
}

#[test]
fn vcp_statements_are_protected_by_either_witness_alone() {
    for (witness, unprotected) in [(Witness::Receipts, &OF_RECEIPTS[..]), (Witness::Batches, &[])] {
        let subject = Subject::new(|options| {
            (options.events, options.vcp_witness, options.vcp_json) = (13, witness, EventJson::Jcs);
        });
        subject.assert_no_record_can_go("vcp/statements.cbor");
        subject.assert_unprotected(unprotected);
    }
}

#[test]
fn a_vcp_pack_protects_all_but_its_labels() {
    // Anyone can write the manifest anew, so it must not be what notices a change.
    let subject = pack(EventJson::ExactIntegers, EventInput::PartsPrev);
    subject.assert_unprotected(&KEY_IDS);
    subject.assert_no_record_can_go("vcp/practice-trading-desk.jsonl");
}

#[test]
fn a_vcp_pack_under_rfc_8785_leaves_the_last_digits_of_a_time_open() {
    let time = ["practice-trading-desk.jsonl/Header/TimestampInt"];
    pack(EventJson::Jcs, EventInput::Whole).assert_unprotected(&[&KEY_IDS[..], &time].concat());
}

fn pack(form: EventJson, input: EventInput) -> Subject {
    let subject = Subject::new(|options| {
        (options.events, options.vcp_layout, options.vcp_json, options.vcp_input) =
            (13, EventLayout::Pack, form, input);
    });
    subject.without("vcp/hash_manifest.json")
}

/// No service signs a tree's size. The rest make a consistency receipt one that is ignored, and no event needs it.
const OF_RECEIPTS: [&str; 6] = [
    "statements.cbor/unprotected/394/*/unprotected/396/-1/*/size",
    "consistency/unprotected/396/-2/*/index or new size",
    "consistency/unprotected/396/-2/*/size",
    "consistency/protected/395",
    "consistency/protected/4",
    "consistency/tag",
];

/// With an id that names no key, the trusted keys are tried.
const KEY_IDS: [&str; 2] = ["batches/KeyID", "practice-trading-desk.jsonl/Security/KeyID"];
