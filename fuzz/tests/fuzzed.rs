//! The fuzzer's parsers, on seeded damage to honest files.
#![cfg(test)]

use std::fs;
use std::path::{Path, PathBuf};

use assayer_fuzz::PARSERS;
use assayer_sandbox::Options;
use fastrand::Rng;

fn files(folder: &Path) -> Vec<PathBuf> {
    let entries = folder.read_dir().into_iter().flatten().map(|entry| entry.unwrap().path());
    let mut found: Vec<_> = entries.flat_map(|path| if path.is_dir() { files(&path) } else { vec![path] }).collect();
    found.sort();
    found
}

fn damage(bytes: &mut Vec<u8>, rng: &mut Rng) {
    let at = rng.usize(..bytes.len());
    let end = bytes.len().min(at + rng.usize(1..40));
    match rng.u8(..5) {
        0 => bytes[at] ^= 1 << rng.u8(..8),
        1 => bytes[at] = rng.choice(*b"\0\xff\x80\x7f\x9f\"{}[],-9e").unwrap(),
        2 => drop(bytes.drain(at..end)),
        3 => drop(bytes.splice(at..at, bytes[at..end].to_vec())),
        _ => bytes.truncate(at),
    }
}

#[test]
fn no_damage_to_honest_files_panics() {
    let (dir, mut options, mut rng) = (tempfile::tempdir().unwrap(), Options::default(), Rng::with_seed(7));
    (options.items, options.traces, options.packages, options.events, options.days) = (15, 4, 3, 20, Some(1));
    let demo = assayer_sandbox::generate(dir.path(), &options).unwrap();
    let trust = assayer_intake::load_trust(&demo.trust()).unwrap();
    for path in [files(&demo.evidence()), files(&demo.trust())].concat() {
        let honest = fs::read(&path).unwrap();
        for round in 0..20 {
            let mut bytes = honest.clone();
            damage(&mut bytes, &mut rng);
            for (name, parser) in PARSERS {
                let ran = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| parser(&bytes, &trust)));
                assert!(ran.is_ok(), "{name} on {}, round {round}", path.display());
            }
        }
    }
}
