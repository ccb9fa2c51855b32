//! Changing what a case trusts.

use assayer_sandbox::Options;
use assayer_sandbox::options::KeyNaming;

use crate::driver::{ENTER, Window};

#[test]
fn a_key_from_the_evidence_is_trusted_only_by_its_fingerprint() {
    let folder = tempfile::tempdir().unwrap();
    let mut options = Options::default();
    (options.items, options.traces, options.key_naming) = (60, 0, KeyNaming::X5c);
    let bank = assayer_sandbox::generate(&folder.path().join("bank"), &options).unwrap();
    let window = Window::open(&[bank.evidence().as_ref()]);
    window.sees(".verdict", "Incomplete");

    window.click("#to-trust");
    window.sees(".empty", "trusts nothing yet");
    window.click("[data-group=offered] .action");
    let fingerprint = window.sees(".fingerprint", " ");
    window.fill("#confirmed", "0123 4567 89ab cdef");
    window.press(&[ENTER]);
    window.sees("dialog .problem", "fingerprint");
    window.assert_accessible();
    assert_eq!(window.count(".stale, [data-group=signers]"), 0);

    window.fill("#confirmed", &fingerprint.to_uppercase());
    window.press(&[ENTER]);
    window.sees(".stale", "out of date");
    window.sees(".title-bar", "Out of date");
    window.click("#to-log");
    window.sees("tbody tr:first-child", &fingerprint.replace(' ', "")[..16]);

    window.click("#to-trust");
    window.click("#add-trust");
    window.fill("#trust-path", bank.trust().to_str().unwrap());
    window.click("#confirm");
    window.sees("[data-group=headers]", "");
    window.click("#verify-again");
    window.sees(".title-bar", "Verified");
    assert_eq!(window.count(".stale"), 0);

    window.click("[data-group=headers] .action");
    window.click("#confirm");
    window.sees_count("[data-group=headers]", 0);
    window.click("#verify-again");
    window.sees(".title-bar", "Incomplete");
}
