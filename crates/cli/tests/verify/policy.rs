//! The examiner's policy: recorded heads, pinned readings, limits, and mistakes in typing it.

use assayer_sandbox::options::ItemLink;
use serde_json::Value;

use crate::case::{ARGUMENTS, Case, ITEMS, LEDGER, POLICY, parse};
use crate::command::assert_refused;

fn set_policy(case: &Case, more: &str) {
    case.write(POLICY, format!("[bitcoin]\nnetwork = \"regtest\"\n{more}"));
}

fn head(source: &Value, hash: &Value) -> String {
    format!("[[heads]]\nsource = {source}\nhash = {hash}\n")
}

fn ledger_with_head_at(place: usize) -> (Case, Vec<String>) {
    let case = Case::with(|options| options.items = 0);
    let lines = case.lines(LEDGER);
    let trace = parse(&lines[place]);
    set_policy(&case, &head(&trace["deployment_id"], &trace["trace_chain_hash"]));
    (case, lines)
}

#[test]
fn the_heads_that_a_report_gives_are_met_and_reveal_a_cut_tail() {
    let case = Case::new();
    let report = case.verify();
    let sources = report.0["sources"].as_array().unwrap();
    set_policy(
        &case,
        &sources.iter().map(|source| head(&source["id"], &source["heads"][0]["hash"])).collect::<String>(),
    );
    case.take("evidence/omp/ledger-head.tst");
    case.assert_clean("with heads");

    case.write(LEDGER, case.lines(LEDGER)[..11].join("\n"));
    case.verify().assert("failed", &["chain.head_missing", "chain.unwitnessed"], "never passes the head");

    let first_day = case.lines(ITEMS).into_iter().filter(|line| line.contains(r#""timestamp":"2026-01-01"#));
    case.write(ITEMS, first_day.collect::<Vec<_>>().join("\n"));
    case.take("evidence/rbip/bundle-2026-01-02.json");
    case.take("evidence/rbip/tlpa-2026-01-02.json");
    case.verify().assert("failed", &["chain.head_missing", "chain.head_missing", "chain.unwitnessed"], "genesis");
}

#[test]
fn an_extract_meets_a_head_only_by_holding_or_continuing_it() {
    let (case, lines) = ledger_with_head_at(2);
    case.write(LEDGER, lines[3..].join("\n"));
    case.verify().assert("verified", &[], "");

    case.write(LEDGER, lines[4..].join("\n"));
    case.verify().assert("incomplete", &["chain.head_unseen", "chain.starts_midway"], "not a whole chain");
}

#[test]
fn a_head_that_is_only_stated_is_not_met() {
    let (case, lines) = ledger_with_head_at(11);
    let mut last = parse(&lines[8]);
    last["trace_chain_hash"] = parse(&lines[11])["trace_chain_hash"].take();
    case.write(LEDGER, [&lines[..8], &[last.to_string()]].concat().join("\n"));
    let report = case.verify();
    assert!(report.codes().contains(&"chain.head_missing"), "{}", report.messages());
}

#[test]
fn the_head_of_an_absent_source_is_a_gap() {
    let case = Case::new();
    set_policy(&case, &head(&"elsewhere".into(), &"ab".repeat(32).into()));
    case.verify().assert("incomplete", &["chain.head_unseen"], "elsewhere");
}

#[test]
fn a_pinned_reading_is_the_only_one_tried() {
    let case = Case::with(|options| options.rbip_link = ItemLink::UnsignedItem);
    set_policy(&case, "[readings]\n\"rbip.link\" = \"unsigned-item\"\n\"omp.link\" = \"pipe\"");
    case.assert_clean("the right pins");

    for (source, point, reading, code) in
        [(0, "rbip.link", "item", "chain.broken"), (1, "omp.content", "without-alg", "digest.mismatch")]
    {
        set_policy(&case, &format!("[readings]\n\"{point}\" = \"{reading}\""));
        let report = case.verify();
        assert_eq!((report.verdict(), report.codes()[0]), ("failed", code));
        assert_eq!(report.0["sources"][source]["readings"][point], reading);
        assert_eq!(report.0["sources"][1 - source]["verdict"], "verified");
    }
}

#[test]
fn a_recipe_that_no_reading_fits_is_one_gap() {
    let case = Case::new();
    case.write(LEDGER, case.text(LEDGER).replace(r#""trace_version""#, r#""added_later":1,"trace_version""#));
    case.verify().assert("incomplete", &["reading.unknown"], "omp.content");
}

#[test]
fn the_limits_are_the_policys() {
    let case = Case::new();
    set_policy(&case, "confirmations = 1000");
    case.verify().assert("incomplete", &["anchor.pending"; 2], "1000 confirmations");
    set_policy(&case, "[late]\nanchor = 0");
    case.verify().assert("failed", &["anchor.late"; 2], "after its interval ended");
    case.take(POLICY);
    case.verify().assert("incomplete", &["anchor.header_missing"; 2], "No header counts");
}

#[test]
fn a_mistake_in_the_policy_stops_the_verification_and_is_explained() {
    let case = Case::new();
    for (typed, words) in [
        ("confirmation = 6", "line 3"),
        ("[readings]\n\"rbip.link\" = “item”", "straight quotes"),
        ("[readings]\n\"rbip.link\" = \"items\"", "item, data, unsigned-item"),
        ("[readings]\n\"rbip.links\" = \"item\"", "rbip.tree"),
        ("[late]\nanchor = -1", "number of hours"),
        ("[[heads]]\nsource = \"s\"\nhash = \"ab12\"", "whole digest"),
    ] {
        set_policy(&case, typed);
        assert_refused(&case, &ARGUMENTS, &["policy.toml", words]);
    }
    case.write("trust/policy.toml.txt", case.take(POLICY));
    assert_refused(&case, &ARGUMENTS, &["added .txt"]);
}
