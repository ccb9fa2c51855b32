//! Headers, calendars, payloads and time stamps from services that are old, wrong or lying.

use std::path::Path;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

use assayer_proofs::ots::{self, Attestation, Proof};
use assayer_remote::bitcoin::Headers;
use assayer_remote::ethereum::Node;
use assayer_remote::{calendar, files, post_timestamp_request};
use bitcoin::Network;
use bitcoin::consensus::serialize;
use serde_json::{Value, json};

use crate::service::{Service, bare, ok, watched};

const GENESIS: &str = "000000000019d6689c085ae165831e934ff763ae46a2a6c172b3f1b60a8ce26f";

fn genesis() -> Vec<u8> {
    serialize(&bitcoin::constants::genesis_block(Network::Bitcoin).header)
}

/// Mainnet's first block, in the members that Esplora's API.md lists.
fn esplora(nonce: u32) -> Service {
    Service::start(move |_, line| match line {
        "GET /block-height/0" => ok(GENESIS),
        "GET /blocks/tip/height" => ok("0"),
        _ => {
            let root = "4a5e1e4baab89f3a32518a88c31bc87f618f76673e2cc77ab2127b7afdeda33b";
            let block = json!({"id": GENESIS, "height": 0, "version": 1, "timestamp": 1_231_006_505, "bits": 486_604_799,
                "nonce": nonce, "merkle_root": root, "previousblockhash": null});
            ok(json!([block]).to_string())
        }
    })
}

#[test]
fn a_header_is_rebuilt_from_esploras_fields_and_held_to_its_hash() {
    let (sound, lying) = (Headers::Esplora(esplora(2_083_236_893).client()), Headers::Esplora(esplora(1).client()));
    assert_eq!(watched(|watcher| sound.tip("mainnet", watcher)).unwrap(), 0);
    assert_eq!(watched(|watcher| sound.between(0, 0, watcher)).unwrap(), genesis());
    assert!(
        watched(|watcher| sound.tip("regtest", watcher))
            .unwrap_err()
            .to_string()
            .contains("is not on Bitcoin's regtest")
    );
    assert!(watched(|watcher| lying.between(0, 0, watcher)).is_err());
}

#[test]
fn an_old_bitcoin_core_is_asked_its_way_and_repeated_headers_are_refused() {
    let node = Service::start(|_, line| match line {
        _ if line.starts_with("GET /blockhashbyheight/") => ok(format!("{GENESIS}\n")),
        _ if line.contains("?count=") => bare("400 No header count specified"),
        _ => ok(genesis()),
    });
    let headers = Headers::Core(node.client());
    assert_eq!(watched(|watcher| headers.between(0, 0, watcher)).unwrap(), genesis());
    assert_eq!(node.requests()[2], format!("GET /headers/1/{GENESIS}.bin"));
    assert!(watched(|watcher| headers.between(0, 2, watcher)).unwrap_err().to_string().contains("do not link"));
}

#[test]
fn one_branch_of_a_pending_proof_is_completed() {
    const PENDING: &[u8] = b"\0\x83\xdf\xe3\x0d\x2e\xf9\x0c\x8e\x02\x01c";
    const IN_BLOCK_7: &[u8] = b"\x08\0\x05\x88\x96\x0d\x73\xd7\x19\x01\x01\x07";
    // After a shared SHA-256, one branch appends 0xaa and the other 0xbb.
    let pending =
        [ots::MAGIC, b"\x01\x08", &[9; 32], b"\x08\xff\xf0\x01\xaa", PENDING, b"\xf0\x01\xbb", PENDING].concat();
    let promises = Proof::parse(&pending).unwrap().promises;
    let service = Service::start(|_, line| if line.ends_with("bb") { ok(IN_BLOCK_7) } else { bare("404 Pending") });
    let upgrade = |at: usize| {
        watched(|watcher| calendar::upgrade(&service.client(), &promises[at].start, &promises[at].commitment, watcher))
    };
    assert_eq!(upgrade(0).unwrap(), None);
    let whole = upgrade(1).unwrap().unwrap();
    assert_eq!(whole, [ots::MAGIC, b"\x01\x08", &[9; 32], b"\x08\xf0\x01\xbb", IN_BLOCK_7].concat());
    assert!(matches!(Proof::parse(&whole).unwrap().attestations[..], [Attestation::Bitcoin { height: 7, .. }]));
}

#[test]
fn a_sign_in_page_is_taken_for_no_payload_list_proof_or_time_stamp() {
    let (portal, dir) = (Service::start(|_, _| ok("<html>Sign in</html>")), tempfile::tempdir().unwrap());
    let client = portal.client();
    let errors = [
        watched(|watcher| files::payload(&client, "bafk", &"0".repeat(64), dir.path(), watcher)).unwrap_err(),
        watched(|watcher| files::revocation_list(&client, watcher)).unwrap_err(),
        watched(|watcher| calendar::upgrade(&client, ots::MAGIC, &[1], watcher)).unwrap_err(),
        post_timestamp_request(&portal.url, None, b"0", &AtomicBool::new(false)).unwrap_err(),
    ];
    assert!(errors.iter().all(|error| error.to_string().contains("so it was not saved")), "{errors:?}");
    assert_eq!(std::fs::read_dir(dir.path()).unwrap().count(), 0);
}

#[test]
fn real_ethereum_headers_of_every_fork_are_rebuilt_from_their_fields() {
    let Ok(files) = std::fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("../../../shared/public/ethereum"))
    else {
        return eprintln!("skipped: the shared blocks are not here");
    };
    let blocks: Vec<_> =
        files.flatten().filter(|file| file.file_name().to_string_lossy().starts_with("block-")).collect();
    assert!(!blocks.is_empty());
    for file in blocks {
        let real: Value = serde_json::from_slice(&std::fs::read(file.path()).unwrap()).unwrap();
        let (mut fields, calls) = (real["header"].clone(), AtomicUsize::new(0));
        fields["hash"] = real["hash"].clone();
        // It is asked for its chain, then for the newest final block, then for this one.
        let service = Service::start(move |_, _| {
            let result = if calls.fetch_add(1, Ordering::SeqCst) == 0 { &json!("0x1") } else { &fields };
            ok(json!({"result": result}).to_string())
        });
        let (node, number) = (Node::new(service.client()), real["number"].as_u64().unwrap());
        assert_eq!(watched(|watcher| node.block(Some(1), number, watcher)).unwrap().header, real["header_rlp"]);
        assert!(
            watched(|watcher| node.block(Some(1), number - 1, watcher))
                .unwrap_err()
                .to_string()
                .contains("is not that block")
        );
        assert!(
            watched(|watcher| node.block(Some(5), number, watcher)).unwrap_err().to_string().contains("on chain 5")
        );
    }
}
