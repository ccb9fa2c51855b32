//! The viewer has no network client and no WebView.

use std::collections::BTreeSet;
use std::process::Command;

/// What `cargo build -p PACKAGE` links. A build of the whole workspace shares features, and so would link more.
fn crates_of(package: &str) -> BTreeSet<String> {
    let arguments = ["tree", "--frozen", "--edges=normal", "--prefix=none", "--package", package];
    let output = Command::new(env!("CARGO")).args(arguments).output().expect("cargo starts");
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8_lossy(&output.stdout)
        .lines()
        .filter_map(|line| line.split(' ').next())
        .map(str::to_owned)
        .collect()
}

#[test]
fn its_dependencies_hold_no_network_client_and_no_webview() {
    let network = ["assayer-remote", "reqwest", "hyper", "rustls", "tokio", "mio", "socket2"];
    let others =
        ["assayer-sandbox", "ureq", "curl", "native-tls", "openssl", "zbus", "webbrowser", "wry", "webkit", "gtk"];
    let (viewer, command) = (crates_of("assayer-field"), crates_of("assayer"));
    assert!(viewer.contains("assayer-workbench"));
    assert!(network.iter().all(|name| command.contains(*name)), "the list should name the command's own client");

    let is_barred = |name: &&String| {
        // It holds only types for certificates.
        *name != "rustls-pki-types" && network.iter().chain(&others).any(|barred| name.starts_with(barred))
    };
    assert_eq!(viewer.iter().filter(is_barred).collect::<Vec<_>>(), [""; 0]);
}

#[cfg(target_os = "linux")]
#[test]
fn it_links_only_the_c_library_and_says_so_when_there_is_no_display() {
    let program = env!("CARGO_BIN_EXE_assayer-field");
    let linked = String::from_utf8(Command::new("ldd").arg(program).output().unwrap().stdout).unwrap();
    assert!(linked.contains("libc.so"));
    for line in linked.lines() {
        assert!(
            ["linux-vdso", "ld-linux", "libc.", "libm.", "libgcc_s."].iter().any(|name| line.contains(name)),
            "{line}"
        );
    }

    let output = Command::new(program).env_clear().output().unwrap();
    assert_eq!(output.status.code(), Some(2));
    assert!(String::from_utf8_lossy(&output.stderr).contains("assayer verify"));
}
