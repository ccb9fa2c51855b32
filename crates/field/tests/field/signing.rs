//! Exporting a Proof-Point, and opening one.

use std::path::PathBuf;
use std::process::Command;
use std::{env, fs};

use assayer_sandbox::PracticeToken;

use crate::driver::{Window, small_bank};

const FOLDER: &str = "ASSAYER_TEST_FOLDER";

/// SoftHSM is configured through the environment, so the test runs itself again in one that is set.
#[test]
fn a_proof_point_is_signed_on_a_token_and_opens_again() {
    let Some(folder) = env::var_os(FOLDER).map(PathBuf::from) else {
        let folder = tempfile::tempdir().unwrap();
        let output = Command::new(env::current_exe().unwrap())
            .args(["--exact", "signing::a_proof_point_is_signed_on_a_token_and_opens_again"])
            .env(PracticeToken::VARIABLE, PracticeToken::configure(&folder.path().join("token")).unwrap())
            .env(FOLDER, folder.path())
            .output()
            .unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stdout));
        let judged = Command::new("pdfsig").arg(folder.path().join("signed.pdf")).output().unwrap();
        return assert!(String::from_utf8_lossy(&judged.stdout).contains("Signature is Valid"));
    };
    let (bank, token) = (small_bank(&folder.join("bank")), PracticeToken::create(&folder.join("token")).unwrap());
    let out = folder.join("signed.pdf");

    let mut window = Window::of(&bank);
    window.press("Export a Proof-Point");
    window.fill("Write to", &out);
    window.fill("PKCS#11 library (empty means OpenSC or SoftHSM)", &token.module);
    window.press("Look for keys");
    window.press(&format!("({} on ", token.label));
    window.fill("PIN (it is tried once)", "000000");
    window.press("Sign and write");
    window.wait_for("A wrong PIN was entered");
    assert!(!out.exists());
    window.fill("PIN (it is tried once)", &token.pin);
    window.press("Sign and write");
    window.wait_for("It is signed by ");
    window.press("Done");
    window.press("Records");
    window.press("Verified, ");
    window.wait_for("Content digest");

    Window::open(&[&out, &"--trust", &bank.trust()]).wait_for("whom your trust folder does not vouch for");
    fs::create_dir_all(bank.trust().join("proof-points")).unwrap();
    fs::copy(&token.ca, bank.trust().join("proof-points/ca.pem")).unwrap();
    Window::open(&[&out, &"--trust", &bank.trust()]).wait_for("✓ Verified. The Proof-Point is unchanged");

    let mut bytes = fs::read(&out).unwrap();
    bytes[2000] ^= 1;
    fs::write(folder.join("changed.pdf"), bytes).unwrap();
    Window::open(&[&folder.join("changed.pdf"), &"--trust", &bank.trust()]).wait_for("✕ Failed. ");
}

#[test]
fn a_file_is_replaced_only_when_the_user_agrees() {
    let folder = tempfile::tempdir().unwrap();
    let (bank, out) = (small_bank(&folder.path().join("bank")), folder.path().join("earlier.pdf"));
    fs::write(&out, "earlier").unwrap();

    let mut window = Window::of(&bank);
    window.press("Export a Proof-Point");
    window.fill("Write to", &out);
    window.press("Write unsigned");
    window.press("Replace the file");
    assert_eq!(fs::read(&out).unwrap(), b"earlier");
    window.press("Write unsigned");
    window.wait_for("It is UNSIGNED.");
    assert!(fs::read(&out).unwrap().starts_with(b"%PDF-"));
}
