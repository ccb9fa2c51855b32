//! Periods, sources and incidents: what is covered, what is disclosed, and that cutting finds no fault.

use std::collections::BTreeSet;
use std::fs;
use std::io::{Cursor, Read};
use std::path::Path;

use assayer_sandbox::options::Layout;
use assayer_sandbox::write_demo;
use serde_json::Value;

use crate::bench::{Bench, attachment, stated, text};

#[test]
fn no_cut_of_honest_evidence_has_a_finding_that_the_whole_lacks() {
    for layout in [Layout::Replies, Layout::Lines] {
        let dir = tempfile::tempdir().unwrap();
        let bench = Bench::with(dir.path(), |options| {
            (options.items, options.traces, options.packages, options.events, options.layout) =
                (150, 30, 5, 40, layout);
        });
        let whole = bench.verify(&[&bench.bank.evidence()]).json;
        for period in [&["--from", "2026-01-02T12:00:00Z", "--to", "2026-01-03"][..], &["--from", "2026-01-04"]] {
            let pdf = bench.export("cut.pdf", None, period);
            let (said, read) = (stated(&pdf), bench.verify(&[&pdf]));
            read.is(3, &["signature.missing"]);
            assert_eq!((said["verdict"].as_str(), causes(&said).is_subset(&causes(&whole))), (Some("verified"), true));
            assert_eq!(causes(&read.json).len(), causes(&said).len() + 1, "{:#}", read.json["findings"]);
            // Two whole days, though one period starts at noon.
            let bundles = said["sources"][0]["bundles"].as_array().unwrap();
            assert_eq!(bundles.len(), 2);
            assert_eq!(
                said["sources"][0]["records"],
                bundles.iter().map(|own| own["records"].as_u64().unwrap()).sum::<u64>()
            );
            let first_bundle = whole["sources"][0]["bundles"][0]["id"].as_str().unwrap();
            assert!(!disclosed(&pdf).contains(first_bundle));
            assert!(said["sources"][1]["records"].as_u64() < whole["sources"][1]["records"].as_u64());
        }
    }
}

#[test]
fn the_demos_faults_are_in_their_own_months_and_no_other() {
    let dir = tempfile::tempdir().unwrap();
    let bench = Bench { bank: write_demo(&dir.path().join("bank")).unwrap(), dir: dir.path().to_owned() };
    let mut unseen = causes(&bench.verify(&[&bench.bank.evidence()]).json);
    let whole = unseen.clone();
    for period in [["--from", "2026-01-01", "--to", "2026-02-14"], ["--from", "2026-02-15", "--to", "2026-04-30"]] {
        let pdf = bench.export("part.pdf", None, &period);
        let own = causes(&stated(&pdf));
        assert!(own.is_subset(&whole) && own.len() < whole.len(), "{own:?}");
        assert_eq!(bench.verify(&[&pdf]).json["proof_point"]["document"], "incomplete");
        unseen.retain(|cause| !own.contains(cause));
    }
    assert_eq!(unseen, BTreeSet::new());
}

#[test]
fn a_source_is_chosen_by_id_or_protocol_and_nothing_else_is_disclosed() {
    let dir = tempfile::tempdir().unwrap();
    let bench = Bench::tampered(dir.path());
    fs::write(bench.bank.evidence().join("private.txt"), "not for the regulator").unwrap();
    let pdf = bench.export("omp.pdf", None, &["--source", "omp"]);
    assert_eq!(bench.verify(&[&pdf]).is(3, &["signature.missing"]).json["totals"]["records"], 10);
    assert!(
        !disclosed(&pdf).contains("PRACTICEXXX") && text(&pdf).contains("Left out: 120 records, with 1 source whole.")
    );
    let pdf = bench.export("rbip.pdf", None, &["--source", "PRACTICEXXX"]);
    assert!(stated(&pdf)["verdict"] == "failed" && !disclosed(&pdf).contains("deployment_id"));
    assert!(!disclosed(&bench.export("all.pdf", None, &[])).contains("not for the regulator"));

    bench.refused(bench.report("no.pdf").args(["--source", "BANK"]), "no.pdf", "one of: \"PRACTICEXXX\"");
    bench.refused(bench.report("no.pdf").args(["--from", "2026-05-01"]), "no.pdf", "no record lies in that scope");
    bench.refused(bench.report("no.pdf").args(["--to", "March"]), "no.pdf", "such as 2026-04-01");
}

#[test]
fn an_incident_report_covers_the_chosen_findings() {
    let dir = tempfile::tempdir().unwrap();
    let bench = Bench::tampered(dir.path());
    let pdf = bench.export("incident.pdf", None, &["--incident", "--finding", "digest.mismatch"]);
    let (text, record) = (text(&pdf), bench.bank.faults()[0].record.clone().unwrap());
    for words in [
        "Integrity Incident Report",
        "Section 6.6 of RBIP",
        &record,
        "Content digest step 4 ✖ Failed",
        "in this scope: 1 failure",
    ] {
        assert!(text.contains(words), "{words} is not in {text}");
    }
    assert!(!disclosed(&pdf).contains("deployment_id"));
    bench.verify(&[&pdf]).is(1, &["digest.mismatch", "signature.invalid", "signature.missing"]);
    bench.refused(bench.report("no.pdf").args(["--incident", "--finding", "chain.broken"]), "no.pdf", "no finding has");
    bench.refused(bench.report("no.pdf").args(["--incident", "--source", "omp"]), "no.pdf", "no failure in scope");
}

fn causes(report: &Value) -> BTreeSet<String> {
    report["findings"]
        .as_array()
        .unwrap()
        .iter()
        .map(|finding| format!("{} {}", finding["code"], finding["record"]))
        .collect()
}

/// All that the attached evidence holds.
fn disclosed(pdf: &Path) -> String {
    let (mut zip, mut all) = (zip::ZipArchive::new(Cursor::new(attachment(pdf, "evidence.zip"))).unwrap(), Vec::new());
    for index in 0..zip.len() {
        zip.by_index(index).unwrap().read_to_end(&mut all).unwrap();
    }
    String::from_utf8_lossy(&all).into_owned()
}
