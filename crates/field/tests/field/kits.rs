//! Closing gaps with a kit.

use std::fs;

use assayer_sandbox::Server;
use assayer_workbench::kit::Kit;

use crate::driver::{Window, assayer, small_bank};

#[test]
fn a_kit_closes_the_gaps_but_only_under_its_own_fingerprint() {
    let folder = tempfile::tempdir().unwrap();
    let [home, trust, request, kit] =
        ["bank", "trust", "request.json", "answer.kit"].map(|name| folder.path().join(name));
    let bank = small_bank(&home);
    // The examiner starts with the keys and the policy, and no witness.
    fs::rename(bank.trust(), &trust).unwrap();
    fs::create_dir(bank.trust()).unwrap();
    for witnesses in ["archive", "headers"] {
        fs::rename(trust.join(witnesses), bank.trust().join(witnesses)).unwrap();
    }
    let server = Server::start(&home, 0).unwrap();
    for mut command in [
        assayer(&[&"kit", &"request", &bank.evidence(), &"--trust", &trust, &"--out", &request]),
        assayer(&[&"kit", &"make", &request, &"--services", &server.services(), &"--out", &kit]),
    ] {
        let output = command.env("ASSAYER_CONFIG_DIR", folder.path().join("settings")).output().unwrap();
        assert!(output.status.success(), "{output:?}");
    }
    drop(server);

    Window::open(&[&kit]).wait_for("Add that evidence");
    let mut window = Window::open(&[&kit, &bank.evidence(), &"--trust", &trust]);
    window.wait_for("◐ Incomplete. ");
    window.fill("Its fingerprint", "0000 1111");
    window.press("Import and verify again");
    window.wait_for("does not have that fingerprint");
    window.fill("Its fingerprint", Kit::open(&kit).unwrap().fingerprint().to_lowercase());
    window.press("Import and verify again");
    window.wait_for("✓ Verified. ");
    window.wait_for("The kit was imported");
    assert!(!trust.join("archive").exists());
}
