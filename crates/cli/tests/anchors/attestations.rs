//! Attestors' PGP signatures, against GnuPG in both directions.

use std::fs;

use assayer_proofs::openpgp::{Signature, SigningKey};
use base64::prelude::{BASE64_STANDARD, Engine as _};
use serde_json::{Value, json};

use crate::bench::{Bench, Report};

/// GnuPG with a key ring of its own, and a clock that stands on the day that it is told.
struct Gpg<'b>(&'b Bench);

impl<'b> Gpg<'b> {
    fn new(bench: &'b Bench) -> Self {
        fs::create_dir(bench.path("g")).unwrap();
        Self(bench)
    }

    #[track_caller]
    fn on(&self, day: &str, arguments: &str) -> String {
        let options = "--homedir g --batch --yes --no-tty --pinentry-mode loopback --passphrase=";
        self.0.run(&format!("gpg {options} --faked-system-time {day}T120000! {arguments}"))
    }

    /// Makes the officer's key on 1 January 2025, and gives its fingerprint.
    fn make_key(&self, kind_usage_and_life: &str) -> String {
        self.on("20250101", &format!("--quick-generate-key Test-CFO {kind_usage_and_life}"));
        let listed = self.on("20250101", "--with-colons --list-keys");
        listed.lines().find_map(|line| line.strip_prefix("fpr")).unwrap().trim_matches(':').to_owned()
    }

    fn publish(&self, options: &str) {
        self.0.write("trust/pgp/TESTBANK/cfo", "");
        self.on("20260601", &format!("{options} --output trust/pgp/TESTBANK/cfo --export"));
    }

    fn sign(&self, how: &str, message: &str) -> String {
        self.0.write("message", message);
        self.on("20250601", &format!("--armor --output message.asc {how} message"));
        self.0.read("message.asc")
    }

    /// Revokes the key, with the reason that has this number in GnuPG's menu.
    fn revoke(&self, day: &str, fingerprint: &str, reason: u8) {
        self.0.write("answers", format!("revkey\ny\n{reason}\n\ny\nsave\n"));
        self.on(day, &format!("--command-file answers --edit-key {fingerprint}"));
    }
}

impl Drop for Gpg<'_> {
    fn drop(&mut self) {
        let mut stop = std::process::Command::new("gpgconf");
        let _ = stop.arg("--homedir").arg(self.0.path("g")).args(["--kill", "gpg-agent"]).output();
    }
}

/// Writes a snapshot, and gives its `data_digest`.
fn snapshot(bench: &Bench, total: &str) -> String {
    let data = json!({"total_hqla": total});
    let item = bench.item("own.key", json!({}), ("PRL-1", "ReserveSnapshot", "2025-06-01T21:00:00Z"), data);
    item["data_digest"].as_str().unwrap().to_owned()
}

fn attest(bench: &Bench, time: &str, signature: &str) -> Report {
    let data = json!({"attests_to_snapshot_id": "PRL-1", "pgp_signature": signature});
    bench.item("own.key", json!({}), ("PRL-2", "ReserveAttestation", time), data);
    bench.verify()
}

/// The codes of the findings on the attestor's signature.
fn codes(report: &Report) -> Vec<&str> {
    let own = report.0["findings"].as_array().unwrap().iter().filter(|finding| finding["check"] == "attestor");
    own.filter_map(|finding| finding["code"].as_str()).collect()
}

#[track_caller]
fn assert_holds(report: &Report) {
    assert!(codes(report).is_empty() && report.lists("proved", "the PGP key of Test-CFO"), "{report:#?}");
}

const THEN: &str = "2025-06-01T22:00:00Z";

#[test]
fn signatures_that_gnupg_makes_hold_until_the_snapshot_changes() {
    for (kind, export) in [("rsa2048", "--armor"), ("ed25519", ""), ("nistp256", "--armor")] {
        let bench = Bench::empty();
        bench.trusted_key();
        let (gpg, digest) = (Gpg::new(&bench), snapshot(&bench, "5.00 USD"));
        let fingerprint = gpg.make_key(&format!("{kind} sign 1y"));
        let signature = gpg.sign("--detach-sign", &digest);
        attest(&bench, THEN, &signature).says("attestor.unchecked", &fingerprint);
        gpg.publish(export);
        assert_holds(&attest(&bench, THEN, &signature));
        assert_holds(&attest(&bench, THEN, &gpg.sign("--detach-sign --textmode", &format!("{}\n", &digest[7..]))));
        let cleartext = gpg.sign("--clearsign", &format!("{digest}\n"));
        assert_holds(&attest(&bench, THEN, &cleartext));
        assert_eq!(codes(&attest(&bench, THEN, &cleartext.replace(&digest, "Other words"))), ["signature.invalid"]);
        for outside in ["2024-12-01T00:00:00Z", "2026-02-01T00:00:00Z"] {
            assert_eq!(codes(&attest(&bench, outside, &signature)), ["signer.expired"]);
        }
        snapshot(&bench, "6.00 USD");
        let report = attest(&bench, THEN, &signature);
        assert_eq!(
            (codes(&report), &report.findings("signature.invalid")[0]["record"]),
            (vec!["signature.invalid"], &json!("PRL-2"))
        );
        bench.remove("evidence/PRL-1.json");
        bench.verify().says("attestor.unchecked", "snapshot that they attest is not here");
    }
}

#[test]
fn a_subkey_signs_for_its_owner_and_falls_with_the_primary_key() {
    const COMPROMISED: u8 = 1;
    const RETIRED: u8 = 3;
    for (reason, earlier_signatures_hold) in [(RETIRED, true), (COMPROMISED, false)] {
        let bench = Bench::empty();
        bench.trusted_key();
        let (gpg, digest) = (Gpg::new(&bench), snapshot(&bench, "5.00 USD"));
        let fingerprint = gpg.make_key("ed25519 cert never");
        gpg.on("20250102", &format!("--quick-add-key {fingerprint} ed25519 sign never"));
        let signature = gpg.sign("--detach-sign", &digest);
        gpg.publish("--armor");
        assert_holds(&attest(&bench, THEN, &signature));
        // The older export stays in the folder, and must not hide the revocation.
        bench.write("trust/pgp/a-year-ago.asc", bench.read("trust/pgp/TESTBANK/cfo"));
        gpg.revoke("20250901", &fingerprint, reason);
        gpg.publish("--armor");
        assert_eq!(codes(&attest(&bench, THEN, &signature)).is_empty(), earlier_signatures_hold);
        assert_eq!(codes(&attest(&bench, "2025-10-01T00:00:00Z", &signature)), ["signer.revoked"]);
    }
}

#[test]
fn a_key_that_was_pasted_from_mail_still_counts() {
    let bench = Bench::empty();
    bench.trusted_key();
    let (gpg, digest) = (Gpg::new(&bench), snapshot(&bench, "5.00 USD"));
    gpg.make_key("ed25519 sign never");
    let signature = gpg.sign("--detach-sign", &digest);
    gpg.publish("--armor");
    let key = bench.read("trust/pgp/TESTBANK/cfo");
    for line_end in ["\r", "\r\n", "  \n", "\u{a0}\n    "] {
        bench.write("trust/pgp/TESTBANK/cfo", format!("Here is the key:\n{}", key.replace('\n', line_end)));
        assert_holds(&attest(&bench, THEN, &signature));
    }
}

#[test]
fn gnupg_accepts_the_practice_officers_signature() {
    let bench = Bench::practice(|_| {});
    let bundle = bench.json("evidence/rbip/bundle-2026-01-01.json");
    let item = |event: &str| -> &Value {
        bundle["items"].as_array().unwrap().iter().find(|item| item["event_type"] == event).unwrap()
    };
    bench.write("digest", item("ReserveSnapshot")["data_digest"].as_str().unwrap());
    bench.write("digest.asc", item("ReserveAttestation")["data_fields"]["pgp_signature"].as_str().unwrap());
    let gpg = Gpg::new(&bench);
    gpg.on("20260601", "--import trust/pgp/PRACTICEXXX/cfo.asc");
    assert!(gpg.on("20260601", "--status-fd 1 --verify digest.asc digest").contains("GOODSIG"));
}

#[test]
fn no_damage_to_a_signature_panics_or_lets_it_cover_other_words() {
    let bench = Bench::empty();
    let gpg = Gpg::new(&bench);
    gpg.make_key("ed25519 sign never");
    gpg.publish("");
    let keys = SigningKey::parse_all(&fs::read(bench.path("trust/pgp/TESTBANK/cfo")).unwrap()).unwrap();
    let armored = gpg.sign("--detach-sign", "words");
    assert!(Signature::parse(&armored).unwrap().is_by(&keys[0], b"words"));
    let body = armored.lines().filter(|line| !line.starts_with(['-', '=']));
    let honest = BASE64_STANDARD.decode(String::from_iter(body)).unwrap();
    let mut parsed = 0;
    for at in 0..honest.len() {
        let with = |byte: u8| [&honest[..at], &[byte], &honest[at + 1..]].concat();
        for damaged in [0, 1, 6, 0x80, 0xff, honest[at] ^ 1].map(with).into_iter().chain([honest[..at].to_vec()]) {
            let body = BASE64_STANDARD.encode(damaged);
            let armored = format!("-----BEGIN PGP SIGNATURE-----\n\n{body}\n-----END PGP SIGNATURE-----\n");
            let Ok(signature) = Signature::parse(&armored) else { continue };
            assert!(!signature.is_by(&keys[0], b"other words"));
            parsed += usize::from(signature.names(&keys[0]));
        }
    }
    assert!(parsed > 300, "{parsed}");
}

#[test]
fn without_the_attestors_key_the_evidence_still_verifies() {
    let bench = Bench::practice(|_| {});
    assert!(bench.verify().is("verified", &[]).lists("proved", "In 2 reserve attestations, the PGP key of Practice"));
    fs::rename(bench.path("trust/pgp/PRACTICEXXX"), bench.path("trust/pgp/OTHERBANK")).unwrap();
    bench.write("trust/pgp/notes.txt", "not a key");
    let report = bench.verify();
    report.is("verified", &["file.ignored", "attestor.unchecked"]).says("file.ignored", "not an OpenPGP public key");
    assert_eq!(report.findings("attestor.unchecked").len(), 1);
    assert!(report.lists("not_proved", "signature in 2 reserve attestations") && !report.lists("proved", "PGP"));
}
