//! Scoping a Proof-Point with its preview, and dropping one on the window.

use std::fs;
use std::path::Path;
use std::process::Command;

use assayer_sandbox::Tampering;

use crate::driver::Window;
use crate::small_bank;

#[test]
fn a_scope_is_previewed_and_the_result_is_checked_when_dropped() {
    let (_folder, bank) = small_bank(vec![Tampering::AmountEdited]);
    // The test signs with a key of its own, which the case is to trust for reports.
    let (key, certificate) =
        (bank.evidence().with_file_name("signer.key"), bank.trust().join("proof-points/signer.pem"));
    fs::create_dir_all(certificate.parent().unwrap()).unwrap();
    let mut openssl = Command::new("openssl");
    openssl.args(
        "req -x509 -nodes -newkey ec -pkeyopt ec_paramgen_curve:P-256 -subj /CN=Signer -addext keyUsage=nonRepudiation"
            .split(' '),
    );
    succeeds(openssl.arg("-keyout").arg(&key).arg("-out").arg(&certificate));

    let window = Window::open(&[bank.evidence().as_ref(), "--trust".as_ref(), bank.trust().as_ref()]);
    window.click("#export:enabled");
    window.sees(".disclosed", "The evidence itself: 150 records in full");
    window.sees(".export-preview svg", "Failed");
    window.choose("#template", "Integrity incident report");
    window.click("[aria-labelledby=export-findings] input");
    window.sees(".export-preview svg", "on 1 of");
    window.photograph("export-incident");
    window.choose("#template", "Proof-Point");
    window.fill("#export-to", "2025-01-01");
    window.click("#way-unsigned");
    window.sees(".export-preview .problem", "No record lies in that scope");
    window.sees_count("#write:enabled", 0);
    window.fill("#export-to", "2026-01-01");
    window.click("#attach-evidence");
    window.sees(".disclosed", "but not the evidence itself");
    window.click("#attach-evidence");
    window.sees(".disclosed", "The evidence itself");
    window.sees(".export-preview svg", "Verified");
    window.assert_accessible();
    window.photograph("export-scope");
    window.click("#write:enabled");
    window.sees(".exported", "without a signature");
    window.click("#done");

    let (unsigned, signed) = (window.path("proof-point.pdf"), window.path("signed.pdf"));
    drop_on(&window, &unsigned);
    window.sees(".check-findings [data-code='signature.missing']", "Not signed");
    assert_eq!(window.count("#take-heads"), 0);
    window.click("#done");

    let mut pyhanko = Command::new(Path::new(env!("CARGO_MANIFEST_DIR")).join("../target/tools/pyhanko/bin/pyhanko"));
    pyhanko
        .args("sign addsig --field Signature pemder --no-pass --key".split(' '))
        .arg(key)
        .arg("--cert")
        .arg(certificate);
    succeeds(pyhanko.arg(&unsigned).arg(&signed));
    drop_on(&window, &signed);
    window.sees(".check-verdict", "unchanged since Signer signed it, and its evidence bears it out");
    window.click("#take-heads");
    window.sees(".taken", "Took 1 chain head");
    window.assert_accessible();
    window.photograph("check");
    window.click("#countersign");
    window.sees("dialog", "Your signature is added to a copy");
    window.photograph("countersign");
    window.assert_accessible();
    assert_eq!(window.count("dialog[open][aria-label=Countersign]"), 1, "it outlasts the dialog that it replaced");
}

/// WebDriver cannot drag from the desktop, so this tells the page's listeners what the window would.
fn drop_on(window: &Window, file: &Path) {
    window.sees_count("dialog[open]", 0);
    let deliver = "const listeners = window.__internal_unstable_listeners_object_id__['tauri://drag-drop'];
        const payload = { paths: [arguments[0]], position: { x: 300, y: 300 } };
        for (const id of Object.getOwnPropertyNames(listeners))
            window.__TAURI_INTERNALS__.runCallback(listeners[id].handlerId, { payload });";
    window.script(deliver, file.to_str().unwrap()).unwrap();
}

fn succeeds(command: &mut Command) {
    let output = command.output().expect("run make test");
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
}
