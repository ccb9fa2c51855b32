//! `assayer pull` against the practice institution's server.
#![cfg(test)]

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use assayer_sandbox::{Demo, Options, Server};
use tempfile::TempDir;

struct Bank {
    server: Server,
    demo: Demo,
    dir: TempDir,
}

impl Bank {
    /// `days` bundles; the list shows 25 a page.
    fn start(days: usize) -> Self {
        let dir = TempDir::new().unwrap();
        let mut options = Options::default();
        (options.days, options.items, options.traces) = (Some(days), 15 * days, 0);
        let demo = assayer_sandbox::generate(&dir.path().join("bank"), &options).unwrap();
        Self { server: Server::start(&dir.path().join("bank"), 0).unwrap(), demo, dir }
    }

    fn out(&self) -> PathBuf {
        self.dir.path().join("pulled")
    }

    fn pull(&self, extra: &[&str]) -> Output {
        Command::new(env!("CARGO_BIN_EXE_assayer"))
            .current_dir(self.demo.access())
            .args(["pull", &self.server.url(), "--cert", "client.pem", "--key", "client.key", "--ca", "ca.pem"])
            .args(extra)
            .arg("--out")
            .arg(self.out())
            .output()
            .unwrap()
    }
}

const TOKEN: [&str; 2] = ["--token-file", "token.jwt"];

fn contents(dir: &Path) -> Vec<Vec<u8>> {
    let mut files: Vec<_> = fs::read_dir(dir).unwrap().map(|entry| fs::read(entry.unwrap().path()).unwrap()).collect();
    files.sort();
    files
}

#[track_caller]
fn assert_says(output: &Output, code: i32, expected: &str) {
    let text = String::from_utf8_lossy(if code == 0 { &output.stdout } else { &output.stderr });
    assert!(output.status.code() == Some(code) && text.contains(expected), "{output:?}");
}

#[test]
fn a_pull_copies_every_page_of_bundles_and_they_verify() {
    let bank = Bank::start(27);
    assert_says(&bank.pull(&TOKEN), 0, "27 new");
    assert!(contents(&bank.out()) == contents(&bank.demo.evidence().join("rbip")));

    let mut verify = Command::new(env!("CARGO_BIN_EXE_assayer"));
    assert_says(
        &verify.arg("verify").arg(bank.out()).arg("--trust").arg(bank.demo.trust()).output().unwrap(),
        0,
        "Verified",
    );
}

#[test]
fn a_second_pull_keeps_both_versions_of_a_bundle_that_changed() {
    let bank = Bank::start(2);
    assert_says(&bank.pull(&TOKEN), 0, "2 new");
    let before = contents(&bank.out());
    let served = bank.demo.evidence().join("rbip/bundle-2026-01-02.json");
    fs::write(&served, fs::read_to_string(&served).unwrap().replace("USD", "EUR")).unwrap();

    assert_says(&bank.pull(&TOKEN), 0, "0 new, 1 unchanged, 1 changed");
    let after = contents(&bank.out());
    assert!(after.len() == 3 && before.iter().all(|file| after.contains(file)));
}

#[test]
fn named_bundles_are_saved_and_an_unknown_one_is_an_error() {
    let bank = Bank::start(3);
    let served = fs::read(bank.demo.evidence().join("rbip/bundle-2026-01-02.json")).unwrap();
    let bundle: serde_json::Value = serde_json::from_slice(&served).unwrap();
    let named = [&TOKEN[..], &["--bundle", bundle["bundle_id"].as_str().unwrap()]].concat();
    assert_says(&bank.pull(&named), 0, "Pulled 1 bundle ");
    assert_says(&bank.pull(&[&named[..], &["--bundle", "../../access/server.key"]].concat()), 2, "HTTP 404");
    assert!(contents(&bank.out()) == [served]);
}

#[test]
fn another_banks_credentials_are_refused_each_in_its_own_words() {
    let stranger = Bank::start(1);
    let cases: [(&[&str], &str); 4] = [
        (&["token.jwt"], "HTTP 401"),
        (&["ca.pem"], "unknown CA"),
        (&["client.pem", "client.key"], "refused your client certificate"),
        (&["client.key"], "not the key of the client certificate"),
    ];
    for (files, expected) in cases {
        let bank = Bank::start(1);
        for file in files {
            fs::copy(stranger.demo.access().join(file), bank.demo.access().join(file)).unwrap();
        }
        assert_says(&bank.pull(&TOKEN), 2, expected);
        assert!(!bank.out().exists());
    }
    assert_says(&stranger.pull(&[]), 2, "HTTP 401");
}
