//! OCSP responses that `openssl ocsp` makes, for a signer and for a time-stamping authority.

use std::fs;

use assayer_sandbox::Tampering;
use assayer_workbench::Time;
use base64::prelude::{BASE64_STANDARD, Engine as _};
use serde_json::json;

use crate::bench::{Bench, Report};

const CONFIGURATION: &str = "
[signer]
keyUsage = digitalSignature
[responder]
extendedKeyUsage = OCSPSigning
[stamper]
extendedKeyUsage = critical, timeStamping
[tsa]
default_tsa = stamping
[stamping]
serial = tsa.serial
signer_digest = sha256
default_policy = 1.3.6.1.4.1.32473.1
digests = sha256
ess_cert_id_alg = sha256
[ca]
default_ca = listing
[listing]
database = index.txt
default_md = sha256
default_crl_days = 30
";
const NEW_KEY: &str = "-newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes";

/// A root with a signer (serial 1), a responder (2) and a TSA (3); and another root of its name, with a responder.
fn authority() -> Bench {
    let bench = Bench::empty();
    bench.write("openssl.cnf", CONFIGURATION);
    for root in ["root", "twin"] {
        bench.run(&format!("openssl req -x509 {NEW_KEY} -subj /CN=Root -days 700 -keyout {root}.key -out {root}.pem"));
    }
    let issued = [("signer", "root"), ("responder", "root"), ("stamper", "root"), ("responder", "twin")];
    for (serial, (role, root)) in (1..).zip(issued) {
        let name = if root == "root" { role } else { "stranger" };
        bench.run(&format!("openssl req {NEW_KEY} -subj /CN={name} -keyout {name}.key -out request"));
        bench.run(&format!(
            "openssl x509 -req -in request -CA {root}.pem -CAkey {root}.key -set_serial {serial} -days 700 \
             -extfile openssl.cnf -extensions {role} -out {name}.pem"
        ));
    }
    ["signers", "tsa"].iter().for_each(|role| bench.write(&format!("trust/{role}/root.pem"), bench.read("root.pem")));
    bench
}

/// `revoked` is a time and perhaps a reason, as OpenSSL's index spells them.
fn index(bench: &Bench, serial: u8, revoked: &str) {
    let state = if revoked.is_empty() { 'V' } else { 'R' };
    bench.write("index.txt", format!("{state}\t491231000000Z\t{revoked}\t0{serial}\tunknown\t/CN=any\n"));
}

/// Has `responder` answer for `subject` from the index, and verifies.
fn answer(bench: &Bench, subject: &str, responder: &str, options: &str) -> Report {
    bench.write("trust/ocsp/answer.der", "");
    bench.run(&format!("openssl ocsp -issuer root.pem {options} -cert {subject}.pem -no_nonce -reqout question"));
    bench.run(&format!(
        "openssl ocsp -index index.txt -CA root.pem -rsigner {responder}.pem -rkey {responder}.key -ndays 30 \
         -reqin question -respout trust/ocsp/answer.der"
    ));
    bench.verify()
}

fn sign_item(bench: &Bench, days_from_now: i64) {
    let now = std::time::UNIX_EPOCH.elapsed().unwrap().as_secs() as i64;
    let time = Time::from_unix(now + days_from_now * 86_400).to_string();
    bench.run("openssl x509 -in signer.pem -outform der -out signer.der");
    let header = json!({"x5c": [BASE64_STANDARD.encode(fs::read(bench.path("signer.der")).unwrap())]});
    bench.item("signer.key", header, ("LOC-1", "LoanApplication", &time), json!({}));
}

/// Whether the signer counts as revoked, whether revocation is ruled out, and whether the response was set aside.
fn standing(report: &Report) -> (bool, bool, bool) {
    let has = |code| !report.findings(code).is_empty();
    assert!(!has("signer.untrusted") && !has("signature.invalid") && !has("signer.expired"), "{report:#?}");
    (has("signer.revoked"), !has("signer.revoked") && !report.lists("not_proved", "never revoked"), has("file.ignored"))
}

const GOOD: (bool, bool, bool) = (false, true, false);
const REVOKED: (bool, bool, bool) = (true, false, false);
const OPEN: (bool, bool, bool) = (false, false, false);
const SET_ASIDE: (bool, bool, bool) = (false, false, true);

#[test]
fn a_response_has_the_effect_of_a_list_on_a_signer() {
    let bench = authority();
    sign_item(&bench, 1);
    assert_eq!(standing(&bench.verify()), OPEN);
    let cases = [
        ("", GOOD),
        ("200101000000Z,superseded", REVOKED),
        ("200101000000Z", REVOKED),
        ("480101000000Z,superseded", GOOD),
        ("480101000000Z,keyCompromise", REVOKED),
    ];
    for (revoked, due) in cases {
        index(&bench, 1, revoked);
        for (responder, options) in [("root", ""), ("responder", "-sha256")] {
            assert_eq!(standing(&answer(&bench, "signer", responder, options)), due, "{revoked} by {responder}");
        }
    }
    // The responder does not know the signer; it speaks of another certificate; its answer is stale.
    index(&bench, 3, "200101000000Z,keyCompromise");
    assert_eq!(standing(&answer(&bench, "signer", "root", "")), OPEN);
    assert_eq!(standing(&answer(&bench, "stamper", "root", "")), OPEN);
    index(&bench, 1, "");
    sign_item(&bench, 40);
    assert_eq!(standing(&answer(&bench, "signer", "root", "")), OPEN);
}

#[test]
fn only_the_issuer_and_its_appointed_responder_may_answer() {
    let bench = authority();
    sign_item(&bench, 1);
    for revoked in ["", "200101000000Z,keyCompromise"] {
        index(&bench, 1, revoked);
        for responder in ["signer", "stranger", "twin"] {
            let report = answer(&bench, "signer", responder, "");
            assert_eq!(standing(&report), SET_ASIDE, "{responder}");
            report.says("file.ignored", "The OCSP response ocsp/answer.der does not verify");
        }
    }
    assert_eq!(standing(&answer(&bench, "signer", "responder", "")), REVOKED);
    let honest = fs::read(bench.path("trust/ocsp/answer.der")).unwrap();
    let mut altered = honest.clone();
    altered[honest.windows(6).position(|text| text == b"202001").unwrap() + 5] = b'2';
    for damaged in [&altered[..], &honest[..honest.len() / 2], &[0x30, 3, 0x0a, 1, 3]] {
        bench.write("trust/ocsp/answer.der", damaged);
        assert_eq!(standing(&bench.verify()), SET_ASIDE);
    }
    // Once the root has revoked its responder, the list alone speaks.
    bench.write("trust/ocsp/answer.der", honest);
    index(&bench, 2, "200101000000Z,keyCompromise");
    bench.write("trust/crls/root.pem", "");
    bench.run("openssl ca -config openssl.cnf -gencrl -cert root.pem -keyfile root.key -out trust/crls/root.pem");
    assert_eq!(standing(&bench.verify()), (false, true, true));
}

#[test]
fn a_response_has_the_effect_of_a_list_on_a_time_stamping_authority() {
    let bench = authority();
    bench.write("evidence/minutes.txt", "The minutes.\n");
    bench.write("tsa.serial", "01\n");
    bench.run("openssl ts -query -data evidence/minutes.txt -sha256 -cert -out query");
    bench.run(
        "openssl ts -reply -config openssl.cnf -queryfile query -signer stamper.pem -inkey stamper.key \
         -out evidence/minutes.txt.tsr",
    );
    assert!(bench.verify().is("verified", &[]).lists("not_proved", "never revoked"));
    index(&bench, 3, "");
    assert!(!answer(&bench, "stamper", "responder", "").is("verified", &[]).lists("not_proved", "never revoked"));
    index(&bench, 3, "200101000000Z,keyCompromise");
    answer(&bench, "stamper", "responder", "")
        .is("failed", &["timestamp.invalid"])
        .says("timestamp.invalid", "revoked");
}

#[test]
fn openssl_accepts_the_practice_authoritys_response() {
    let bench = Bench::practice(|options| (options.items, options.tamperings) = (120, vec![Tampering::RevokedByOcsp]));
    let root = "trust/signers/PRACTICEXXX/root.pem";
    let shown = bench.run(&format!("openssl ocsp -respin trust/ocsp/practice-bank.der -VAfile {root} -resp_text"));
    assert!(shown.contains("Response verify OK") && shown.contains("keyCompromise"), "{shown}");
}
