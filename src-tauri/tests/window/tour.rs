//! The casework screens, with the demo.

use std::fs;

use crate::driver::{CONTROL, DOWN, END, ENTER, ESCAPE, RIGHT, Window};

#[test]
fn the_demo_is_explored_by_keyboard_and_by_mouse() {
    let window = Window::open(&["--demo".as_ref()]);
    every_screen(&window);
    lanes_zoom_from_the_quarter_to_one_item(&window);
    the_whole_filter_is_listed_and_saved(&window);
    anything_is_found(&window);
}

/// Each screen shows the demo, and has no serious fault of accessibility.
pub(crate) fn every_screen(window: &Window) {
    window.sees(".requests", "To get next");
    let screens = [
        ("overview", ".activity figcaption", "All sources"),
        ("findings", "[data-code='digest.mismatch']", "Open the record"),
        ("records", "#row-0", "Verified"),
        ("chains", "tbody", "4 of 6"),
        ("sources", "[aria-label=Files]", ".json"),
        ("trust", "[data-group=headers]", "Bitcoin headers"),
        ("log", "tbody", "Verification"),
    ];
    for (screen, selector, text) in screens {
        window.click(&format!("#to-{screen}"));
        window.sees(&format!("main.{screen} {selector}"), text);
        window.photograph(screen);
        window.assert_accessible();
        let overflow = "const e = document.querySelector(arguments[0]); return e.scrollWidth - e.clientWidth";
        assert_eq!(window.script(overflow, "main").unwrap(), 0, "{screen} is wider than the window");
    }
}

fn lanes_zoom_from_the_quarter_to_one_item(window: &Window) {
    window.press(&[CONTROL, "4"]);
    let whole = window.sees(".stretch", "2026-01-01");
    window.sees(".zoom .column.gap[aria-label^=LOC]", "");

    // A day's bar, then a record of that day.
    window.click(".zoom .records-lane:nth-child(2) .column:not(.marked)");
    window.sees(".zoom figcaption", "Each dot is one record");
    window.sees_count("tbody tr", 1);
    window.click(".zoom .records-lane .column:has(.item)");
    window.sees(".inspector:focus header", "Verified");
    window.press(&[ESCAPE]);
    window.press(&["0"]);
    window.sees(".stretch", &whole);

    window.sees(".zoom .column:focus", "");
    window.press(&[RIGHT]);
    window.press(&[DOWN]);
    window.sees(".reading", "record");
    for _ in 0..5 {
        let before = window.sees(".stretch", "");
        window.press(&["+"]);
        window.sees_other(".stretch", &before);
    }
    window.sees(".zoom figcaption", "Each dot is one record");
    window.click("#zoom-whole");
    window.sees(".stretch", &whole);

    window.drag(".zoom .axis .track", 100);
    window.sees(".stretch", "2026-02-1");
}

fn the_whole_filter_is_listed_and_saved(window: &Window) {
    window.press(&[CONTROL, "3"]);
    window.choose("#record-lane", "LOC");
    let total = window.sees("main > header [role=status]", "in this filter");
    let total = total.split(' ').next().unwrap();
    let rows: usize = total.replace(',', "").parse().unwrap();
    assert!(rows > 500 && window.count("tbody tr") < 30, "only the rows in view exist");

    window.click("tbody td");
    window.sees(".inspector:focus", "");
    window.press(&[ESCAPE]);
    window.press(&[END]);
    window.sees(".pager", &format!("–{total} of {total}"));
    window.sees(&format!("#row-{}.active", rows - 1), "2026-03-31");
    window.press(&[ENTER]);
    window.sees("tr:last-child[aria-current=true]", "");
    window.script("document.querySelector(arguments[0]).scrollTop = 29 * 400", ".table-rows").unwrap();
    window.sees(".pager", "401–");
    window.sees("#row-400", "LOC-");

    let list = window.path("loans.csv");
    fs::write(&list, "earlier work").unwrap();
    window.click("#export-table");
    window.fill("#table-path", list.to_str().unwrap());
    window.click("#confirm");
    window.sees("#confirm", "Replace it");
    assert_eq!(fs::read_to_string(&list).unwrap(), "earlier work");
    window.click("#confirm");
    window.click("#done");
    assert_eq!(fs::read_to_string(&list).unwrap().lines().count(), 1 + rows);
}

fn anything_is_found(window: &Window) {
    window.press(&[CONTROL, "4"]);
    let doi = window.sees("tbody .mono[title]", "10.");
    window.click("#to-findings");
    let title = "return document.querySelector(arguments[0]).title.split('\\n')[0]";
    window.sees("[data-code='digest.mismatch'] .copyable", "sha256:");
    let hashes = "[data-code='digest.mismatch'] .values:not(.change) dd:last-child .copyable";
    let hash = window.script(title, hashes).unwrap();
    for (text, found) in [(doi.as_str(), "Bundle"), (hash.as_str().unwrap(), "Failed"), ("1410000.00", "Loan")] {
        window.press(&[CONTROL, "k"]);
        window.fill("dialog input", text);
        window.press(&[ENTER]);
        window.sees(".inspector:focus header", found);
        window.press(&[ESCAPE]);
    }
}
