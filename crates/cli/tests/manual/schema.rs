//! Reports against docs/report.schema.json, judged by Python's jsonschema.

use std::fs;
use std::path::Path;
use std::process::Command;

use serde_json::{Value, json};

use crate::{ASSAYER, docs};

#[test]
fn real_reports_fit_the_schema_and_have_no_member_that_it_leaves_out() {
    let folder = tempfile::tempdir().unwrap();
    let bank = assayer_sandbox::write_demo(&folder.path().join("bank")).unwrap();
    let failed = report(&bank.evidence(), Some(&bank.trust()));
    let lacking = report(&bank.evidence(), None);
    assert!(failed["findings"].as_array().unwrap().iter().any(|finding| finding["changes"] != json!([])));
    assert_ne!(lacking["needs"], json!([]));
    let mut options = assayer_sandbox::Options::default();
    (options.items, options.traces) = (20, 0);
    let honest = assayer_sandbox::generate(&folder.path().join("honest"), &options).unwrap();
    let verified = report(&honest.evidence(), Some(&honest.trust()));
    assert_eq!(verified["verdict"], "verified");

    let mut schema: Value = serde_json::from_slice(&fs::read(docs().join("report.schema.json")).unwrap()).unwrap();
    close(&mut schema);
    for report in [&failed, &lacking, &verified] {
        assert_eq!(objections(&schema, report), "");
    }
    for (pointer, wrong) in
        [("/verdict", json!("fine")), ("/sources/0/records", json!("1")), ("/findings/0/code", json!(1))]
    {
        let mut report = failed.clone();
        *report.pointer_mut(pointer).unwrap() = wrong;
        assert_ne!(objections(&schema, &report), "", "{pointer}");
    }
}

fn report(evidence: &Path, trust: Option<&Path>) -> Value {
    let mut command = Command::new(ASSAYER);
    command.args(["verify", "--json"]).arg(evidence).args(trust.iter().flat_map(|trust| [Path::new("--trust"), trust]));
    serde_json::from_slice(&command.output().expect("the command starts").stdout).expect("it prints JSON")
}

/// The published schema allows members that a later version adds. This version's must all be in it.
fn close(schema: &mut Value) {
    if let Some(members) = schema.as_object_mut() {
        members.values_mut().for_each(close);
        if members.contains_key("properties") {
            members.insert("additionalProperties".into(), false.into());
        }
    }
}

fn objections(schema: &Value, report: &Value) -> String {
    const JUDGE: &str = "import json, sys, jsonschema
schema, report = json.load(open(sys.argv[1], encoding='utf-8'))
jsonschema.Draft7Validator.check_schema(schema)
for error in jsonschema.Draft7Validator(schema).iter_errors(report): print(list(error.path), error.message[:200])";
    let file = tempfile::NamedTempFile::new().expect("a temporary file");
    fs::write(&file, json!([schema, report]).to_string()).expect("it can be written");
    // The system's own Python is the one that packaging/setup.sh gives the library to.
    let python = if Path::new("/usr/bin/python3").exists() { "/usr/bin/python3" } else { "python3" };
    let output = Command::new(python).args(["-c", JUDGE]).arg(file.path()).output().expect("Python starts");
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8_lossy(&output.stdout).into_owned()
}
