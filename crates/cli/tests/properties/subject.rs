//! Small honest evidence, and the properties that are asked of it.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;
use std::{env, fs};

use assayer_sandbox::{Demo, Options};
use assayer_workbench::{ExamineError, Monitor, Request, Verdict, examine, parse_audit_time};
use fastrand::Rng;
use tempfile::TempDir;

use crate::changes::{self, replaced};

pub(crate) struct Subject {
    _dir: TempDir,
    demo: Demo,
    seed: u64,
    /// Each evidence file's records, by its name.
    files: BTreeMap<String, Vec<Vec<u8>>>,
}

impl Subject {
    pub(crate) fn new(choose: impl FnOnce(&mut Options)) -> Self {
        let (dir, mut options) = (TempDir::new().unwrap(), Options::default());
        let seed = env::var("ASSAYER_SEED").map_or(1, |seed| seed.parse().unwrap());
        (options.items, options.traces, options.seed) = (0, 0, seed);
        choose(&mut options);
        let demo = assayer_sandbox::generate(dir.path(), &options).unwrap();
        let mut files = BTreeMap::new();
        read(&demo.evidence(), "", &mut files);
        let subject = Self { _dir: dir, demo, seed, files };
        assert!(subject.is_verified());
        subject
    }

    /// Leaves a file out for good.
    pub(crate) fn without(mut self, name: &str) -> Self {
        self.files.remove(name).unwrap();
        fs::remove_file(self.demo.evidence().join(name)).unwrap();
        self
    }

    /// Exactly these values can be changed unnoticed. Each is a kind of file and a path in its records.
    #[track_caller]
    pub(crate) fn assert_unprotected(&self, expected: &[&str]) {
        let mut rng = Rng::with_seed(self.seed);
        type Changed<'a> = (&'a str, usize, Vec<u8>);
        let mut fields: BTreeMap<String, Vec<Changed<'_>>> = BTreeMap::new();
        for (name, records) in &self.files {
            let mut rewritten = Vec::new();
            for (at, record) in records.iter().enumerate() {
                let (same, changed) = changes::of_record(name, record, &mut rng);
                for (path, bytes) in changed {
                    assert_ne!(bytes, same, "{name} {path}");
                    fields.entry(format!("{}{path}", kind(name))).or_default().push((name, at, bytes));
                }
                rewritten.push(same);
            }
            self.write(name, &rewritten);
        }
        assert!(self.is_verified(), "writing the records afresh must not be what fails them");

        let mut survivors = BTreeSet::new();
        for (field, mut copies) in fields {
            rng.shuffle(&mut copies);
            if env::var_os("ASSAYER_EVERY_VALUE").is_none() && !expected.contains(&field.as_str()) {
                copies.truncate(1);
            }
            let survives = |(name, at, bytes): (&str, _, _)| {
                self.is_verified_with(&[(name, replaced(&self.files[name], at, bytes))])
            };
            if copies.into_iter().any(survives) {
                survivors.insert(field);
            }
        }
        assert_eq!(survivors, expected.iter().map(ToString::to_string).collect(), "seed {}", self.seed);
    }

    /// No record but the file's first and last can be dropped unnoticed.
    #[track_caller]
    pub(crate) fn assert_no_record_can_go(&self, name: &str) {
        let records = &self.files[name];
        assert!(records.len() > 2);
        for at in 1..records.len() - 1 {
            let rest = [&records[..at], &records[at + 1..]].concat();
            assert!(!self.is_verified_with(&[(name, rest)]), "record {at} of {name}, seed {}", self.seed);
        }
    }

    /// The files whose names hold any of these texts cannot together be dropped unnoticed.
    #[track_caller]
    pub(crate) fn assert_files_cannot_go(&self, parts: &[&str]) {
        assert!(parts.iter().all(|part| self.files.keys().any(|name| name.contains(part))), "{parts:?}");
        let gone = self.files.keys().filter(|name| parts.iter().any(|part| name.contains(part)));
        let gone: Vec<_> = gone.map(|name| (name.as_str(), Vec::new())).collect();
        assert!(!self.is_verified_with(&gone), "{parts:?}, seed {}", self.seed);
    }

    fn is_verified_with(&self, edits: &[(&str, Vec<Vec<u8>>)]) -> bool {
        edits.iter().for_each(|(name, records)| self.write(name, records));
        let is_verified = self.is_verified();
        edits.iter().for_each(|(name, _)| self.write(name, &self.files[*name]));
        is_verified
    }

    /// A file of no records is removed.
    fn write(&self, name: &str, records: &[Vec<u8>]) {
        let path = self.demo.evidence().join(name);
        if records.is_empty() { fs::remove_file(path) } else { fs::write(path, records.concat()) }.unwrap();
    }

    fn is_verified(&self) -> bool {
        match examine(&request(&self.demo), &Monitor::default()) {
            Ok(examination) => examination.report().verdict == Verdict::Verified,
            Err(ExamineError::NoEvidence { .. }) => false,
            Err(other) => panic!("{other}"),
        }
    }
}

fn request(demo: &Demo) -> Request {
    Request::new([demo.evidence()]).trust(demo.trust()).at(parse_audit_time("2027-01-15").unwrap())
}

fn read(folder: &Path, prefix: &str, files: &mut BTreeMap<String, Vec<Vec<u8>>>) {
    for entry in fs::read_dir(folder).unwrap().map(Result::unwrap) {
        let name = format!("{prefix}{}", entry.file_name().display());
        if entry.path().is_dir() {
            read(&entry.path(), &format!("{name}/"), files);
        } else {
            files.insert(name.clone(), changes::records(&name, &fs::read(entry.path()).unwrap()));
        }
    }
}

/// Files of one kind hold the same fields.
fn kind(name: &str) -> String {
    const KINDS: [&str; 9] =
        ["bundle", "tlpa", "notices", "rsp-cpo", ".rsp.", "ethereum", "consistency", "batches", "anchors"];
    let kind = KINDS.into_iter().find(|kind| name.contains(kind)).map(|kind| kind.trim_matches('.'));
    kind.unwrap_or_else(|| name.rsplit('/').next().unwrap()).to_owned()
}
