//! A time proof that no record uses dates a file.

use sha2::{Digest, Sha256};

use crate::case::{Case, LEDGER, parse};

/// In `stamped/`, a token named `notice.txt.tst`; and the bytes that it stamps, which are not written.
fn stamped() -> (Case, String) {
    let case = Case::with(|options| options.items = 0);
    case.write("stamped/notice.txt.tst", case.bytes("evidence/omp/ledger-head.tst"));
    // The ledger's head is the digest of this text.
    let lines = case.lines(LEDGER);
    let hash = |place: usize, name: &str| parse(&lines[place])[name].as_str().unwrap().to_owned();
    (case, format!("{}|{}", hash(11, "trace_content_hash"), hash(10, "trace_chain_hash")))
}

#[test]
fn a_proof_dates_the_file_beside_it_even_if_only_the_proof_is_named() {
    let (case, content) = stamped();
    case.write("stamped/notice.txt", content);
    for path in ["stamped", "stamped/notice.txt.tst"] {
        let report = case.verify_path(path);
        report.assert("verified", &[], "");
        let source = &report.0["sources"][0];
        assert_eq!([&source["protocol"], &source["id"]], ["timestamp", "notice.txt.tst"]);
        assert!(source["proved"][0].as_str().unwrap().starts_with("notice.txt existed by"));
    }
}

#[test]
fn a_proof_finds_its_file_by_digest_but_the_one_beside_it_comes_first() {
    let (case, content) = stamped();
    case.write("stamped/old/renamed.txt", &content);
    let report = case.verify_path("stamped");
    report.assert("verified", &[], "");
    assert!(report.0["sources"][0]["proved"].to_string().contains("old/renamed.txt"));

    case.write("stamped/notice.txt", content + " ");
    case.verify_path("stamped").assert("failed", &["digest.mismatch", "file.ignored"], "not the file that was sealed");
}

#[test]
fn a_proof_without_its_file_dates_only_a_digest() {
    let report = stamped().0.verify_path("stamped");
    report.assert("verified", &["payload.absent"], "No supplied file");
    assert!(report.0["summary"].as_str().unwrap().contains("digest"), "{}", report.0["summary"]);
}

#[test]
fn a_proof_by_an_unknown_authority_is_a_gap() {
    let (case, content) = stamped();
    case.write("stamped/notice.txt", content);
    case.write("stamped/root.pem", case.take("trust/tsa/practice-root.pem"));
    case.verify_path("stamped").assert("incomplete", &["timestamp.untrusted", "file.ignored"], "no valid path");
}

#[test]
fn converted_line_ends_fail_and_are_named_as_the_cause() {
    // The return falls on the last byte of a chunk, as files are hashed a mebibyte at a time.
    let unix = format!("{}\ntwo\n", "1".repeat((1 << 20) - 1));
    let windows = unix.replace('\n', "\r\n");
    let case = Case::new();
    for (sealed, saved) in [(&unix, &windows), (&windows, &unix)] {
        let pending = b"\0\x83\xdf\xe3\x0d\x2e\xf9\x0c\x8e\x02\x01c";
        let opening = b"\0OpenTimestamps\0\0Proof\0\xbf\x89\xe2\xe8\x84\xe8\x92\x94\x01\x08";
        case.write("stamped/log.txt.OTS", [opening, &Sha256::digest(sealed)[..], pending].concat());
        case.write("stamped/log.txt", saved);
        case.verify_path("stamped").assert("failed", &["digest.mismatch", "anchor.pending"], "only in its line ends");
    }
}
