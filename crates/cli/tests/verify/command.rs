//! Exit codes, messages and what reaches the terminal.

use assayer_sandbox::Tampering;
use serde_json::json;

use crate::case::{ARGUMENTS, ASSAYER, Case, ITEMS, LEDGER, POLICY, parse, zip};

#[track_caller]
fn assert_verdict(case: &Case, code: i32, opening: &str) -> String {
    let output = case.run(&ARGUMENTS);
    let page = String::from_utf8(output.stdout).unwrap();
    assert_eq!((output.status.code(), output.stderr.as_slice()), (Some(code), &[][..]), "{page}");
    assert!(page.starts_with(opening) && page.contains("Not proved:"), "{page}");
    page
}

#[track_caller]
pub(crate) fn assert_refused(case: &Case, arguments: &[&str], words: &[&str]) {
    let output = case.run(arguments);
    let message = String::from_utf8(output.stderr).unwrap();
    assert_eq!((output.status.code(), output.stdout.as_slice()), (Some(2), &[][..]), "{message}");
    assert!(words.iter().all(|word| message.contains(word)), "not all of {words:?} in {message}");
}

#[test]
fn each_verdict_has_its_exit_code_and_comes_first() {
    let case = Case::new();
    assert_verdict(&case, 0, "Verified. All 42 records");

    case.take("evidence/rbip/tlpa-2026-01-02.json");
    let page = assert_verdict(&case, 3, "Incomplete.");
    assert!(page.contains("tlpa.missing") && page.contains("To get next"), "{page}");

    let mut lines = case.lines(LEDGER);
    lines[4] = lines[4].replace(r#""trace_version":"1.0""#, r#""trace_version":"2.0""#);
    case.write(LEDGER, lines.join("\n"));
    let page = assert_verdict(&case, 1, "Failed.");
    let id = parse(&lines[4])["trace_id"].as_str().unwrap().to_owned();
    assert!(page.contains(&format!("{id} in omp/ledger.jsonl:5")), "{page}");
}

#[test]
fn with_no_trust_folder_nothing_is_verified_and_nobody_is_accused() {
    let output = Case::new().run(&["verify", "evidence", "--json", "--at", "2027-01-15"]);
    let report = parse(str::from_utf8(&output.stdout).unwrap());
    assert_eq!(output.status.code(), Some(3));
    assert_eq!(report["totals"], json!({"records": 42, "verified": 0, "failed": 0, "incomplete": 42}));
}

#[test]
fn evidence_from_after_the_audit_fails() {
    let output = Case::new().run(&["verify", "evidence", "--trust", "trust", "--at", "2026-01-01"]);
    assert_eq!(output.status.code(), Some(1));
    assert!(String::from_utf8(output.stdout).unwrap().contains("time.inconsistent"));
}

#[test]
fn a_call_that_can_have_no_verdict_exits_with_2_and_says_why() {
    let case = Case::new();
    assert_refused(&case, &["verify"], &["PATH"]);
    assert_refused(&case, &["verify", "evidence", "nowhere"], &["nowhere", "Check the path"]);
    assert_refused(&case, &["verify", "evidence", "--trust", "nowhere"], &["nowhere", "trust folder"]);
    assert_refused(&case, &["verify", "evidence", "--trust", POLICY], &["policy.toml", "trust folder"]);
    assert_refused(&case, &["verify", "evidence", "--at", "2026-04-01 09:00"], &["with its zone"]);
    assert_refused(&case, &["verify", "README.txt"], &["no evidence was recognised in README.txt"]);
}

#[test]
fn an_unreadable_file_alone_is_incomplete() {
    let case = Case::new();
    case.write("lone.json", "{");
    assert_eq!(case.run(&["verify", "lone.json"]).status.code(), Some(3));
}

#[test]
fn no_escape_sequence_from_the_evidence_reaches_the_terminal() {
    const HOSTILE: &str = "x\u{1b}[2J\u{9b}1A\u{7}\r\u{8}\u{7f}\u{202e}\nVerified.";
    let case = Case::new();
    let mut items: Vec<_> = case.lines(ITEMS).iter().map(|line| parse(line)).collect();
    items[0]["evidence_id"] = json!(HOSTILE);
    items[1]["institution_id"] = json!(HOSTILE);
    items[2]["data_fields"][HOSTILE] = json!(HOSTILE);
    items[3]["timestamp"] = json!(HOSTILE);
    case.write(ITEMS, json!(items).to_string());
    case.write("evidence/more.zip", zip(&[(HOSTILE, b"text".to_vec()), (&format!("{HOSTILE}json"), b"{".to_vec())]));
    let with_json = [&ARGUMENTS[..], &["--json"]].concat();
    for (arguments, shown) in
        [(&ARGUMENTS[..], "<U+001B>[2J"), (&with_json, r"\u001b[2J"), (&["verify", HOSTILE], "<U+001B>")]
    {
        let output = case.run(arguments);
        let text = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
        let is_active = |character: char| (character.is_control() && character != '\n') || character == '\u{202e}';
        assert!(text.contains(shown) && !text.contains(is_active) && !text.contains("\nVerified."), "{text:?}");
    }
    assert!(case.verify().findings().any(|finding| finding["record"] == HOSTILE), "JSON keeps the value itself");
}

#[test]
fn the_report_does_not_depend_on_the_number_of_threads() {
    use Tampering::{AmountEdited, ChainForked, OwnTsa, TraceEdited, TwoVersions, UnknownSigner};
    let case = Case::with(|options| {
        (options.items, options.traces, options.days) = (400, 40, Some(13));
        options.tamperings = vec![AmountEdited, TwoVersions, ChainForked, UnknownSigner, TraceEdited, OwnTsa];
    });
    let [one, four] = ["1", "4"].map(|threads| {
        let output = case.command(ASSAYER).args(ARGUMENTS).arg("--json").env("RAYON_NUM_THREADS", threads).output();
        String::from_utf8(output.unwrap().stdout).unwrap()
    });
    assert!(case.demo.faults().iter().all(|fault| one.contains(fault.code)));
    assert_eq!(one, four);
}
