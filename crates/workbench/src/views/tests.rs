//! The views of a practice bank, checked against its report and its planted faults.

use assayer_sandbox::{Demo, Options, Tampering};
use serde::Serialize;
use serde_json::{Value, json};
use tempfile::TempDir;

use super::*;
use crate::{Examination, Monitor, Request, examine};

fn examined() -> (TempDir, Demo, Examination) {
    let folder = tempfile::tempdir().unwrap();
    let mut options = Options::default();
    options.items = 240;
    options.tamperings = vec![Tampering::AmountEdited, Tampering::FourConfirmations, Tampering::ReviewSkipped];
    let bank = assayer_sandbox::generate(&folder.path().join("bank"), &options).unwrap();
    let examination = examine(&Request::new([bank.evidence()]).trust(bank.trust()), &Monitor::default()).unwrap();
    (folder, bank, examination)
}

fn sent(view: impl Serialize) -> Value {
    serde_json::to_value(view).unwrap()
}

fn each(list: &Value) -> impl Iterator<Item = &Value> {
    list.as_array().unwrap().iter()
}

#[test]
fn every_record_is_in_one_bar_and_that_bar_lists_it() {
    let (_folder, _, examination) = examined();
    for (place, source) in examination.report().sources.iter().enumerate() {
        let timeline = sent(timeline(&examination, place));
        let (mut drawn, mut faults) = (0, 0);
        for lane in each(&timeline["lanes"]) {
            for cell in each(&lane["cells"]) {
                let edges = &timeline["edges"].as_array().unwrap()[cell["column"].as_u64().unwrap() as usize..];
                let filter = json!({ "source": place, "lane": lane["name"], "from": edges[0], "before": edges[1] });
                let listed = records(&examination, &serde_json::from_value(filter).unwrap(), 0).total;
                assert_eq!(cell["totals"]["records"], listed);
                drawn += listed;
                faults += usize::from(!cell["fault"].is_null());
            }
        }
        assert_eq!((drawn, faults), (source.totals.records, source.totals.failed));
        assert!(faults > 0);
    }
}

#[test]
fn findings_and_search_both_lead_to_each_planted_fault() {
    let (_folder, bank, examination) = examined();
    for fault in bank.faults() {
        let id = fault.record.as_deref().unwrap();
        let page = sent(findings(&examination, serde_json::from_value(json!(fault.code)).unwrap(), 0));
        let row = each(&page["rows"]).find(|row| row["finding"]["record"] == id).unwrap();
        assert_eq!(row["subject"], sent(search(&examination, &format!(" {} ", id.to_uppercase())))[0]["subject"]);

        let subject: Subject = serde_json::from_value(row["subject"].clone()).unwrap();
        match subject.kind {
            SubjectKind::Record => assert_eq!(sent(record(&examination, subject).unwrap())["record"]["id"], id),
            SubjectKind::Bundle => assert_eq!(sent(bundle(&examination, subject).unwrap())["bundle"]["id"], id),
        }
    }
}

#[test]
fn a_subject_from_elsewhere_is_refused() {
    let (_folder, _, examination) = examined();
    let beyond = Subject::record(RecordKey { source: 0, index: usize::MAX });
    assert!(record(&examination, beyond).is_err() && content(&examination, beyond).is_err());
    assert!(record(&examination, Subject::bundle(0, 0)).is_err());
    assert!(bundle(&examination, Subject::bundle(9, 0)).is_err());
    assert!(timeline(&examination, 9).is_none());
}

#[test]
fn a_page_counts_every_row_and_keeps_its_own() {
    let last = Page::of(0..25, 20, 10);
    assert_eq!((last.total, last.rows), (25, vec![20, 21, 22, 23, 24]));
    let beyond = Page::of(0..25, usize::MAX, 10);
    assert_eq!((beyond.total, beyond.rows), (25, vec![]));
}
