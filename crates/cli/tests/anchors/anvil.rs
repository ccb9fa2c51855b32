//! Anchors made on a real Ethereum node, with proofs built from its JSON-RPC answers as the manual describes.

use std::fs;
use std::io::{BufRead as _, BufReader};
use std::path::Path;
use std::process::{Child, Command, Stdio};

use serde_json::{Value, json};

use crate::bench::{Bench, alterations, labelled};

struct Anvil {
    process: Child,
    url: String,
}

impl Anvil {
    /// Starts the node on a free loopback port. npm's launcher is passed over, so that there is one process to end.
    fn start() -> Self {
        let packages = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../tests/tools/node_modules/@foundry-rs");
        let name = format!("bin/anvil{}", std::env::consts::EXE_SUFFIX);
        let mut programs = fs::read_dir(packages).into_iter().flatten().map(|entry| entry.unwrap().path().join(&name));
        let program = programs.find(|path| path.is_file()).expect("anvil is missing; run packaging/setup.sh test");
        let mut command = Command::new(program);
        command.args(["--host", "127.0.0.1", "--port", "0"]).stdout(Stdio::piped());
        let mut node = Self { process: command.spawn().unwrap(), url: String::new() };
        let mut lines = BufReader::new(node.process.stdout.take().unwrap()).lines().map_while(Result::ok);
        let address = lines.find_map(|line| Some(line.strip_prefix("Listening on ")?.to_owned())).unwrap();
        node.url = format!("http://{address}");
        std::thread::spawn(move || lines.for_each(drop));
        node
    }

    fn call(&self, method: &str, params: Value) -> Value {
        let request = json!({"jsonrpc": "2.0", "id": 1, "method": method, "params": params});
        let client = reqwest::blocking::Client::builder().no_proxy().build().unwrap();
        let reply = client.post(&self.url).header("content-type", "application/json").body(request.to_string());
        let mut reply: Value = serde_json::from_slice(&reply.send().unwrap().bytes().unwrap()).unwrap();
        assert!(reply["error"].is_null(), "{method}: {reply}");
        reply["result"].take()
    }

    /// Calls a contract with this code, in a block of its own. Gives the proof, and the line that trusts the block.
    fn anchor(&self, digest: &str, code: &str, mut transaction: Value) -> (Value, String) {
        let contract = format!("0x{}", "a5".repeat(20));
        self.call("evm_setAutomine", json!([false]));
        self.call("anvil_setCode", json!([contract, format!("0x{code}")]));
        transaction["from"] = self.call("eth_accounts", json!([]))[0].clone();
        (transaction["to"], transaction["gas"]) = (contract.into(), "0x30000".into());
        let id = self.call("eth_sendTransaction", json!([transaction]));
        self.call("evm_mine", json!([]));
        let receipt = self.call("eth_getTransactionReceipt", json!([id]));
        let block = self.call("eth_getBlockByHash", json!([receipt["blockHash"], false]));
        // A trie of one value is a single leaf, whose path is the whole key, 0x80.
        let leaf = |value: &[u8]| prefixed(&list([string(&[0x20, 0x80]), string(value)]));
        let proof = json!({
            "format": "assayer-ethereum-anchor",
            "version": 1,
            "digest": digest,
            "index": 0,
            "transaction_proof": [leaf(&bytes(&self.call("eth_getRawTransactionByHash", json!([id]))))],
            "receipt_proof": [leaf(&encode_receipt(&receipt))],
            "header": prefixed(&encode_header(&block)),
        });
        (proof, format!("{} {}\n", block["number"].as_str().unwrap(), block["hash"].as_str().unwrap()))
    }
}

impl Drop for Anvil {
    fn drop(&mut self) {
        let _ = self.process.kill().and_then(|()| self.process.wait());
    }
}

fn encode_header(block: &Value) -> Vec<u8> {
    // A `#` marks a quantity.
    const FIELDS: &str = "parentHash sha3Uncles miner stateRoot transactionsRoot receiptsRoot logsBloom #difficulty \
        #number #gasLimit #gasUsed #timestamp extraData mixHash nonce #baseFeePerGas withdrawalsRoot #blobGasUsed \
        #excessBlobGas parentBeaconBlockRoot requestsHash";
    list(FIELDS.split_whitespace().filter_map(|name| match name.strip_prefix('#') {
        Some(name) => block.get(name).map(quantity),
        None => block.get(name).map(data),
    }))
}

fn encode_receipt(receipt: &Value) -> Vec<u8> {
    let log = |log: &Value| {
        list([data(&log["address"]), list(log["topics"].as_array().unwrap().iter().map(data)), data(&log["data"])])
    };
    let logs = list(receipt["logs"].as_array().unwrap().iter().map(log));
    let fields =
        [quantity(&receipt["status"]), quantity(&receipt["cumulativeGasUsed"]), data(&receipt["logsBloom"]), logs];
    let kind = if receipt["type"] == "0x0" { Vec::new() } else { quantity(&receipt["type"]) };
    [kind, list(fields)].concat()
}

fn bytes(value: &Value) -> Vec<u8> {
    hex::decode(&value.as_str().unwrap()[2..]).unwrap()
}

fn data(value: &Value) -> Vec<u8> {
    string(&bytes(value))
}

fn quantity(value: &Value) -> Vec<u8> {
    alloy_rlp::encode(u128::from_str_radix(&value.as_str().unwrap()[2..], 16).unwrap())
}

fn string(bytes: &[u8]) -> Vec<u8> {
    alloy_rlp::encode(bytes)
}

fn list(items: impl IntoIterator<Item = Vec<u8>>) -> Vec<u8> {
    let payload: Vec<u8> = items.into_iter().flatten().collect();
    let mut encoded = Vec::new();
    alloy_rlp::Header { list: true, payload_length: payload.len() }.encode(&mut encoded);
    encoded.extend(payload);
    encoded
}

fn prefixed(bytes: &[u8]) -> String {
    format!("0x{}", hex::encode(bytes))
}

const MINUTES: &str = "The minutes of the meeting.\n";
const PROOF: &str = "evidence/minutes.txt.ethereum.json";

fn bench_with((proof, trusted): &(Value, String)) -> Bench {
    let bench = Bench::empty();
    bench.write("evidence/minutes.txt", MINUTES);
    bench.write(PROOF, proof.to_string());
    bench.write("trust/ethereum/anvil.txt", trusted);
    bench
}

#[test]
fn an_anchor_in_a_transaction_or_a_log_verifies_and_fails_when_altered() {
    let (node, digest) = (Anvil::start(), labelled(MINUTES));
    let (raw, input) = (&digest[7..], format!("0x{}", &digest[7..]));
    let ways = [
        ("00".to_owned(), json!({"input": input, "gasPrice": "0x77359400"})),
        ("00".to_owned(), json!({"input": input, "gasPrice": "0x77359400", "accessList": [], "type": "0x1"})),
        ("00".to_owned(), json!({"input": format!("0xeecdf927{raw}")})),
        // PUSH32 the digest, and LOG1 it as a topic; then the same by way of memory, as LOG0's data.
        (format!("7f{raw}5f5fa100"), json!({})),
        (format!("7f{raw}5f5260205fa000"), json!({})),
    ];
    for (code, transaction) in ways {
        let anchored = node.anchor(&digest, &code, transaction);
        let bench = bench_with(&anchored);
        let report = bench.verify_only(PROOF);
        assert!(report.is("verified", &[]).lists("proved", "minutes.txt existed by"));
        report.says("anchor.test_network", "anvil");
        for (pointer, altered) in alterations(&anchored.0).into_iter().filter(|(pointer, _)| pointer != "/format") {
            bench.write(PROOF, altered.to_string());
            let due = if pointer == "/version" { "incomplete" } else { "failed" };
            assert_eq!(bench.verify().0["verdict"], due, "{pointer}");
        }
        bench.write(PROOF, anchored.0.to_string());
        bench.write("evidence/minutes.txt", "Other minutes.\n");
        bench.verify().is("failed", &["digest.mismatch"]);
        bench.write("evidence/minutes.txt", MINUTES);
        bench.remove("trust/ethereum");
        bench.verify().is("incomplete", &["anchor.header_missing"]);
    }
    let reverted = bench_with(&node.anchor(&digest, "5f5ffd", json!({"input": input})));
    reverted.verify().is("failed", &["anchor.mismatch"]).says("anchor.mismatch", "transaction failed");
}

#[test]
fn an_anchor_beside_a_ledger_witnesses_its_last_value() {
    let bench = Bench::practice(|options| (options.items, options.traces) = (0, 12));
    bench.remove("evidence/omp/ledger-head.tst");
    let report = bench.verify();
    let head = report.is("verified", &["chain.unwitnessed"]).0["sources"][0]["heads"][0]["hash"][0].as_str().unwrap();
    let (proof, trusted) =
        Anvil::start().anchor(&format!("sha256:{head}"), "00", json!({"input": format!("0x{head}")}));
    bench.write("evidence/head.json", proof.to_string());
    bench.write("trust/ethereum/anvil.txt", trusted);
    let report = bench.verify();
    assert!(report.is("verified", &[]).lists("proved", "as Ethereum block 1 witnesses"));
    assert_eq!(report.0["sources"].as_array().unwrap().len(), 1);
}
