//! Files as people save them all give the clean result.

use serde_json::{Value, json};

use crate::case::{Case, ITEMS, LEDGER, POLICY, gzip, parse, utf16, zip};

fn pretty(value: &Value) -> String {
    serde_json::to_string_pretty(value).unwrap()
}

fn hex_headers(case: &Case) -> String {
    let line = |header: &[u8]| header.iter().map(|byte| format!("{byte:02X}")).collect::<String>() + "\n";
    case.take("trust/headers/regtest.bin").chunks(80).map(line).collect()
}

#[test]
fn every_text_file_may_have_any_encoding_and_line_ends() {
    type Save = fn(&str) -> Vec<u8>;
    let forms: [(&str, Save); 9] = [
        ("byte-order mark", |text| format!("\u{feff}{text}").into()),
        ("UTF-16LE", |text| utf16(&format!("\u{feff}{}", text.replace('\n', "\r\n")), u16::to_le_bytes)),
        ("UTF-16BE", |text| utf16(&format!("\u{feff}{text}"), u16::to_be_bytes)),
        ("UTF-16LE with no mark", |text| utf16(text, u16::to_le_bytes)),
        ("UTF-16BE with no mark", |text| utf16(text, u16::to_be_bytes)),
        ("CRLF", |text| text.replace('\n', "\r\n").into()),
        ("CR", |text| text.replace('\n', "\r").into()),
        ("blank lines", |text| format!("\n \n{}\n\n", text.replace('\n', " \n\t\n")).into()),
        ("no last line break", |text| text.trim_end().into()),
    ];
    let case = Case::new();
    case.write("trust/headers/regtest.txt", format!("# From our node\n{}", hex_headers(&case)));
    let names = [case.files("evidence"), case.files("trust")].concat();
    let texts: Vec<_> =
        names.iter().filter(|name| !name.ends_with(".tst")).map(|name| (name, case.text(name))).collect();
    for (form, save) in forms {
        // In OpenPGP's armour, line ends and blank lines are part of the syntax.
        let has_form = |name: &str| !matches!(form, "CR" | "blank lines") || !name.ends_with(".asc");
        for (name, text) in &texts {
            case.write(name, if has_form(name) { save(text) } else { text.clone().into() });
        }
        case.assert_clean(form);
    }
}

#[test]
fn records_may_be_laid_out_in_any_way() {
    type LayOut = fn(&str, Vec<Value>) -> String;
    let forms: [(&str, LayOut); 9] = [
        ("array", |_, records| json!(records).to_string()),
        ("pretty array", |_, records| pretty(&json!(records))),
        ("wrapper", |name, records| pretty(&json!({"count": records.len(), name: records, "next": null}))),
        ("pretty objects", |_, records| records.iter().map(|record| pretty(record) + "\n").collect()),
        ("reversed", |_, records| records.iter().rev().map(|record| format!("{record}\n")).collect()),
        ("each twice", |_, records| records.iter().map(|record| format!("{record}\n{}\n", pretty(record))).collect()),
        ("RFC 7464", |_, records| records.iter().map(|record| format!("\u{1e}{record}\n")).collect()),
        ("joined files", |_, records| records.chunks(2).map(|two| format!("{}\n{}", two[0], two[1])).collect()),
        ("joined files with marks", |_, records| {
            records.chunks(2).map(|two| format!("\u{feff}{}\r\n{}", two[0], two[1])).collect()
        }),
    ];
    let case = Case::new();
    let files = [(ITEMS, "items"), (LEDGER, "traces")].map(|(file, name)| (file, name, case.lines(file)));
    for (form, lay_out) in forms {
        for (file, name, lines) in &files {
            case.write(file, lay_out(name, lines.iter().map(|line| parse(line)).collect()));
        }
        case.assert_clean(form);
    }
}

#[test]
fn names_and_folders_do_not_matter() {
    type Rename = fn(&str) -> String;
    let forms: [(&str, Rename); 3] = [
        ("upper case", str::to_uppercase),
        ("nested and not ASCII", |name| format!("Prüfung 2026/证据/a/b/{name}")),
        ("another extension", |name| format!("{name}.txt")),
    ];
    let case = Case::new();
    for (form, rename) in forms {
        for name in case.files("evidence") {
            case.write(&format!("evidence/{}", rename(&name["evidence/".len()..])), case.take(&name));
        }
        case.assert_clean(form);
    }
}

#[test]
fn files_may_be_gzipped_even_in_several_parts() {
    let case = Case::new();
    for name in case.files("evidence") {
        let bytes = case.take(&name);
        let (first, second) = bytes.split_at(bytes.len() / 2);
        case.write(&format!("{name}.GZ"), [gzip(first), gzip(second)].concat());
    }
    case.assert_clean("gzip");
}

#[test]
fn archives_may_hold_archives() {
    let case = Case::new();
    let items = gzip(&utf16(&case.text(ITEMS), u16::to_le_bytes));
    case.take(ITEMS);
    let rest: Vec<_> = case.files("evidence").iter().map(|name| (name.replace('/', "\\"), case.take(name))).collect();
    let inner = zip(&[("Übergabe/rest.ZIP", zip(&rest)), ("items.jsonl.gz", items)]);
    case.write("evidence/all.zip", zip(&[("inner.zip", inner)]));
    case.assert_clean("nested ZIPs");
    assert_eq!(case.verify_path("evidence/all.zip").total("verified"), 42);
}

#[test]
fn pem_may_have_text_around_it() {
    let case = Case::with(|options| options.key_naming = assayer_sandbox::options::KeyNaming::X5c);
    for name in case.files("trust").iter().filter(|name| name.ends_with(".pem")) {
        let quoted = case.text(name).replace('\n', "\r\n    ");
        case.write(
            name,
            [b"Certificate:\r\n    Subject: Pr\xfcfstelle\r\n    ", quoted.as_bytes(), b"Regards\r\n"].concat(),
        );
    }
    case.assert_clean("PEM in a letter");
}

#[test]
fn a_policy_may_be_typed_in_notepad() {
    let case = Case::new();
    let typed = "# Prüfung\r\n\r\n[bitcoin]\r\n\tnetwork='Regtest'  # not real\r\n[readings]\r\nrbip.link = \"item\"";
    let legacy: Vec<u8> = typed.chars().map(|character| character as u8).collect();
    for (form, bytes) in [("ANSI", legacy), ("Unicode", utf16(&format!("\u{feff}{typed}"), u16::to_le_bytes))] {
        case.write(POLICY, bytes);
        case.assert_clean(form);
    }
}

#[test]
fn other_files_are_listed_and_change_nothing() {
    let case = Case::new();
    case.write("evidence/letter.txt", "Please find the records enclosed.");
    case.write("evidence/index.json", r#"{"files": 8}"#);
    case.write("evidence/rbip/._items.jsonl", b"\0\x05\x16\x07\0\x02\0\0Mac OS X");
    case.verify().assert("verified", &["file.ignored"; 3], "letter.txt");
}

#[test]
fn a_trust_folder_within_the_evidence_is_not_evidence() {
    let case = Case::new();
    let report = case.verify_path(".");
    assert_eq!(report.verdict(), "verified");
    assert!(!report.0["files"].to_string().contains("trust/") && !report.messages().contains("trust/"));
}

#[test]
fn a_snapshot_needs_only_its_doi_to_be_legible() {
    let case = Case::new();
    for name in case.files("trust/archive").iter().filter(|name| name.ends_with("datacite.json")) {
        case.write(name, [b"{\"title\":\"Pr\xfcfung\",", &case.bytes(name)[1..]].concat());
    }
    case.assert_clean("datacite.json in a legacy code page");
}

#[test]
fn a_legacy_code_page_is_named_as_the_cause() {
    let case = Case::new();
    case.write("evidence/more.jsonl", b"{\"trace_id\":\"t\",\"channel\":\"Z\xfcrich\"}\n");
    case.verify().assert("incomplete", &["file.unreadable"], "legacy code page");
}
