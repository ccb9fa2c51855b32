//! What the sandbox writes, and what it refuses to.
#![cfg(test)]

use std::collections::BTreeSet;
use std::fs;
use std::io::{BufRead as _, BufReader};
use std::net::TcpStream;
use std::process::{Command, Stdio};

use assayer_sandbox::options::{Layout, Witness};
use assayer_sandbox::{Options, SandboxError, Server, Tampering, generate, write_demo};
use serde_json::Value;
use tempfile::TempDir;

#[test]
fn the_demo_is_a_quarter_with_every_event_type_and_path() {
    let dir = TempDir::new().unwrap();
    let demo = write_demo(dir.path()).unwrap();
    let read = |entry: std::io::Result<fs::DirEntry>| {
        serde_json::from_slice(&fs::read(entry.unwrap().path()).unwrap()).unwrap()
    };
    let bundles: Vec<Value> = fs::read_dir(demo.evidence().join("rbip")).unwrap().map(read).collect();
    let items = bundles.iter().flat_map(|bundle| bundle["items"].as_array().unwrap());
    let kinds: BTreeSet<_> = items.map(|item| item["event_type"].as_str().unwrap()).collect();
    assert_eq!((bundles.len(), kinds.len(), demo.faults().len()), (90, 17, 8));

    let ledger = fs::read_to_string(demo.evidence().join("omp/ledger.jsonl")).unwrap();
    for shown in
        ["\"AUTONOMOUS\"", "\"ASSISTED\"", "\"ESCALATED\"", "\"routing_threshold\":0.88", "\"routing_threshold\":0.85"]
    {
        assert!(ledger.contains(shown), "{shown}");
    }
    assert!(fs::read_to_string(demo.trust().join("policy.toml")).unwrap().starts_with("practice = true\n"));
}

#[test]
fn a_folder_with_anything_in_it_is_left_alone() {
    let dir = TempDir::new().unwrap();
    fs::write(dir.path().join("README.txt"), "mine").unwrap();
    assert!(matches!(write_demo(dir.path()), Err(SandboxError::NotEmpty(_))));
    assert_eq!(fs::read_dir(dir.path()).unwrap().count(), 1);
    assert_eq!(fs::read_to_string(dir.path().join("README.txt")).unwrap(), "mine");
}

#[test]
fn the_seed_decides_the_story() {
    let story = |seed: u64| {
        let mut options = Options::default();
        (options.seed, options.tamperings) = (seed, vec![Tampering::AmountEdited, Tampering::TraceEdited]);
        generate(TempDir::new().unwrap().path(), &options).unwrap().faults().to_vec()
    };
    assert_eq!(story(1), story(1));
    assert_ne!(story(1), story(2));
}

#[test]
fn the_smallest_days_hold_exactly_the_items_asked_for() {
    for days in 1..=9 {
        let (dir, mut options) = (TempDir::new().unwrap(), Options::default());
        (options.days, options.items, options.traces, options.layout) = (Some(days), 15 * days, 0, Layout::Lines);
        let items = generate(dir.path(), &options).unwrap().evidence().join("rbip/items.jsonl");
        assert_eq!(fs::read_to_string(items).unwrap().lines().count(), 15 * days);
    }
}

#[test]
fn impossible_options_are_refused_before_anything_is_written() {
    let changes: [fn(&mut Options); 12] = [
        |options| options.events = 1,
        |options| options.payload_mib = Some(1),
        |options| options.sbom = true,
        |options| (options.packages, options.tamperings) = (11, vec![Tampering::ActionDropped]),
        |options| (options.events, options.tamperings) = (100, vec![Tampering::PriceEdited]),
        |options| {
            (options.events, options.vcp_witness) = (200, Witness::Batches);
            options.tamperings = vec![Tampering::EventResigned];
        },
        |options| (options.items, options.traces) = (0, 0),
        |options| options.days = Some(0),
        |options| options.days = Some(90),
        |options| (options.items, options.tamperings) = (30, vec![Tampering::DayRemoved]),
        |options| (options.traces, options.tamperings) = (0, vec![Tampering::TraceEdited]),
        |options| (options.items, options.tamperings) = (900, vec![Tampering::AnchorPending, Tampering::LastDayCutOff]),
    ];
    for change in changes {
        let (dir, mut options) = (TempDir::new().unwrap(), Options::default());
        change(&mut options);
        assert!(matches!(generate(&dir.path().join("out"), &options), Err(SandboxError::Options(_))), "{options:?}");
        assert!(!dir.path().join("out").exists());
    }
}

#[test]
fn serve_prints_its_url_first_and_listens_there() {
    let dir = TempDir::new().unwrap();
    generate(dir.path(), &Options::default()).unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_assayer-sandbox"));
    let mut server = command.arg("serve").arg(dir.path()).stdout(Stdio::piped()).spawn().unwrap();
    let url = BufReader::new(server.stdout.take().unwrap()).lines().map_while(Result::ok).next().unwrap_or_default();
    let port = url.strip_prefix("https://127.0.0.1:").and_then(|rest| rest.strip_suffix("/audit/v1/"));
    let connected = port.map(|port| TcpStream::connect(format!("127.0.0.1:{port}")).is_ok());
    server.kill().unwrap();
    server.wait().unwrap();
    assert_eq!(connected, Some(true), "{url}");
}

#[test]
fn a_server_holds_its_port_until_it_is_dropped() {
    let dir = TempDir::new().unwrap();
    generate(dir.path(), &Options::default()).unwrap();
    let server = Server::start(dir.path(), 0).unwrap();
    let port = server.url().split([':', '/']).nth(4).unwrap().parse().unwrap();
    assert!(matches!(Server::start(dir.path(), port), Err(SandboxError::Listen { .. })));
    drop(server);
    assert!(Server::start(dir.path(), port).is_ok());
}
