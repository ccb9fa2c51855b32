//! Published test vectors, which are kept outside the project.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use serde_json::Value;

/// One folder of vectors.
pub(crate) struct Vectors(PathBuf);

impl Vectors {
    /// None, with a word on the terminal, if the folder is absent.
    pub(crate) fn open(name: &str) -> Option<Self> {
        let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../../shared/public").join(name);
        if folder.is_dir() {
            return Some(Self(folder));
        }
        // Written directly, since the harness swallows what a passing test prints.
        let test = std::thread::current().name().unwrap_or_default().to_owned();
        writeln!(io::stderr(), "skipped {test}: the {name} vectors are not here").unwrap();
        None
    }

    pub(crate) fn bytes(&self, name: &str) -> Vec<u8> {
        fs::read(self.0.join(name)).unwrap_or_else(|cause| panic!("{name}: {cause}"))
    }

    pub(crate) fn text(&self, name: &str) -> String {
        String::from_utf8(self.bytes(name)).unwrap()
    }

    pub(crate) fn json(&self, name: &str) -> Value {
        serde_json::from_slice(&self.bytes(name)).unwrap()
    }

    /// The names of the files in a subfolder, at any depth.
    pub(crate) fn files(&self, folder: &str) -> Vec<String> {
        let mut names = Vec::new();
        for entry in fs::read_dir(self.0.join(folder)).unwrap().map(Result::unwrap) {
            let name = format!("{folder}/{}", entry.file_name().display());
            names.extend(if entry.path().is_dir() { self.files(&name) } else { vec![name] });
        }
        names.sort();
        names
    }
}

/// An array's elements; none for null.
pub(crate) fn list(value: &Value) -> &[Value] {
    value.as_array().map_or(&[], Vec::as_slice)
}

#[track_caller]
pub(crate) fn text(value: &Value) -> &str {
    value.as_str().unwrap()
}

#[track_caller]
pub(crate) fn height(value: &Value) -> u32 {
    value.as_u64().unwrap().try_into().unwrap()
}

/// A hash as block explorers show it.
pub(crate) fn reversed_hex(bytes: &[u8]) -> String {
    hex::encode(bytes.iter().rev().copied().collect::<Vec<_>>())
}
