//! What goes into a case is what is verified, here and on another computer.

use std::fs;
use std::io::Write;

use assayer_sandbox::Tampering;
use assayer_workbench::views::{self, FindingFilter};
use assayer_workbench::{Case, NoteStatus, RecentCases, Verdict};
use serde_json::Value;

use crate::desk::{AUDIT, CASE, Desk, gist, verified};

#[test]
fn a_copy_elsewhere_gives_the_report_of_the_original_files_and_gives_those_back() {
    let desk = Desk::filled(|options| {
        (options.items, options.days, options.packages, options.events) = (120, Some(4), 6, 60);
        options.tamperings = vec![Tampering::AmountEdited];
    });
    let plain = desk.verify(&["bank/evidence", "--trust", "bank/trust"]);
    let ledger = desk.bytes("bank/evidence/omp/ledger.jsonl");
    desk.write("laptop/copy", desk.bytes(CASE));
    fs::remove_dir_all(desk.path("bank")).unwrap();
    fs::remove_file(desk.path(CASE)).unwrap();

    assert_eq!((&desk.verify(&["laptop/copy"]), gist(&plain)[0]), (&plain, "failed"));
    desk.ok(&["report", "laptop/copy", "--at", AUDIT, "--out", "report.pdf"]);
    assert!(desk.bytes("report.pdf").starts_with(b"%PDF"));
    desk.refused(&["report", "laptop/copy", "--out", "laptop/copy"]);
    assert_eq!(fs::read_dir(desk.path("laptop")).unwrap().count(), 1);

    desk.ok(&["case", "extract", "laptop/copy", "out"]);
    assert_eq!(desk.bytes("out/evidence/omp/ledger.jsonl"), ledger);
    assert_eq!(desk.verify(&["out/evidence", "--trust", "out/trust"]), plain);
    assert!(desk.refused(&["case", "extract", "laptop/copy", "out"]).contains("cannot write out"));
}

#[test]
fn records_are_shown_and_found_from_packed_files_and_from_utf_16() {
    let desk = Desk::new(|options| options.items = 0);
    let ledger = String::from_utf8(desk.bytes("bank/evidence/omp/ledger.jsonl")).unwrap();
    let lines: Vec<&str> = ledger.lines().collect();
    let wide: Vec<u8> =
        format!("\u{feff}{}", lines[..4].join("\r\n")).encode_utf16().flat_map(u16::to_le_bytes).collect();
    desk.write("in/1.jsonl", wide);
    desk.write("in/2.jsonl", format!("\u{feff}{}", lines[4..8].join("\n")));
    let mut zip = zip::ZipWriter::new(fs::File::create(desk.path("in/3.zip")).unwrap());
    zip.start_file("rest.json", zip::write::SimpleFileOptions::default()).unwrap();
    write!(zip, "[{}]", lines[8..].join(",\n")).unwrap();
    zip.finish().unwrap();
    desk.ok(&["case", "add", CASE, "in"]);
    desk.verify(&[CASE]);

    let run = desk.case().run().unwrap().unwrap();
    assert_eq!(run.report().totals.records, lines.len());
    for (record, line) in run.records().unwrap().all().zip(lines) {
        assert_eq!(run.content(record.key).unwrap(), line);
        let hash = serde_json::from_str::<Value>(line).unwrap()["trace_content_hash"].take();
        let hits = serde_json::to_value(views::search(&run, hash.as_str().unwrap()).unwrap()).unwrap();
        assert_eq!(hits[0]["id"], record.id);
    }
}

#[test]
fn the_log_tells_what_was_done_and_keeps_each_runs_findings() {
    let desk = Desk::new(|_| {});
    assert!(desk.refused(&["verify", CASE]).contains("no evidence"));
    desk.ok(&["case", "add", CASE, "bank/evidence", "--origin", "USB stick 7\u{1b}[2J"]);
    assert!(desk.ok(&["case", "add", CASE, "bank/evidence"]).starts_with("Added nothing"));
    let untrusting = desk.verify(&[CASE]);
    desk.ok(&["case", "trust", CASE, "bank/trust"]);
    assert!(desk.case().is_stale().unwrap());
    assert_eq!((gist(&untrusting)[0], gist(&desk.verify(&[CASE]))), ("incomplete", vec!["verified"]));
    assert!(!desk.case().is_stale().unwrap());

    let log = desk.case().log().unwrap();
    let actions: Vec<&str> = log.iter().map(|entry| entry.action.as_str()).collect();
    assert_eq!(actions, ["new", "add", "remember", "verify", "trust", "verify"]);
    let printed = desk.ok(&["case", "log", CASE]);
    assert!(printed.contains("USB stick 7<U+001B>[2J") && printed.contains(&log[5].hash));
    assert_eq!(serde_json::from_str::<Value>(&desk.ok(&["case", "log", CASE, "--report", "4"])).unwrap(), untrusting);
    desk.refused(&["case", "log", CASE, "--report", "5"]);
}

#[test]
fn a_note_outlives_runs_and_copies_and_leaves_the_verdict_alone() {
    let desk = Desk::filled(|options| {
        (options.items, options.days, options.tamperings) = (120, Some(4), vec![Tampering::AmountEdited])
    });
    let rows = |case: &Case| {
        let page = views::findings(&case.run().unwrap().unwrap(), &FindingFilter::default(), 0, 100).unwrap();
        serde_json::to_value(page).unwrap()["rows"].as_array().unwrap().clone()
    };
    let (case, before) = (desk.case(), verified(&desk.case()));
    for row in rows(&case) {
        case.set_note(row["key"].as_str().unwrap(), NoteStatus::Explained, "A typing error, says the bank").unwrap();
    }
    assert!(case.set_note("no such finding", NoteStatus::Open, "").is_err());
    assert_eq!((verified(&case), before.verdict), (before, Verdict::Failed));

    desk.write("more/readme.txt", "Not evidence");
    desk.ok(&["case", "add", CASE, "more"]);
    let copy = case.save_as(&desk.path("copy.assayer")).unwrap();
    assert!(case.save_as(copy.path()).is_err());
    verified(&copy);
    for row in rows(&copy) {
        assert_eq!(row["status"], if row["finding"]["code"] == "file.ignored" { "open" } else { "explained" });
    }

    let recent = RecentCases::new(desk.path("settings/recent.json"));
    [&case, &copy, &case, &Case::temporary().unwrap()].into_iter().for_each(|case| recent.note(case).unwrap());
    drop(copy);
    fs::remove_file(desk.path("copy.assayer")).unwrap();
    let listed: Vec<_> = recent.list().into_iter().map(|own| (own.name, own.verdict, own.missing)).collect();
    assert_eq!(listed, [("bank".to_owned(), None, false), ("copy".to_owned(), Some(Verdict::Failed), true)]);
}

#[test]
fn a_temporary_case_goes_with_its_last_handle() {
    let desk = Desk::new(|options| options.items = 0);
    let case = Case::temporary().unwrap();
    let run = case.import(&assayer_workbench::Request::new([desk.path("bank/evidence")]), &Default::default()).unwrap();
    let path = case.path().to_owned();
    drop(case);
    assert!(run.case().run().unwrap().is_some() && path.exists());
    drop(run);
    assert!(!path.exists());
}

#[test]
fn a_large_payload_is_kept_by_digest_and_counts_only_while_it_is_the_same() {
    let desk = Desk::filled(|options| {
        (options.items, options.traces, options.packages, options.payload_mib) = (0, 0, 6, Some(65))
    });
    assert!(desk.bytes(CASE).len() < 8 << 20);
    assert_eq!(gist(&desk.verify(&[CASE])), ["verified"]);
    let held = serde_json::to_value(views::held_files(&desk.case(), 0).unwrap()).unwrap();
    let linked = held["rows"].as_array().unwrap().iter().find(|file| file["linked"] == true).unwrap();
    let path = std::path::Path::new(linked["origin"].as_str().unwrap());
    let beside = desk.path(path.file_name().unwrap().to_str().unwrap());

    fs::rename(path, &beside).unwrap();
    assert_eq!(gist(&desk.verify(&[CASE])), ["verified"]);
    fs::File::options().write(true).open(&beside).unwrap().write_all(b"changed").unwrap();
    assert_eq!(gist(&desk.verify(&[CASE]))[..2], ["incomplete", "file.unreadable"]);
}
