//! A folder with a practice institution's files, in which a test runs the command.

use std::fs;
use std::path::PathBuf;
use std::process::{Command, Output};

use assayer_sandbox::Options;
use assayer_workbench::{Case, Monitor, Report, parse_audit_time};
use serde_json::Value;
use tempfile::TempDir;

pub(crate) const ASSAYER: &str = env!("CARGO_BIN_EXE_assayer");
pub(crate) const CASE: &str = "bank.assayer";
pub(crate) const AUDIT: &str = "2027-01-15";

pub(crate) struct Desk(TempDir);

impl Desk {
    /// With evidence in `bank/`, and an empty case.
    pub(crate) fn new(change: impl FnOnce(&mut Options)) -> Self {
        let desk = Self(TempDir::new().unwrap());
        desk.generate("bank", change);
        desk.ok(&["case", "new", CASE]);
        desk
    }

    /// With the evidence and its trust in the case.
    pub(crate) fn filled(change: impl FnOnce(&mut Options)) -> Self {
        let desk = Self::new(change);
        desk.ok(&["case", "add", CASE, "bank/evidence"]);
        desk.ok(&["case", "trust", CASE, "bank/trust"]);
        desk
    }

    pub(crate) fn generate(&self, folder: &str, change: impl FnOnce(&mut Options)) {
        let mut options = Options::default();
        (options.items, options.traces, options.days) = (45, 12, Some(3));
        change(&mut options);
        assayer_sandbox::generate(&self.path(folder), &options).unwrap();
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub(crate) fn bytes(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    pub(crate) fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
    }

    pub(crate) fn command(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        command.current_dir(self.0.path());
        command
    }

    pub(crate) fn run(&self, arguments: &[&str]) -> Output {
        self.command(ASSAYER).args(arguments).output().unwrap()
    }

    /// What it printed.
    pub(crate) fn ok(&self, arguments: &[&str]) -> String {
        let output = self.run(arguments);
        assert!(output.status.success(), "{arguments:?}: {}", String::from_utf8_lossy(&output.stderr));
        String::from_utf8(output.stdout).unwrap()
    }

    /// Its complaint.
    pub(crate) fn refused(&self, arguments: &[&str]) -> String {
        let output = self.run(arguments);
        assert_eq!((output.status.code(), output.stdout.len()), (Some(2), 0), "{arguments:?}");
        String::from_utf8(output.stderr).unwrap()
    }

    pub(crate) fn verify(&self, arguments: &[&str]) -> Value {
        let output = self.run(&[&["verify", "--json", "--at", AUDIT], arguments].concat());
        let complaint = String::from_utf8_lossy(&output.stderr);
        let report: Value = serde_json::from_slice(&output.stdout).unwrap_or_else(|_| panic!("{complaint}"));
        let exit = ["verified", "failed", "", "incomplete"].iter().position(|word| report["verdict"] == *word);
        assert_eq!(output.status.code(), exit.map(|exit| exit as i32));
        report
    }

    pub(crate) fn case(&self) -> Case {
        Case::open(&self.path(CASE)).unwrap()
    }
}

pub(crate) fn verified(case: &Case) -> Report {
    case.verify(parse_audit_time(AUDIT).ok(), &Monitor::default()).unwrap().report().clone()
}

/// The verdict, then the codes of its failures and gaps.
pub(crate) fn gist(report: &Value) -> Vec<&str> {
    let grave = report["findings"].as_array().unwrap().iter().filter(|finding| finding["severity"] != "warning");
    let mut gist: Vec<&str> =
        [&report["verdict"]].into_iter().chain(grave.map(|own| &own["code"])).flat_map(Value::as_str).collect();
    gist.dedup();
    gist
}
