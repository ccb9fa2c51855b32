//! Seeded damage to every format: no parser may panic, and nothing signed may change and still hold.
//!
//! The JSON parser's run is in `json.rs`, where serde judges each result.

use std::sync::Arc;

use assayer_proofs::ots;
use assayer_proofs::rfc3161::{Authorities, Token};
use assayer_proofs::x509::{Anchors, Certificate, Crl, Standing};
use assayer_proofs::{Time, encoding};
use assayer_sandbox::{Options, Tampering};
use fastrand::Rng;

use crate::signatures::{encode, holds, sign};
use crate::time_proofs::{IN_BLOCK_5, authorities, ots_with};
use crate::vectors::{Vectors, list, text};

/// One to three changes. `telling` are bytes that mean something in the format.
pub(crate) fn mutate(original: &[u8], telling: &[u8], rng: &mut Rng) -> Vec<u8> {
    let mut bytes = original.to_vec();
    for _ in 0..rng.usize(1..=3) {
        if bytes.is_empty() {
            break;
        }
        let (at, byte) = (rng.usize(..bytes.len()), telling[rng.usize(..telling.len())]);
        let end = bytes.len().min(at + rng.usize(1..16));
        match rng.u8(..10) {
            0..=2 => bytes[at] ^= 1 << rng.u8(..8),
            3..=5 => bytes[at] = byte,
            6 => bytes.insert(at, byte),
            7 => drop(bytes.drain(at..end)),
            8 => drop(bytes.splice(at..at, bytes[at..end].to_vec())),
            _ => bytes.truncate(at),
        }
    }
    bytes
}

/// Runs `survives` on damaged copies. Some must survive and some not, or the run shows nothing.
fn run(original: &[u8], telling: &[u8], rounds: usize, mut survives: impl FnMut(&[u8]) -> bool) {
    let mut rng = Rng::with_seed(rounds as u64);
    assert!(survives(original));
    let survivors = (0..rounds).filter(|_| survives(&mutate(original, telling, &mut rng))).count();
    assert!(0 < survivors && survivors < rounds, "{survivors} of {rounds} survived");
}

const ASN1: &[u8] = b"\x00\x01\x02\x03\x04\x06\x18\x1e\x1f\x24\x30\x31\x7f\x80\x81\x84\x88\xa0\xff";

/// A token, and the root and revocation list of a signer, from the practice institution.
struct Samples {
    token: Vec<u8>,
    token_root: Vec<u8>,
    signer_root: Vec<u8>,
    crl: Vec<u8>,
}

fn samples() -> Samples {
    let (dir, mut options) = (tempfile::tempdir().unwrap(), Options::default());
    (options.items, options.traces, options.tamperings) = (120, 2, vec![Tampering::RevokedSigner]);
    let demo = assayer_sandbox::generate(dir.path(), &options).unwrap();
    let der = |path: std::path::PathBuf| {
        let bytes = std::fs::read(path).unwrap();
        let block = encoding::pem_blocks(&String::from_utf8_lossy(&bytes)).find_map(|(_, der)| der);
        block.unwrap_or(bytes)
    };
    Samples {
        token: der(demo.evidence().join("omp/ledger-head.tst")),
        token_root: der(demo.trust().join("tsa/practice-root.pem")),
        signer_root: der(demo.trust().join("signers/PRACTICEXXX/root.pem")),
        crl: der(demo.trust().join("crls").read_dir().unwrap().next().unwrap().unwrap().path()),
    }
}

fn trusting(der: &[u8], crls: Vec<Arc<Crl>>) -> Anchors {
    Anchors::new(vec![Arc::new(Certificate::parse(der).unwrap())], crls)
}

fn run_on_token(original: &[u8], authorities: &Authorities, rounds: usize) {
    let statement = |token: &Token<'_>| (token.imprint().to_vec(), token.time(), token.serial_hex());
    let stamped = statement(&Token::parse(original).unwrap());
    run(original, ASN1, rounds, |bytes| {
        let Ok(token) = Token::parse(bytes) else { return false };
        assert!(authorities.verify(&token, None).is_err() || statement(&token) == stamped, "{}", hex::encode(bytes));
        true
    });
}

#[test]
fn a_damaged_token_stamps_nothing_new() {
    let samples = samples();
    run_on_token(&samples.token, &Authorities::new(trusting(&samples.token_root, Vec::new())), 4000);
}

#[test]
fn a_damaged_real_token_stamps_nothing_new() {
    let Some(vectors) = Vectors::open("rfc3161") else { return };
    for case in list(&vectors.json("expected.json")["tokens"]).iter().filter(|case| case["valid_at_gen_time"] == true) {
        run_on_token(&vectors.bytes(text(&case["file"])), &authorities(&vectors, case), 100);
    }
}

#[test]
fn a_damaged_certificate_certifies_nothing_new() {
    let root = samples().signer_root;
    let (anchors, original) = (trusting(&root, Vec::new()), Certificate::parse(&root).unwrap());
    let statement = |of: &Certificate| (of.subject().to_owned(), of.validity(), of.key().fingerprint());
    let time: Time = original.validity().0;
    run(&root, ASN1, 5000, |bytes| {
        let Ok(certificate) = Certificate::parse(bytes).map(Arc::new) else { return false };
        let is_valid = matches!(anchors.paths(&certificate, &[]).at(time), Standing::Valid { .. });
        assert!(!is_valid || statement(&certificate) == statement(&original), "{}", hex::encode(bytes));
        true
    });
}

#[test]
fn a_damaged_revocation_list_does_not_verify() {
    let Samples { crl: original, signer_root, .. } = samples();
    // Well within the signed part, whose outer header and algorithm are not signed.
    let signed = &original[8..original.len() - 100];
    let mut verified = 0;
    run(&original, ASN1, 4000, |bytes| {
        let Ok(crl) = Crl::parse(bytes).map(Arc::new) else { return false };
        trusting(&signer_root, vec![crl.clone()]);
        verified += usize::from(crl.was_verified());
        assert!(
            !crl.was_verified() || bytes.windows(signed.len()).any(|part| part == signed),
            "{}",
            hex::encode(bytes)
        );
        true
    });
    assert!(verified > 0);
}

#[test]
fn deeply_nested_asn1_is_refused() {
    for opening in [b"\x30\x80", b"\x24\x80"] {
        let bytes = [b"\x30\x80".to_vec(), opening.repeat(200_000), vec![0; 400_002]].concat();
        assert!(Token::parse(&bytes).is_err() && Certificate::parse(&bytes).is_err() && Crl::parse(&bytes).is_err());
    }
}

#[test]
fn a_damaged_ots_proof_is_parsed_or_refused() {
    let pending = b"\xff\0\x83\xdf\xe3\x0d\x2e\xf9\x0c\x8e\x04\x03abc";
    let original =
        ots_with(&[b"\xf0\x03abc\x08", pending, b"\xf1\x60", &[1; 0x60], b"\x08\xf2\xf3\x03\x02\x67", IN_BLOCK_5]);
    run(&original, b"\x00\x02\x08\x80\xf0\xf1\xf3\xff", 10_000, |bytes| {
        ots::Proof::parse(bytes).inspect(|proof| assert!(!proof.attestations.is_empty())).is_ok()
    });
}

#[test]
fn a_damaged_jws_does_not_hold() {
    let jwk = r#"{"kty":"RSA","n":"AAAB","e":"AQAB","crv":"P-256","x":"AA","y":"AA"}"#;
    let header = format!(r#"{{"alg":"EdDSA","kid":"k","x5c":["MAA="],"jwk":{jwk}}}"#);
    let (detached, key) = sign(&header, &encode("covered"));
    let attached = detached.replace("..", &format!(".{}.", encode("covered")));
    let mut rng = Rng::with_seed(7515);
    assert!(holds(&attached, "covered", &key));
    for _ in 0..3000 {
        let outside = String::from_utf8_lossy(&mutate(attached.as_bytes(), b".=-_+/A ", &mut rng)).into_owned();
        let inside = attached.replace(&encode(&header), &encode(mutate(header.as_bytes(), b"{}[]\",:A", &mut rng)));
        for text in [outside, inside] {
            assert_eq!(holds(&text, "covered", &key), text == attached || text == detached, "{text}");
        }
    }
}
