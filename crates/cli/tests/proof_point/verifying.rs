//! `assayer verify` on a Proof-Point: whose trust counts, evidence that is elsewhere, and documents that lie.

use std::fs;
use std::path::PathBuf;

use assayer_proofpoint::{ProofPoint, Reading, Stated};
use assayer_sandbox::{PracticeKey, Tampering};
use assayer_workbench::{Code, Finding, Time, Verdict};
use sha2::{Digest, Sha256};

use crate::authority::Authority;
use crate::bench::{Bench, attachment, text};
use crate::signing::{assayer, exits, with_token_store};

#[test]
fn only_proof_points_vouches_for_the_signer_and_the_readers_trust_for_the_evidence() {
    with_token_store(|dir, _| {
        let bench = Bench::new(dir);
        let token = bench.token("examiner", PracticeKey::P256);
        let pdf = bench.export("signed.pdf", Some(&token), &[]);
        let verified = bench.verify(&[&pdf]);
        let digest = hex::encode(Sha256::digest(attachment(&pdf, "assayer-manifest.json")));
        assert_eq!(verified.is(0, &[]).json["proof_point"]["sha256"], digest.as_str());
        assert_eq!(verified.json["totals"], bench.verify(&[&bench.bank.evidence()]).json["totals"]);
        assert!(crate::signing::pages(&pdf)[0].contains(&digest));
        bench.verify(&[&bench.export("unsigned.pdf", None, &[])]).is(3, &["signature.missing"]);
        assert!(exits(2, assayer("verify").arg(&pdf).arg(bench.path("unsigned.pdf"))).contains("one at a time"));

        let trust = bench.bank.trust();
        fs::rename(trust.join("proof-points"), bench.path("kept")).unwrap();
        bench.trust("signers", &token.ca);
        bench.verify(&[&pdf]).is(3, &["signer.untrusted"]);
        fs::rename(bench.path("kept"), trust.join("proof-points")).unwrap();
        fs::remove_dir_all(trust.join("archive")).unwrap();
        assert_eq!(bench.verify(&[&pdf]).is(3, &["archive.missing"]).json["proof_point"]["document"], "verified");
    });
}

#[test]
fn a_signer_whose_key_was_compromised_fails() {
    let dir = tempfile::tempdir().unwrap();
    let (bench, authority) =
        (Bench::with(dir.path(), |options| options.items = 0), Authority::start(dir.path().join("authority")));
    authority.issue("officer");
    bench.trust("proof-points", &authority.root);
    let signed =
        bench.sign_with_pyhanko(&bench.export("unsigned.pdf", None, &[]), "officer", None, &["--field", "Signature"]);
    bench.verify(&[&signed]).is(0, &[]);
    authority.revoke("officer");
    bench.trust("crls", &authority.crl);
    bench.verify(&[&signed]).is(1, &["signer.revoked"]);
}

#[test]
fn one_without_its_evidence_waits_for_it() {
    with_token_store(|dir, _| {
        let bench = Bench::new(dir);
        let (token, evidence) = (bench.token("examiner", PracticeKey::P256), bench.bank.evidence());
        let pdf = bench.export("bare.pdf", Some(&token), &["--no-evidence"]);
        assert!(!exits(0, std::process::Command::new("pdfdetach").arg("-list").arg(&pdf)).contains("evidence.zip"));
        bench.verify(&[&pdf]).is(3, &["item.missing"]);
        bench.verify(&[&pdf, &evidence]).is(0, &[]);
        bench.verify(&[&pdf, &evidence.join("rbip")]).is(3, &["item.missing"]);
        // The reader has the producer's whole files, and the manifest says how they were cut.
        let cut =
            bench.export("cut.pdf", Some(&token), &["--no-evidence", "--from", "2026-01-02", "--to", "2026-01-02"]);
        assert!(bench.verify(&[&cut, &evidence]).is(0, &[]).json["totals"]["records"].as_u64().unwrap() < 60);

        // A sound Proof-Point among bad evidence must not make that pass.
        let whole = bench.export("whole.pdf", Some(&token), &[]);
        let ledger = evidence.join("omp/ledger.jsonl");
        fs::write(&ledger, fs::read_to_string(&ledger).unwrap().replacen("AUTONOMOUS", "ESCALATED", 1)).unwrap();
        bench.verify(&[&pdf, &evidence]).is(3, &["item.missing", "check.not_run"]);
        bench.verify(&[&whole, &evidence]).is(3, &["check.not_run"]);
    });
}

#[test]
fn a_failed_verdict_is_exported_and_fails_again_as_stated() {
    with_token_store(|dir, _| {
        let bench = Bench::tampered(dir);
        let pdf = bench.export("failed.pdf", Some(&bench.token("examiner", PracticeKey::P256)), &[]);
        let verified = bench.verify(&[&pdf]);
        assert_eq!(
            verified.is(1, &["digest.mismatch", "signature.invalid"]).json["proof_point"]["document"],
            "verified"
        );
        assert!(text(&pdf).contains("1 of 130 records failed a check"));
    });
}

#[test]
fn a_trusted_signer_cannot_state_what_the_evidence_contradicts() {
    let dir = tempfile::tempdir().unwrap();
    let honest = Bench::new(&dir.path().join("honest"));
    let guilty = Bench::tampered(&dir.path().join("guilty"));
    let judged = |bench: &Bench, name: &str, change: &dyn Fn(&mut Stated)| {
        let signed =
            bench.sign_with_pyhanko(&rewritten(bench, change), name, Some("proof-points"), &["--field", "Signature"]);
        bench.verify(&[&signed])
    };
    let whitewash = |stated: &mut Stated| {
        let report = &mut stated.report;
        report.findings.clear();
        (report.verdict, report.summary) = (Verdict::Verified, "Verified. All is well.".into());
        for totals in report.sources.iter_mut().map(|source| &mut source.totals).chain([&mut report.totals]) {
            (totals.verified, totals.failed, totals.incomplete) = (totals.records, 0, 0);
        }
        report.sources.iter_mut().for_each(|source| source.verdict = Verdict::Verified);
    };
    judged(&guilty, "whitewash", &whitewash).is(1, &["digest.mismatch", "signature.invalid", "report.contradicted"]);
    let withheld = Bench::with(&dir.path().join("withheld"), |options| {
        (options.items, options.tamperings) = (120, vec![Tampering::ItemWithheld])
    });
    withheld
        .verify(&[&rewritten(&withheld, &whitewash)])
        .is(1, &["report.contradicted", "signature.missing", "item.missing"]);
    judged(&honest, "unchanged", &|_| {}).is(0, &[]);

    // Signing adds nothing to the rest, so they are left unsigned.
    let lies: [&dyn Fn(&mut Stated); 5] = [
        &|stated| stated.report.sources[0].id = "ANOTHERBANK".into(),
        &|stated| stated.report.sources[0].from = Some("2020-01-01T00:00:00Z".into()),
        &|stated| stated.report.sources[1].heads[0].hash = vec!["00".repeat(32)],
        &|stated| stated.details.routing.get_mut(&1).unwrap().streams.streams[0].sla_breaches += 1,
        &|stated| (stated.report.verdict, stated.report.summary) = (Verdict::Failed, "Failed. For no reason.".into()),
    ];
    for lie in lies {
        honest.verify(&[&rewritten(&honest, lie)]).is(1, &["report.contradicted", "signature.missing"]);
    }
    // The author may have known of a revocation that the reader does not: that is neither a pass nor a lie.
    let revoked = |stated: &mut Stated| {
        stated.report.findings.push(Finding::on_file(Code::SignerRevoked, "a file", "Its key was revoked.".into()));
        (stated.report.verdict, stated.report.summary) = (Verdict::Failed, "Failed. A key was revoked.".into());
    };
    honest.verify(&[&rewritten(&honest, &revoked)]).is(3, &["signature.missing", "report.unconfirmed"]);
}

/// The bank's Proof-Point, set again from changed content, so that pages, attachments and digests all agree.
fn rewritten(bench: &Bench, change: &dyn Fn(&mut Stated)) -> PathBuf {
    let original = Some(bench.path("original.pdf")).filter(|path| path.exists());
    let pdf = fs::read(original.unwrap_or_else(|| bench.export("original.pdf", None, &[]))).unwrap();
    let mut stated = Reading::of("", &pdf, &Default::default(), Time::MAX).stated.unwrap();
    change(&mut stated);
    let pdf = ProofPoint::new(stated.report, stated.details, stated.files, stated.archive).unsigned().unwrap();
    fs::write(bench.path("rewritten.pdf"), pdf).unwrap();
    bench.path("rewritten.pdf")
}
