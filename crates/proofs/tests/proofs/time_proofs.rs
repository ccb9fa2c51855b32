//! OpenTimestamps proofs and RFC 3161 tokens from real calendars and authorities.

use std::collections::BTreeSet;
use std::sync::Arc;

use assayer_proofs::bitcoin::{Headers, Network};
use assayer_proofs::encoding::pem_blocks;
use assayer_proofs::ots::{self, Attestation};
use assayer_proofs::rfc3161::{Authorities, ParseError, Token, TokenError};
use assayer_proofs::x509::{Anchors, Certificate};
use serde_json::Value;

use crate::headers;
use crate::vectors::{Vectors, height, list, reversed_hex, text};

fn stated(attestation: &Value) -> String {
    match text(&attestation["kind"]) {
        "bitcoin" => format!("{} {}", attestation["height"], text(&attestation["merkle_root"])),
        "pending" => text(&attestation["uri"]).to_owned(),
        _ => "other".to_owned(),
    }
}

fn found(attestation: &Attestation) -> String {
    match attestation {
        Attestation::Bitcoin { height, merkle_root, .. } => format!("{height} {}", reversed_hex(merkle_root)),
        Attestation::Pending(calendar) => calendar.clone(),
        _ => "other".to_owned(),
    }
}

#[test]
fn real_ots_proofs_start_and_end_where_the_reference_client_says() {
    let Some(vectors) = Vectors::open("ots") else { return };
    let expected = vectors.json("expected.json");
    assert_eq!(list(&expected["proofs"]).len(), 31);
    for case in list(&expected["proofs"]) {
        let name = text(&case["file"]);
        let parsed = ots::Proof::parse(&vectors.bytes(name));
        assert_eq!(parsed.is_err(), case["result"] == "malformed", "{name}");
        let Ok(proof) = parsed else { continue };
        assert_eq!(hex::encode(&proof.digest), case["digest"], "{name}");
        if let Some(target) = case["target"].as_str() {
            assert_eq!(proof.algorithm.of(&vectors.bytes(target)), proof.digest, "{name}");
        }
        // As sets: one proof has the same branch twice, which the reference client merges.
        let expected: BTreeSet<_> = list(&case["attestations"]).iter().map(stated).collect();
        assert_eq!(proof.attestations.iter().map(found).collect::<BTreeSet<_>>(), expected, "{name}");
    }
}

#[test]
fn a_real_ots_proof_ends_in_counted_blocks() {
    let (Some(vectors), Some(chain)) = (Vectors::open("ots"), Vectors::open("bitcoin")) else { return };
    let headers = Headers::select(Network::Mainnet, &[], &headers::read(&chain, "runs/mainnet-822528-830592.bin"));
    let (name, expected) = ("manubot/manuscript-2024-01.pdf.ots", vectors.json("expected.json"));
    let case = list(&expected["proofs"]).iter().find(|case| case["file"] == name).unwrap();
    let mut heights = Vec::new();
    for attestation in ots::Proof::parse(&vectors.bytes(name)).unwrap().attestations {
        let Attestation::Bitcoin { height, merkle_root, transaction } = attestation else { continue };
        assert_eq!(headers.block(height).unwrap().merkle_root, *merkle_root);
        assert!(transaction.is_some());
        heights.push(height);
    }
    assert_eq!((heights.len(), heights.into_iter().min()), (4, Some(height(&case["earliest_verified_height"]))));
}

/// A proof of a digest of zeros, with these steps.
pub(crate) fn ots_with(steps: &[&[u8]]) -> Vec<u8> {
    [ots::MAGIC, &[1, 8], &[0; 32], &steps.concat()].concat()
}

pub(crate) const IN_BLOCK_5: &[u8] = b"\0\x05\x88\x96\x0d\x73\xd7\x19\x01\x01\x05";

#[test]
fn an_ots_proof_past_a_limit_is_refused() {
    assert!(ots::Proof::parse(&ots_with(&[&[8; 200], IN_BLOCK_5])).is_ok());
    let fork = [&[0xff], IN_BLOCK_5].concat();
    for (steps, cause) in [
        (vec![8; 100_000], "more steps"),
        (fork.repeat(30_000), "more steps"),
        (vec![0xf3; 8], "4096 bytes"),
        (b"\xf0\xff\xff\xff\xff\x7f".to_vec(), "too large"),
        (IN_BLOCK_5.to_vec(), "follow the end"),
    ] {
        let refusal = ots::Proof::parse(&ots_with(&[&steps, IN_BLOCK_5])).unwrap_err().to_string();
        assert!(refusal.contains(cause), "{refusal}");
    }
}

/// The authorities under which a case of `expected.json` is judged.
pub(crate) fn authorities(vectors: &Vectors, case: &Value) -> Authorities {
    let files = ["trust_anchor", "extra_certificates"].iter().filter_map(|member| case[member].as_str());
    let pem: String = files.map(|name| vectors.text(name)).collect();
    let trusted = pem_blocks(&pem).map(|(_, der)| Arc::new(Certificate::parse(&der.unwrap()).unwrap()));
    Authorities::new(Anchors::new(trusted.collect(), Vec::new()))
}

#[test]
fn real_tokens_get_the_verdicts_that_openssl_gives() {
    let Some(vectors) = Vectors::open("rfc3161") else { return };
    let expected = vectors.json("expected.json");
    assert_eq!(list(&expected["tokens"]).len(), 23);
    for case in list(&expected["tokens"]) {
        let name = text(&case["file"]);
        let bytes = vectors.bytes(name);
        if case["digest"].is_null() {
            assert_eq!(Token::parse(&bytes).unwrap_err(), ParseError::Rejected(2));
            continue;
        }
        let token = Token::parse(&bytes).unwrap();
        assert_eq!(hex::encode(token.imprint()), case["digest"], "{name}");
        assert_eq!(token.time().unix(), case["gen_time_unix"], "{name}");
        assert!(token.has_serial(text(&case["serial_hex"])), "{name}");
        if let Some(data) = case["data_file"].as_str() {
            assert_eq!(token.algorithm().unwrap().of(&vectors.bytes(data)), token.imprint(), "{name}");
        }
        let verdict = authorities(&vectors, case).verify(&token, None);
        if case["valid_at_gen_time"] == false {
            assert!(matches!(verdict, Err(TokenError::Invalid(_))), "{name}");
            continue;
        }
        let stamp = verdict.unwrap_or_else(|cause| panic!("{name}: {cause}"));
        assert!(
            stamp.weak || (case["hash_algorithm"] != "sha1" && case["signer_digest_algorithm"] != "sha1"),
            "{name}"
        );
        assert!(matches!(Authorities::default().verify(&token, None), Err(TokenError::Untrusted(_))), "{name}");
    }
}
