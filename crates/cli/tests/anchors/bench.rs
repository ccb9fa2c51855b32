//! A folder of evidence and trust to change, and the report on it.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use assayer_sandbox::Options;
use base64::prelude::{BASE64_STANDARD, BASE64_URL_SAFE_NO_PAD, Engine as _};
use serde_json::{Value, json};
use sha2::{Digest as _, Sha256};
use tempfile::TempDir;

pub(crate) struct Bench(TempDir);

impl Bench {
    pub(crate) fn empty() -> Self {
        let bench = Self(TempDir::new().unwrap());
        ["evidence", "trust"].iter().for_each(|folder| fs::create_dir(bench.path(folder)).unwrap());
        bench
    }

    /// Two days of RBIP and no OMP, unless `change` says otherwise.
    pub(crate) fn practice(change: impl FnOnce(&mut Options)) -> Self {
        let (dir, mut options) = (TempDir::new().unwrap(), Options::default());
        (options.items, options.traces) = (60, 0);
        change(&mut options);
        assayer_sandbox::generate(dir.path(), &options).unwrap();
        Self(dir)
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub(crate) fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
    }

    pub(crate) fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    pub(crate) fn json(&self, name: &str) -> Value {
        serde_json::from_str(&self.read(name)).unwrap()
    }

    pub(crate) fn remove(&self, name: &str) {
        fs::remove_file(self.path(name)).or_else(|_| fs::remove_dir_all(self.path(name))).unwrap();
    }

    /// Runs a program in the folder, and gives all that it printed. `line` is split at its spaces.
    #[track_caller]
    pub(crate) fn run(&self, line: &str) -> String {
        let mut words = line.split_whitespace();
        let output = Command::new(words.next().unwrap()).args(words).current_dir(self.0.path()).output();
        let output = output.unwrap_or_else(|cause| panic!("{line}: {cause}; run packaging/setup.sh test"));
        assert!(output.status.success(), "{line}: {output:?}");
        String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned()
    }

    /// Signs with the P-256 key in a PEM file, as a compact JWS.
    pub(crate) fn jws(&self, key: &str, mut header: Value, payload: &str) -> String {
        header["alg"] = "ES256".into();
        let input = [header.to_string().as_str(), payload].map(|part| BASE64_URL_SAFE_NO_PAD.encode(part)).join(".");
        self.write("input", &input);
        self.run(&format!("openssl dgst -sha256 -sign {key} -out signature input"));
        // DER's two integers, each as 32 bytes.
        let der = fs::read(self.path("signature")).unwrap();
        let (r, s) = der[4..].split_at(der[3].into());
        let fixed = [r, &s[2..]].map(|number| [&[0; 32], number].concat()[number.len()..].to_vec());
        format!("{input}.{}", BASE64_URL_SAFE_NO_PAD.encode(fixed.concat()))
    }

    /// Makes a P-256 key that is trusted for any source, and gives its file's name.
    pub(crate) fn trusted_key(&self) -> &'static str {
        self.write("trust/signers/own.pem", "");
        self.run("openssl ecparam -name prime256v1 -genkey -noout -out own.key");
        self.run("openssl ec -in own.key -pubout -out trust/signers/own.pem");
        "own.key"
    }

    /// Writes a signed RBIP item as a file of its own, and gives it. Nothing links or bundles it.
    pub(crate) fn item(&self, key: &str, header: Value, (id, event, time): (&str, &str, &str), data: Value) -> Value {
        let mut item = json!({
            "evidence_id": id,
            "schema_version": "rbip-01",
            "module": &id[..3],
            "event_type": event,
            "institution_id": "TESTBANK",
            "timestamp": time,
            "prev_digest": labelled([]),
            "data_digest": labelled(canonical(&data)),
            "data_fields": data,
            "signature": "",
        });
        item["signature"] = self.jws(key, header, &canonical(&item)).into();
        self.write(&format!("evidence/{id}.json"), item.to_string());
        item
    }

    pub(crate) fn verify(&self) -> Report {
        self.verify_only("evidence")
    }

    pub(crate) fn verify_only(&self, path: &str) -> Report {
        let mut command = Command::new(env!("CARGO_BIN_EXE_assayer"));
        command.args(["verify", path, "--trust", "trust", "--at", "2099-01-01T00:00:00Z", "--json"]);
        let output = command.current_dir(self.0.path()).output().unwrap();
        Report(serde_json::from_slice(&output.stdout).unwrap_or_else(|_| panic!("{output:?}")))
    }
}

#[derive(Debug)]
pub(crate) struct Report(pub(crate) Value);

impl Report {
    pub(crate) fn findings(&self, code: &str) -> Vec<&Value> {
        self.0["findings"].as_array().unwrap().iter().filter(|finding| finding["code"] == code).collect()
    }

    /// Asserts the verdict, and that these are the findings' codes, apart from the warning of a test network.
    #[track_caller]
    pub(crate) fn is(&self, verdict: &str, codes: &[&str]) -> &Self {
        let all = self.0["findings"].as_array().unwrap();
        let mut found: Vec<_> = all.iter().filter_map(|finding| finding["code"].as_str()).collect();
        found.retain(|code| *code != "anchor.test_network");
        found.dedup();
        assert_eq!((self.0["verdict"].as_str().unwrap(), &found[..]), (verdict, codes), "{all:#?}");
        self
    }

    /// Whether a sentence in any source's `proved` or `not_proved` holds these words.
    pub(crate) fn lists(&self, list: &str, words: &str) -> bool {
        self.0["sources"].as_array().unwrap().iter().any(|source| source[list].to_string().contains(words))
    }

    #[track_caller]
    pub(crate) fn says(&self, code: &str, words: &str) {
        let says = |finding: &&Value| finding["message"].as_str().unwrap().contains(words);
        assert!(self.findings(code).iter().any(says), "no {code} with {words:?} in {:#}", self.0["findings"]);
    }
}

/// RFC 8785, for values with ASCII names and no fractions.
pub(crate) fn canonical(value: &Value) -> String {
    let mut sorted = value.clone();
    sorted.sort_all_objects();
    sorted.to_string()
}

pub(crate) fn labelled(content: impl AsRef<[u8]>) -> String {
    format!("sha256:{}", hex::encode(Sha256::digest(content)))
}

pub(crate) fn unbase64(value: &Value) -> Vec<u8> {
    BASE64_STANDARD.decode(value.as_str().unwrap()).unwrap()
}

/// A copy of the proof for each of its values, with that value changed a little, and the value's JSON pointer.
pub(crate) fn alterations(proof: &Value) -> Vec<(String, Value)> {
    let pointers = proof.as_object().unwrap().iter().flat_map(|(name, value)| match value.as_array() {
        Some(list) => (0..list.len()).map(|index| format!("/{name}/{index}")).collect(),
        None => vec![format!("/{name}")],
    });
    let alter = |pointer: String| {
        let mut altered = proof.clone();
        let value = altered.pointer_mut(&pointer).unwrap();
        *value = match value.as_str() {
            Some(text) => format!("{}{}", &text[..text.len() - 1], if text.ends_with('1') { 2 } else { 1 }).into(),
            None => (value.as_u64().unwrap() + 1).into(),
        };
        (pointer, altered)
    };
    pointers.map(alter).collect()
}

/// A folder of public test data, unless this checkout has none beside it.
pub(crate) fn public(name: &str) -> Option<PathBuf> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../../shared/public").join(name);
    if !folder.is_dir() {
        eprintln!("skipped: there is no public {name} data beside this checkout");
    }
    folder.is_dir().then_some(folder)
}
