//! The limits on what evidence can cost, and on how long a report can get.

use assayer_sandbox::options::{EventJson, EventLayout, Witness};
use assayer_workbench::{Code, Monitor, Report, examine};

use crate::case::{Case, gzip, parse};

fn report(case: &Case) -> Report {
    examine(&case.request(), &Monitor::default()).unwrap().report().clone()
}

fn bad_traces(count: usize, deployment: impl Fn(usize) -> usize) -> String {
    let trace =
        |at| format!("{{\"trace_id\":\"{at}\",\"deployment_id\":\"{}\",\"routing_path\":\"x\"}}\n", deployment(at));
    (0..count).map(trace).collect()
}

#[test]
fn a_record_that_is_too_large_or_too_dense_is_refused() {
    let case = Case::new();
    let long = [gzip(b"{\"a\":\""), gzip(&vec![b'x'; 1 << 20]).repeat(300), gzip(b"\"}")].concat();
    let dense = format!("{{\"a\":[{}0]}}", "0,".repeat(12_000_000));
    let cbor = |head: &[u8], length: u32| [head, &length.to_be_bytes(), &vec![0; length as usize]].concat();
    for (name, content, cause) in [
        ("long.json.gz", long, "limit of 256 MiB"),
        ("dense.json", dense.into_bytes(), "12 million"),
        ("long.cbor", cbor(b"\xa1\x61a\x5a", 70 << 20), "limit of 32 MiB"),
        ("dense.cbor", cbor(b"\xa1\x61a\x9a", 4_000_000), "4 million"),
    ] {
        case.write(&format!("evidence/{name}"), content);
        let report = case.verify();
        report.assert("incomplete", &["file.unreadable"], cause);
        assert_eq!(report.total("verified"), 42);
        case.take(&format!("evidence/{name}"));
    }
}

#[test]
fn every_bad_record_fails_and_only_so_many_are_listed() {
    let case = Case::new();
    case.write("evidence/bad.jsonl", bad_traces(11_000, |_| 0));
    let report = report(&case);
    let listed: Vec<_> = report.findings.iter().filter(|finding| finding.code == Code::SchemaInvalid).collect();
    assert_eq!((report.totals.failed, report.totals.verified), (11_000, 42));
    assert!(listed.len() <= 10_001 && listed.last().unwrap().message.contains("are not listed"));
    let printed = case.run(&crate::case::ARGUMENTS).stdout;
    assert!(printed.iter().filter(|&&byte| byte == b'\n').count() < 200);
}

#[test]
fn sources_past_the_limit_are_refused_and_late_ones_list_little() {
    let case = Case::with(|options| options.traces = 0);
    case.write("evidence/bad.jsonl", bad_traces(10_002, |at| at));
    let report = report(&case);
    assert_eq!(report.sources.len(), 10_001);
    assert_eq!(report.findings.iter().filter(|finding| finding.message.contains("limit of 10,000")).count(), 2);
    let last = report.sources.iter().position(|source| source.id == "9999");
    assert!(report.findings.iter().filter(|finding| finding.source == last).count() <= 6);
}

#[test]
fn rounded_nanoseconds_are_named_as_the_cause() {
    let case = Case::with(|options| {
        (options.items, options.traces, options.events, options.vcp_json) = (0, 0, 40, EventJson::ExactIntegers);
        (options.vcp_layout, options.vcp_witness) = (EventLayout::Pack, Witness::Batches);
    });
    let log = case.files("evidence").into_iter().find(|name| name.ends_with(".jsonl")).unwrap();
    let lines = case.lines(&log);
    let round = |line: &String| {
        let time = parse(line)["Header"]["TimestampInt"].as_u64().unwrap();
        line.replace(&time.to_string(), &(time / 10_000 * 10_000).to_string())
    };
    for (rounded, code) in [(1, "digest.mismatch"), (lines.len(), "reading.unknown")] {
        let saved: Vec<_> = lines[..rounded].iter().map(round).chain(lines[rounded..].iter().cloned()).collect();
        case.write(&log, saved.join("\n"));
        let report = case.verify();
        let explains = |message: &str| message.contains("spreadsheet");
        assert_ne!(report.verdict(), "verified");
        let mut findings = report.findings().filter(|finding| finding["code"] == code);
        assert!(findings.any(|finding| explains(finding["message"].as_str().unwrap())), "{}", report.messages());
    }
}
