//! COSE Receipts from other people's logs: RFC 9162 inclusion and consistency, and CCF.

use assayer_proofs::cbor;
use assayer_proofs::cose::Sign1;
use assayer_proofs::digest::{Hash, parse_hex, sha256};
use assayer_proofs::encoding::base64;
use assayer_proofs::key::PublicKey;
use assayer_proofs::receipt::{self, Consistency, Proof};
use serde_json::Value;
use x509_parser::parse_x509_certificate;

use crate::cose::signs;
use crate::vectors::{Vectors, list, text};

fn pem_key(pem: &str) -> PublicKey {
    let body: String = pem.lines().filter(|line| !line.starts_with('-')).collect();
    PublicKey::from_spki(&base64(&body).unwrap()).unwrap()
}

fn certified_key(der: &[u8]) -> PublicKey {
    PublicKey::from_spki(parse_x509_certificate(der).unwrap().1.public_key().raw).unwrap()
}

fn sole_proof(receipt: &Sign1) -> Option<Proof> {
    let [proof] = receipt::proofs(receipt).ok()??.try_into().unwrap();
    Some(proof)
}

/// The root that a receipt leads to from a statement, where an RFC 9162 log enters the statement's hash.
fn root(receipt: &Sign1, statement: &Sign1) -> Option<Hash> {
    let entry = sha256(&[&statement.bare()]);
    match sole_proof(receipt)? {
        Proof::Inclusion(inclusion) => Some(inclusion.root(sha256(&[&[0], &entry]))),
        Proof::Ccf { statement, root } => (statement == entry).then_some(root),
        _ => None,
    }
}

#[test]
fn the_scitt_cose_cases_get_their_recorded_answers() {
    let Some(vectors) = Vectors::open("cose-receipts") else { return };
    let names = vectors.files("scitt-cose/v1");
    let cases: Vec<&str> = names.iter().filter_map(|name| name.strip_suffix("expected.json")).collect();
    assert_eq!(cases.len(), 6);
    for case in cases {
        let message = |name: &str| Sign1::parse(&vectors.bytes(&format!("{case}{name}.cose"))).unwrap();
        let key = |name: &str| pem_key(&vectors.text(&format!("{case}{name}-key.pub")));
        let (statement, receipt) = (message("statement"), message("receipt"));
        let expected = vectors.json(&format!("{case}expected.json"));
        assert!(receipt::is_receipt(&receipt) && !receipt::is_receipt(&statement), "{case}");
        assert_eq!(statement.issuer(), expected["protected_header"]["statement"]["issuer"].as_str(), "{case}");
        let is_signed = signs(&key("issuer"), &statement, &vectors.bytes(&format!("{case}payload.bin")));
        assert_eq!(is_signed, expected["statement_signature_valid"], "{case}");
        let signed_root = root(&receipt, &statement).filter(|root| signs(&key("log"), &receipt, root));
        assert_eq!(signed_root.is_some(), expected["receipt_valid"], "{case}");
        assert_eq!(signed_root, expected["reconstructed_root"].as_str().and_then(parse_hex), "{case}");
    }
}

#[test]
fn a_hosted_ccf_ledgers_receipt_holds_under_the_right_service_key_alone() {
    let Some(vectors) = Vectors::open("cose-receipts") else { return };
    let statement = Sign1::parse(&vectors.bytes("microsoft-ccf/uvm_0.2.10.cose")).unwrap();
    assert!(signs(&certified_key(statement.certificates()[0]), &statement, statement.payload().unwrap()));
    let receipt = Sign1::parse(statement.receipts()[0]).unwrap();
    assert!(statement.issued_at().is_some() && receipt.issued_at().is_some());
    let root = root(&receipt, &statement).unwrap();
    assert_eq!(hex::encode(root), "9a9b439497b18eed7d5a1f3177c3206cb221e12e46e6f66bac935c62053b0466");
    let services = vectors.json("microsoft-ccf/esrp-cts-db.json");
    let holds = |service: &Value| {
        signs(&certified_key(&base64(text(&service["serviceCertificate"])).unwrap()), &receipt, &root)
    };
    assert_eq!(list(&services["parameters"]).iter().map(holds).collect::<Vec<_>>(), [[false; 4], [true; 4]].concat());
}

#[test]
fn the_drafts_own_receipts_are_read() {
    let Some(vectors) = Vectors::open("cose-receipts") else { return };
    let proof = |kind: &str| {
        let receipt = Sign1::parse(&vectors.bytes(&format!("ietf-draft/{kind}-receipt.cbor"))).unwrap();
        assert_eq!((receipt.kid(), receipt.payload()), (Some(&b"test-key-1"[..]), None));
        sole_proof(&receipt)
    };
    assert!(matches!(proof("inclusion"), Some(Proof::Inclusion(proof)) if proof.size() == 5));
    assert!(matches!(proof("consistency"), Some(Proof::Consistency(proof)) if proof.sizes() == (3, 5)));
}

#[test]
fn older_receipts_give_no_proof_and_their_statements_still_hold() {
    let Some(vectors) = Vectors::open("cose-receipts") else { return };
    let message = |name: &str| Sign1::parse(&vectors.bytes(name)).unwrap();
    let hosted = message("microsoft-ccf/cts-hashv-cwtclaims-b64url.cose");
    assert!(signs(&certified_key(hosted.certificates()[0]), &hosted, hosted.payload().unwrap()));
    assert!(matches!(hosted.receipts()[..], [receipt] if Sign1::parse(receipt).is_err()));

    let key = PublicKey::from_cose(&cbor::parse(&vectors.bytes("scitt-community-2023/public-key.cbor")).unwrap());
    let detached = message("scitt-community-2023/manifest.spdx.json.cbor");
    assert!(signs(&key.unwrap(), &detached, &vectors.bytes("scitt-community-2023/manifest.spdx.json")));
    assert!(detached.receipts().is_empty());

    let legacy = message("datatrails-legacy/scitt-receipt.cbor");
    assert!(receipt::is_receipt(&legacy) && receipt::proofs(&legacy).unwrap().is_none());
}

fn is_consistent(case: &Value) -> Option<bool> {
    let hash = |value: &Value| Hash::try_from(base64(value.as_str()?)?).ok();
    let path = list(&case["proof"]).iter().map(hash).collect::<Option<_>>()?;
    let proof = Consistency::new(case["size1"].as_u64().unwrap(), case["size2"].as_u64().unwrap(), path);
    Some(proof.new_root(hash(&case["root1"])?)? == hash(&case["root2"])?)
}

#[test]
fn the_rfc_6962_consistency_proofs_get_their_verdicts() {
    /// Its roots are twelve bytes long, which a hash here cannot be; the last line makes its point.
    const PLACEHOLDERS: &str = "consistency/additional/sizes-are-equal-one-and-proof-is-empty.json";
    let Some(vectors) = Vectors::open("merkle-rfc6962") else { return };
    let names = vectors.files("consistency");
    assert_eq!(names.len(), 98);
    for name in names.iter().filter(|name| *name != PLACEHOLDERS) {
        let case = vectors.json(name);
        assert_eq!(is_consistent(&case) != Some(true), case["wantErr"], "{name}");
    }
    assert_eq!(Consistency::new(1, 1, Vec::new()).new_root([7; 32]), Some([7; 32]));
}
