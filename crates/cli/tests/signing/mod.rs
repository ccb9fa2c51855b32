//! A token store of a test's own, and the outside tools that judge a PDF.
#![allow(dead_code, reason = "each test file uses a part")]

use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};
use std::{env, thread};

use assayer_sandbox::PracticeToken;

/// Runs `test` with an empty folder and a token folder inside it.
///
/// SoftHSM takes its folder from the environment, once per process, so the calling test is run again in a process of
/// its own.
pub(crate) fn with_token_store(test: impl FnOnce(&Path, &Path)) {
    const FOLDER: &str = "ASSAYER_TEST_FOLDER";
    if let Some(dir) = env::var_os(FOLDER).map(PathBuf::from) {
        return test(&dir, &dir.join("card"));
    }
    let dir = tempfile::tempdir().unwrap();
    let mut again = Command::new(env::current_exe().unwrap());
    again.args([thread::current().name().unwrap(), "--exact"]).env(FOLDER, dir.path());
    let output = run(again.env(PracticeToken::VARIABLE, PracticeToken::configure(&dir.path().join("card")).unwrap()));
    assert!(output.status.success() && said(&output).contains(" 1 passed"), "{}", said(&output));
}

/// `assayer SUBCOMMAND`, with no PIN, no terminal and none of the user's settings.
pub(crate) fn assayer(subcommand: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_assayer"));
    command.arg(subcommand).env_remove("ASSAYER_PIN").stdin(Stdio::null());
    command.env("ASSAYER_CONFIG_DIR", Path::new(env!("CARGO_TARGET_TMPDIR")).join("no-settings"));
    command
}

/// `assayer report`, unsigned, at a fixed time after the sandbox's quarter.
pub(crate) fn report(evidence: &Path, trust: &Path, out: &Path) -> Command {
    let mut command = assayer("report");
    command.arg(evidence).arg("--trust").arg(trust).args(["--at", AUDIT_TIME]).arg("--out").arg(out);
    command
}

pub(crate) fn signed_with(mut report: Command, token: &PracticeToken) -> Command {
    report.arg("--pkcs11").arg(&token.module).args(["--key", &token.label]).env("ASSAYER_PIN", &token.pin);
    report
}

pub(crate) fn run(command: &mut Command) -> Output {
    command
        .output()
        .unwrap_or_else(|error| panic!("{:?} did not start ({error}): run make test", command.get_program()))
}

/// Runs a command that must exit with `code`, and gives all that it printed.
pub(crate) fn exits(code: i32, command: &mut Command) -> String {
    let output = run(command);
    assert_eq!(output.status.code(), Some(code), "{command:?}\n{}", said(&output));
    said(&output)
}

fn said(output: &Output) -> String {
    String::from_utf8_lossy(&[output.stdout.as_slice(), &output.stderr].concat()).into_owned()
}

pub(crate) fn pages(pdf: &Path) -> Vec<String> {
    let text = exits(0, Command::new("pdftotext").args(["-layout", "-enc", "UTF-8"]).arg(pdf).arg("-"));
    text.split_terminator('\u{c}').map(str::to_owned).collect()
}

/// A program of pyHanko's environment.
pub(crate) fn tool(name: &str) -> Command {
    let scripts = if cfg!(windows) { "Scripts" } else { "bin" };
    let mut command =
        Command::new(Path::new(env!("CARGO_MANIFEST_DIR")).join("../../target/tools/pyhanko").join(scripts).join(name));
    command.env("NO_PROXY", "127.0.0.1");
    command
}

/// Trusts the root alone, so it passes only if the PDF carries the issuing CA.
pub(crate) fn pyhanko(pdf: &Path, token: &PracticeToken) -> Command {
    let mut command = tool("pyhanko");
    command.args(["sign", "validate", "--trust-replace", "--trust"]).arg(&token.ca).arg(pdf);
    command
}

/// All that pdfsig prints: its exit code says nothing of the signature.
pub(crate) fn pdfsig(pdf: &Path) -> String {
    said(&run(Command::new("pdfsig").arg("-nocert").arg(pdf)))
}

pub(crate) fn assert_accepted(pdf: &Path, token: &PracticeToken) {
    let verdict = exits(0, &mut pyhanko(pdf, token));
    assert!(verdict.contains("INTACT:TRUSTED,UNTOUCHED"), "{verdict}");
    let verdict = pdfsig(pdf);
    for words in ["Signature is Valid", "Total document signed", "ETSI.CAdES.detached", "Practice Examiner"] {
        assert!(verdict.contains(words), "{verdict}");
    }
    exits(0, Command::new("qpdf").arg("--check").arg(pdf));
}

pub(crate) const AUDIT_TIME: &str = "2026-06-01T09:00:00Z";
