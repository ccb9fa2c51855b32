//! What a reader finds on the pages, as Poppler reads them.
#![allow(clippy::unwrap_used)]

use std::process::Command;

use assayer_proofpoint::ProofPoint;
use assayer_protocols::Report;
use serde_json::{Value, json};

#[test]
fn states_everything_in_the_report() {
    let text = squeezed(&pages(&sample()).concat());
    let digest = "c4".repeat(32);
    let wanted = [
        "✖ Failed",
        "1 of 48,210 records was changed after it was signed.",
        "1 Jan 2026, 08:00:00 UTC to 31 Mar 2026, 17:30:00 UTC",
        "Audit time 2 Apr 2026, 09:00:00 UTC",
        "EXMPDEFFXXX",
        "48,197",
        "Each record is in a signed bundle.",
        "That what was recorded is true.",
        "Get newer block headers.",
        "Changed after sealing",
        "LOC-7f3a",
        "bundles/b-061.json",
        "The amount is not the one that was signed.",
        "The content is no longer what it was.",
        "Ask for the original.",
        "data_fields.amount 410000.00 1410000.00",
        "rbip.link = item",
        &"9e".repeat(32),
        &"a1".repeat(32),
        &"b2".repeat(32),
        &digest,
        "Assayer 0.1.0",
    ];
    for words in wanted {
        assert!(text.contains(&squeezed(words)), "{words} is missing from {text}");
    }
}

#[test]
fn every_page_is_numbered_and_marked() {
    let mut report = sample();
    report["files"] = (0..1_003).map(|n| json!({"name": format!("f{n}.json"), "bytes": n, "sha256": "00"})).collect();
    let pages = pages(&report);
    assert!(pages.len() > 10);
    for (number, page) in (1..).zip(&pages) {
        for mark in ["UNSIGNED", "PRACTICE DATA", "Failed", &format!("Page {number} of {}", pages.len())] {
            assert!(page.contains(mark), "page {number} lacks {mark}");
        }
        let has_files = page.lines().any(|line| line.trim_start().starts_with('f') && line.ends_with(" 00"));
        assert_eq!(page.matches("Bytes").count(), usize::from(has_files), "titles on page {number}");
    }
    let text = pages.concat();
    assert!((0..1_000).all(|n| text.contains(&format!("f{n}.json"))));
    assert!(text.contains("it shows 1,000 of 1,003 files"));
}

#[test]
fn real_data_is_not_marked_as_practice() {
    let mut report = sample();
    report["practice"] = json!(false);
    assert!(!pages(&report).concat().to_lowercase().contains("practice"));
}

#[test]
fn an_empty_report_says_that_nothing_was_proved() {
    let mut report = sample();
    for list in ["sources", "findings", "next", "files"] {
        report[list] = json!([]);
    }
    report["verdict"] = json!("incomplete");
    let pages = pages(&report);
    assert!(pages[0].contains("No source was recognised") && pages[1].contains("Nothing was proved"));
}

#[test]
fn the_same_report_gives_the_same_bytes() {
    let mut other = sample();
    other["summary"] = json!("Failed. Otherwise.");
    assert!(pdf(&sample()) == pdf(&sample()));
    assert!(pdf(&sample()) != pdf(&other));
}

#[test]
fn awkward_characters_are_shown_or_spelt_out() {
    let mut report = sample();
    report["findings"][0]["message"] =
        json!("Müller Ωμέγα Банк 銀行 a\u{202e}b\u{0}\n\u{1b}c\u{200b}\u{a0}א) Tj \\(<b>\u{10ffff}");
    let wanted = "Müller Ωμέγα Банк [U+9280][U+884C] a[U+202E]b[U+0000][U+000A][U+001B]c[U+200B][U+00A0][U+05D0]) Tj \\(<b>[U+10FFFF]";
    let text = pages(&report).concat();
    assert!(squeezed(&text).contains(&squeezed(wanted)), "{text}");
}

#[test]
fn long_values_stay_inside_the_margins_and_cuts_are_stated() {
    let mut report = sample();
    let mut finding = report["findings"][0].clone();
    report["findings"] = vec![finding.clone(); 130].into();
    finding["found"] = json!("Ж".repeat(2_500));
    finding["record"] = json!("銀".repeat(1_500));
    finding["changes"] = vec![json!({"field": "W".repeat(90), "signed": null, "now": "W".repeat(90)}); 30].into();
    report["findings"][0] = finding;
    report["sources"][0]["id"] = json!("W".repeat(200));
    report["files"][0]["name"] = json!("W/".repeat(200));

    let text = pages(&report).concat();
    assert_eq!(text.matches('Ж').count(), 2_000);
    assert_eq!(text.matches("[U+9280]").count(), 1_500);
    for cut in ["characters left out: 500", "shows 100 of 130 findings", "shows 25 of 30 changed fields"] {
        assert!(squeezed(&text).contains(&squeezed(cut)), "{cut}");
    }
    let boxes = poppler(&report, "-bbox");
    let furthest = |edge: &str| {
        let values = boxes.split(edge).skip(1).map(|rest| rest.split('"').nth(1).unwrap().parse::<f32>().unwrap());
        values.reduce(f32::max).unwrap()
    };
    assert!(furthest("xMax") < 546.0, "{}", furthest("xMax"));
    assert!(furthest("yMax") < 810.0, "{}", furthest("yMax"));
}

fn pdf(report: &Value) -> Vec<u8> {
    let report: Report = serde_json::from_value(report.clone()).unwrap();
    ProofPoint::new(report, Default::default(), Vec::new(), None).unsigned().unwrap()
}

fn pages(report: &Value) -> Vec<String> {
    poppler(report, "-layout").split_terminator('\u{c}').map(str::to_owned).collect()
}

fn poppler(report: &Value, mode: &str) -> String {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, pdf(report)).unwrap();
    let output = Command::new("pdftotext").args([mode, "-enc", "UTF-8"]).arg(file.path()).arg("-").output();
    let output = output.expect("pdftotext is missing: run make test");
    assert!(output.status.success() && output.stderr.is_empty(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

fn squeezed(text: &str) -> String {
    text.split_whitespace().collect()
}

fn sample() -> Value {
    let totals = json!({"records": 48_210, "verified": 48_197, "failed": 1, "incomplete": 12});
    json!({
        "format": 1, "version": "0.1.0", "verdict": "failed", "practice": true, "totals": totals,
        "summary": "Failed. 1 of 48,210 records was changed after it was signed.",
        "audit_time": "2026-04-02T09:00:00Z",
        "sources": [{
            "protocol": "rbip", "id": "EXMPDEFFXXX", "verdict": "failed",
            "records": 48_210, "verified": 48_197, "failed": 1, "incomplete": 12,
            "from": "2026-01-01T08:00:00Z", "to": "2026-03-31T17:30:00Z", "readings": {"rbip.link": "item"},
            "proved": ["Each record is in a signed bundle."], "not_proved": ["That what was recorded is true."],
            "heads": [{"chain": "Bundles", "hash": ["9e".repeat(32)]}], "bundles": [],
        }],
        "findings": [{
            "code": "digest.mismatch", "severity": "failure", "title": "Changed after sealing", "source": 0,
            "record": "LOC-7f3a", "location": "bundles/b-061.json", "check": "digest",
            "message": "The amount is not the one that was signed.",
            "meaning": "The content is no longer what it was.", "action": "Ask for the original.",
            "expected": "a1".repeat(32), "found": "b2".repeat(32),
            "changes": [{"field": "data_fields.amount", "signed": "410000.00", "now": "1410000.00"}],
        }],
        "next": ["Get newer block headers."],
        "files": [{"name": "bundles/b-061.json", "bytes": 91_244, "sha256": "c4".repeat(32)}],
    })
}
