//! COSE_Sign1, ML-DSA-65 and BLAKE3 against their published vectors.

use assayer_proofs::cbor;
use assayer_proofs::cose::Sign1;
use assayer_proofs::digest::Algorithm;
use assayer_proofs::json::Document;
use assayer_proofs::key::{PublicKey, Scheme};
use serde_json::Value;

use crate::signatures::encode;
use crate::vectors::{Vectors, list, text};

/// Whether the key signed this payload under the message's header.
pub(crate) fn signs(key: &PublicKey, message: &Sign1, payload: &[u8]) -> bool {
    let verifies = |scheme| key.verifies(scheme, &message.signing_input(payload), message.signature());
    message.scheme().ok().flatten().is_some_and(verifies)
}

fn accepts(case: &Value) -> Option<bool> {
    let mut jwk = case["input"]["sign0"]["key"].clone();
    for name in ["x", "y"] {
        if let Some(digits) = jwk[format!("{name}_hex")].as_str() {
            jwk[name] = encode(hex::decode(digits).unwrap()).into();
        }
    }
    let key = PublicKey::from_jwk(Document::parse(&jwk.to_string()).unwrap().root()).ok()?;
    let message = Sign1::parse(&hex::decode(text(&case["output"]["cbor"])).unwrap()).ok()?;
    let payload = message.payload()?;
    assert!(!signs(&key, &message, &[payload, b" "].concat()));
    Some(signs(&key, &message, payload))
}

#[test]
fn the_working_groups_examples_get_their_verdicts() {
    /// Good signatures that no evidence may rest on.
    const REFUSED: [(&str, &str); 4] = [
        ("sign1-tests/sign-pass-01.json", "its algorithm is not protected"),
        ("sign1-tests/sign-pass-02.json", "it needs external data, which none of the protocols has"),
        ("ecdsa-examples/ecdsa-sig-04.json", "it pairs ES512 with a P-256 key"),
        ("eddsa-examples/eddsa-sig-02.json", "Ed448 is not supported"),
    ];
    let Some(vectors) = Vectors::open("cose-sign1") else { return };
    let folders = ["sign1-tests", "ecdsa-examples", "eddsa-examples", "RFC8152", "CWT"];
    let names = folders.map(|folder| vectors.files(folder)).concat();
    assert_eq!(names.len(), 17);
    for name in names {
        let (case, refusal) = (vectors.json(&name), REFUSED.iter().find(|(refused, _)| *refused == name));
        assert_eq!(accepts(&case) == Some(true), case["fail"] != true && refusal.is_none(), "{name} {refusal:?}");
    }
}

#[test]
fn a_message_with_several_signers_is_not_taken_for_one_with_a_single_signer() {
    let Some(vectors) = Vectors::open("cose-sign1") else { return };
    for number in 1..=5 {
        let case = vectors.json(&format!("x509-examples/signed-0{number}.json"));
        assert!(Sign1::parse(&hex::decode(text(&case["output"]["cbor"])).unwrap()).is_err());
    }
}

/// NIST's vectors beside it are for ML-DSA's internal function, which no protocol uses and Assayer does not expose.
#[test]
fn the_ml_dsa_message_holds_and_its_variations_do_not() {
    let Some(vectors) = Vectors::open("ml-dsa-65") else { return };
    let case = vectors.json("ML_DSA_65.cose.json");
    let bytes = |name: &str| hex::decode(text(&case[name])).unwrap();
    let key = PublicKey::from_cose(&cbor::parse(&bytes("key")).unwrap()).unwrap();
    let message = Sign1::parse(&bytes("sign1")).unwrap();
    let (payload, signature) = (message.payload().unwrap(), bytes("raw_signature"));
    assert_eq!((message.signing_input(payload), message.signature()), (bytes("raw_to_be_signed"), &signature[..]));
    assert!(signs(&key, &message, payload) && !signs(&key, &message, &payload[1..]));
    for at in [0, signature.len() / 2, signature.len() - 1] {
        let mut forged = signature.clone();
        forged[at] ^= 1;
        assert!(!key.verifies(Scheme::MlDsa65, &bytes("raw_to_be_signed"), &forged), "byte {at}");
    }
}

#[test]
fn blake3_gives_its_digests_whole_and_in_pieces() {
    let Some(vectors) = Vectors::open("blake3") else { return };
    let file = vectors.json("test_vectors.json");
    assert_eq!(list(&file["cases"]).len(), 35);
    for case in list(&file["cases"]) {
        let input: Vec<u8> = (0..case["input_len"].as_u64().unwrap()).map(|at| (at % 251) as u8).collect();
        let mut hasher = Algorithm::Blake3.hasher();
        input.chunks(1000).for_each(|piece| hasher.update(piece));
        for digest in [Algorithm::Blake3.of(&input), hasher.finish()] {
            assert_eq!(hex::encode(digest), text(&case["hash"])[..64], "{} bytes", input.len());
        }
    }
}
