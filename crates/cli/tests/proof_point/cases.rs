//! Proof-Points and cases: notes go out, and chain heads come in.

use std::fs;

use assayer_sandbox::PracticeKey;
use assayer_workbench::views::{self, FindingFilter};
use assayer_workbench::{Case, Monitor, NoteStatus, Request};

use crate::bench::{Bench, text};
use crate::signing::{AUDIT_TIME, assayer, exits, with_token_store};

#[test]
fn a_case_gives_the_same_bytes_each_time_with_its_notes() {
    let dir = tempfile::tempdir().unwrap();
    let bench = Bench::tampered(dir.path());
    let case = Case::create(&bench.path("bank.assayer")).unwrap();
    let run =
        case.import(&Request::new([bench.bank.evidence()]).trust(bench.bank.trust()), &Monitor::default()).unwrap();
    let findings = serde_json::to_value(views::findings(&run, &FindingFilter::default(), 0, 1).unwrap()).unwrap();
    let key = findings["rows"][0]["key"].as_str().unwrap();
    case.set_note(key, NoteStatus::Escalated, "Asked the bank on Monday.\nNo answer from 銀行 yet.").unwrap();

    let export = |out: &str, args: &[&str]| {
        exits(
            0,
            assayer("report").arg(case.path()).args(["--at", AUDIT_TIME, "--out"]).arg(bench.path(out)).args(args),
        );
        fs::read(bench.path(out)).unwrap()
    };
    assert!(export("one.pdf", &[]) == export("two.pdf", &[]));
    assert!(export("three.pdf", &["--source", "rbip"]) == export("four.pdf", &["--source", "rbip"]));
    for pdf in ["one.pdf", "three.pdf"] {
        let text = text(&bench.path(pdf));
        assert!(
            text.contains("Examiner's note Escalated") && text.contains("Monday. No answer from [U+9280][U+884C] yet."),
            "{text}"
        );
    }
    assert!(exits(0, assayer("case").arg("log").arg(case.path())).contains("four.pdf"));
}

#[test]
fn heads_from_a_proof_point_hold_the_next_period() {
    with_token_store(|dir, _| {
        let bench = Bench::with(dir, |options| options.items = 0);
        let signed = bench.export("signed.pdf", Some(&bench.token("examiner", PracticeKey::P256)), &[]);
        let (unsigned, case, next) =
            (bench.export("unsigned.pdf", None, &[]), bench.path("next.assayer"), bench.bank.evidence().join("omp"));
        // The next delivery has lost its newest trace, which nothing in it shows.
        let ledger = fs::read_to_string(next.join("ledger.jsonl")).unwrap();
        fs::remove_file(next.join("ledger-head.tst")).unwrap();
        fs::write(next.join("ledger.jsonl"), ledger.trim_end().rsplit_once('\n').unwrap().0).unwrap();
        exits(0, assayer("case").arg("new").arg(&case));
        exits(0, assayer("case").arg("trust").arg(&case).arg(bench.bank.trust()));
        exits(0, assayer("case").arg("add").arg(&case).arg(&next));
        assert!(!exits(0, assayer("verify").arg(&case)).contains("chain.head_missing"));

        assert!(exits(2, assayer("case").arg("heads").arg(&case).arg(&unsigned)).contains("trusted signer"));
        assert!(exits(0, assayer("case").arg("heads").arg(&case).arg(&signed)).contains("Took 1 chain head"));
        assert!(exits(1, assayer("verify").arg(&case)).contains("chain.head_missing"));
    });
}
