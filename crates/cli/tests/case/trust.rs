//! A case trusts what the examiner gave it, and nothing that the evidence brings.

use std::fs;

use assayer_sandbox::options::KeyNaming;
use assayer_workbench::{CaseError, Code, TrustRole, Verdict};

use crate::desk::{CASE, Desk, gist, verified};

#[test]
fn everything_trusted_is_listed_and_can_be_removed_and_added() {
    let desk = Desk::filled(|_| {});
    let case = desk.case();
    let entries = case.trust_entries().unwrap();
    for kind in ["CA certificate", "Header run", "DOI snapshot", "PGP key", "Policy"] {
        assert!(entries.iter().any(|entry| entry.kind == kind), "{kind}: {entries:#?}");
    }
    assert!(
        entries
            .iter()
            .all(|own| own.fingerprint.len() == 64 && own.problem.is_none() && own.origin.ends_with(&own.name))
    );

    for (role, gap) in [(TrustRole::Tsa, Code::TimestampUntrusted), (TrustRole::Archive, Code::ArchiveMissing)] {
        let entry = entries.iter().find(|entry| entry.role == Some(role)).unwrap();
        case.distrust(&entry.name).unwrap();
        assert_eq!(verified(&case).findings[0].code, gap);
        assert!(case.distrust(&entry.name).is_err());
        case.trust_file(role, entry.origin.as_ref(), None).unwrap();
        assert_eq!(verified(&case).verdict, Verdict::Verified);
    }
    let useless = case.trust_file(TrustRole::Signers, &desk.path("bank/README.txt"), None);
    assert!(matches!(useless, Err(CaseError::NotTrust(_))));
}

#[test]
fn what_is_deleted_from_the_trust_folder_is_no_longer_trusted_once_that_is_copied_again() {
    let desk = Desk::filled(|options| options.items = 0);
    desk.write("other/readme.txt", "Another folder takes nothing away");
    desk.ok(&["case", "trust", CASE, "other"]);
    assert_eq!(gist(&desk.verify(&[CASE])), ["verified"]);
    fs::remove_dir_all(desk.path("bank/trust/tsa")).unwrap();
    assert!(desk.ok(&["case", "trust", CASE, "bank/trust"]).contains("no longer trusted"));
    assert_eq!(gist(&desk.verify(&[CASE]))[..2], ["incomplete", "timestamp.untrusted"]);
}

#[test]
fn a_key_in_the_evidence_counts_only_once_its_fingerprint_is_confirmed() {
    let desk = Desk::new(|options| options.key_naming = KeyNaming::X5c);
    for role in ["signers", "tsa"] {
        fs::remove_dir_all(desk.path("bank/trust").join(role)).unwrap();
    }
    desk.ok(&["case", "add", CASE, "bank/evidence"]);
    desk.ok(&["case", "trust", CASE, "bank/trust"]);
    let case = desk.case();
    assert_eq!(verified(&case).totals.verified, 0);
    let offered = case.offered_keys().unwrap();
    assert!(
        [TrustRole::Signers, TrustRole::Tsa].iter().all(|role| offered.iter().any(|key| key.role == *role)),
        "{offered:#?}"
    );

    let (first, log) = (&offered[0].fingerprint, case.log().unwrap());
    for wrong in ["", &first[..15], &offered[1].fingerprint] {
        assert!(matches!(case.trust_offered(first, wrong, None), Err(CaseError::NotConfirmed)));
    }
    assert_eq!(case.log().unwrap(), log);
    for key in &offered {
        let pairs: Vec<&str> = (0..8).map(|pair| &key.fingerprint[2 * pair..][..2]).collect();
        case.trust_offered(&key.fingerprint, &pairs.join(":").to_uppercase(), key.source.as_deref()).unwrap();
        assert!(case.log().unwrap().last().unwrap().summary.contains(&key.fingerprint));
    }
    assert!(case.offered_keys().unwrap().iter().all(|key| key.trusted));
    assert_eq!(verified(&case).verdict, Verdict::Verified);
}

#[test]
fn keys_in_tokens_packages_and_files_of_their_own_are_offered() {
    let desk = Desk::new(|options| (options.items, options.traces, options.packages, options.events) = (0, 0, 6, 60));
    desk.write("bank/evidence/desk.json", desk.bytes("bank/trust/signers/practice-trading-desk/keys.jwks"));
    desk.ok(&["case", "add", CASE, "bank/evidence"]);
    let case = desk.case();
    verified(&case);
    let offered = case.offered_keys().unwrap();
    for file in ["desk.json", ".rsp.json", ".tst"] {
        assert!(offered.iter().any(|key| key.found_in.ends_with(file) && !key.trusted), "{file}: {offered:#?}");
    }
}
