//! A served practice folder, a client of it, and the verifier's word on what it holds.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};
use std::time::{Duration, Instant};

use assayer_sandbox::{Options, Server};
use jiff::Timestamp;
use reqwest::blocking::{Client, ClientBuilder, RequestBuilder};
use reqwest::{Certificate, Identity, Method};
use serde_json::{Value, json};
use tempfile::TempDir;

pub(crate) struct Bank {
    server: Option<Server>,
    client: Client,
    dir: TempDir,
}

impl Bank {
    /// Two days of RBIP and nothing else, unless `change` says otherwise.
    pub(crate) fn open(change: impl FnOnce(&mut Options)) -> Self {
        let (dir, mut options) = (TempDir::new().unwrap(), Options::default());
        (options.items, options.traces) = (60, 0);
        change(&mut options);
        assayer_sandbox::generate(dir.path(), &options).unwrap();
        let client = builder(dir.path()).build().unwrap();
        Self { server: Some(Server::start(dir.path(), 0).unwrap()), client, dir }
    }

    /// Stops the server, lets `meanwhile` at its files, and starts another.
    pub(crate) fn restart(&mut self, meanwhile: impl FnOnce(&Self)) {
        self.server = None;
        meanwhile(self);
        self.server = Some(Server::start(self.dir.path(), 0).unwrap());
    }

    /// Starts another server, and gives the one that goes on running.
    pub(crate) fn start_another(&mut self) -> Option<Server> {
        self.server.replace(Server::start(self.dir.path(), 0).unwrap())
    }

    pub(crate) fn url(&self, path: &str) -> String {
        self.server.as_ref().unwrap().url().replace("/audit/v1/", path)
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.dir.path().join(name)
    }

    pub(crate) fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    pub(crate) fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
    }

    /// With no token.
    pub(crate) fn stranger(&self, method: Method, path: &str) -> RequestBuilder {
        self.client.request(method, self.url(path))
    }

    pub(crate) fn request(&self, method: Method, path: &str) -> RequestBuilder {
        self.stranger(method, path).bearer_auth(self.read("access/token.jwt").trim())
    }

    /// With the examiner's certificate too.
    pub(crate) fn ask_as_auditor(&self, path: &str, body: &Value) -> Reply {
        let identity =
            Identity::from_pem((self.read("access/client.pem") + &self.read("access/client.key")).as_bytes());
        let client = builder(self.dir.path()).identity(identity.unwrap()).build().unwrap();
        send(client.post(self.url(path)).bearer_auth(self.read("access/token.jwt").trim()).body(body.to_string()))
    }

    pub(crate) fn get(&self, path: &str) -> Reply {
        send(self.request(Method::GET, path))
    }

    pub(crate) fn post(&self, path: &str, body: &Value) -> Reply {
        send(self.request(Method::POST, path).body(body.to_string()))
    }

    /// Runs `assayer` in the folder. `line` is split at its spaces.
    pub(crate) fn assayer(&self, line: &str) -> Output {
        let mut command = Command::new(env!("CARGO_BIN_EXE_assayer"));
        command.args(line.split_whitespace()).env("ASSAYER_CONFIG_DIR", self.path("settings"));
        command.env("NO_PROXY", "*").current_dir(self.dir.path()).output().unwrap()
    }

    /// Runs one of Assayer's clients, with the practice credentials.
    #[track_caller]
    pub(crate) fn fetch(&self, line: &str) {
        let access =
            "--cert access/client.pem --key access/client.key --ca access/ca.pem --token-file access/token.jwt";
        let output = self.assayer(&format!("{line} {access}"));
        assert!(output.status.success(), "{line}: {output:?}");
    }

    pub(crate) fn verify(&self, paths: &str) -> Report {
        let output = self.assayer(&format!("verify {paths} --trust trust --json"));
        Report(serde_json::from_slice(&output.stdout).unwrap_or_else(|_| panic!("{output:?}")))
    }
}

fn builder(dir: &Path) -> ClientBuilder {
    let ca = Certificate::from_pem(&fs::read(dir.join("access/ca.pem")).unwrap()).unwrap();
    Client::builder().tls_certs_only([ca]).no_proxy().timeout(PATIENCE)
}

/// Waits out the server's rate limit, as a client should.
pub(crate) fn send(request: RequestBuilder) -> Reply {
    eventually(|| {
        let reply = request.try_clone().unwrap().send().unwrap();
        let location = reply.headers().get("location").map(|value| value.to_str().unwrap().to_owned());
        let status = reply.status().as_u16();
        (status != 429).then(|| Reply { status, location, body: reply.bytes().unwrap().to_vec() })
    })
}

pub(crate) struct Reply {
    pub(crate) status: u16,
    pub(crate) location: Option<String>,
    body: Vec<u8>,
}

impl Reply {
    #[track_caller]
    pub(crate) fn bytes(&self, status: u16) -> Vec<u8> {
        assert_eq!(self.status, status, "{}", String::from_utf8_lossy(&self.body));
        self.body.clone()
    }

    #[track_caller]
    pub(crate) fn json(&self, status: u16) -> Value {
        serde_json::from_slice(&self.bytes(status)).unwrap()
    }

    #[track_caller]
    pub(crate) fn is_refused(&self, status: u16, code: &str, words: &str) {
        let refusal = self.json(status);
        assert!(refusal["error"] == code && text(&refusal["detail"]).contains(words), "{refusal}");
    }
}

pub(crate) struct Report(pub(crate) Value);

impl Report {
    /// Asserts the verdict, and the number of records in all the sources.
    #[track_caller]
    pub(crate) fn is(&self, verdict: &str, records: u64) -> &Self {
        let found: u64 = self.0["sources"].as_array().unwrap().iter().filter_map(|one| one["records"].as_u64()).sum();
        assert_eq!((text(&self.0["verdict"]), found), (verdict, records), "{:#}", self.0["findings"]);
        self
    }

    /// Asserts that these are the findings' codes, apart from the warning of a test network.
    #[track_caller]
    pub(crate) fn finds(&self, codes: &[&str]) {
        let mut found: Vec<&str> =
            self.0["findings"].as_array().unwrap().iter().map(|one| text(&one["code"])).collect();
        found.retain(|code| *code != "anchor.test_network");
        found.sort_unstable();
        found.dedup();
        assert_eq!(found, codes, "{:#}", self.0["findings"]);
    }
}

#[track_caller]
pub(crate) fn eventually<T>(mut attempt: impl FnMut() -> Option<T>) -> T {
    let deadline = Instant::now() + PATIENCE;
    loop {
        match attempt() {
            Some(value) => return value,
            None => assert!(Instant::now() < deadline, "it never happened"),
        }
        std::thread::sleep(Duration::from_millis(50));
    }
}

#[track_caller]
pub(crate) fn text(value: &Value) -> &str {
    value.as_str().unwrap()
}

/// A copy with the member at this JSON pointer set.
pub(crate) fn with(value: &Value, pointer: &str, member: impl Into<Value>) -> Value {
    let (mut copy, (parent, name)) = (value.clone(), pointer.rsplit_once('/').unwrap());
    copy.pointer_mut(parent).unwrap()[name] = member.into();
    copy
}

pub(crate) fn seconds_ago(seconds: i64) -> Timestamp {
    Timestamp::from_millisecond(Timestamp::now().as_millisecond() - 1000 * seconds).unwrap()
}

/// An RBIP event of just now.
pub(crate) fn application(number: usize) -> Value {
    json!({
        "module": "LOC",
        "event_type": "LoanApplication",
        "occurred_at": seconds_ago(0),
        "data_fields": {
            "application_id": format!("TEST-{number}"),
            "application_date": "2026-04-01",
            "loan_type": "sme",
            "requested_amount": "25000.00 USD",
            "requested_term_months": 36,
            "applicant_hash": format!("sha256:{}", "ab".repeat(32)),
            "origination_channel": "digital",
            "jurisdiction": "US",
        },
    })
}

const PATIENCE: Duration = Duration::from_secs(120);
