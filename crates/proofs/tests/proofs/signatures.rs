//! JSON Web Signatures.

use assayer_proofs::json::Document;
use assayer_proofs::jws::{Header, Jws, scheme_named};
use assayer_proofs::key::PublicKey;
use aws_lc_rs::signature::{Ed25519KeyPair, KeyPair};
use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use serde_json::Value;

use crate::vectors::{Vectors, text};

pub(crate) fn holds(compact: &str, covered: &str, key: &PublicKey) -> bool {
    let check = || {
        let jws = Jws::parse(compact).ok()?;
        let header = Header::parse(jws.header_text()).ok()?;
        Some(key.verifies(header.scheme?, jws.signing_input(&header, covered)?.as_bytes(), jws.signature()))
    };
    check() == Some(true)
}

/// A detached JWS whose signature is over the header and exactly `payload_text`, and its key.
pub(crate) fn sign(header: &str, payload_text: &str) -> (String, PublicKey) {
    let (pair, header) = (Ed25519KeyPair::from_seed_unchecked(&[7; 32]).unwrap(), encode(header));
    let signature = encode(pair.sign(format!("{header}.{payload_text}").as_bytes()));
    (format!("{header}..{signature}"), PublicKey::from_ed25519(pair.public_key().as_ref()).unwrap())
}

pub(crate) fn encode(bytes: impl AsRef<[u8]>) -> String {
    URL_SAFE_NO_PAD.encode(bytes)
}

/// The signature holds, attached or detached, and nothing derived from it does.
fn assert_exact(compact: &str, payload: &str, jwk: &Value) {
    let key = PublicKey::from_jwk(Document::parse(&jwk.to_string()).unwrap().root()).unwrap();
    let [header, body, signature] = compact.split('.').collect::<Vec<_>>()[..] else { panic!("{compact}") };
    let (detached, other) = (format!("{header}..{signature}"), format!("{payload} "));
    assert!(holds(compact, payload, &key) && holds(&detached, payload, &key), "{compact}");
    assert!(!holds(compact, &other, &key) && !holds(&detached, &other, &key));
    assert!(!holds(&format!("{header}.{}.{signature}", encode(&other)), payload, &key));

    let bytes = URL_SAFE_NO_PAD.decode(signature).unwrap();
    let flipped = |at: usize| [&bytes[..at], &[bytes[at] ^ 1], &bytes[at + 1..]].concat();
    let last = bytes.len() - 1;
    for forged in [flipped(0), flipped(last), bytes[..last].to_vec(), [&bytes, &[0][..]].concat(), vec![0; last + 1]] {
        assert!(!holds(&format!("{header}.{body}.{}", encode(forged)), payload, &key));
    }
    let header = Header::parse(header).unwrap();
    let input = compact.rsplit_once('.').unwrap().0.as_bytes();
    for name in ["RS256", "RS384", "PS256", "PS384", "ES256", "ES384", "ES512", "EdDSA", "ML-DSA-65"] {
        let scheme = scheme_named(name).unwrap();
        assert_eq!(key.verifies(scheme, input, &bytes), header.scheme == Some(scheme), "{name}");
    }
}

#[test]
fn the_cookbook_signatures_hold_and_their_variations_do_not() {
    let Some(vectors) = Vectors::open("jws") else { return };
    for name in ["jws/4_1.rsa_v15_signature", "jws/4_2.rsa-pss_signature", "jws/4_3.ecdsa_signature", "curve25519/jws"]
    {
        let case = vectors.json(&format!("{name}.json"));
        assert_exact(text(&case["output"]["compact"]), text(&case["input"]["payload"]), &case["input"]["key"]);
    }
    for name in ["jws/4_4.hmac-sha2_integrity_protection.json", "jws/4_5.signature_with_detached_content.json"] {
        let case = vectors.json(name);
        let jws = Jws::parse(text(&case["output"]["compact"])).unwrap();
        assert!(Header::parse(jws.header_text()).unwrap_err().to_string().contains("shared secret"));
    }
}

#[test]
fn the_ml_dsa_signature_holds_and_its_variations_do_not() {
    let Some(vectors) = Vectors::open("ml-dsa-65") else { return };
    let case = vectors.json("ML_DSA_65.jose.json");
    let payload = Jws::parse(text(&case["jws"])).unwrap().payload().unwrap();
    assert_exact(text(&case["jws"]), str::from_utf8(&payload).unwrap(), &case["jwk"]);
}

#[test]
fn a_header_that_cannot_show_who_signed_is_refused() {
    for (header, cause) in [
        (r#"{"alg":"none"}"#, "signs nothing"),
        (r#"{"alg":"NoNe"}"#, "signs nothing"),
        (r#"{"alg":"HS512"}"#, "shared secret"),
        (r#"{"alg":"none","alg":"EdDSA"}"#, "twice"),
        (r#"{"alg":"EdDSA","crit":["exp"],"exp":1}"#, "unknown extension"),
        (r#"{"alg":"EdDSA","x5c":[1]}"#, "x5c"),
        (r#"{"kid":"a"}"#, "no algorithm"),
        ("EdDSA", "JSON"),
    ] {
        assert!(Header::parse(&encode(header)).unwrap_err().to_string().contains(cause), "{header}");
    }
}

#[test]
fn an_unencoded_payload_counts_only_when_the_header_makes_it_critical() {
    let (critical, key) = sign(r#"{"alg":"EdDSA","b64":false,"crit":["b64"]}"#, "$.02");
    let (uncritical, _) = sign(r#"{"alg":"EdDSA","b64":false}"#, "$.02");
    assert!(holds(&critical, "$.02", &key));
    assert!(!holds(&uncritical, "$.02", &key));
}
