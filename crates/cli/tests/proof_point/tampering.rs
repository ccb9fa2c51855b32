//! Changes to a Proof-Point, before it is signed and after.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use assayer_proofpoint::Reading;
use assayer_sandbox::PracticeKey;
use assayer_workbench::{Code, Time};

use crate::bench::{Bench, attachment, fixture};
use crate::signing::{exits, tool, with_token_store};

#[test]
fn any_changed_byte_is_found() {
    with_token_store(|dir, _| {
        let bench = Bench::with(dir, |options| (options.items, options.traces) = (0, 2));
        let pdf = fs::read(bench.export("signed.pdf", Some(&bench.token("examiner", PracticeKey::P256)), &[])).unwrap();
        let flipped = |at: usize| {
            let mut bytes = pdf.clone();
            bytes[at] ^= 1;
            bytes
        };
        let verified = |bytes: &[u8]| {
            fs::write(bench.path("changed.pdf"), bytes).unwrap();
            bench.verify(&[&bench.path("changed.pdf")])
        };
        // In the header, the pages, the range, the signature's padding, the signature's kind and the very end.
        let places = [1, pdf.len() / 2, find(&pdf, b"/ByteRange [0 ") + 15, find(&pdf, &[b'0'; 600]) + 300];
        for at in places.into_iter().chain([find(&pdf, b"CAdES.detached"), pdf.len() - 3]) {
            verified(&flipped(at)).is(1, &["signature.invalid"]);
        }
        for changed in [&pdf[..pdf.len() - 40], &[&pdf[..], b"\n% a remark\n"].concat(), &[b"\n", &pdf[..]].concat()] {
            verified(changed).is(1, &["signature.invalid"]);
        }
        let gap = find(&pdf, b"/Contents <")..find(&pdf, &[b'0'; 600]);
        for at in (0..pdf.len()).step_by(pdf.len() / 24).filter(|at| !gap.contains(at)) {
            let reading = Reading::of("", &flipped(at), &Default::default(), Time::MAX);
            assert!(reading.findings.iter().any(|finding| finding.code == Code::SignatureInvalid), "byte {at}");
        }
        // Cutting the signature off whole leaves pages that name a signer, and nothing that proves it.
        verified(&pdf[..find(&pdf, b"%%EOF\n") + 6]).is(3, &["signature.missing"]);
    });
}

#[test]
fn an_update_after_signing_may_change_nothing() {
    with_token_store(|dir, _| {
        let bench = Bench::with(dir, |options| options.items = 0);
        let pdf = bench.export("signed.pdf", Some(&bench.token("examiner", PracticeKey::P256)), &[]);
        for how in ["page", "page-content", "page-tree", "annotation", "attachment", "attachment-list", "block"] {
            let verified = bench.verify(&[&altered(&bench, &pdf, how)]);
            // It is the signed revision's evidence that was verified.
            assert_eq!(verified.is(1, &["signature.invalid"]).json["totals"]["verified"], 10, "{how}");
        }
        // Nor does a trusted signature on top make the change good.
        let signed = bench.sign_with_pyhanko(
            &altered(&bench, &pdf, "page"),
            "second",
            Some("proof-points"),
            &["--field", "Second"],
        );
        bench.verify(&[&signed]).is(1, &["signature.invalid"]);
        exits(0, Command::new("qpdf").arg(&pdf).arg(bench.path("saved.pdf")));
        bench.verify(&[&bench.path("saved.pdf")]).is(1, &["signature.invalid"]);
    });
}

#[test]
fn changes_made_before_signing_are_found_too() {
    let dir = tempfile::tempdir().unwrap();
    let bench = Bench::with(dir.path(), |options| options.items = 0);
    let unsigned = bench.export("unsigned.pdf", None, &[]);
    let (pdf, changed) = (fs::read(&unsigned).unwrap(), bench.path("changed.pdf"));
    let signed = |name| {
        bench.verify(&[&bench.sign_with_pyhanko(&changed, name, Some("proof-points"), &["--field", "Signature"])])
    };

    let mut swapped = pdf.clone();
    swapped[find(&pdf, &attachment(&unsigned, "evidence.zip")[..64]) + 200] ^= 1;
    fs::write(&changed, swapped).unwrap();
    signed("swapped").is(1, &["digest.mismatch"]);

    let mut retitled = pdf.clone();
    retitled[find(&pdf, b"Proof-Point: Verified")] = b'Q';
    fs::write(&changed, retitled).unwrap();
    signed("retitled").is(1, &["report.contradicted"]);
    bench.verify(&[&altered(&bench, &unsigned, "page")]).is(1, &["report.contradicted"]);
}

#[test]
fn hostile_syntax_is_refused_within_bounds() {
    let nested = format!("1 0 obj {}", "[".repeat(100_000));
    let crowded = format!("1 0 obj [{}]", "0 ".repeat(1_100_000));
    let bodies = [
        &nested,
        &crowded,
        "1 0 obj <</Length 99999999999>> stream\n",
        "1 0 obj <</A 1/A 2>> endobj",
        "xref 0 18446744073709551615 ",
        "xref\n0 1\n0000000000 65535 f \ntrailer <</Size 1/Prev 9>> startxref 9 %%EOF",
        "xref\n0 1\n0000000000 65535 f \ntrailer <</Size 1/Root 1 0 R>> startxref 9 %%EOF",
    ];
    for body in bodies {
        let reading = Reading::of("", format!("%PDF-1.7\n{body}").as_bytes(), &Default::default(), Time::MAX);
        assert!(
            reading.stated.is_none() && reading.findings.iter().any(|finding| finding.code == Code::FileUnreadable),
            "{body:.60}"
        );
    }
}

fn altered(bench: &Bench, pdf: &Path, how: &str) -> PathBuf {
    exits(0, tool("python").arg(fixture("alter.py")).arg(how).arg(pdf).arg(bench.path("altered.pdf")));
    bench.path("altered.pdf")
}

fn find(bytes: &[u8], wanted: &[u8]) -> usize {
    bytes.windows(wanted.len()).position(|window| window == wanted).unwrap()
}
