//! A payload much larger than the memory that verifying it may take.
#![cfg(target_os = "linux")]

use std::fs;
use std::process::Command;

use assayer_sandbox::Options;
use serde_json::{Value, json};
use tempfile::TempDir;

const PAYLOAD_MIB: u32 = 320;
const MOST_BYTES: u64 = 100_000_000;

#[test]
fn an_rsp_payload_is_hashed_to_its_last_byte_in_under_100_mb() {
    let (dir, mut options) = (TempDir::new().unwrap(), Options::default());
    (options.items, options.traces, options.packages, options.payload_mib) = (0, 0, 1, Some(PAYLOAD_MIB));
    let demo = assayer_sandbox::generate(dir.path(), &options).unwrap();
    let payload = demo.evidence().join("rsp/generation-1/applications.csv");
    assert_eq!(fs::metadata(&payload).unwrap().len(), u64::from(PAYLOAD_MIB) << 20);

    // GNU time starts the command from a small process, so the peak is the command's own and not this test's.
    let mut command = Command::new("time");
    command.args(["--format=%M", env!("CARGO_BIN_EXE_assayer"), "verify"]).arg(demo.evidence());
    command.arg("--trust").arg(demo.trust()).args(["--at", "2027-01-15", "--format", "rsp-report"]);
    let output = command.output().expect("GNU time is needed; run packaging/setup.sh");
    assert!(output.status.success(), "{output:?}");
    let report: Value = serde_json::from_slice(&output.stdout).unwrap();
    let kibibytes: u64 = str::from_utf8(&output.stderr).unwrap().lines().last().unwrap().parse().unwrap();
    assert!(kibibytes << 10 < MOST_BYTES, "{kibibytes} KiB");
    assert_eq!(report[0]["hash_ok"], json!({"sha256": true, "sha3_512": true, "blake3": true}));
}
