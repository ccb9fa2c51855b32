use std::collections::BTreeSet;

use assayer_sandbox::Tampering::{BindingWrong, DatasetRevoked, PackageRemoved};
use assayer_sandbox::options::Encoding;
use serde_json::{Value, json};

use super::super::{actions, chains, lineage};
use super::{Practice, each, parse, sent};

#[test]
fn all_that_descends_from_a_revoked_dataset_is_marked_and_nothing_else() {
    let practice = Practice::new(&[DatasetRevoked], |options| options.packages = 24);
    let packages = practice.parsed();
    let parents = |package: &Value| package["rem"]["lineage"]["parent"].as_array().cloned().unwrap_or_default();
    let (revoked, mut descendants) = (practice.hit(DatasetRevoked), BTreeSet::new());
    for package in packages.iter().cycle().take(24 * 24) {
        if parents(package).iter().any(|doi| doi == revoked || descendants.contains(doi.as_str().unwrap())) {
            descendants.insert(package["rem"]["doi"].as_str().unwrap());
        }
    }
    let view = sent(lineage(&practice.run, None));
    let marked = each(&view["nodes"]).filter(|node| node["from_revoked"] == true);
    assert_eq!(marked.map(|node| node["doi"].as_str().unwrap()).collect::<BTreeSet<_>>(), descendants);
    assert!((1..23).contains(&descendants.len()));
    assert_eq!(each(&view["edges"]).count(), packages.iter().map(|package| parents(package).len()).sum::<usize>());
    let withdrawn: Vec<_> = each(&view["nodes"]).filter(|node| !node["revocation"].is_null()).collect();
    assert_eq!(
        (withdrawn.len(), &withdrawn[0]["doi"], &withdrawn[0]["verdict"]),
        (1, &json!(revoked), &json!("failed"))
    );

    let log = sent(actions(&practice.run, parse(&view["logs"]["rows"][0][0]), 0));
    let package = packages.iter().find(|package| package["rem"]["doi"] == log["doi"]).unwrap();
    assert_eq!(log["actions"]["total"], package["agentic"]["action_count"]);
    assert!(each(&log["actions"]["rows"]).any(|action| each(&action["lines"]).count() > 0));
}

#[test]
fn the_chains_show_a_hole_and_a_wrong_binding_in_either_encoding() {
    for encoding in [Encoding::Json, Encoding::Cbor] {
        let faults = [PackageRemoved, BindingWrong];
        let practice = Practice::new(&faults, |options| (options.packages, options.rsp_encoding) = (12, encoding));
        let rows = sent(chains(&practice.run, 0, 0))["rows"].take();
        assert_eq!(each(&rows).count(), 11);
        for row in each(&rows) {
            let follows_hole = row["package"]["doi"] == practice.hit(PackageRemoved);
            assert_eq!(row["missing_before"], if follows_hole { json!("1") } else { Value::Null });
            assert_eq!(row["binds"], row["package"]["doi"] != practice.hit(BindingWrong));
            let link = if follows_hole {
                "unseen"
            } else if row["index"] == "0" {
                "genesis"
            } else {
                "linked"
            };
            assert_eq!(each(&row["chains"]).filter(|cell| cell["link"] == link && cell["holds"] == true).count(), 3);
        }
    }
}
