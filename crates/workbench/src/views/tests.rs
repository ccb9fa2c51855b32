//! The views of a practice bank, checked against a verification in memory and its planted faults.

use std::sync::{Arc, LazyLock};

use assayer_sandbox::{Demo, Options, Tampering};
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};
use tempfile::TempDir;

use super::*;
use crate::{Case, Monitor, NoteStatus, Request, Run, examine, parse_audit_time};

struct Examined {
    folder: TempDir,
    bank: Demo,
    request: Request,
    run: Arc<Run>,
}

fn examined() -> Examined {
    let folder = tempfile::tempdir().unwrap();
    let mut options = Options::default();
    options.items = 420;
    options.tamperings =
        vec![Tampering::AmountEdited, Tampering::ItemWithheld, Tampering::FourConfirmations, Tampering::TraceDeleted];
    let bank = assayer_sandbox::generate(&folder.path().join("bank"), &options).unwrap();
    let request = Request::new([bank.evidence()]).trust(bank.trust()).at(*AUDIT);
    let run = Case::temporary().unwrap().import(&request, &Monitor::default()).unwrap();
    Examined { folder, bank, request, run }
}

static AUDIT: LazyLock<crate::Time> = LazyLock::new(|| parse_audit_time("2026-06-01").unwrap());

fn sent(view: Result<impl Serialize, ViewError>) -> Value {
    serde_json::to_value(view.unwrap()).unwrap()
}

fn given<T: DeserializeOwned>(value: Value) -> T {
    serde_json::from_value(value).unwrap()
}

fn each(list: &Value) -> impl Iterator<Item = &Value> {
    list.as_array().unwrap().iter()
}

fn cells(timeline: &Value) -> impl Iterator<Item = (&Value, &Value, Value)> {
    each(&timeline["lanes"]).flat_map(move |lane| {
        each(&lane["cells"]).map(move |cell| {
            let edges = &timeline["edges"].as_array().unwrap()[cell["column"].as_u64().unwrap() as usize..];
            (&lane["name"], cell, json!({ "from": edges[0], "before": edges[1] }))
        })
    })
}

#[test]
fn a_stored_run_tells_what_the_verification_told() {
    let Examined { folder: _folder, request, run, .. } = examined();
    let fresh = examine(&request, &Monitor::default()).unwrap();
    assert_eq!((&run.report().findings, run.files().unwrap()), (&fresh.report().findings, &*fresh.report().files));
    assert_eq!(run.records().unwrap().all().count(), fresh.records().count());
    for source in 0..run.report().sources.len() {
        let mut seen = 0;
        let mut compare = |stored: crate::StoredRecord<'_>, content: &str| {
            let row = fresh.record(stored.key).unwrap();
            assert_eq!((stored.id, stored.kind, stored.lane, stored.time), (row.id, row.kind, row.lane, row.time));
            assert_eq!((stored.verdict, stored.bundle), (row.verdict, row.bundle));
            assert_eq!(run.steps(stored.key).unwrap(), fresh.steps(stored.key));
            assert!(
                serde_json::from_str::<Value>(content).unwrap().as_object().unwrap().values().any(|own| own == row.id)
            );
            seen += 1;
        };
        run.each_content(source, &mut compare).unwrap();
        assert_eq!(seen, run.report().sources[source].totals.records);
    }
}

#[test]
fn every_record_is_in_one_bar_and_that_bar_lists_it() {
    let Examined { run, .. } = examined();
    for (place, source) in run.report().sources.iter().enumerate() {
        let (timeline, mut drawn, mut faults) = (sent(timeline(&run, place, None)), 0, 0);
        for (lane, cell, mut filter) in cells(&timeline) {
            (filter["source"], filter["lane"]) = (json!(place), lane.clone());
            let listed = records(&run, &given(filter), 0, 1).unwrap().total;
            assert_eq!(cell["totals"]["records"], listed);
            drawn += listed;
            faults += usize::from(!cell["fault"].is_null());
        }
        assert_eq!((drawn, faults), (source.totals.records, source.totals.failed));
        assert!(faults > 0);
    }
    let activity = sent(activity(&run));
    let sum = |pointer: &str| {
        each(&activity["columns"]).map(|own| own.pointer(pointer).unwrap().as_u64().unwrap()).sum::<u64>()
    };
    assert_eq!(json!(sum("/totals/records")), sent(overview(&run))["totals"]["records"]);
    assert!(sum("/findings/failure") >= 2);
}

#[test]
fn zooming_follows_a_break_and_a_gap_down_to_one_record() {
    let Examined { run, .. } = examined();
    for (place, mark) in [(0, "gap"), (1, "broken")] {
        let (mut span, mut first) = (None, None);
        let only = (0..8).find_map(|_| {
            let timeline = sent(timeline(&run, place, span.as_ref()));
            let marked: Vec<_> = cells(&timeline).filter(|(_, cell, _)| !cell[mark].is_null()).collect();
            let [(_, cell, edges)] = &marked[..] else { panic!("{mark}: {marked:?}") };
            assert_eq!(first.get_or_insert(cell[mark].clone()), &cell[mark]);
            assert_eq!(timeline["undrawn"], 0);
            let is_zoomed = span.replace(given(edges.clone())).is_some();
            Some(cell["only"].clone()).filter(|only| is_zoomed && !only.is_null())
        });
        assert_eq!(only.map(|only| only["subject"].clone()), first);
    }
}

#[test]
fn findings_and_search_both_lead_to_each_planted_fault() {
    let Examined { bank, run, .. } = examined();
    for fault in bank.faults().iter().filter(|fault| fault.tampering != Tampering::ItemWithheld) {
        let id = fault.record.as_deref().unwrap();
        let page = sent(findings(&run, &given(json!({ "code": fault.code })), 0, 10));
        let row = each(&page["rows"]).find(|row| row["finding"]["record"] == id).unwrap();
        assert_eq!(row["subject"], sent(search(&run, &format!(" {} ", id.to_uppercase())))[0]["subject"]);

        let subject: Subject = given(row["subject"].clone());
        match subject.kind {
            SubjectKind::Record => assert_eq!(sent(record(&run, subject))["record"]["id"], id),
            SubjectKind::Bundle => assert_eq!(sent(bundle(&run, subject))["bundle"]["id"], id),
        }
    }
}

#[test]
fn a_record_or_a_bundle_is_found_by_any_of_its_hashes_ids_and_words() {
    let Examined { run, .. } = examined();
    let finds = |text: &str, id: &Value| each(&sent(search(&run, text))).any(|hit| hit["id"] == *id);
    let item: Value = serde_json::from_str(&run.content(RecordKey { source: 0, index: 77 }).unwrap()).unwrap();
    let digest = item["data_digest"].as_str().unwrap();
    for text in [
        digest,
        &digest[7..],
        &format!("{}…{}", &digest[7..17], &digest[60..]),
        &item["evidence_id"].as_str().unwrap()[5..20],
    ] {
        assert!(finds(text, &item["evidence_id"]), "{text}");
    }
    assert_eq!(sent(search(&run, &"0123456789abcdef".repeat(4))), json!([]));
    let sealed: Value = serde_json::from_str(&run.bundle_content(0, 3).unwrap().unwrap()).unwrap();
    let doi = format!("https://doi.org/{}", sealed["doi"].as_str().unwrap());
    for text in [sealed["merkle_root"].as_str().unwrap(), sealed["bundle_digest"].as_str().unwrap(), &doi] {
        assert!(finds(text, &sealed["bundle_id"]), "{text}");
    }

    let mut holders = 0;
    run.each_content(0, &mut |_, content| holders += usize::from(content.contains("\"LOC\""))).unwrap();
    let page = records(&run, &given(json!({ "source": 0, "text": "loc" })), holders - 1, 10).unwrap();
    assert_eq!((page.total, page.rows.len()), (holders, 1));
}

#[test]
fn notes_filter_and_are_exported_with_the_whole_filter() {
    let Examined { folder, bank, run, .. } = examined();
    let all = findings(&run, &FindingFilter::default(), 0, 2).unwrap();
    let key = sent(Ok(&all))["rows"][1]["key"].clone();
    run.case().set_note(key.as_str().unwrap(), NoteStatus::Escalated, "=HYPERLINK(1)\nSee the letter").unwrap();
    let total = |filter: Value| findings(&run, &given(filter), 0, 1).unwrap().total;
    assert_eq!(
        [total(json!({ "status": "escalated" })), total(json!({ "noted": true })), total(json!({ "text": "LETTER" }))],
        [1; 3]
    );
    assert_eq!(total(json!({ "status": "open" })), all.total - 1);

    let out = folder.path().join("findings.csv");
    let exported = export_findings(&run, &FindingFilter::default(), TableFormat::Csv, &out).unwrap();
    let rows: Vec<_> = csv::Reader::from_path(&out).unwrap().records().map(Result::unwrap).collect();
    assert_eq!((exported.rows, rows.len()), (all.total, all.total));
    assert_eq!((&rows[1][12], &rows[1][13]), ("escalated", "'=HYPERLINK(1) See the letter"));
    assert!(run.case().log().unwrap().last().unwrap().summary.contains(&exported.sha256));

    let out = folder.path().join("records.json");
    export_records(&run, &given(json!({ "source": 0 })), TableFormat::Json, &out).unwrap();
    let rows: Vec<Value> = serde_json::from_slice(&std::fs::read(&out).unwrap()).unwrap();
    assert_eq!(rows.len(), run.report().sources[0].totals.records);
    let evidence = run.files().unwrap().iter().find(|file| file.name.ends_with(".json")).unwrap();
    for refused in [bank.evidence().join(&evidence.name), folder.path().join("records.csv")] {
        assert!(export_records(&run, &RecordFilter::default(), TableFormat::Json, &refused).is_err());
    }
}

#[test]
fn a_subject_from_elsewhere_or_a_time_that_is_none_is_refused() {
    let Examined { run, .. } = examined();
    let beyond = Subject::record(RecordKey { source: 0, index: usize::MAX });
    assert!(record(&run, beyond).is_err() && content(&run, beyond).is_err());
    assert!(record(&run, Subject::bundle(0, 0)).is_err());
    assert!(bundle(&run, Subject::bundle(9, 0)).is_err());
    assert!(timeline(&run, 9, None).unwrap().is_none());
    assert!(records(&run, &given(json!({ "from": "01/02/2026" })), 0, 1).is_err());
}

#[test]
fn a_page_counts_every_row_and_keeps_its_own() {
    let last = Page::of(0..25, 20, 10);
    assert_eq!((last.total, last.rows), (25, vec![20, 21, 22, 23, 24]));
    let beyond = Page::of(0..25, usize::MAX, 10);
    assert_eq!((beyond.total, beyond.rows), (25, vec![]));
}
