//! What front ends see: progress, cancelling, and a record with its checks.

use assayer_sandbox::Tampering;
use assayer_workbench::{Check, ExamineError, Monitor, RecordKey, Stage, StepStatus, examine};

use crate::case::{Case, ITEMS, LEDGER, gzip, parse, utf16, zip};

#[test]
fn progress_ends_with_every_byte_read() {
    let (case, monitor) = (Case::new(), Monitor::default());
    assert_eq!(monitor.progress().stage, Stage::Preparing);
    examine(&case.request(), &monitor).unwrap();
    let (progress, size) =
        (monitor.progress(), case.files("evidence").iter().map(|name| case.bytes(name).len()).sum::<usize>());
    assert_eq!(progress.stage, Stage::Linking);
    assert_eq!([progress.bytes_done as usize, progress.bytes_total as usize], [size; 2]);
    assert!(progress.records >= 42);
}

#[test]
fn cancelling_before_the_start_gives_no_verdict() {
    let (case, monitor) = (Case::new(), Monitor::default());
    monitor.cancel();
    assert!(matches!(examine(&case.request(), &monitor), Err(ExamineError::Cancelled)));
}

#[test]
fn cancelling_midway_stops_the_reading() {
    let (case, monitor) = (Case::new(), Monitor::default());
    case.write(ITEMS, case.text(ITEMS).repeat(1000));
    let result = std::thread::scope(|scope| {
        let running = scope.spawn(|| examine(&case.request(), &monitor).map(drop));
        while monitor.progress().bytes_done < 1 << 20 && !running.is_finished() {
            std::thread::yield_now();
        }
        monitor.cancel();
        running.join().unwrap()
    });
    assert!(matches!(result, Err(ExamineError::Cancelled)));
    assert!(monitor.progress().records < 30_000);
}

#[test]
fn each_record_is_read_again_from_wherever_it_lies() {
    let case = Case::new();
    let (items, traces) = (case.lines(ITEMS), case.lines(LEDGER));
    let wrapped = format!("\u{feff}{{\"für\": \"😀\",\r\n\"items\": [{}]}}", items.join(",\r\n"));
    let inner = zip(&[("items.json.gz", gzip(&utf16(&wrapped, u16::to_be_bytes)))]);
    case.write("evidence/items.zip", zip(&[("inner.zip", inner)]));
    case.take(ITEMS);
    case.write(LEDGER, format!("\u{feff}{}", traces.join("\r\n\r\n")));
    let examination = examine(&case.request(), &Monitor::default()).unwrap();
    let shown: Vec<String> = examination.records().map(|record| examination.content(record.key).unwrap()).collect();
    assert_eq!(shown, [items, traces].concat());
}

#[test]
fn a_record_is_not_shown_from_a_file_that_has_changed() {
    let case = Case::new();
    let examination = examine(&case.request(), &Monitor::default()).unwrap();
    case.write(ITEMS, case.text(ITEMS).replace("PRACTICE", "ANOTHER"));
    let refusal = examination.content(RecordKey { source: 0, index: 0 }).unwrap_err().to_string();
    assert!(refusal.contains("rbip/items.jsonl") && refusal.contains("changed"), "{refusal}");

    let unknown = RecordKey { source: 9, index: 0 };
    assert!(examination.content(unknown).unwrap().is_empty() && examination.steps(unknown).is_empty());
}

#[test]
fn the_steps_show_which_check_failed_and_only_on_the_edited_record() {
    let case = Case::with(|options| {
        (options.items, options.days, options.tamperings) = (120, None, vec![Tampering::AmountEdited]);
    });
    let id = case.demo.faults()[0].record.as_deref().unwrap();
    let examination = examine(&case.request(), &Monitor::default()).unwrap();
    let key = examination.find(0, id).unwrap();
    assert_eq!(parse(&examination.content(key).unwrap())["evidence_id"], id);

    let steps = examination.steps(key);
    let failed: Vec<_> = steps.iter().filter(|step| step.status == StepStatus::Failed).collect();
    assert_eq!(failed.iter().map(|step| step.check).collect::<Vec<_>>(), [Check::Digest, Check::Signature]);
    for step in failed {
        assert_eq!(examination.report().findings[step.findings[0]].record.as_deref(), Some(id));
    }
    for other in examination.records().filter(|record| record.key != key) {
        let steps = examination.steps(other.key);
        assert!(steps.len() >= 9 && steps.iter().all(|step| step.status == StepStatus::Passed), "{steps:?}");
    }
}
