//! `assayer fetch` and the offline switch.

use std::fs;
use std::net::TcpListener;

use assayer_sandbox::{Lie, Tampering};
use serde_json::Value;

use crate::office::{Bank, Office};

fn with_evidence(bank: &Bank) -> Office {
    let office = Office::examining(bank);
    office.copy(&bank.demo.evidence(), "evidence");
    office
}

fn drop_service(office: &Office, name: &str) {
    let settings = office.read("settings/services.toml");
    office.write(
        "settings/services.toml",
        settings.lines().filter(|line| !line.starts_with(name)).collect::<Vec<_>>().join("\n"),
    );
}

#[test]
fn witnesses_close_the_gaps_from_either_bitcoin_service_and_say_where_they_came_from() {
    for (dropped, used, lies) in
        [("esplora", "bitcoin/rest/", &[][..]), ("bitcoin_core", "esplora/", &[Lie::RepliesCut])]
    {
        let bank = Bank::start(lies, |_| {});
        let office = with_evidence(&bank);
        drop_service(&office, dropped);
        office.verify("incomplete", &["archive.missing", "anchor.header_missing"]);
        office.run(0, "fetch evidence --trust trust --dry-run").has("3 DOI snapshots").has("19 Bitcoin headers");
        assert!(!office.path("trust/archive").exists());
        office.run(0, "fetch evidence --trust trust").has("Fetched 7 files");
        office.verify("verified", &[]);
        office.run(0, "fetch evidence --trust trust").has("nothing new");

        let log = fs::read_to_string(&office.files("trust/fetched")[0]).unwrap();
        let entries: Vec<Value> = log.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
        assert!(
            entries
                .iter()
                .all(|entry| office.path(entry["path"].as_str().unwrap()).is_file() && entry["at"].is_string())
        );
        assert_eq!((entries.len(), &entries[6]["from"]), (7, &Value::from(bank.server.witness_url() + used)));
    }
}

#[test]
fn what_cannot_be_had_is_named_and_a_later_fetch_gets_only_that() {
    let bank = Bank::start(&[], |_| {});
    let office = with_evidence(&bank);
    drop_service(&office, "zenodo");
    office.run(3, "fetch evidence --trust trust").has("not a configured archive");
    office.verify("incomplete", &["archive.missing"]);
    fs::copy(bank.server.services(), office.path("other.toml")).unwrap();
    office.run(0, "fetch evidence --trust trust --services other.toml").has("Fetched 6 files");
    office.verify("verified", &[]);
}

#[test]
fn endless_replies_leave_nothing_behind() {
    let bank = Bank::start(&[Lie::RepliesEndless], |_| {});
    let office = with_evidence(&bank);
    let before = office.files("");
    office.run(3, "fetch evidence --trust trust").has("larger than the limit");
    assert_eq!(office.files(""), before);
}

#[test]
fn a_withdrawn_deposit_and_a_revocation_become_findings() {
    let bank = Bank::start(&[Lie::DepositWithdrawn], |_| {});
    let office = with_evidence(&bank);
    office.copy(&bank.demo.trust(), "trust");
    office.run(0, "fetch evidence --trust trust").has("nothing new");
    office.run(0, "fetch evidence --trust trust --again").has("has withdrawn the deposit");
    let report = office.verify("failed", &["archive.withdrawn"]);
    assert_eq!(report["findings"][0]["record"], bank.bundle_id(1));

    let bank = Bank::start(&[], |options| options.tamperings = vec![Tampering::RevokedSigner]);
    let office = with_evidence(&bank);
    office.run(0, "fetch evidence --trust trust");
    office.verify("failed", &["signer.revoked"]);
}

#[test]
fn a_pending_anchor_is_upgraded_and_too_short_a_chain_is_explained() {
    let bank = Bank::start(&[], |options| options.tamperings = vec![Tampering::AnchorPending]);
    let office = with_evidence(&bank);
    office.run(0, "fetch evidence --trust trust").has("Attestation not supplied");
    assert!(office.verify("incomplete", &["tlpa.missing"])["sources"][0]["bundles"][3]["proven_time"].is_string());

    let bank = Bank::start(&[], |options| options.tamperings = vec![Tampering::FourConfirmations]);
    let office = with_evidence(&bank);
    office.run(3, "fetch evidence --trust trust").has("the chain ends at block 22");
    office.verify("incomplete", &["anchor.pending"]);
}

#[test]
fn an_address_in_the_evidence_is_not_contacted_and_an_upgrade_keeps_its_proofs_file() {
    let (bank, named) = (
        Bank::start(&[], |options| options.tamperings = vec![Tampering::AnchorPending]),
        TcpListener::bind("127.0.0.1:0").unwrap(),
    );
    let (office, calendar) = (Office::examining(&bank), format!("http://{}", named.local_addr().unwrap()));
    let commitment = crate::office::files(&bank.dir.path().join("calendar")).remove(0);
    let digest = hex::decode(commitment.file_name().unwrap().as_encoded_bytes()).unwrap();
    office.write(
        "evidence/minutes.txt.ots",
        pending(&[assayer_proofs::ots::MAGIC, &[1, 8], &digest].concat(), &calendar),
    );
    office.run(0, "fetch evidence --trust trust");
    assert_eq!(office.verify("verified", &["payload.absent"])["sources"][0]["id"], "minutes.txt.ots");
    office.write("evidence/minutes.txt", "Not what was stamped.");
    office.verify("failed", &["digest.mismatch"]);
    named.set_nonblocking(true).unwrap();
    assert!(named.accept().is_err());
}

/// A proof file's start, ended with a calendar's promise.
pub(crate) fn pending(start: &[u8], calendar: &str) -> Vec<u8> {
    let length = u8::try_from(calendar.len()).unwrap();
    [start, b"\0\x83\xdf\xe3\x0d\x2e\xf9\x0c\x8e", &[length + 1, length], calendar.as_bytes()].concat()
}

#[cfg(unix)]
#[test]
fn a_link_in_the_evidence_leads_no_file_out_of_it() {
    let bank = Bank::start(&[], |options| options.tamperings = vec![Tampering::AnchorPending]);
    let office = with_evidence(&bank);
    office.write("elsewhere/own.txt", "");
    std::os::unix::fs::symlink("../elsewhere", office.path("evidence/fetched")).unwrap();
    office.run(2, "fetch evidence --trust trust").has("is a link");
    assert_eq!(office.files("elsewhere").len(), 1);
}

#[test]
fn the_switch_blocks_every_connection_and_a_lock_holds_it_on() {
    let (bank, silent) = (Bank::start(&[], |_| {}), TcpListener::bind("127.0.0.1:0").unwrap());
    let (office, url) = (with_evidence(&bank), format!("https://{}/", silent.local_addr().unwrap()));
    office.write("settings/services.toml", format!("esplora = {url:?}"));
    office.run(0, "kit request evidence --trust trust --out request.json");
    office.run(0, "offline").has("Online");
    for (setting, advice) in [("on", "assayer offline off"), ("lock", "an administrator has locked")] {
        office.run(0, &format!("offline {setting}")).has("Offline");
        for line in [format!("pull {url}"), format!("ask access-log {url}"), format!("scitt keys {url}")] {
            office.online(2, &line).has(advice);
        }
        office.run(2, "fetch evidence --trust trust").has(advice);
        office.run(2, "kit make request.json --out answer.kit").has(advice);
    }
    office.run(2, "offline off").has("only they can lift");
    silent.set_nonblocking(true).unwrap();
    assert!(silent.accept().is_err());
    office.run(0, "offline unlock").has("Offline.");
    office.run(0, "offline off").has("Online");
    office.online(0, &bank.pull());
}

#[test]
fn settings_are_read_however_they_were_saved_and_a_slip_is_named() {
    let bank = Bank::start(&[], |_| {});
    let (office, dry_run) = (with_evidence(&bank), "fetch evidence --trust trust --dry-run");
    let text = "\u{feff}# ours\r\nethereum = 'http://127.0.0.1:1/v3/secret'\r\n";
    office.write("settings/services.toml", text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<u8>>());
    let said = office.run(0, dry_run);
    assert!(!said.has("ethereum     http://127.0.0.1:1").0.contains("secret") && !said.0.contains("doi.org"));
    for (text, words) in [
        ("\nesplorer = 'x'", "line 2, unknown field"),
        ("ipfs = “x”", "straight quotes"),
        ("version = 2", "reads version 1"),
    ] {
        office.write("settings/services.toml", text);
        office.run(2, dry_run).has(words);
    }
}
