//! An examiner's folder and settings, and a practice bank to work against.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use assayer_sandbox::{Conduct, Demo, Lie, Options, Server};
use serde_json::Value;
use tempfile::TempDir;

pub(crate) const ASSAYER: &str = env!("CARGO_BIN_EXE_assayer");

/// Its `services.toml` always exists, so the built-in services are never asked.
pub(crate) struct Office {
    dir: TempDir,
    /// A program, with its arguments, that runs `assayer`.
    pub(crate) wrapper: Vec<&'static str>,
}

pub(crate) struct Bank {
    pub(crate) server: Server,
    pub(crate) demo: Demo,
    pub(crate) dir: TempDir,
}

/// What a command printed, on both streams.
pub(crate) struct Said(pub(crate) String);

impl Office {
    pub(crate) fn new() -> Self {
        let office = Self { dir: TempDir::new().unwrap(), wrapper: Vec::new() };
        office.write("settings/services.toml", "");
        office
    }

    /// With the bank's credentials and witnesses, and its keys, but no snapshot, header or revocation list.
    pub(crate) fn examining(bank: &Bank) -> Self {
        let office = Self::new();
        office.copy(&bank.demo.access(), "access");
        office.copy(&bank.demo.trust(), "trust");
        for witnesses in ["trust/archive", "trust/headers", "trust/crls"] {
            let _ = fs::remove_dir_all(office.path(witnesses));
        }
        fs::copy(bank.server.services(), office.path("settings/services.toml")).unwrap();
        office
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.dir.path().join(name)
    }

    pub(crate) fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
    }

    pub(crate) fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    pub(crate) fn copy(&self, from: &Path, name: &str) {
        for file in files(from) {
            self.write(&format!("{name}/{}", file.strip_prefix(from).unwrap().display()), fs::read(&file).unwrap());
        }
    }

    /// Every file under a folder, hidden ones too.
    pub(crate) fn files(&self, name: &str) -> Vec<PathBuf> {
        files(&self.path(name))
    }

    /// `line` is split at spaces.
    pub(crate) fn command(&self, program: &str, line: &str) -> Command {
        let mut words = self.wrapper.iter().copied().chain([program]).chain(line.split_whitespace());
        let mut command = Command::new(words.next().unwrap());
        command.args(words).current_dir(self.dir.path()).stdin(Stdio::null());
        command.env("ASSAYER_CONFIG_DIR", self.path("settings")).env("ASSAYER_LOCK_FILE", self.path("system/offline"));
        command.env_remove("ASSAYER_PIN").env_remove("ASSAYER_KEY_PASSWORD");
        command
    }

    #[track_caller]
    pub(crate) fn run(&self, code: i32, line: &str) -> Said {
        exits(code, &mut self.command(ASSAYER, line))
    }

    /// `line` with the bank's credentials, saving into `evidence`.
    #[track_caller]
    pub(crate) fn online(&self, code: i32, line: &str) -> Said {
        self.run(code, &format!("{line} {CREDENTIALS} --token-file access/token.jwt --out evidence"))
    }

    /// The report, which must have this verdict and no other codes than these, beside that of a test network.
    #[track_caller]
    pub(crate) fn verify(&self, verdict: &str, codes: &[&str]) -> Value {
        let output = self.command(ASSAYER, "verify evidence --trust trust --json").output().unwrap();
        let report: Value = serde_json::from_slice(&output.stdout).unwrap_or_else(|_| panic!("{output:?}"));
        let mut found: Vec<&str> =
            report["findings"].as_array().unwrap().iter().map(|one| one["code"].as_str().unwrap()).collect();
        found.dedup();
        found.retain(|code| *code != "anchor.test_network");
        assert_eq!((report["verdict"].as_str().unwrap(), &found[..]), (verdict, codes), "{:#}", report["findings"]);
        report
    }
}

pub(crate) const CREDENTIALS: &str = "--cert access/client.pem --key access/client.key --ca access/ca.pem";

impl Bank {
    /// Three days of banking records, or four with a tampering, unless `choose` says otherwise.
    pub(crate) fn start(lies: &[Lie], choose: impl FnOnce(&mut Options)) -> Self {
        let mut conduct = Conduct::default();
        conduct.lies = lies.to_vec();
        Self::behaving(&conduct, choose)
    }

    pub(crate) fn behaving(conduct: &Conduct, choose: impl FnOnce(&mut Options)) -> Self {
        let (dir, mut options) = (TempDir::new().unwrap(), Options::default());
        (options.days, options.items, options.traces) = (Some(3), 45, 0);
        choose(&mut options);
        if !options.tamperings.is_empty() {
            (options.days, options.items) = (Some(4), 120);
        }
        let demo = assayer_sandbox::generate(dir.path(), &options).unwrap();
        Self { server: Server::start_with(dir.path(), 0, conduct).unwrap(), demo, dir }
    }

    pub(crate) fn bundle_file(&self, day: u8) -> PathBuf {
        self.demo.evidence().join(format!("rbip/bundle-2026-01-{day:02}.json"))
    }

    pub(crate) fn bundle(&self, day: u8) -> Value {
        serde_json::from_slice(&fs::read(self.bundle_file(day)).unwrap()).unwrap()
    }

    pub(crate) fn bundle_id(&self, day: u8) -> String {
        self.bundle(day)["bundle_id"].as_str().unwrap().to_owned()
    }

    pub(crate) fn pull(&self) -> String {
        format!("pull {}", self.server.url())
    }
}

impl Said {
    #[track_caller]
    pub(crate) fn has(&self, words: &str) -> &Self {
        assert!(self.0.contains(words), "no {words:?} in:\n{}", self.0);
        self
    }

    pub(crate) fn fingerprint(&self) -> String {
        self.0.lines().find_map(|line| line.strip_prefix("Fingerprint: ")).unwrap().to_owned()
    }
}

#[track_caller]
pub(crate) fn exits(code: i32, command: &mut Command) -> Said {
    let output = command
        .output()
        .unwrap_or_else(|error| panic!("{:?}: {error}; run packaging/setup.sh test", command.get_program()));
    let said = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
    assert_eq!(output.status.code(), Some(code), "{:?}\n{said}", command.get_args());
    Said(said)
}

pub(crate) fn files(path: &Path) -> Vec<PathBuf> {
    let Ok(entries) = fs::read_dir(path) else { return Vec::from_iter(path.is_file().then(|| path.to_owned())) };
    let mut all: Vec<PathBuf> = entries.flat_map(|entry| files(&entry.unwrap().path())).collect();
    all.sort();
    all
}

pub(crate) fn contents(files: &[PathBuf]) -> Vec<Vec<u8>> {
    let mut contents: Vec<_> = files.iter().map(|file| fs::read(file).unwrap()).collect();
    contents.sort();
    contents
}
