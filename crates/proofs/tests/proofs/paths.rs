//! Certification paths, against NIST's Public Key Interoperability Test Suite.

use std::sync::Arc;

use assayer_proofs::Time;
use assayer_proofs::x509::{Anchors, Certificate, Crl, Standing};
use serde_json::Value;

use crate::vectors::{Vectors, list, text};

#[test]
fn every_pkits_case_gets_its_verdict() {
    let Some(vectors) = Vectors::open("pkits") else { return };
    let suite = vectors.json("cases.json");
    let time = Time::parse(text(&suite["validation_time"])).unwrap();
    let certificate =
        |name: &Value| Arc::new(Certificate::parse(&vectors.bytes(&format!("certs/{}", text(name)))).unwrap());
    let crl = |name: &Value| Crl::parse(&vectors.bytes(&format!("crls/{}", text(name)))).ok().map(Arc::new);
    let mut wrong = Vec::new();
    for case in list(&suite["cases"]) {
        let crls = list(&case["crls"]).iter().filter_map(crl).collect();
        let anchors = Anchors::new(vec![certificate(&suite["trust_anchor"])], crls);
        let offered: Vec<_> = list(&case["other_certs"]).iter().map(certificate).collect();
        let paths = anchors.paths(&certificate(&case["end_entity"]), &offered);
        if matches!(paths.at(time), Standing::Valid { revocation_checked: true, .. }) != case["valid"] {
            wrong.push(format!("{} {}", case["pkits"], case["end_entity"]));
        }
    }
    assert_eq!(list(&suite["cases"]).len(), 75);
    assert!(wrong.is_empty(), "{wrong:#?}");
}
