//! Routing, Lineage, Trading and the inspector's pictures.

use std::fs;

use assayer_sandbox::Options;
use assayer_sandbox::options::EventLayout;

use crate::driver::{DOWN, END, ENTER, ESCAPE, Theme, Window};

/// Sealing and verifying the demo takes most of the time, so its screens share one window.
#[test]
fn the_pictures_lead_to_the_demos_faults() {
    let window = Window::open(&["--demo".as_ref()]);
    let screens = [routing, lineage, trading, inspector];
    screens.iter().for_each(|visit| visit(&window));
    let window = window.restart(&["--demo".as_ref()], Theme::Dark);
    screens.iter().for_each(|visit| visit(&window));
}

fn routing(window: &Window) {
    window.click("#to-routing");
    for (place, path) in ["Autonomous", "Assisted", "Escalated"].into_iter().enumerate() {
        window.sees(&format!(".dashboard:nth-child({}) h3", place + 1), path);
    }
    window.sees("[data-path=autonomous] .chip", "1 failed");
    window.sees("[data-path=assisted] .shares", "PRACTICE-OFFICER");
    look(window, "routing");

    window.click("#flow");
    window.sees(".flow-label.column-2", "1 failed");
    assert_eq!(window.count(".stream.failed"), 2);
    look(window, "routing-flow");
    window.click(".flow-label.column-1 button");
    window.sees(".picture-body tbody tr", "Assisted");

    window.click("#thresholds");
    window.sees(".rule-changes", "0.88 to 0.85");
    window.sees(".change-mark", "Change record");
    window.sees(".what-if [role=status]", "At 0.85, 0 of");
    focus(window, "#what-if");
    window.press(&[END]);
    let all = window.sees(".what-if [role=status]", "At 1.00");
    let moved = window.sees(".what-if .moved", "");
    assert!(all.contains(&format!("{moved} of {moved} autonomous")), "{all}");
    window.sees(".picture-body tbody tr", "Assisted");
    (0..5).for_each(|_| window.press(&["\u{e012}"]));
    window.sees(".what-if [role=status]", "At 0.95");
    look(window, "routing-thresholds");

    window.click("#dashboards");
    window.click("[data-path=autonomous] .total");
    window.sees(".picture-body tbody tr:first-child", "Failed");
    look(window, "routing-decisions");
    focus(window, ".picture-body tbody tr");
    window.press(&[ENTER]);
    window.sees(".two-paths.bad .replayed", "Assisted");
    window.sees(".two-paths.bad .recorded", "Autonomous");
    window.sees("[data-answer=yes]", "0.5 or more");
    window.sees(".stages > .bad", "Routing replay: failed");
    assert_eq!(window.count(".stages > li"), 5);
    look(window, "routing-trace");
    window.sees("#back:focus", "");
    window.press(&[ENTER]);
    window.sees("tr:first-child:focus", "Failed");
}

fn lineage(window: &Window) {
    window.click("#to-lineage");
    window.sees("#revocations", "1 revoked package");
    window.sees(".package.bad", "Revoked");
    window.sees(".package.tainted", "From revoked");
    assert_eq!((window.count(".package"), window.count(".package.bad")), (24, 2));
    look(window, "lineage");
    focus(window, ".package.bad");
    window.press(&[ENTER]);
    window.sees(".inspector [data-check=revocation]", "revoked this package");
    window.press(&[ESCAPE]);

    window.click("#hash-chains");
    window.sees(".hash-chains thead", "SHA-256SHA3-512BLAKE3");
    assert_eq!((window.count(".link-linked"), window.count(".hash-chains [data-verdict=failed]")), (3 * 23, 2));
    look(window, "lineage-chains");

    window.click("#actions");
    window.sees(".action-log li:has(.turns)", "from 1");
    look(window, "lineage-actions");
}

fn trading(window: &Window) {
    window.click("#to-trading");
    window.sees(".life li[data-kind=SIG]", "Presumed");
    window.sees(".life li.bad[data-kind=EXE]", "does not hash");
    let time = window.sees(".life li.bad .exact-time", "UTC");
    look(window, "trading");

    // The page shows the record's own digits.
    window.click(".life li.bad button");
    window.sees(".inspector [data-check=digest] [open]", "expected");
    window.click("#bytes");
    window.sees(".inspector .canonical pre", &format!("{}Z", time.trim_end_matches(" UTC").replace(' ', "T")));
    look(window, "inspector-bytes");
    window.press(&[ESCAPE]);

    focus(window, ".desk tbody tr");
    window.press(&[DOWN]);
    window.press(&[ENTER]);
    window.sees(".desk tr:nth-child(2)[aria-current=true]", "Verified");
    window.sees(".life .pill", "Verified");
    window.fill("#order-text", "no such order");
    window.sees(".empty", "Type less");
}

fn inspector(window: &Window) {
    window.click("#to-overview");
    window.click(".column.fault[aria-label^=LOC]");
    window.sees("#proven-time", "NoneNo witness is shown to cover");
    window.sees(".inspector .change", "amount");
    look(window, "inspector");
    window.click("#proof");
    window.sees(".proof .way-down.bad", "does not hash");
    window.sees(".proof .station.good", "header");
    assert!(window.count(".levels li") >= 4);

    window.click(".inspector > .facts button");
    window.sees(".inspector h2", "Bundle");
    window.sees(".inspector .proof .station.bad", "LOC-");
    window.sees(".inspector > .facts", "confirmations");
    window.script("document.querySelector(arguments[0]).scrollIntoView()", ".inspector .segments").unwrap();
    look(window, "inspector-proof");
    window.click(".proof summary");
    window.sees(".proof [open] .operations", "SHA-256");
    window.click("#tlpa");
    window.sees(".tlpa li:last-child", "proves nothing about this bundle");
    look(window, "inspector-tlpa");
}

#[test]
fn markup_in_a_picture_stays_text_and_absent_protocols_have_no_screen() {
    const MARKUP: &str = "<b id=injected>x</b>";
    let (folder, mut options) = (tempfile::tempdir().unwrap(), Options::default());
    (options.items, options.traces, options.events, options.vcp_layout) = (0, 12, 30, EventLayout::Pack);
    let bank = assayer_sandbox::generate(&folder.path().join("bank"), &options).unwrap();
    for (protocol, name) in [("omp", "payoff_quote"), ("vcp", "ord-")] {
        let files = fs::read_dir(bank.evidence().join(protocol)).unwrap().map(|entry| entry.unwrap().path());
        for log in files.filter(|path| path.extension().is_some_and(|extension| extension == "jsonl")) {
            fs::write(&log, fs::read_to_string(&log).unwrap().replace(name, &format!("{MARKUP}\u{202e}"))).unwrap();
        }
    }
    let window = Window::open(&[bank.evidence().as_ref(), "--trust".as_ref(), bank.trust().as_ref()]);
    let stays_text = |selector: &str| {
        assert!(!window.sees(selector, MARKUP).contains('\u{202e}'));
        assert_eq!(window.count("#injected"), 0);
    };
    window.click("#to-routing");
    window.click("#flow");
    stays_text(".flow-label");
    stays_text(".stream title");
    window.click("#thresholds");
    stays_text(".scores option");
    window.click("#to-trading");
    stays_text(".life h3");
    assert_eq!(window.count("#to-lineage"), 0);

    // The accessibility check can fail.
    window.script("document.querySelector(arguments[0]).append(document.createElement('button'))", "main").unwrap();
    assert!(window.violations().to_string().contains("button-name"));
}

fn focus(window: &Window, selector: &str) {
    window.sees(selector, "");
    window.script("document.querySelector(arguments[0]).focus()", selector).unwrap();
}

/// Checks that the screen is accessible and fits the window.
#[track_caller]
fn look(window: &Window, name: &str) {
    const OVERFLOWING: &str = "
        return [...document.querySelectorAll(arguments[0])].filter(pane => pane.scrollWidth > pane.clientWidth)
            .flatMap(pane => [...pane.querySelectorAll('*')]
                .filter(part => part.getBoundingClientRect().right > pane.getBoundingClientRect().right)
                .map(part => `${part.tagName}.${part.className}`))";
    window.photograph(name);
    window.assert_accessible();
    assert_eq!(window.script(OVERFLOWING, "main, .inspector").unwrap(), serde_json::json!([]), "{name} is too wide");
}
