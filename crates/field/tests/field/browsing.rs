//! Opening evidence and cases, and looking through the result.

use std::fs;

use assayer_workbench::{Case, Monitor, Request};

use crate::driver::{Window, report_of, small_bank, text};

#[test]
fn the_demo_gets_the_commands_verdicts_and_each_fault_can_be_reached() {
    let folder = tempfile::tempdir().unwrap();
    let bank = assayer_sandbox::write_demo(folder.path()).unwrap();
    let mut window = Window::of(&bank);
    let report = report_of(&bank.evidence(), &bank.trust());
    assert_eq!(report["verdict"], "failed");

    window.wait_for(text(&report, "summary"));
    let texts = window.texts();
    for source in report["sources"].as_array().unwrap() {
        let at = texts.iter().position(|line| line.ends_with(&format!(": {}", text(source, "id")))).unwrap();
        assert!(texts[at - 1].to_lowercase().ends_with(text(source, "verdict")), "{:?}", &texts[at - 1..=at]);
        assert!(texts[at + 1].contains(&format!(" {} failed, ", source["failed"])), "{}", texts[at + 1]);
    }

    let findings = report["findings"].as_array().unwrap();
    window.press(&format!("Findings {}", findings.len()));
    let texts = window.texts();
    for finding in findings.iter().take(50) {
        let shows = |row: &String| ["title", "record", "message"].iter().all(|name| row.contains(text(finding, name)));
        assert!(texts.iter().any(shows), "{finding}");
    }

    let misrouted = findings.iter().find(|finding| finding["code"] == "routing.mismatch").unwrap();
    window.press(text(misrouted, "message"));
    let texts = window.texts();
    let after = |name: &str| &texts[texts.iter().position(|line| line == name).unwrap() + 1];
    assert_eq!(after("Id"), text(misrouted, "record"));
    assert_ne!(after("The rules require"), after("It took"));
    assert!(texts.iter().any(|line| line.ends_with(&format!("Yes → {}", after("The rules require")))), "{texts:#?}");

    window.press("Chains");
    window.press(" 1 failed, ");
    window.wait_for("Content digest");
    assert!(!window.texts().contains(&"It took".to_owned()), "the first failed record is a banking record");

    window.press("Records");
    window.fill("Find", text(misrouted, "record"));
    window.wait_for(&format!("Failed, {}", text(misrouted, "record")));
}

#[test]
fn a_mistake_on_the_first_screen_is_explained_and_can_be_mended() {
    let folder = tempfile::tempdir().unwrap();
    let bank = small_bank(folder.path());
    let mut window = Window::open(&[]);
    window.press("Verify");
    window.wait_for("Add the evidence");

    window.fill("Evidence, case, kit or Proof-Point", folder.path().join("absent"));
    window.fill("Trust folder", format!(" \"{}\" ", bank.trust().display()));
    window.fill("Audit time (empty means now)", "yesterday");
    window.press("Verify");
    window.wait_for("\"yesterday\" cannot be read");

    window.fill("Audit time (empty means now)", " ");
    window.press("Browse…");
    window.press("evidence/");
    window.press("Use this folder");
    window.press("Verify");
    window.wait_for("✓ Verified. ");
}

#[test]
fn a_case_is_verified_afresh_and_not_shown_as_it_was_stored() {
    let folder = tempfile::tempdir().unwrap();
    let (bank, path) = (small_bank(&folder.path().join("bank")), folder.path().join("bank.assayer"));
    let case = Case::create(&path).unwrap();
    let run = case.import(&Request::new([bank.evidence()]), &Monitor::default()).unwrap();
    assert!(run.report().summary.starts_with("Incomplete"));
    case.trust(&bank.trust(), None).unwrap();
    drop((run, case));

    let mut window = Window::open(&[&path]);
    window.wait_for("✓ Verified. ");
    window.press("Records");
    window.wait_for("20 records");
}

/// The harness panics on a character that the fonts lack.
#[test]
fn text_that_cannot_be_drawn_or_seen_is_written_as_code_points() {
    let folder = tempfile::tempdir().unwrap();
    let bank = small_bank(folder.path());
    fs::write(bank.evidence().join("証\u{202e}Ж.json"), "{\"evidence_id\": ").unwrap();

    let mut window = Window::of(&bank);
    window.press("Findings ");
    window.press("<U+8A3C><U+202E>Ж.json");
    assert!(window.texts().iter().any(|line| line.starts_with("<U+8A3C><U+202E>Ж.json")), "{:#?}", window.texts());
}
