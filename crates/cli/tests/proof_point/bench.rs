//! A small bank, a folder to work in, and the commands that every test needs.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use assayer_sandbox::{Demo, Options, PracticeKey, PracticeToken, Tampering, generate};
use serde_json::Value;

use crate::signing::{self, AUDIT_TIME, assayer, exits, run, tool};

pub(crate) struct Bench {
    pub(crate) dir: PathBuf,
    pub(crate) bank: Demo,
}

impl Bench {
    /// Three honest days of banking records and a few decisions.
    pub(crate) fn new(dir: &Path) -> Self {
        Self::with(dir, |_| {})
    }

    /// Four days, in one of which an amount was raised after it was signed.
    pub(crate) fn tampered(dir: &Path) -> Self {
        Self::with(dir, |options| (options.items, options.tamperings) = (120, vec![Tampering::AmountEdited]))
    }

    pub(crate) fn with(dir: &Path, adjust: impl FnOnce(&mut Options)) -> Self {
        let mut options = Options::default();
        (options.items, options.traces) = (90, 10);
        adjust(&mut options);
        Self { dir: dir.to_owned(), bank: generate(&dir.join("bank"), &options).unwrap() }
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.dir.join(name)
    }

    /// Copies a file into a role's folder of the trust folder.
    pub(crate) fn trust(&self, role: &str, file: &Path) {
        let folder = self.bank.trust().join(role);
        fs::create_dir_all(&folder).unwrap();
        fs::copy(file, folder.join(file.file_name().unwrap())).unwrap();
    }

    /// A token whose root is trusted to sign reports. The test must be within `with_token_store`.
    pub(crate) fn token(&self, label: &str, key: PracticeKey) -> PracticeToken {
        let token = PracticeToken::create_with(&self.path("card"), label, key).expect("run make test");
        self.trust("proof-points", &token.ca);
        token
    }

    pub(crate) fn report(&self, out: &str) -> Command {
        signing::report(&self.bank.evidence(), &self.bank.trust(), &self.path(out))
    }

    /// Exports with these arguments, signed if there is a token.
    pub(crate) fn export(&self, out: &str, token: Option<&PracticeToken>, args: &[&str]) -> PathBuf {
        exits(0, token.into_iter().fold(self.report(out), signing::signed_with).args(args));
        self.path(out)
    }

    pub(crate) fn verify(&self, paths: &[&Path]) -> Verified {
        let output = run(assayer("verify")
            .args(paths)
            .arg("--trust")
            .arg(self.bank.trust())
            .args(["--at", AUDIT_TIME, "--json"]));
        let json = serde_json::from_slice(&output.stdout)
            .unwrap_or_else(|_| panic!("{}", String::from_utf8_lossy(&output.stderr)));
        Verified { exit: output.status.code().unwrap(), json }
    }

    /// Has pyHanko sign with `NAME.key`, which is made if need be, and trusted in `role`.
    pub(crate) fn sign_with_pyhanko(&self, pdf: &Path, name: &str, role: Option<&str>, args: &[&str]) -> PathBuf {
        let [key, certificate, out] = ["key", "pem", "pdf"].map(|extension| self.path(&format!("{name}.{extension}")));
        let mut openssl = Command::new("openssl");
        openssl
            .args("req -x509 -nodes -days 30 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -subj".split(' '))
            .arg(format!("/CN={name}"));
        if !key.exists() {
            exits(
                0,
                openssl
                    .args(["-addext", "keyUsage=digitalSignature,nonRepudiation", "-keyout"])
                    .arg(&key)
                    .arg("-out")
                    .arg(&certificate),
            );
        }
        role.into_iter().for_each(|role| self.trust(role, &certificate));
        let mut sign = tool("pyhanko");
        sign.args(["sign", "addsig"])
            .args(args)
            .args(["pemder", "--no-pass", "--key"])
            .arg(key)
            .arg("--cert")
            .arg(certificate);
        exits(0, sign.arg(pdf).arg(&out));
        out
    }

    /// A command that must fail with `words`, and leave the earlier `out` as it was, with no draft beside it.
    pub(crate) fn refused(&self, command: &mut Command, out: &str, words: &str) -> String {
        fs::write(self.path(out), "earlier").unwrap();
        let said = exits(2, command);
        assert!(said.contains(words), "{said}");
        assert_eq!(fs::read(self.path(out)).unwrap(), b"earlier");
        assert!(
            fs::read_dir(&self.dir).unwrap().all(|entry| !entry
                .unwrap()
                .file_name()
                .to_string_lossy()
                .starts_with('.'))
        );
        said
    }
}

/// What `assayer verify --json` gave.
pub(crate) struct Verified {
    pub(crate) exit: i32,
    pub(crate) json: Value,
}

impl Verified {
    /// It must have exited so, with exactly these causes of failures and gaps.
    #[track_caller]
    pub(crate) fn is(&self, exit: i32, codes: &[&str]) -> &Self {
        let mut found: Vec<&str> = self
            .findings()
            .filter(|own| own["severity"] != "warning")
            .map(|own| own["code"].as_str().unwrap())
            .collect();
        found.dedup();
        assert_eq!((self.exit, found.as_slice()), (exit, codes), "{:#}", self.json["findings"]);
        self
    }

    pub(crate) fn findings(&self) -> impl Iterator<Item = &Value> {
        self.json["findings"].as_array().unwrap().iter()
    }

    pub(crate) fn signature(&self, place: usize) -> &Value {
        &self.json["proof_point"]["signatures"][place]
    }
}

pub(crate) fn attachment(pdf: &Path, name: &str) -> Vec<u8> {
    let output = run(Command::new("qpdf").arg(format!("--show-attachment={name}")).arg(pdf));
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    output.stdout
}

pub(crate) fn stated(pdf: &Path) -> Value {
    serde_json::from_slice(&attachment(pdf, "assayer-report.json")).unwrap()
}

/// The pages' text, with single spaces between the words.
pub(crate) fn text(pdf: &Path) -> String {
    signing::pages(pdf).concat().split_whitespace().collect::<Vec<_>>().join(" ")
}

pub(crate) fn fixture(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/proof_point").join(name)
}
