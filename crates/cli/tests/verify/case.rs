//! A folder of practice evidence that a test may change, and what verifying it gives.

use std::fs;
use std::io::{Cursor, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use assayer_sandbox::options::Layout;
use assayer_sandbox::{Demo, Options};
use assayer_workbench::Request;
use flate2::Compression;
use flate2::write::GzEncoder;
use serde_json::Value;
use tempfile::TempDir;
use zip::write::{SimpleFileOptions, ZipWriter};

pub(crate) const ASSAYER: &str = env!("CARGO_BIN_EXE_assayer");
pub(crate) const ARGUMENTS: [&str; 6] = ["verify", "evidence", "--trust", "trust", "--at", "2027-01-15"];
pub(crate) const ITEMS: &str = "evidence/rbip/items.jsonl";
pub(crate) const LEDGER: &str = "evidence/omp/ledger.jsonl";
pub(crate) const POLICY: &str = "trust/policy.toml";

pub(crate) struct Case {
    dir: TempDir,
    pub(crate) demo: Demo,
    records: usize,
}

impl Case {
    /// Two days of items in JSON Lines, and a short ledger.
    pub(crate) fn new() -> Self {
        Self::with(|_| {})
    }

    pub(crate) fn with(change: impl FnOnce(&mut Options)) -> Self {
        let (dir, mut options) = (TempDir::new().unwrap(), Options::default());
        (options.items, options.traces, options.days, options.layout) = (30, 12, Some(2), Layout::Lines);
        change(&mut options);
        let demo = assayer_sandbox::generate(dir.path(), &options).unwrap();
        Self { dir, demo, records: options.items + options.traces }
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.dir.path().join(name)
    }

    pub(crate) fn bytes(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    pub(crate) fn text(&self, name: &str) -> String {
        String::from_utf8(self.bytes(name)).unwrap()
    }

    pub(crate) fn lines(&self, name: &str) -> Vec<String> {
        self.text(name).lines().map(str::to_owned).collect()
    }

    pub(crate) fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
    }

    /// Removes a file, and gives what it held.
    pub(crate) fn take(&self, name: &str) -> Vec<u8> {
        let bytes = self.bytes(name);
        fs::remove_file(self.path(name)).unwrap();
        bytes
    }

    /// The names of the files in a folder, at any depth.
    pub(crate) fn files(&self, folder: &str) -> Vec<String> {
        let within = |entry: fs::DirEntry| {
            let name = format!("{folder}/{}", entry.file_name().display());
            if entry.path().is_dir() { self.files(&name) } else { vec![name] }
        };
        let mut names: Vec<_> = self.path(folder).read_dir().unwrap().map(Result::unwrap).flat_map(within).collect();
        names.sort();
        names
    }

    pub(crate) fn command(&self, program: impl AsRef<Path>) -> Command {
        let mut command = Command::new(program.as_ref());
        command.current_dir(self.dir.path());
        command
    }

    pub(crate) fn run(&self, arguments: &[&str]) -> Output {
        self.command(ASSAYER).args(arguments).output().unwrap()
    }

    pub(crate) fn request(&self) -> Request {
        let at = assayer_workbench::parse_audit_time(ARGUMENTS[5]).unwrap();
        Request::new([self.demo.evidence()]).trust(self.demo.trust()).at(at)
    }

    pub(crate) fn verify(&self) -> Report {
        self.verify_path("evidence")
    }

    pub(crate) fn verify_path(&self, path: &str) -> Report {
        let output = self.run(&[&["verify", path, "--json"], &ARGUMENTS[2..]].concat());
        Report(serde_json::from_slice(&output.stdout).unwrap_or_else(|_| panic!("{output:?}")))
    }

    /// Every record is verified, with nothing to remark on.
    #[track_caller]
    pub(crate) fn assert_clean(&self, form: &str) {
        let report = self.verify();
        assert_eq!(report.messages(), "", "{form}");
        assert_eq!((report.verdict(), report.total("verified")), ("verified", self.records), "{form}");
    }
}

/// What `--json` printed.
pub(crate) struct Report(pub(crate) Value);

impl Report {
    pub(crate) fn verdict(&self) -> &str {
        self.0["verdict"].as_str().unwrap()
    }

    pub(crate) fn total(&self, name: &str) -> usize {
        self.0["totals"][name].as_u64().unwrap() as usize
    }

    /// Every finding but the one that regtest always brings.
    pub(crate) fn findings(&self) -> impl Iterator<Item = &Value> {
        self.0["findings"].as_array().unwrap().iter().filter(|finding| finding["code"] != "anchor.test_network")
    }

    pub(crate) fn codes(&self) -> Vec<&str> {
        self.findings().map(|finding| finding["code"].as_str().unwrap()).collect()
    }

    pub(crate) fn messages(&self) -> String {
        self.findings().map(|finding| format!("{}\n", finding["message"].as_str().unwrap())).collect()
    }

    /// The findings have exactly these codes, and one of them says this.
    #[track_caller]
    pub(crate) fn assert(&self, verdict: &str, codes: &[&str], words: &str) {
        assert_eq!((self.verdict(), self.codes().as_slice()), (verdict, codes), "{}", self.messages());
        assert!(self.messages().contains(words), "no \"{words}\" in {}", self.messages());
    }
}

pub(crate) fn parse(text: &str) -> Value {
    serde_json::from_str(text).unwrap()
}

pub(crate) fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

pub(crate) fn zip(members: &[(impl AsRef<str>, Vec<u8>)]) -> Vec<u8> {
    let mut writer = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in members {
        writer.start_file(name.as_ref(), SimpleFileOptions::default()).unwrap();
        writer.write_all(bytes).unwrap();
    }
    writer.finish().unwrap().into_inner()
}

pub(crate) fn utf16(text: &str, to_bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(to_bytes).collect()
}
