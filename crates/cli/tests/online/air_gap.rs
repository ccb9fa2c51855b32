//! Request, kit and import.

use std::fs::{self, File};
use std::io::{Read as _, Write as _};

use assayer_sandbox::Lie;
use serde_json::{Value, json};
use sha2::{Digest as _, Sha256};
use zip::write::SimpleFileOptions;

use crate::fetch::pending;
use crate::office::{Bank, Office, exits};

const REQUEST: &str = "kit request evidence --trust trust --out request.json";

fn laptop(bank: &Bank) -> Office {
    let laptop = Office::examining(bank);
    laptop.copy(&bank.demo.evidence(), "evidence");
    laptop
}

/// Answers the laptop's request on a computer that has no evidence. Gives the arguments that import the kit.
fn round_trip(laptop: &Office, bank: &Bank, more: &str) -> String {
    let desk = Office::new();
    desk.write("request.json", laptop.read("request.json"));
    let made = desk.run(
        0,
        &format!("kit make request.json --out answer.kit --services {} {more}", bank.server.services().display()),
    );
    assert_eq!(desk.files("").len(), 3, "only the kit is new");
    fs::copy(desk.path("answer.kit"), laptop.path("answer.kit")).unwrap();
    format!("kit import answer.kit --fingerprint {}", made.fingerprint())
}

#[cfg(target_os = "linux")]
#[test]
fn a_laptop_with_no_network_goes_from_incomplete_to_verified() {
    let bank = Bank::start(&[], |options| (options.traces, options.packages) = (10, 8));
    let mut laptop = laptop(&bank);
    // The first needs user namespaces, and the second needs root.
    let isolates = |wrapper: &Vec<&str>| {
        std::process::Command::new(wrapper[0]).args(&wrapper[1..]).arg("true").status().is_ok_and(|end| end.success())
    };
    let wrapper = [vec!["unshare", "--map-root-user", "--net"], vec!["unshare", "--net"]].into_iter().find(isolates);
    laptop.wrapper = wrapper.expect("this test needs the right to make a network namespace");
    let routes = exits(0, &mut laptop.command("cat", "/proc/net/route"));
    assert!(routes.0.lines().count() <= 1, "{}", routes.0);
    laptop.run(3, "fetch evidence --trust trust").has("cannot connect");

    // One proof was handed over before its calendar had finished, and one artifact not at all.
    let supplied = laptop.files("evidence/rsp");
    let proof = supplied.iter().find(|file| file.extension().is_some_and(|own| own == "ots")).unwrap();
    let whole = fs::read(proof).unwrap();
    fs::write(proof, pending(&whole[..65], "https://calendar.practice.example")).unwrap();
    fs::create_dir(bank.dir.path().join("calendar")).unwrap();
    fs::write(bank.dir.path().join("calendar").join(hex::encode(&whole[33..65])), &whole[65..]).unwrap();
    let described = supplied.iter().filter_map(|file| file.to_str()?.strip_suffix(".rsp.json"));
    described.into_iter().find(|payload| fs::remove_file(payload).is_ok()).unwrap();
    laptop.verify("incomplete", &["archive.missing", "anchor.pending", "anchor.header_missing", "payload.absent"]);

    laptop.run(0, REQUEST).has("1 OpenTimestamps upgrade").has("1 IPFS payload");
    let (request, bundle) = (laptop.read("request.json"), bank.bundle(1));
    for private in
        [&bundle["bundle_id"], &bundle["items"][0]["evidence_id"], &bundle["items"][0]["data_digest"], &"USD".into()]
    {
        assert!(!request.contains(private.as_str().unwrap()), "{private}");
    }
    let import = round_trip(&laptop, &bank, "");
    laptop.run(2, "verify evidence answer.kit --trust trust").has("assayer kit import");
    laptop.run(2, &format!("{import} --trust trust")).has("--evidence");
    laptop.run(0, &format!("{import} --trust trust --evidence evidence")).has("Imported");
    laptop.verify("verified", &[]);
    laptop.run(0, &format!("{import} --trust trust --evidence evidence")).has("Imported 0 files");
}

#[test]
fn a_kit_closes_the_gaps_of_a_case_and_brings_pulled_evidence() {
    let bank = Bank::start(&[Lie::RepliesCut], |_| {});
    let laptop = laptop(&bank);
    laptop.run(0, REQUEST);
    fs::remove_file(laptop.path("evidence/rbip/bundle-2026-01-03.json")).unwrap();
    laptop.run(0, "case new bank.assayer");
    laptop.run(0, "case trust bank.assayer trust");
    laptop.run(0, "case add bank.assayer evidence");
    laptop.run(3, "verify bank.assayer");
    let import = round_trip(&laptop, &bank, &format!("--with {}", bank.bundle_file(3).display()));
    laptop.run(0, "kit show answer.kit").has("3 DOI snapshots from 127.0.0.1").has("1 evidence file");
    laptop.run(0, &format!("{import} --case bank.assayer"));
    laptop.run(0, "verify bank.assayer").has("All 45 records");
}

#[test]
fn a_kit_that_was_stopped_is_resumed_from_its_parts() {
    let bank = Bank::start(&[], |_| {});
    let office = laptop(&bank);
    office.run(0, REQUEST);
    // A file in the way of the headers stops it after the snapshots, which the archive then no longer has.
    office.write("answer.kit.assayer-parts/trust/headers", "");
    office.run(2, "kit make request.json --out answer.kit");
    assert!(!office.path("answer.kit").exists());
    fs::remove_file(office.path("answer.kit.assayer-parts/trust/headers")).unwrap();
    fs::remove_dir_all(bank.demo.trust().join("archive")).unwrap();
    let fingerprint = office.run(0, "kit make request.json --out answer.kit").fingerprint();
    office.run(2, "kit make request.json --out answer.kit").has("exists already");
    office.run(
        0,
        &format!("kit import answer.kit --trust trust --fingerprint {}", fingerprint.to_lowercase().replace(' ', "-")),
    );
    office.verify("verified", &[]);
}

type Members = Vec<(String, Vec<u8>)>;

/// Adds a file, and lists it properly in the manifest.
fn smuggle(members: &mut Members, path: &str) {
    let mut manifest: Value = serde_json::from_slice(&members[0].1).unwrap();
    let entry =
        json!({"path": path, "bytes": 1, "sha256": hex::encode(Sha256::digest("x")), "from": "", "at": "", "need": ""});
    manifest["files"].as_array_mut().unwrap().push(entry);
    members[0].1 = manifest.to_string().into();
    members.push((path.to_owned(), b"x".to_vec()));
}

#[test]
fn a_kit_that_was_altered_imports_nothing() {
    let bank = Bank::start(&[], |_| {});
    let laptop = laptop(&bank);
    laptop.run(0, REQUEST);
    let import = round_trip(&laptop, &bank, "") + " --trust trust --evidence evidence";
    let mut archive = zip::ZipArchive::new(File::open(laptop.path("answer.kit")).unwrap()).unwrap();
    let read = |index| {
        let (mut member, mut content) = (archive.by_index(index).unwrap(), Vec::new());
        member.read_to_end(&mut content).unwrap();
        (member.name().unwrap().to_string(), content)
    };
    let (members, before): (Members, _) = ((0..8).map(read).collect(), laptop.files(""));
    type Alteration = fn(&mut Members);
    let cases: [(Alteration, &str); 8] = [
        (|members| members[7].1[0] ^= 1, "is damaged"),
        (|members| drop(members.pop()), "is damaged"),
        (|members| smuggle(members, "trust/ethereum/own.txt"), "does not have that fingerprint"),
        (|members| smuggle(members, "trust/signers/own.pem"), "which no kit may"),
        (|members| smuggle(members, "trust/policy.toml"), "which no kit may"),
        (|members| smuggle(members, "evidence/../x"), "which no kit may"),
        (|members| smuggle(members, "evidence/..\\x"), "which no kit may"),
        (|members| members[0].1 = br#"{"format": "assayer-kit", "version": 2}"#.to_vec(), "newer version"),
    ];
    for (alter, words) in cases {
        let (mut members, mut kit) =
            (members.clone(), zip::ZipWriter::new(File::create(laptop.path("answer.kit")).unwrap()));
        alter(&mut members);
        for (name, content) in members {
            kit.start_file(name, SimpleFileOptions::default()).unwrap();
            kit.write_all(&content).unwrap();
        }
        kit.finish().unwrap();
        laptop.run(2, &import).has(words);
        assert_eq!(laptop.files(""), before);
    }
    laptop.write("answer.kit", &fs::read(laptop.path("answer.kit")).unwrap()[..500]);
    laptop.run(2, &import).has("not copied whole");
}

#[test]
fn a_request_of_the_first_version_is_still_answered_and_its_odd_needs_are_only_reported() {
    let bank = Bank::start(&[], |_| {});
    let office = laptop(&bank);
    let needs = json!([
        {"kind": "deposit", "doi": "10.5072/practice.rbip.2026-01-01"},
        {"kind": "deposit", "doi": "10.5072/../../x"},
        {"kind": "payload", "cid": "../x", "sha256": ""},
        {"kind": "bitcoin_headers", "network": "regtest", "first": 0, "last": u32::MAX},
        {"kind": "of_a_later_version"},
    ]);
    office.write("request.json", json!({"format": "assayer-request", "version": 1, "needs": needs}).to_string());
    let before = office.files("").len();
    office
        .run(3, "kit make request.json --out answer.kit")
        .has("kit of 3 files")
        .has("not usable in a URL")
        .has("1 need that");
    assert_eq!(office.files("").len(), before + 1);
    office.write("request.json", r#"{"format": "assayer-request", "version": 2}"#);
    office.run(2, "kit show request.json").has("newer version");
}
