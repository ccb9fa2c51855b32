//! Drives the real window as an examiner would. Needs Xvfb, WebKitWebDriver and SoftHSM2.

#![cfg(target_os = "linux")]
#![allow(clippy::unwrap_used, reason = "the helpers of a test fail the test")]

mod accessibility;
mod cases;
mod driver;
mod online;
mod pictures;
mod proof_point;
mod tour;
mod trust;

use std::fs;
use std::path::Path;

use assayer_sandbox::options::Layout;
use assayer_sandbox::{Demo, Options, Tampering};
use tempfile::TempDir;

use crate::driver::{CONTROL, DOWN, ENTER, ESCAPE, Window};

#[test]
fn the_demo_leads_from_a_planted_fault_to_a_signed_proof_point() {
    let window = Window::open(&[]);
    window.sees("#demo", "");
    window.photograph("start");
    window.click("#demo");
    window.sees(".verdict", "Failed");
    window.sees(".title-bar", "Practice data");

    window.click(".column.fault[aria-label^=LOC]");
    let id = window.sees(".inspector header .copyable", "LOC-");
    window.sees(".inspector header", "LoanDisbursement");
    window.photograph("overview-inspected");
    window.press(&[ESCAPE]);

    window.click("#to-findings");
    window.click("[data-code='digest.mismatch'] .open-subject");
    window.sees(".inspector header", &id);
    window.sees(".inspector [data-check=digest]", "Failed");
    window.sees(".inspector .change", "amount");

    window.click("[data-code='anchor.pending'] .open-subject");
    window.sees(".inspector", "4 of 6 confirmations");

    let pdf = window.path("signed.pdf");
    window.click("#export");
    window.sees(".way:has(:checked)", "practice token");
    window.fill("#export-path", pdf.to_str().unwrap());
    window.click("#write:enabled");
    window.sees(".exported", "Practice Examiner");
    assert!(is_signed(&pdf));
    window.click("#done");

    // The same token again, named as a real one would be.
    let pdf = window.path("by-hand.pdf");
    let module = std::env::var("SOFTHSM2_MODULE").unwrap_or("/usr/lib/softhsm/libsofthsm2.so".into());
    window.click("#export");
    window.fill("#export-path", pdf.to_str().unwrap());
    window.click("#way-token");
    window.fill("#module", &module);
    window.click("#list-keys");
    window.sees("select#key", "practice-examiner");
    window.fill("#pin", "000000");
    window.click("#write:enabled");
    window.sees(".problem[data-code=token]", "PIN");
    assert_eq!(window.script("return document.querySelector(arguments[0]).value", "#pin").unwrap(), "");
    window.sees(".token-state", "fewer tries are left");
    window.photograph("export-token");
    assert!(!pdf.exists());
    window.fill("#pin", "123456");
    window.click("#write:enabled");
    window.sees(".exported", "Written and signed");
    assert!(is_signed(&pdf));
}

#[test]
fn markup_in_a_record_stays_text() {
    const MARKUP: &str = "<b id=injected>paid</b>";
    let (_folder, bank) = small_bank(vec![]);
    let items = bank.evidence().join("rbip/items.jsonl");
    let edited = format!("\"event_type\":\"{MARKUP}\u{202e}");
    fs::write(&items, fs::read_to_string(&items).unwrap().replacen("\"event_type\":\"", &edited, 1)).unwrap();

    let window = Window::open(&[bank.evidence().as_ref(), "--trust".as_ref(), bank.trust().as_ref()]);
    let stays_text = |selector: &str| {
        assert!(!window.sees(selector, MARKUP).contains('\u{202e}'));
        window.sees(&format!("{selector} .unseen"), "U+202E");
        assert_eq!(window.count("#injected"), 0);
    };
    window.click("#to-records");
    window.fill("#record-text", "injected");
    window.sees(".pager", "1–1 of 1");
    stays_text("tbody");
    window.click("tbody td");
    stays_text(".inspector h2");
    window.click("#content");
    stays_text(".inspector pre");
    window.press(&[CONTROL, "k"]);
    window.fill("dialog input", "injected");
    stays_text("dialog li");
}

#[test]
fn records_are_filtered_and_found_by_keyboard() {
    let (_folder, bank) = small_bank(vec![Tampering::AmountEdited]);
    let edited = bank.faults()[0].record.clone().unwrap();
    let window = Window::open(&[bank.evidence().as_ref(), "--trust".as_ref(), bank.trust().as_ref()]);
    window.sees(".verdict", "Failed");

    window.press(&[CONTROL, "k"]);
    window.fill("dialog input", &edited[4..].to_uppercase());
    window.press(&[ENTER]);
    window.sees(".inspector:focus header", &edited);

    window.press(&[CONTROL, "3"]);
    window.sees(".pager", "of 150");
    window.click("tbody td");
    window.sees("tr:first-child[aria-current=true]", "");
    window.sees(".inspector:focus", "");
    window.press(&[ESCAPE]);
    window.press(&[DOWN]);
    window.press(&[ENTER]);
    window.sees("tr:nth-child(2)[aria-current=true]", "");

    window.click("#to-overview");
    window.sees(".requests", "");
    window.click(".source header button:last-child");
    window.sees(".pager", "1–1 of 1");
    window.sees("tbody", "LoanDisbursement");
}

#[test]
fn mistakes_are_explained_and_nothing_is_lost() {
    let (folder, bank) = small_bank(vec![]);
    let window = Window::open(&[folder.path().join("absent").as_ref()]);
    window.sees(".problem", "absent");

    window.click(".paths button");
    window.fill("#evidence", bank.evidence().to_str().unwrap());
    window.fill("#trust", bank.trust().to_str().unwrap());
    window.click("#verify");
    window.sees(".verdict", "Verified");

    let pdf = window.path("proof-point.pdf");
    fs::write(&pdf, "earlier work").unwrap();
    window.click("#export");
    window.click("#way-unsigned");
    assert_eq!(window.count("#way-practice"), 0, "the practice token signs only the demo");
    window.click("#write:enabled");
    window.sees(".problem[data-code=file_exists]", "");
    assert_eq!(fs::read_to_string(&pdf).unwrap(), "earlier work");
    window.click("#replace");
    window.sees(".exported", "without a signature");
    assert!(!is_signed(&pdf));
}

fn small_bank(tamperings: Vec<Tampering>) -> (TempDir, Demo) {
    let folder = tempfile::tempdir().unwrap();
    let mut options = Options::default();
    (options.items, options.traces, options.layout, options.tamperings) = (150, 0, Layout::Lines, tamperings);
    let bank = assayer_sandbox::generate(&folder.path().join("bank"), &options).unwrap();
    (folder, bank)
}

fn is_signed(pdf: &Path) -> bool {
    let bytes = fs::read(pdf).unwrap();
    assert!(bytes.starts_with(b"%PDF-"));
    String::from_utf8_lossy(&bytes).contains("ETSI.CAdES.detached")
}
