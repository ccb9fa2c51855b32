//! Values too large to parse whole are streamed, and give the same result.

use assayer_sandbox::options::Layout;
use assayer_workbench::{Monitor, examine};

use crate::case::{Case, ITEMS, parse};

/// A list of these records that passes the 4 MiB at which streaming starts, even in twice that window.
fn long_list(records: &[String]) -> String {
    let padding = " ".repeat((9 << 20) / records.len());
    let padded: Vec<_> = records.iter().map(|record| record.replacen('{', &format!("{{{padding}"), 1)).collect();
    format!("[\n{}\n]", padded.join(",\n"))
}

#[test]
fn a_long_array_or_wrapper_is_read_whole() {
    let case = Case::new();
    let list = long_list(&case.lines(ITEMS));
    case.write(ITEMS, &list);
    case.assert_clean("array");
    case.write(ITEMS, format!("[{list},[]]"));
    case.assert_clean("array of pages");
    case.write(ITEMS, format!(r#"{{"page": {{"of": [1]}}, "items" : {list}, "events": [], "next": null}}"#));
    case.assert_clean("wrapper");
}

#[test]
fn a_long_reply_of_the_api_is_read_whole_and_its_items_are_found_again() {
    const REPLY: &str = "evidence/rbip/bundle-2026-01-01.json";
    let case = Case::with(|options| options.layout = Layout::Replies);
    let mut bundle = parse(&case.text(REPLY));
    let items = bundle["items"].take();
    let texts: Vec<String> = items.as_array().unwrap().iter().map(ToString::to_string).collect();
    let reply = bundle.to_string().replace(r#""items":null"#, &format!(r#""items":{}"#, long_list(&texts)));
    case.write(REPLY, format!(r#"{{"bundles":[{reply}]}}"#));
    case.assert_clean("reply in a wrapper");

    case.write(REPLY, &reply);
    let examination = examine(&case.request(), &Monitor::default()).unwrap();
    assert_eq!(examination.report().totals.verified, 42);
    let key = examination.find(0, items[9]["evidence_id"].as_str().unwrap()).unwrap();
    assert_eq!(parse(&examination.content(key).unwrap()), items[9]);
}

#[test]
fn a_long_wrapper_cannot_hide_a_second_list() {
    let case = Case::new();
    case.write(ITEMS, format!(r#"{{"items":{},"\u0069tems":[]}}"#, long_list(&case.lines(ITEMS))));
    case.verify().assert("failed", &["json.duplicate_member"], "items");
}

#[test]
fn a_long_list_that_is_cut_short_keeps_what_came_before() {
    let case = Case::new();
    let text = format!(r#"{{"items":{}}}"#, long_list(&case.lines(ITEMS)));
    case.write(ITEMS, &text[..text.len() - 100]);
    let report = case.verify();
    report.assert("incomplete", &["item.missing", "file.unreadable"], "cut short");
    assert_eq!(report.total("records"), 41);
}
