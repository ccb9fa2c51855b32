//! The bounds on the search for a certificate path, among certificates that the evidence chooses.

use std::fs;

use base64::prelude::{BASE64_STANDARD, Engine as _};
use serde_json::json;

use crate::bench::Bench;

const NEW: &str = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 30";

fn encoded(bench: &Bench, name: &str) -> String {
    bench.run(&format!("openssl x509 -in {name}.pem -outform der -out der"));
    BASE64_STANDARD.encode(fs::read(bench.path("der")).unwrap())
}

/// Certificates 0 to `last`, each issued by the one before. The first is trusted.
fn ladder(last: usize) -> (Bench, Vec<String>) {
    let bench = Bench::empty();
    bench.run(&format!("{NEW} -subj /CN=0 -keyout 0.key -out 0.pem"));
    for (issuer, own) in (0..last).zip(1..) {
        bench.run(&format!(
            "{NEW} -subj /CN={own} -CA {issuer}.pem -CAkey {issuer}.key -keyout {own}.key -out {own}.pem"
        ));
    }
    bench.write("trust/signers/root.pem", bench.read("0.pem"));
    let chain = (1..=last).rev().map(|own| encoded(&bench, &own.to_string())).collect();
    (bench, chain)
}

fn is_trusted(bench: &Bench, signer: usize, chain: &[String]) -> bool {
    let now = assayer_proofs::Time::from_unix(std::time::UNIX_EPOCH.elapsed().unwrap().as_secs() as i64 + 60);
    let item = ("LOC-1", "LoanApplication", &*now.to_string());
    bench.item(&format!("{signer}.key"), json!({"x5c": chain}), item, json!({}));
    bench.verify().findings("signer.untrusted").is_empty()
}

#[test]
fn a_path_may_have_ten_certificates() {
    let (bench, chain) = ladder(10);
    assert!(is_trusted(&bench, 9, &chain[1..]));
    assert!(!is_trusted(&bench, 10, &chain));
}

#[test]
fn certificates_that_all_certify_each_other_end_the_search() {
    let (bench, _) = ladder(0);
    bench.run(&format!("{NEW} -subj /CN=maze -keyout 1.key -out 1.pem"));
    let twin = |serial: usize| {
        bench.run(&format!("openssl req -x509 -key 1.key -subj /CN=maze -set_serial {serial} -out twin.pem"));
        encoded(&bench, "twin")
    };
    // Unbounded, the search would try over 10^13 paths.
    assert!(!is_trusted(&bench, 1, &(1..=40).map(twin).collect::<Vec<_>>()));
}
