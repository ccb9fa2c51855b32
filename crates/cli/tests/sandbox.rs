//! The practice institution against the verifier. They share no code, so each checks the other.
#![cfg(test)]

use std::fs;
use std::path::Path;
use std::process::Command;

use assayer_sandbox::options::{
    Algorithm, AnchorInput, Binding, BundleLink, ChainJoin, Encoding, Envelope, EventInput, EventJson, EventLayout,
    EventTree, FirstDigest, Hash, ItemLink, KeyNaming, Layout, Leaf, RspVersion, SignedHash, Tier, TraceContent,
    TraceLink, Tree, Witness,
};
use assayer_sandbox::{Demo, Options, Server, Tampering};
use clap::ValueEnum;
use reqwest::blocking::{Client, ClientBuilder};
use reqwest::{Certificate, Identity, tls};
use serde_json::{Value, json};
use tempfile::TempDir;

fn generate(change: impl FnOnce(&mut Options)) -> (TempDir, Demo, Options) {
    let (dir, mut options) = (TempDir::new().unwrap(), Options::default());
    change(&mut options);
    let demo = assayer_sandbox::generate(dir.path(), &options).unwrap();
    (dir, demo, options)
}

fn verify(evidence: &Path, demo: &Demo) -> Value {
    let mut command = Command::new(env!("CARGO_BIN_EXE_assayer"));
    command.arg("verify").arg(evidence).arg("--trust").arg(demo.trust());
    let output = command.args(["--at", "2027-01-15T00:00:00Z", "--json"]).output().unwrap();
    serde_json::from_slice(&output.stdout).unwrap_or_else(|_| panic!("{output:?}"))
}

/// Every finding but the one that regtest always brings.
fn findings(report: &Value) -> impl Iterator<Item = &Value> {
    report["findings"].as_array().unwrap().iter().filter(|finding| finding["code"] != "anchor.test_network")
}

fn brief(finding: &Value) -> String {
    format!("{} on {}: {}", finding["code"], finding["record"], finding["message"])
}

#[track_caller]
fn assert_honest(change: impl FnOnce(&mut Options)) {
    let (_dir, demo, options) = generate(change);
    let report = verify(&demo.evidence(), &demo);
    let weak = options.rbip_link == ItemLink::Data || options.rbip_anchor == AnchorInput::Root;
    let stray: Vec<_> =
        findings(&report).filter(|finding| !weak || finding["code"] != "reading.weak").map(brief).collect();
    assert!(stray.is_empty() && report["verdict"] == "verified", "{stray:#?} under {options:?}");
    assert_eq!(findings(&report).next().is_some(), weak);
    assert_eq!(report["practice"], true);

    let rbip = json!({
        "rbip.link": options.rbip_link.to_string(),
        "rbip.tree": options.rbip_tree.to_string(),
        "rbip.first_digest": options.rbip_first_digest.to_string(),
        "rbip.bundle_link": options.rbip_bundle_link.to_string(),
        "rbip.anchor": options.rbip_anchor.to_string(),
    });
    let omp = json!({"omp.content": options.omp_content.to_string(), "omp.link": options.omp_link.to_string()});
    let expected: Vec<_> = [(options.items, rbip), (options.traces, omp)]
        .into_iter()
        .filter(|(count, _)| *count > 0)
        .map(|(count, readings)| json!([count, readings]))
        .collect();
    let sources = report["sources"].as_array().unwrap();
    let found: Vec<_> = sources.iter().map(|source| json!([source["records"], source["readings"]])).collect();
    assert_eq!(found, expected);
}

fn each<T: ValueEnum + Copy>(set: impl Fn(&mut Options, T)) {
    for choice in T::value_variants() {
        assert_honest(|options| set(options, *choice));
    }
}

#[test]
fn honest_rbip_is_verified_under_each_reading() {
    each(|options, link: ItemLink| (options.rbip_link, options.traces) = (link, 0));
    each(|options, tree: Tree| (options.rbip_tree, options.traces) = (tree, 0));
    each(|options, link: BundleLink| (options.rbip_bundle_link, options.traces) = (link, 0));
    for anchor in AnchorInput::value_variants() {
        each(|options, first: FirstDigest| {
            (options.rbip_first_digest, options.rbip_anchor, options.traces) = (first, *anchor, 0)
        });
    }
}

#[test]
fn honest_omp_is_verified_under_each_reading() {
    for link in TraceLink::value_variants() {
        each(|options, content: TraceContent| {
            (options.omp_content, options.omp_link, options.items) = (content, *link, 0)
        });
    }
}

#[test]
fn honest_evidence_is_verified_under_each_algorithm_and_layout() {
    for (naming, detached) in [(KeyNaming::Kid, false), (KeyNaming::X5c, true)] {
        each(|options, algorithm: Algorithm| {
            (options.algorithm, options.key_naming, options.detached) = (algorithm, naming, detached);
            (options.items, options.traces) = (90, 0);
        });
    }
    for layout in Layout::value_variants() {
        each(|options, hash: Hash| (options.hash, options.layout, options.seed) = (hash, *layout, 7));
    }
}

#[test]
fn an_honest_quarter_breaks_no_banking_rule() {
    assert_honest(|options| (options.items, options.traces, options.seed) = (4000, 300, 11));
}

/// Gives the sources of evidence that must be verified, with no finding but these.
#[track_caller]
fn honest_sources(warnings: &[&str], change: impl FnOnce(&mut Options)) -> Vec<Value> {
    let (_dir, demo, options) = generate(|options| {
        (options.items, options.traces) = (0, 0);
        change(options);
    });
    let report = verify(&demo.evidence(), &demo);
    let stray = findings(&report).filter(|finding| warnings.iter().all(|code| finding["code"] != *code));
    let stray: Vec<_> = stray.map(brief).collect();
    assert!(stray.is_empty() && report["verdict"] == "verified", "{stray:#?} under {options:?}");
    assert_eq!(report["totals"]["verified"], options.packages + options.events + usize::from(options.sbom));
    report["sources"].as_array().unwrap().clone()
}

/// Going round all lists at once meets every choice of each in few runs.
fn nth<T: ValueEnum + Copy>(round: usize) -> T {
    T::value_variants()[round % T::value_variants().len()]
}

#[test]
fn honest_rsp_is_verified_under_each_reading_encoding_envelope_and_algorithm() {
    for round in 0..Algorithm::value_variants().len() + 2 {
        let (chain, binding, tree): (ChainJoin, Binding, Tree) = (nth(round), nth(round / 2), nth(round + round / 3));
        let sources = honest_sources(&[], |options| {
            (options.packages, options.seed, options.algorithm) = (12 + round, round as u64, nth(round));
            (options.rsp_chain, options.rsp_binding, options.rsp_tree) = (chain, binding, tree);
            (options.rsp_encoding, options.rsp_envelope) = (nth::<Encoding>(round), nth::<Envelope>(round / 7));
        });
        let readings =
            json!({"rsp.chain": chain.to_string(), "rsp.binding": binding.to_string(), "rsp.tree": tree.to_string()});
        assert_eq!((sources.len(), &sources[0]["readings"]), (1, &readings));
    }
}

#[test]
fn honest_rsp_reaches_the_level_that_it_was_sealed_for() {
    let level = |change: fn(&mut Options)| honest_sources(&[], change)[0]["conformance"].clone();
    assert_eq!(level(|options| (options.packages, options.rsp_version) = (12, RspVersion::V1_0)), Value::Null);
    assert_eq!(level(|options| (options.packages, options.payload_mib) = (1, Some(2))), "RSP-Quantum");
    assert_eq!(level(|options| (options.packages, options.second_chain) = (12, true)), "RSP-Full");
}

#[test]
fn honest_vcp_is_verified_under_each_recipe() {
    for round in 0..2 * EventInput::value_variants().len() {
        let (form, input, layout): (EventJson, EventInput, EventLayout) = (nth(round), nth(round), nth(round / 6));
        let (tree, leaf, signed): (EventTree, Leaf, SignedHash) = (nth(round), nth(round), nth(round));
        let leaves_link_open = layout == EventLayout::Pack && !input.to_string().contains("prev");
        let warnings: &[&str] = if form == EventJson::Jcs || leaves_link_open { &["reading.weak"] } else { &[] };
        let sources = honest_sources(warnings, |options| {
            (options.events, options.seed, options.vcp_layout) = (64, round as u64, layout);
            (options.vcp_json, options.vcp_input) = (form, input);
            (options.vcp_tree, options.vcp_leaf, options.vcp_signed) = (tree, leaf, signed);
        });
        let mut readings =
            json!({"vcp.json": form.to_string(), "vcp.input": input.to_string(), "vcp.tree": tree.to_string()});
        match layout {
            EventLayout::Pack => readings["vcp.signed"] = signed.to_string().into(),
            _ => readings["vcp.leaf"] = leaf.to_string().into(),
        }
        assert_eq!((sources.len(), &sources[0]["readings"]), (1, &readings));
    }
}

#[test]
fn honest_vcp_breaks_no_rule_of_any_tier_under_any_witness() {
    for (round, events) in [2, 3, 9, 10, 11, 37, 160, 301, 700].into_iter().enumerate() {
        honest_sources(&[], |options| {
            (options.events, options.seed) = (events, round as u64);
            (options.tier, options.vcp_witness) = (nth::<Tier>(round), nth::<Witness>(round / 3 + round));
        });
    }
}

#[test]
fn post_quantum_events_consistency_receipts_and_another_issuers_statement_are_verified() {
    let sources = honest_sources(&[], |options| {
        (options.events, options.algorithm, options.sbom) = (23, Algorithm::MlDsa65, true)
    });
    let named: Vec<_> = sources.iter().map(|source| json!([source["protocol"], source["id"]])).collect();
    assert_eq!(named, [json!(["vcp", "practice-trading-desk"]), json!(["scitt", "practice-build-service"])]);
    assert!(sources[0]["proved"].to_string().contains("only grew"), "{}", sources[0]["proved"]);
}

/// Each planted fault that was not found, and each failure or gap that is nobody's planted fault.
fn disagreements(demo: &Demo, report: &Value) -> Vec<String> {
    let missed = demo.faults().iter().filter(|fault| {
        let names_it = |finding: &Value| fault.record.as_ref().is_none_or(|id| finding["record"] == *id);
        !findings(report).any(|finding| finding["code"] == fault.code && names_it(finding))
    });
    let stray = findings(report).filter(|finding| finding["severity"] != "warning").filter(|finding| {
        !demo.faults().iter().any(|fault| match finding["record"].as_str() {
            Some(id) if fault.record.as_deref() == Some(id) => true,
            Some(id) => {
                let in_its_batch = fault.tampering.protocol() == "vcp" && finding["code"] == "merkle.mismatch";
                (finding["code"] == "chain.broken" || in_its_batch) && fault.neighbours.iter().any(|other| other == id)
            }
            None => finding["code"] == fault.code,
        })
    });
    missed
        .map(|fault| format!("missed {fault:?}"))
        .chain(stray.map(|finding| format!("stray {}", brief(finding))))
        .collect()
}

fn assert_each_tampering_is_found(change: impl Fn(&mut Options)) {
    let mut problems = Vec::new();
    for (seed, tampering) in (0..).zip(Tampering::ALL) {
        let (_dir, demo, _) = generate(|options| {
            let size = |protocol, size| if tampering.protocol() == protocol { size } else { 0 };
            (options.items, options.traces) = (size("rbip", 120), size("omp", 24));
            (options.packages, options.events) = (size("rsp", 12), size("vcp", 160));
            (options.tamperings, options.seed) = (vec![*tampering], seed);
            change(options);
        });
        assert_eq!(demo.faults().len(), 1, "{tampering}");
        let report = verify(&demo.evidence(), &demo);
        problems.extend(disagreements(&demo, &report).iter().map(|problem| format!("{tampering}: {problem}")));
    }
    assert!(problems.is_empty(), "{problems:#?}");
}

#[test]
fn each_tampering_gives_its_finding_and_blames_no_innocent_record() {
    assert_each_tampering_is_found(|_| {});
}

#[test]
fn each_tampering_is_found_under_other_readings_too() {
    assert_each_tampering_is_found(|options| {
        (options.layout, options.hash, options.key_naming) = (Layout::Lines, Hash::Sha3_256, KeyNaming::X5c);
        (options.rbip_link, options.rbip_tree) = (ItemLink::UnsignedItem, Tree::Rfc9162);
        (options.rbip_first_digest, options.rbip_bundle_link) = (FirstDigest::DoiSet, BundleLink::Final);
        (options.rbip_anchor, options.detached) = (AnchorInput::Text, true);
        (options.omp_content, options.omp_link) = (TraceContent::WithoutAlg, TraceLink::Joined);
        (options.rsp_encoding, options.rsp_envelope) = (Encoding::Cbor, Envelope::Cms);
        (options.rsp_chain, options.rsp_binding) = (ChainJoin::Pipe, Binding::Text);
        (options.vcp_input, options.vcp_leaf) = (EventInput::Parts, Leaf::StatementHash);
        (options.vcp_json, options.tier) = (EventJson::Python, Tier::Platinum);
    });
}

#[test]
fn all_of_rsps_tamperings_and_four_of_vcps_are_found_together_in_a_pack() {
    use Tampering::{ClocksDisagree, FillWithoutOrder, PriceEdited, UnknownIssuer};
    let (_dir, demo, options) = generate(|options| {
        (options.packages, options.events, options.vcp_layout) = (30, 200, EventLayout::Pack);
        options.tamperings = Tampering::ALL.iter().copied().filter(|one| one.protocol() == "rsp").collect();
        options.tamperings.extend([PriceEdited, UnknownIssuer, ClocksDisagree, FillWithoutOrder]);
    });
    assert_eq!(demo.faults().len(), options.tamperings.len());
    assert_eq!(disagreements(&demo, &verify(&demo.evidence(), &demo)), [""; 0]);
}

#[test]
fn the_demo_gives_exactly_its_planted_faults() {
    let dir = TempDir::new().unwrap();
    let demo = assayer_sandbox::write_demo(dir.path()).unwrap();
    let report = verify(&demo.evidence(), &demo);
    assert_eq!(disagreements(&demo, &report), [""; 0]);
    assert_eq!(report["verdict"], "failed");
    for finding in findings(&report) {
        let planted = demo.faults().iter().any(|fault| fault.record.as_deref() == finding["record"].as_str());
        assert!(planted, "{}", brief(finding));
    }
    let changes = findings(&report).flat_map(|finding| finding["changes"].as_array().unwrap());
    assert!(changes.into_iter().any(|change| change["field"] == "data_fields.amount"));
}

fn examiner(demo: &Demo, with_certificate: bool) -> ClientBuilder {
    let read = |name: &str| fs::read(demo.access().join(name)).unwrap();
    let client = Client::builder().no_proxy().tls_certs_only([Certificate::from_pem(&read("ca.pem")).unwrap()]);
    let identity = Identity::from_pem(&[read("client.key"), read("client.pem")].concat()).unwrap();
    if with_certificate { client.identity(identity) } else { client }
}

fn get(client: ClientBuilder, demo: &Demo, url: &str) -> reqwest::Result<Vec<u8>> {
    let token = fs::read_to_string(demo.access().join("token.jwt")).unwrap();
    Ok(client.build().unwrap().get(url).bearer_auth(token.trim()).send()?.error_for_status()?.bytes()?.into())
}

#[test]
fn a_served_proof_verifies_with_its_item_alone() {
    for tree in Tree::value_variants() {
        let (dir, demo, _) = generate(|options| (options.rbip_tree, options.traces) = (*tree, 0));
        let server = Server::start(dir.path(), 0).unwrap();
        let reply = fs::read(demo.evidence().join("rbip/bundle-2026-01-03.json")).unwrap();
        let bundle: Value = serde_json::from_slice(&reply).unwrap();
        let items = bundle["items"].as_array().unwrap();
        assert!(!items.len().is_power_of_two(), "the last item's path should pass an odd node");
        for item in [&items[5], &items[items.len() - 1]] {
            let [bundle_id, item_id] = [&bundle["bundle_id"], &item["evidence_id"]].map(|id| id.as_str().unwrap());
            let proof =
                get(examiner(&demo, true), &demo, &format!("{}bundles/{bundle_id}/proof/{item_id}", server.url()));
            let disclosed = TempDir::new().unwrap();
            fs::write(disclosed.path().join("proof.json"), proof.unwrap()).unwrap();
            fs::write(disclosed.path().join("item.json"), item.to_string()).unwrap();
            let report = verify(disclosed.path(), &demo);
            assert_eq!(report["verdict"], "verified", "{:#?}", findings(&report).map(brief).collect::<Vec<_>>());
            assert_eq!(report["sources"][0]["records"], 1);
        }
    }
}

#[test]
fn the_server_demands_tls_1_3_and_a_certificate_and_knows_only_its_routes() {
    let (dir, demo, _) = generate(|options| options.traces = 0);
    let server = Server::start(dir.path(), 0).unwrap();
    let list = format!("{}bundles?page=1", server.url());
    assert!(list.starts_with("https://127.0.0.1:"));
    assert!(get(examiner(&demo, true), &demo, &list).is_ok());
    assert_eq!(get(examiner(&demo, false), &demo, &list).unwrap_err().status().unwrap(), 403);
    let old = examiner(&demo, true).tls_version_max(tls::Version::TLS_1_2);
    assert_eq!(get(old, &demo, &list).unwrap_err().status(), None);
    for (route, status) in
        [("bundles?page=0", 400), ("bundles/none", 404), ("bundles/none/proof/none", 404), ("x", 404)]
    {
        let refusal = get(examiner(&demo, true), &demo, &format!("{}{route}", server.url())).unwrap_err();
        assert_eq!(refusal.status().unwrap(), status, "{route}");
    }
}
