//! `assayer pull` against the practice institution, honest and not.

use std::fs;
use std::io::{BufRead as _, BufReader};
use std::net::TcpListener;

use assayer_sandbox::{Conduct, Lie};

use crate::office::{ASSAYER, Bank, CREDENTIALS, Office, contents, exits, files};

#[test]
fn a_pull_copies_every_page_of_bundles_and_the_next_asks_only_for_what_is_new() {
    let bank = Bank::start(&[], |options| (options.days, options.items) = (Some(27), 405));
    let office = Office::examining(&bank);
    office.online(0, &format!("{} --module loc --from 2026-01-02 --to 2026-01-03", bank.pull())).has("2 new");
    assert!(contents(&office.files("evidence")) == contents(&[bank.bundle_file(2), bank.bundle_file(3)]));
    office.online(0, &bank.pull()).has("25 new").has("2 bundles were here already");
    assert!(contents(&office.files("evidence")) == contents(&files(&bank.demo.evidence().join("rbip"))));
    office.run(0, &format!("verify evidence --trust {}", bank.demo.trust().display())).has("Verified");

    office.online(0, &format!("ask access-log {}", bank.server.url()));
    let log = office.files("evidence").into_iter().find(|file| file.to_string_lossy().contains("access-log")).unwrap();
    assert_eq!(fs::read_to_string(log).unwrap().matches(&format!("bundles/{}", bank.bundle_id(2))).count(), 1);
    office.online(2, &format!("{} --from 2026-01-03 --to 2026-01-02", bank.pull())).has("swap them");
}

#[test]
fn pulling_again_keeps_both_versions_of_a_bundle_that_changed() {
    let bank = Bank::start(&[], |_| {});
    let office = Office::examining(&bank);
    office.online(0, &bank.pull()).has("3 new");
    let before = contents(&office.files("evidence"));
    fs::write(bank.bundle_file(2), fs::read_to_string(bank.bundle_file(2)).unwrap().replace("USD", "EURO")).unwrap();
    office.online(0, &format!("{} --again", bank.pull())).has("0 new, 2 unchanged, 1 changed");
    let after = contents(&office.files("evidence"));
    assert!(after.len() == 4 && before.iter().all(|file| after.contains(file)));
}

#[test]
fn the_read_api_supplies_items_that_a_bundle_lacks_and_whole_chains() {
    let bank = Bank::start(&[], |_| {});
    let (office, read) = (Office::examining(&bank), bank.server.read_url());
    office.online(0, &format!("pull {read}")).has("came without their items");
    office.online(0, &format!("pull {read} --read-url {read}")).has("3 new");
    office.run(0, "fetch evidence --trust trust");
    assert_eq!(office.verify("verified", &[])["totals"]["records"], 45);

    office
        .files("evidence")
        .iter()
        .filter(|file| file.extension().unwrap() == "jsonl")
        .for_each(|file| fs::remove_file(file).unwrap());
    for module in ["PRL", "LOC", "KAL"] {
        office.online(0, &format!("ask items {read} --module {module}"));
    }
    assert_eq!(office.verify("verified", &[])["totals"]["records"], 45);
}

#[test]
fn one_item_with_its_proof_verifies_after_one_fetch() {
    let bank = Bank::start(&[], |_| {});
    let (office, item) = (Office::examining(&bank), bank.bundle(1)["items"][0]["evidence_id"].take());
    let (url, read, item) = (bank.server.url(), bank.server.read_url(), item.as_str().unwrap());
    office
        .online(0, &format!("ask proof {url} --read-url {read} --bundle {} --item {item}", bank.bundle_id(1)))
        .has("2 new");
    office.run(0, "fetch evidence --trust trust");
    office.run(0, "verify evidence --trust trust").has("Verified");
}

#[test]
fn a_misbehaving_node_ends_in_a_resume_or_a_clear_error_with_only_whole_files_saved() {
    let cases = [
        (Lie::RepliesCut, 0, "3 new", 3),
        (Lie::RepliesEndless, 2, "larger than the limit", 0),
        (Lie::PageRepeats, 2, "repeats or never ends", 3),
        (Lie::OddId, 2, "has no bundle \"../x\"", 3),
        (Lie::RedirectsAway, 2, "that is not followed", 0),
    ];
    for (lie, code, words, saved) in cases {
        let bank = Bank::start(&[lie], |_| {});
        let office = Office::examining(&bank);
        let before = office.files("").len();
        office.online(code, &bank.pull()).has(words);
        assert!(
            contents(&office.files("evidence")) == contents(&files(&bank.demo.evidence().join("rbip"))[..saved]),
            "{lie:?}"
        );
        assert_eq!(office.files("").len(), before + saved, "{lie:?}");
    }
}

#[test]
fn a_rate_limit_only_slows_a_pull() {
    let mut conduct = Conduct::default();
    conduct.rate = 2;
    let bank = Bank::behaving(&conduct, |_| {});
    Office::examining(&bank).online(0, &bank.pull()).has("3 new");
}

#[test]
fn another_banks_credentials_are_refused_each_in_its_own_words() {
    let (bank, stranger) = (Bank::start(&[], |_| {}), Bank::start(&[], |_| {}));
    let cases: [(&[&str], &str); 4] = [
        (&["token.jwt"], "HTTP 401"),
        (&["ca.pem"], "unknown CA"),
        (&["client.pem", "client.key"], "refused your client certificate"),
        (&["client.key"], "not the key of the client certificate"),
    ];
    for (names, expected) in cases {
        let office = Office::examining(&bank);
        names.iter().for_each(|name| {
            office.write(&format!("access/{name}"), fs::read(stranger.demo.access().join(name)).unwrap())
        });
        office.online(2, &bank.pull()).has(expected);
        assert!(!office.path("evidence").exists());
    }
    let (office, line) = (Office::examining(&bank), format!("{} {CREDENTIALS} --out evidence", bank.pull()));
    office.run(2, &line).has("HTTP 401");
    office.run(2, &format!("{line} --sign-token --audience another-api")).has("HTTP 401");
    office.run(0, &format!("{line} --sign-token")).has("3 new");
}

#[test]
fn a_proxy_is_used_and_learns_only_the_host() {
    let (bank, proxy) = (Bank::start(&[], |_| {}), TcpListener::bind("127.0.0.1:0").unwrap());
    let office = Office::examining(&bank);
    let mut pull = office.command(
        ASSAYER,
        &format!("pull https://bank.invalid/v1/ {CREDENTIALS} --token-file access/token.jwt --out evidence"),
    );
    pull.env("HTTPS_PROXY", format!("http://{}", proxy.local_addr().unwrap()));
    for other in ["https_proxy", "NO_PROXY", "no_proxy", "ALL_PROXY", "all_proxy"] {
        pull.env_remove(other);
    }
    let heard = std::thread::spawn(move || {
        let lines = BufReader::new(proxy.accept().unwrap().0).lines().map(Result::unwrap);
        lines.take_while(|line| !line.is_empty()).collect::<String>()
    });
    exits(2, &mut pull).has("cannot connect");
    let heard = heard.join().unwrap();
    assert!(heard.starts_with("CONNECT bank.invalid:443") && !heard.contains("Bearer"), "{heard}");
}
