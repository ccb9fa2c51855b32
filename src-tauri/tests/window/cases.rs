//! Cases: saving, opening, adding to them, and their notes and log.

use std::fs;

use serde_json::Value;

use crate::driver::{CONTROL, ENTER, ESCAPE, Theme, Window};
use crate::small_bank;

#[test]
fn notes_survive_a_restart_and_never_change_the_verdict() {
    const EDIT: &str = "[data-code='digest.mismatch'] .finding";
    let window = Window::open(&["--demo".as_ref()]);
    let verdict = window.sees(".verdict h2", "Failed");

    window.click("#to-findings");
    window.click(&format!("{EDIT} .edit-note"));
    window.fill(&format!("{EDIT} textarea"), "Asked for the <i>original</i>");
    window.click(&format!("{EDIT} [data-status=escalated]"));
    window.sees(&format!("{EDIT} [aria-pressed=true]"), "Escalated");
    window.photograph("findings-noted");

    window.click("[data-code='anchor.pending'] .open-subject");
    window.click(".inspector .notes summary");
    window.click(".inspector .edit-note");
    window.fill(".inspector textarea", "=Two more blocks are due");
    window.press(&[CONTROL, ENTER]);
    window.sees("[data-code='anchor.pending'] blockquote", "Two more blocks");
    window.assert_accessible();

    // Another case would end this temporary one, so the window asks first.
    let case = window.path("first quarter.assayer");
    window.click("#leave");
    window.click("#demo");
    window.sees("dialog", "Save this case first?");
    window.press(&[ESCAPE]);
    window.click("#back");
    window.click("#save-case");
    window.fill("#case-path", window.path("first quarter").to_str().unwrap());
    window.click("#confirm");
    window.sees(".title-bar h1", "first quarter");

    let window = window.restart(&[], Theme::Light);
    window.sees(".recent-case", "Failed");
    window.assert_accessible();
    window.click(".recent-case");
    assert_eq!(window.sees(".verdict h2", "Failed"), verdict);
    window.click("#to-findings");
    window.sees(&format!("{EDIT} blockquote"), "Asked for the <i>original</i>");
    window.sees(&format!("{EDIT} [aria-pressed=true]"), "Escalated");

    let list = window.path("escalated.json");
    window.choose("#finding-status", "Escalated");
    window.sees_count(".finding", 1);
    window.click("#export-table");
    window.fill("#table-path", list.to_str().unwrap());
    window.click("#confirm");
    window.sees("dialog h2", "Saved 1 finding");
    let saved = serde_json::from_slice::<Value>(&fs::read(&list).unwrap()).unwrap().to_string();
    assert!(saved.contains("Asked for the <i>original</i>") && !saved.contains("Two more blocks"), "{saved}");
    window.click("#done");
    window.click("#to-log");
    window.sees("tbody tr:first-child", "escalated.json");

    // In the dark, and from the command line.
    let window = window.restart(&[case.as_ref()], Theme::Dark);
    window.sees(".verdict h2", &verdict);
    assert_eq!(window.script("return matchMedia(arguments[0]).matches", "(prefers-color-scheme: dark)").unwrap(), true);
    crate::tour::every_screen(&window);
    window.click("#to-findings");
    window.sees("[data-code='anchor.pending'] blockquote", "=Two more blocks are due");
}

#[test]
fn an_empty_case_is_filled_and_a_damaged_one_is_left_alone() {
    let (folder, bank) = small_bank(vec![]);
    let damaged = folder.path().join("damaged.assayer");
    fs::write(&damaged, "not a case").unwrap();
    let window = Window::open(&[damaged.as_ref()]);
    window.sees(".problem[data-code=case]", "damaged.assayer");
    window.assert_accessible();

    window.click(".paths button");
    window.fill("#case", damaged.to_str().unwrap());
    window.click("#verify");
    window.sees(".problem[data-code=case]", "never overwritten");
    assert_eq!(fs::read_to_string(&damaged).unwrap(), "not a case");

    window.fill("#case", window.path("new.assayer").to_str().unwrap());
    window.click("#verify");
    window.sees(".empty", "no evidence yet");
    window.assert_accessible();

    window.press(&[CONTROL, "i"]);
    window.fill("#evidence", bank.evidence().to_str().unwrap());
    window.fill("#trust", bank.trust().to_str().unwrap());
    window.fill("#at", "last week");
    window.click("#confirm");
    window.sees("dialog .problem", "audit time");
    window.assert_accessible();
    window.fill("#at", "2026-06-30");
    window.click("#confirm");
    window.sees(".verdict", "Verified");
    window.sees(".verdict", "2026-06-30");
    window.click("#to-sources");
    window.sees("[aria-label=Files]", "items.jsonl");
}
