//! The sample in the manual, which also stands for every Proof-Point that has been issued.

use std::path::Path;
use std::{env, fs};

use assayer_proofpoint::Reading;
use assayer_sandbox::{PracticeKey, write_demo};
use assayer_workbench::{Code, Time};

use crate::bench::Bench;
use crate::signing::with_token_store;

/// A reader sets a document's pages again and compares them, so a change to the layout, or to a type that is attached,
/// would turn sound documents into forgeries. Such a change needs a new format, with the old one still readable.
/// `UPDATE_SAMPLE=1` writes the sample again from the demo.
#[test]
fn a_proof_point_that_was_issued_earlier_still_reads_as_sound() {
    let sample = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../docs/sample-proof-point.pdf");
    if env::var_os("UPDATE_SAMPLE").is_some() {
        with_token_store(|dir, _| {
            let bench = Bench { bank: write_demo(&dir.join("bank")).unwrap(), dir: dir.to_owned() };
            let token = bench.token("examiner", PracticeKey::P256);
            fs::copy(bench.export("sample.pdf", Some(&token), &["--no-evidence"]), &sample).unwrap();
        });
    }
    let reading = Reading::of("", &fs::read(sample).unwrap(), &Default::default(), Time::MAX);
    assert_eq!(
        reading.findings.iter().map(|finding| finding.code).collect::<Vec<_>>(),
        [Code::SignerUntrusted],
        "{:?}",
        reading.findings
    );
}
