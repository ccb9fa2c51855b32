//! Pulling, fetching, kits and the offline switch, against the practice institution on loopback.

use std::fs;

use assayer_sandbox::{Conduct, Demo, Lie, Options, Server};

use crate::driver::Window;

/// A window on the bank's keys and this evidence, which knows of no service but the bank's stand-ins.
fn open(conduct: &Conduct, evidence: &str) -> (Window, Server, Demo, tempfile::TempDir) {
    let (folder, mut options) = (tempfile::tempdir().unwrap(), Options::default());
    (options.items, options.traces, options.days) = (90, 10, Some(6));
    let [bank, keys] = ["bank", "keys"].map(|name| folder.path().join(name));
    let demo = assayer_sandbox::generate(&bank, &options).unwrap();
    let server = Server::start_with(&bank, 0, conduct).unwrap();
    fs::create_dir(&keys).unwrap();
    for part in ["signers", "pgp", "tsa", "policy.toml"] {
        fs::rename(demo.trust().join(part), keys.join(part)).unwrap();
    }
    let window = Window::open(&[demo.evidence().join(evidence).as_ref(), "--trust".as_ref(), keys.as_ref()]);
    fs::create_dir_all(window.path("assayer")).unwrap();
    fs::copy(server.services(), window.path("assayer/services.toml")).unwrap();
    window.click("#to-sources");
    (window, server, demo, folder)
}

#[test]
fn a_pull_is_stopped_and_resumed_and_its_witnesses_fetched() {
    let mut conduct = Conduct::default();
    (conduct.rate, conduct.lies) = (4, vec![Lie::EarlierBlock]);
    let (window, server, bank, _folder) = open(&conduct, "omp");
    window.click("#offline");
    window.sees("#offline[aria-checked=true]", "Offline");
    window.click("#pull");
    window.fill("#url", &server.url());
    for (field, file) in [("#ca", "ca.pem"), ("#certificate", "client.pem"), ("#key_file", "client.key")] {
        window.fill(field, bank.access().join(file).to_str().unwrap());
    }
    window.click("[name=sign_token]");
    window.click("#confirm");
    window.sees("dialog .problem", "Assayer is offline");
    window.assert_accessible();
    window.photograph("pull");

    fs::remove_file(window.path("assayer/offline")).unwrap();
    // Stopping from within the page, as soon as the transfer shows, leaves it no time to finish first.
    let stop = "const timer = setInterval(() => {
        if (document.querySelector('.transfer-step progress[max]')) { clearInterval(timer); document.querySelector(arguments[0]).click() }
    }, 10)";
    window.script(stop, "#cancel").unwrap();
    window.click("#confirm");
    window.sees("#confirm", "Resume");
    window.click("#confirm");
    window.sees(".transfer-outcome", "Pulled");
    window.click("#verify-now");
    window.sees(".title-bar", "Incomplete");

    window.click("#to-sources");
    window.sees(".ways-in", "6 DOI snapshots");
    window.click("#fetch");
    window.sees("dialog .preview", &server.witness_url());
    window.photograph("fetch");
    window.click("#confirm");
    window.photograph("fetching");
    window.click("#verify-now");
    window.sees(".title-bar", "Verified");
    window.click("#to-sources");
    window.sees("tbody tr:first-child", "Differs");
    window.assert_accessible();
    window.photograph("sources-online");
}

#[test]
fn a_kit_is_imported_only_with_its_fingerprint() {
    let (window, _server, _, _folder) = open(&Conduct::default(), "rbip");
    let [request, kit] = ["request.json", "answer.kit"].map(|name| window.path(name).display().to_string());
    window.click("#write-request");
    window.fill("#request-path", &request);
    window.click("#confirm");
    window.click("#done");

    window.click("#make-kit");
    window.fill("#request-path", &request);
    window.fill("#kit-path", &kit);
    window.click("#confirm");
    let fingerprint = window.sees(".kit-fingerprint .copyable", " ");
    window.photograph("kit-made");
    window.click("#done");

    window.click("#offline");
    window.click("#import-kit");
    window.fill("#kit-path", &kit);
    window.sees("dialog .preview", "6 DOI snapshots");
    window.fill("#kit-fingerprint", "0000");
    window.click("#confirm");
    window.sees("dialog .problem", "does not have that fingerprint");
    window.assert_accessible();
    window.photograph("kit-import");
    window.fill("#kit-fingerprint", &fingerprint);
    window.click("#confirm");
    window.click("#verify-now");
    window.sees(".title-bar", "Verified");
}
