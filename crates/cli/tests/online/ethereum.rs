//! Blocks and proofs from a real Ethereum node.

use std::fs;
use std::io::{BufRead as _, BufReader};
use std::path::Path;
use std::process::{Child, Command, Stdio};

use assayer_sandbox::options::AnchorKind;
use serde_json::{Value, json};
use sha2::{Digest as _, Sha256};

use crate::office::{Bank, Office};

struct Anvil {
    process: Child,
    url: String,
}

impl Anvil {
    /// It mines only when told, and a block is final two blocks later.
    fn start() -> Self {
        let packages = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../tests/tools/node_modules/@foundry-rs");
        let name = format!("bin/anvil{}", std::env::consts::EXE_SUFFIX);
        let mut programs = fs::read_dir(packages).into_iter().flatten().map(|entry| entry.unwrap().path().join(&name));
        let mut command =
            Command::new(programs.find(|path| path.is_file()).expect("anvil is missing; run packaging/setup.sh test"));
        command
            .args(["--host", "127.0.0.1", "--port", "0", "--no-mining", "--slots-in-an-epoch", "1"])
            .stdout(Stdio::piped());
        let mut node = Self { process: command.spawn().unwrap(), url: String::new() };
        let mut lines = BufReader::new(node.process.stdout.take().unwrap()).lines().map_while(Result::ok);
        node.url = lines.find_map(|line| Some(format!("http://{}", line.strip_prefix("Listening on ")?))).unwrap();
        std::thread::spawn(move || lines.for_each(drop));
        node
    }

    fn call(&self, method: &str, params: Value) -> Value {
        let request = json!({"jsonrpc": "2.0", "id": 1, "method": method, "params": params});
        let client = reqwest::blocking::Client::builder().no_proxy().tls_certs_only([]).build().unwrap();
        let reply = client.post(&self.url).header("content-type", "application/json").body(request.to_string());
        let mut reply: Value = serde_json::from_slice(&reply.send().unwrap().bytes().unwrap()).unwrap();
        assert!(reply["error"].is_null(), "{method}: {reply}");
        reply["result"].take()
    }
}

impl Drop for Anvil {
    fn drop(&mut self) {
        let _ = self.process.kill().and_then(|()| self.process.wait());
    }
}

#[test]
fn proofs_are_built_from_a_full_block_once_it_is_final() {
    let (node, office) = (Anvil::start(), Office::new());
    office.write("settings/services.toml", format!("ethereum = '{}/?key=secret'", node.url));
    let (account, mut needs) = (node.call("eth_accounts", json!([]))[0].take(), Vec::new());
    // Past 128 transactions, the trie's keys grow longer and it has an extension node.
    for index in 0..131 {
        let text = format!("Minutes {index}");
        let digest = hex::encode(Sha256::digest(&text));
        let sent = json!({"from": account, "to": account, "gas": "0x10000", "nonce": format!("{index:#x}"), "input": format!("0x{digest}")});
        let id = node.call("eth_sendTransaction", json!([sent]));
        if [0, 17, 130].contains(&index) {
            office.write(&format!("evidence/{index}.txt"), text);
            needs.push(json!({"kind": "ethereum_proof", "transaction": id.as_str().unwrap()[2..], "digests": ["0".repeat(64), digest]}));
        }
    }
    node.call("evm_mine", json!([]));
    office.write("request.json", json!({"format": "assayer-request", "version": 1, "needs": needs}).to_string());
    office.run(2, "kit make request.json --out answer.kit").has("block 1 is not final yet");
    node.call("anvil_mine", json!([3]));
    let fingerprint = office.run(0, "kit make request.json --out answer.kit").fingerprint();
    fs::create_dir(office.path("trust")).unwrap();
    office.run(0, &format!("kit import answer.kit --trust trust --evidence evidence --fingerprint {fingerprint}"));
    assert_eq!(office.verify("verified", &[])["totals"]["records"], 3);

    fs::remove_dir_all(office.path("trust/ethereum")).unwrap();
    office.verify("incomplete", &["anchor.header_missing"]);
    office.run(0, "fetch evidence --trust trust").has("Fetched 1 file");
    office.verify("verified", &[]);
    assert!(office.files("trust").iter().all(|file| !fs::read_to_string(file).unwrap().contains("secret")));
}

#[test]
fn a_bundle_that_only_names_its_transaction_asks_for_the_proof() {
    let bank = Bank::start(&[], |options| options.anchor = AnchorKind::EthereumData);
    let (office, mut bundle) = (Office::examining(&bank), bank.bundle(1));
    let proof = bundle["blockchain_anchor"]["proof"].take();
    let proof: Value =
        serde_json::from_slice(&assayer_proofs::encoding::base64(proof.as_str().unwrap()).unwrap()).unwrap();
    office.write("evidence/bundle.json", bundle.to_string());
    office.run(0, "kit request evidence --trust trust --out request.json").has("1 Ethereum proof");
    let request = office.read("request.json");
    assert!(request.contains(&bundle["blockchain_anchor"]["tx_id"].as_str().unwrap()[2..]));
    assert!(request.contains(&proof["digest"].as_str().unwrap()["sha256:".len()..]));
}
