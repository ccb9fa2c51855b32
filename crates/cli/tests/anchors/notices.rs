//! Signed webhook notices beside RBIP bundles.

use serde_json::{Value, json};

use crate::bench::{Bench, Report};

const NOTICES: &str = "evidence/rbip/notices/2026-01-01.jws";
const BUNDLE: &str = "evidence/rbip/bundle-2026-01-01.json";

fn with_notice(bench: &Bench, payload: &Value) -> Report {
    bench.write("evidence/notice.jws", bench.jws("own.key", json!({}), &payload.to_string()));
    bench.verify()
}

#[test]
fn notices_are_read_in_each_form_and_are_no_records() {
    let bench = Bench::practice(|options| options.notices = true);
    let lines = bench.read(NOTICES);
    let (first, second) = lines.trim().split_once('\n').unwrap();
    let parts: Vec<&str> = second.split('.').collect();
    let flattened = json!({"protected": parts[0], "payload": parts[1], "signature": parts[2]});
    let utf16 = format!("\u{feff}{first}\r\n\r\n{second}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let forms: [Vec<u8>; 5] = [
        lines.clone().into(),
        lines.repeat(2).into(),
        utf16,
        json!([first, second]).to_string().into(),
        format!("{}\n{flattened}\n", json!({"received": "today", "event": "bundle_doi_issued", "jws": first})).into(),
    ];
    for form in forms {
        bench.write(NOTICES, form);
        let report = bench.verify();
        assert!(report.is("verified", &[]).lists("proved", "agree with 4 signed webhook notices"));
        assert_eq!(report.0["totals"]["records"], 60);
    }
    bench.write(NOTICES, json!({"event": "bundle_anchored", "jws": first}).to_string());
    bench.verify().is("failed", &["signature.invalid"]).says("signature.invalid", "event shown beside");
    bench.write(NOTICES, &first[..first.len() - 5]);
    bench.verify().is("failed", &["signature.invalid"]);
    bench.write(NOTICES, format!("{first}\nnot a notice\n"));
    bench.verify().is("incomplete", &["file.unreadable"]).says("file.unreadable", "Line 2");
    bench.write(NOTICES, lines);
    bench.remove("trust/signers/PRACTICEXXX/webhooks.jwk");
    assert!(!bench.verify().is("incomplete", &["signer.untrusted"]).lists("proved", "notices"));
}

#[test]
fn a_notice_is_held_against_its_bundle() {
    let bench = Bench::practice(|_| {});
    bench.trusted_key();
    let bundle = bench.json(BUNDLE);
    let members = ["bundle_id", "bundle_digest", "merkle_root", "doi", "blockchain_anchor"];
    let mut honest: Value = members.into_iter().map(|name| (name, bundle[name].clone())).collect();
    honest["event"] = "tlpa_complete".into();
    with_notice(&bench, &honest).is("verified", &[]);
    let other = json!(format!("sha256:{}", "ab".repeat(32)));
    let lies = [
        ("/bundle_digest", other.clone()),
        ("/merkle_root", other),
        ("/doi", json!("10.5072/other")),
        ("/blockchain_anchor/tx_id", json!("ab".repeat(32))),
        ("/blockchain_anchor/block_height", json!(99)),
    ];
    for (pointer, lie) in lies {
        let mut notice = honest.clone();
        *notice.pointer_mut(pointer).unwrap() = lie;
        let report = with_notice(&bench, &notice);
        assert_eq!(
            report.is("failed", &["notice.mismatch"]).findings("notice.mismatch")[0]["record"],
            bundle["bundle_id"]
        );
        let verdicts = report.0["sources"][0]["bundles"].as_array().unwrap().iter().map(|bundle| &bundle["verdict"]);
        assert_eq!(Vec::from_iter(verdicts), ["failed", "verified"]);
    }
    with_notice(&bench, &json!({"event": "bundle_anchored", "bundle_id": "withheld"}))
        .is("incomplete", &["item.missing"]);
    for event in ["chain_gap_detected", "anchor_failed", "doi_archival_failed"] {
        with_notice(&bench, &json!({"event": event}))
            .is("verified", &["notice.critical"])
            .says("notice.critical", event);
    }
    // Such as an access token that was left among the evidence.
    with_notice(&bench, &json!({"sub": "examiner"})).is("verified", &["file.ignored"]);
}

#[test]
fn a_notice_that_nobody_vouches_for_accuses_nobody() {
    let bench = Bench::practice(|_| {});
    bench.trusted_key();
    bench.remove("trust/signers/own.pem");
    let notice = json!({"event": "bundle_anchored", "bundle_id": bench.json(BUNDLE)["bundle_id"], "doi": "10.5072/x"});
    with_notice(&bench, &notice).is("incomplete", &["signer.untrusted"]);
}

#[test]
fn notices_alone_verify_nothing() {
    let bench = Bench::practice(|options| options.notices = true);
    let notices = bench.read(NOTICES);
    bench.remove("evidence");
    bench.write(NOTICES, notices);
    assert_eq!(bench.verify().is("incomplete", &["item.missing"]).0["totals"]["records"], 0);
}
