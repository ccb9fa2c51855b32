//! Other people's evidence, sound and broken: every picture can be drawn, and none contradicts the verifier.

use std::fs;
use std::path::{Path, PathBuf};

use serde_json::json;

use super::super::{
    DecisionFilter, OrderFilter, chains, decisions, lineage, order, orders, proof, routing, scores, trace, workings,
};
use super::{each, import, parse, sent};
use crate::views::Subject;
use crate::{Protocol, Run, StoredRecord, Verdict};

#[test]
fn no_picture_of_the_shared_corpus_contradicts_its_verdicts() {
    let shared = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../../shared");
    if !shared.join("corpus/cases").is_dir() {
        return eprintln!("skipped: there is no shared corpus");
    }
    let folders =
        |parent: PathBuf| fs::read_dir(parent).unwrap().map(|entry| entry.unwrap().path()).filter(|path| path.is_dir());
    for case in folders(shared.join("corpus/cases")).flat_map(folders).filter(|case| case.join("evidence").exists()) {
        eprintln!("{}", case.display());
        let trust = case.join("trust");
        draw_all(&import(&case.join("evidence"), trust.is_dir().then_some(&trust)));
    }
    for (pack, lives) in
        [("rta-v1.0/01_sample_logs", 30), ("rta-v1.1/01_trade_logs", 20), ("rta-ai-trading", 10), ("payout-dispute", 6)]
    {
        let run = import(&shared.join("public/vcp").join(pack), None);
        draw_all(&run);
        assert_eq!(sent(orders(&run, 0, &OrderFilter::default(), 0))["orders"]["total"], lives, "{pack}");
    }
}

fn draw_all(run: &Run) {
    for (at, source) in run.report().sources.iter().enumerate() {
        match source.protocol {
            Protocol::Omp => {
                let drawn = sent(decisions(run, at, &DecisionFilter::default(), 0))["total"].as_u64().unwrap();
                assert_eq!(drawn + sent(routing(run, at))["unread"].as_u64().unwrap(), source.totals.records as u64);
                assert_eq!(sent(scores(run, at, None))["decisions"], drawn);
            }
            Protocol::Rsp => {
                assert!(each(&sent(lineage(run, None))["nodes"]).count() >= source.totals.records);
                let blocks = sent(chains(run, at, 0));
                for row in each(&blocks["rows"]).filter(|row| row["package"]["verdict"] == "verified") {
                    assert!(row["binds"] == true && each(&row["chains"]).all(|cell| cell["holds"] == true), "{row}");
                }
            }
            Protocol::Vcp => {
                let list = sent(orders(run, at, &OrderFilter::default(), 0));
                for row in each(&list["orders"]["rows"]).take(2) {
                    assert_eq!(sent(order(run, parse(&row["subject"]), 0))["order"], *row);
                }
            }
            _ => {}
        }
        let records = run.records().unwrap().of(at);
        let sample = records.filter(|record| record.key.index < 2 || record.verdict == Verdict::Failed).take(6);
        sample.for_each(|record| inspect(run, source.protocol, &record));
    }
}

fn inspect(run: &Run, protocol: Protocol, record: &StoredRecord<'_>) {
    let (subject, steps) = (Subject::record(record.key), run.steps(record.key).unwrap());
    let view = sent(workings(run, subject));
    let standing = |check: &str| json!(steps.iter().find(|step| json!(step.check) == check).map(|step| step.status));
    for value in each(&view["values"]).filter(|value| value["check"] == "digest" && !value["expected"].is_null()) {
        if standing("digest") == "passed" {
            assert_eq!(value["expected"], value["found"], "{}", record.id);
        }
    }
    assert!(standing("digest") != "failed" || view["proven_time"].is_null());
    if protocol == Protocol::Omp {
        let view = sent(trace(run, subject));
        let agrees = view["recorded"] == view["replayed"] || !view["excuse"].is_null();
        assert!(standing("routing") == "not_run" || agrees == (standing("routing") == "passed"), "{view}");
    }
    if protocol == Protocol::Rbip {
        let view = sent(proof(run, subject));
        assert!(record.verdict != Verdict::Verified || view["path"]["holds"] == true, "{view}");
    }
}
