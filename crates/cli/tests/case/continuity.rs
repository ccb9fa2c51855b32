//! Later evidence is held to what the case remembers.

use assayer_sandbox::options::EventLayout;
use assayer_workbench::{Code, Verdict};

use crate::desk::{CASE, Desk, gist, verified};

fn lines(desk: &Desk, file: &str) -> Vec<String> {
    String::from_utf8(desk.bytes(file)).unwrap().lines().map(str::to_owned).collect()
}

/// Adds one day's reply of the bank's.
fn add_day(desk: &Desk, day: u8) {
    desk.ok(&["case", "add", CASE, &format!("bank/evidence/rbip/bundle-2026-01-0{day}.json")]);
}

fn bank() -> Desk {
    let desk = Desk::new(|options| options.traces = 0);
    desk.ok(&["case", "trust", CASE, "bank/trust"]);
    desk
}

#[test]
fn evidence_that_continues_is_verified_and_verifying_again_changes_nothing() {
    let desk = bank();
    for day in 1..=3 {
        add_day(&desk, day);
        let report = desk.verify(&[CASE]);
        assert_eq!((gist(&report), &report), (vec!["verified"], &desk.verify(&[CASE])));
    }
    let heads = desk.case().heads().unwrap();
    assert_eq!((heads.len(), &heads[0].hash), (3, &verified(&desk.case()).sources[0].heads[0].hash));
    assert_eq!(heads[0].readings["rbip.link"], "item");
}

#[test]
fn evidence_that_does_not_join_up_is_not_verified_until_the_rest_comes() {
    let desk = bank();
    add_day(&desk, 1);
    add_day(&desk, 3);
    let report = desk.verify(&[CASE]);
    assert!(gist(&report).contains(&"chain.head_unseen") && !gist(&report).contains(&"chain.head_missing"));
    add_day(&desk, 2);
    assert_eq!(gist(&desk.verify(&[CASE])), ["verified"]);
}

#[test]
fn earlier_evidence_may_come_later() {
    let desk = bank();
    for day in [3, 2, 1] {
        add_day(&desk, day);
        assert_eq!(gist(&desk.verify(&[CASE])), ["verified"]);
    }
}

#[test]
fn a_history_that_was_rewritten_and_sealed_again_fails() {
    let desk = Desk::filled(|options| options.items = 0);
    assert_eq!(gist(&desk.verify(&[CASE])), ["verified"]);
    desk.generate("again", |options| (options.items, options.traces, options.seed) = (0, 20, 1));
    assert_eq!(gist(&desk.verify(&["again/evidence", "--trust", "again/trust"])), ["verified"]);
    desk.ok(&["case", "add", CASE, "again/evidence"]);
    let report = desk.verify(&[CASE]);
    assert!(gist(&report).contains(&"chain.head_missing"), "{:?}", gist(&report));
    assert_eq!([&report["verdict"], &report["sources"][0]["verdict"]], ["failed"; 2]);
}

#[test]
fn a_ledger_that_has_grown_under_the_same_name_is_verified() {
    let desk = Desk::new(|options| options.items = 0);
    desk.ok(&["case", "trust", CASE, "bank/trust"]);
    let (name, ledger) = ("bank/evidence/omp/ledger.jsonl", lines(&desk, "bank/evidence/omp/ledger.jsonl"));
    for length in [5, ledger.len()] {
        desk.write(name, ledger[..length].join("\n"));
        desk.ok(&["case", "add", CASE, "bank/evidence"]);
        let report = desk.verify(&[CASE]);
        assert_eq!((gist(&report), &report["sources"][0]["records"]), (vec!["verified"], &length.into()));
    }
}

/// Verified together, a second log that starts anew is only another chain, which is no fault.
#[test]
fn a_trading_log_that_starts_anew_fails() {
    let traders = |seed| {
        move |options: &mut assayer_sandbox::Options| {
            (options.items, options.traces, options.events, options.seed) = (0, 0, 60, seed);
            options.vcp_layout = EventLayout::Pack;
            options.vcp_witness = assayer_sandbox::options::Witness::Batches;
        }
    };
    let desk = Desk::filled(traders(0));
    assert_eq!(gist(&desk.verify(&[CASE])), ["verified"]);
    desk.generate("again", traders(1));
    desk.ok(&["case", "add", CASE, "again/evidence"]);
    let report = desk.verify(&[CASE]);
    assert!(gist(&report).contains(&"chain.head_missing"), "{:?}", gist(&report));
}

#[test]
fn a_head_from_outside_shows_a_cut_tail_until_it_is_forgotten() {
    let desk = bank();
    let whole = serde_json::from_value::<assayer_workbench::Report>(desk.verify(&["bank/evidence"])).unwrap();
    add_day(&desk, 1);
    let case = desk.case();
    assert_eq!(verified(&case).verdict, Verdict::Verified);
    assert_eq!(case.take_heads(&whole.sources, "last year's Proof-Point").unwrap(), 1);
    assert!(case.is_stale().unwrap());
    assert_eq!(verified(&case).findings[0].code, Code::HeadMissing);

    let (outside, own): (Vec<_>, Vec<_>) = case.heads().unwrap().into_iter().partition(|head| head.from_outside);
    assert!(case.forget_heads(own[0].entry).is_err());
    case.forget_heads(outside[0].entry).unwrap();
    assert_eq!(verified(&case).verdict, Verdict::Verified);
}

#[test]
fn the_last_addition_is_verified_alone_while_it_continues() {
    let desk = bank();
    add_day(&desk, 1);
    let first = desk.verify(&[CASE, "--latest"]);
    assert!(first["latest_only"].is_null(), "there is nothing to continue yet");
    let mut records = first["totals"]["records"].as_u64().unwrap();
    for day in [2, 3] {
        add_day(&desk, day);
        let report = desk.verify(&[CASE, "--latest"]);
        assert_eq!((gist(&report), &report["latest_only"]), (vec!["verified"], &true.into()));
        assert!(report["sources"][0]["not_proved"][0].as_str().unwrap().contains("not read again"));
        assert_eq!(desk.case().latest_verdict().unwrap().as_deref(), report["summary"].as_str());
        assert!(desk.case().is_stale().unwrap());
        records += report["totals"]["records"].as_u64().unwrap();
    }
    let whole = desk.verify(&[CASE]);
    assert_eq!((gist(&whole), &whole["totals"]["records"]), (vec!["verified"], &records.into()));
    assert_eq!(desk.case().latest_verdict().unwrap(), None);
    assert!(desk.refused(&["verify", "--latest", "bank/evidence"]).contains("is for a case"));
}

#[test]
fn an_addition_that_does_not_plainly_continue_is_verified_with_all_the_rest() {
    let skipped = bank();
    add_day(&skipped, 1);
    add_day(&skipped, 3);

    let earlier = bank();
    add_day(&earlier, 2);
    add_day(&earlier, 1);

    let rewritten = Desk::filled(|options| options.items = 0);
    rewritten.generate("again", |options| (options.items, options.traces, options.seed) = (0, 20, 1));
    rewritten.ok(&["case", "add", CASE, "again/evidence"]);

    for desk in [skipped, earlier, rewritten] {
        assert_eq!(desk.verify(&[CASE, "--latest"]), desk.verify(&[CASE]));
    }
}
