//! Damaged and hostile files are refused clearly, and the rest is still read.

use std::io::Write;

use assayer_workbench::{Monitor, examine};
use flate2::Compression;
use flate2::write::GzEncoder;

use crate::case::{Case, ITEMS, LEDGER, POLICY, gzip, parse, zip};

#[test]
fn a_damaged_line_loses_only_its_own_record() {
    let case = Case::new();
    let lines = case.lines(ITEMS);
    let line = &lines[10];
    for damaged in [&line[..200], &line[200..], &line[..line.len() - 1], &line.replace(':', "="), "\0\0\0", "null"] {
        case.write(ITEMS, [&lines[..10], &[damaged.to_owned()], &lines[11..]].concat().join("\n"));
        let report = case.verify();
        report.assert("incomplete", &["item.missing", "file.unreadable"], "of rbip/items.jsonl");
        assert_eq!(report.findings().next().unwrap()["record"], parse(line)["evidence_id"]);
        assert_eq!(report.total("records"), 41, "{damaged}");
    }
}

#[test]
fn a_stray_bracket_between_lines_loses_no_record() {
    let case = Case::new();
    case.write(ITEMS, case.text(ITEMS).replacen('\n', "\n[\n", 1));
    let report = case.verify();
    report.assert("incomplete", &["file.unreadable"; 2], "no comma");
    assert_eq!(report.total("verified"), 42);
}

#[test]
fn wherever_a_line_breaks_off_the_lines_after_it_are_read() {
    let case = Case::with(|options| options.items = 0);
    let line = r#"{"a":[1,{"b":{"c":"d\"e"}},[],true],"items":[{}],"f":-1.5}"#;
    let (lines, request) = (case.lines(LEDGER), case.request());
    for (cut, place) in (1..line.len()).flat_map(|cut| [(cut, 0), (cut, 5), (cut, 11)]) {
        let text = [&lines[..place], &[line[..cut].to_owned()], &lines[place..]].concat().join("\n");
        case.write(LEDGER, text);
        let examination = examine(&request, &Monitor::default()).unwrap();
        let report = examination.report();
        assert_eq!((report.verdict.word(), report.totals.verified), ("Incomplete", 12), "{} at {place}", &line[..cut]);
    }
}

#[test]
fn a_damaged_record_in_a_pretty_array_loses_only_itself() {
    let case = Case::new();
    let records: Vec<_> = case.lines(ITEMS).iter().map(|line| parse(line)).collect();
    let id = records[10]["evidence_id"].to_string();
    case.write(ITEMS, serde_json::to_string_pretty(&records).unwrap().replace(&id, id.trim_end_matches('"')));
    case.verify().assert("incomplete", &["item.missing", "file.unreadable"], "rbip/items.jsonl");
}

#[test]
fn an_unreadable_file_is_a_gap_that_names_its_cause() {
    let case = Case::new();
    let items = case.bytes(ITEMS);
    let half = |bytes: Vec<u8>| bytes[..bytes.len() / 2].to_vec();
    let nest = |inner: Vec<u8>, _| zip(&[("inner.zip", inner)]);
    let deep = format!(r#"{{"a":{}{}}}"#, "[".repeat(200), "]".repeat(200));
    for (name, content, cause) in [
        ("empty.json", Vec::new(), "it is empty"),
        ("empty.ots", Vec::new(), "cannot be read"),
        ("page.json", b"<html>Sign in</html>".to_vec(), "not JSON"),
        ("cut.tst", half(case.bytes("evidence/omp/ledger-head.tst")), "cut short"),
        ("cut.zip", half(zip(&[("items.jsonl", items.clone())])), "damaged ZIP"),
        ("deep.json", deep.into_bytes(), "128 levels"),
        ("deeper.json", vec![b'['; 1_000_000], "not JSON"),
        ("nested.zip", (0..5).fold(items.clone(), nest), "four other archives"),
        ("name.zip", zip(&[("n".repeat(1025), Vec::new())]), "1,024 bytes"),
        ("huge.ots", vec![0; 5 << 20], "limit of 4 MiB"),
    ] {
        case.write(&format!("evidence/{name}"), content);
        let report = case.verify();
        report.assert("incomplete", &["file.unreadable"], cause);
        assert!(report.messages().contains(name) && report.total("verified") == 42, "{}", report.messages());
        case.take(&format!("evidence/{name}"));
    }
}

#[test]
fn a_gzip_file_that_is_cut_short_keeps_what_came_before() {
    let case = Case::new();
    let packed = gzip(&case.take(ITEMS));
    case.write("evidence/items.jsonl.gz", &packed[..packed.len() - 4]);
    let report = case.verify();
    report.assert("incomplete", &["file.unreadable"], "items.jsonl cannot be read");
    assert_eq!(report.total("verified"), 42);

    case.write("evidence/items.jsonl.gz", &packed[..packed.len() / 2]);
    let report = case.verify();
    assert!(report.verdict() == "incomplete" && (20..42).contains(&report.total("records")), "{}", report.messages());
}

#[test]
fn a_bomb_is_refused() {
    let (case, mut encoder) = (Case::new(), GzEncoder::new(Vec::new(), Compression::best()));
    encoder.write_all(&vec![b'x'; 4 << 20]).unwrap();
    let bomb = [gzip(&case.take(ITEMS)), encoder.finish().unwrap().repeat(500)].concat();
    case.write("evidence/bomb.zip", zip(&[("items.jsonl.gz", bomb)]));
    let report = case.verify();
    report.assert("incomplete", &["file.unreadable"; 2], "it unpacks to over 256 MiB");
    assert_eq!(report.total("verified"), 42);
}

#[test]
fn a_zip_with_two_members_of_one_name_is_a_gap() {
    let case = Case::new();
    let items = case.take(ITEMS);
    let mut packed = zip(&[("first.jsonl", b"{}".to_vec()), ("other.jsonl", items)]);
    while let Some(at) = packed.windows(11).position(|name| name == b"first.jsonl") {
        packed[at..at + 5].copy_from_slice(b"other");
    }
    case.write("evidence/items.zip", packed);
    case.verify().assert("incomplete", &["file.unreadable"], "two members of one name");
}

#[test]
fn a_zip_member_is_never_written_to_disk() {
    let case = Case::new();
    case.write("evidence/items.zip", zip(&[("../../trust/policy.toml", case.take(ITEMS))]));
    let before = (case.files("."), case.text(POLICY));
    case.assert_clean("a member that names a path outside");
    assert_eq!((case.files("."), case.text(POLICY)), before);
}

#[test]
fn thousands_of_entries_that_are_no_records_give_a_short_report() {
    let case = Case::new();
    case.write(ITEMS, case.text(ITEMS) + &"{\"a\":1}\n".repeat(5000));
    case.verify().assert("incomplete", &["file.unreadable"; 21], "4,980 more parts");
}
