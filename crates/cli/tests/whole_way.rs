//! The main job with every part real: a practice bank, a pull over mTLS, a verdict, and a signed Proof-Point.
#![allow(clippy::unwrap_used)]

mod signing;

use std::fs;

use assayer_sandbox::{PracticeToken, Server, write_demo};
use serde_json::Value;
use signing::{AUDIT_TIME, assayer, assert_accepted, exits, pages, pdfsig, pyhanko, report, run, signed_with};

#[test]
fn pull_verify_sign_and_validate() {
    signing::with_token_store(|dir, card| {
        let (bank, pulled, pdf) = (dir.join("bank"), dir.join("pulled"), dir.join("proof-point.pdf"));
        let demo = write_demo(&bank).unwrap();
        let server = Server::start(&bank, 0).unwrap();
        let mut pull = assayer("pull");
        for (flag, file) in
            [("--cert", "client.pem"), ("--key", "client.key"), ("--ca", "ca.pem"), ("--token-file", "token.jwt")]
        {
            pull.arg(flag).arg(demo.access().join(file));
        }
        exits(0, pull.arg(server.url()).arg("--out").arg(&pulled));
        drop(server);

        let verified =
            run(assayer("verify").arg(&pulled).arg("--trust").arg(demo.trust()).args(["--at", AUDIT_TIME, "--json"]));
        let result: Value = serde_json::from_slice(&verified.stdout).unwrap();
        assert_eq!((verified.status.code(), result["verdict"].as_str()), (Some(1), Some("failed")));

        let token = PracticeToken::create(card).expect("run make test");
        exits(0, &mut signed_with(report(&pulled, &demo.trust(), &pdf), &token));
        assert_accepted(&pdf, &token);

        let pages = pages(&pdf);
        assert!(pages[0].contains("Practice Examiner"));
        assert!(pages.iter().all(|page| page.contains("PRACTICE DATA") && page.contains("✖ Failed")));
        let text = pages.concat();
        assert!(!text.contains("UNSIGNED"));
        // The Auditor API serves only the bank's RBIP records.
        let planted: Vec<_> = demo.faults().iter().filter(|fault| fault.tampering.protocol() == "rbip").collect();
        assert!(!planted.is_empty());
        for fault in planted {
            let mut findings = result["findings"].as_array().unwrap().iter();
            assert!(
                findings
                    .any(|found| found["code"] == fault.code && found["record"].as_str() == fault.record.as_deref()),
                "{fault:?}"
            );
            assert!(text.contains(fault.code) && fault.record.iter().all(|id| text.contains(id)), "{fault:?}");
        }
        for file in result["files"].as_array().unwrap() {
            assert!(text.contains(file["sha256"].as_str().unwrap()), "{file}");
        }

        // The title's F: a change that leaves the file well formed, so that only the signature can tell.
        let mut bytes = fs::read(&pdf).unwrap();
        let title = b"Proof-Point: F";
        let place = bytes.windows(title.len()).position(|window| window == title).unwrap() + title.len() - 1;
        bytes[place] = b'M';
        fs::write(&pdf, bytes).unwrap();
        assert!(exits(1, &mut pyhanko(&pdf, &token)).contains("INVALID"));
        assert!(pdfsig(&pdf).contains("Digest Mismatch"));
    });
}
