//! Pulls evidence from an institution into a folder.

use std::path::{Path, PathBuf};
use std::sync::atomic::AtomicBool;

use assayer_remote::{Client, Limits};
pub use assayer_remote::{Progress as PullProgress, Pulled, RemoteError as PullError};

/// A pull from an RBIP Auditor API.
#[derive(Clone)]
#[must_use]
pub struct Pull {
    url: String,
    certificate: PathBuf,
    key: PathBuf,
    ca: PathBuf,
    token_file: Option<PathBuf>,
    bundles: Vec<String>,
}

impl Pull {
    /// Every bundle at the API's base `url`, with this PEM client certificate and key, trusting only `ca`.
    pub fn new(url: String, certificate: PathBuf, key: PathBuf, ca: PathBuf) -> Self {
        Self { url, certificate, key, ca, token_file: None, bundles: Vec::new() }
    }

    /// Sends the bearer token in this file.
    pub fn token_file(self, token_file: Option<PathBuf>) -> Self {
        Self { token_file, ..self }
    }

    /// Fetches only these bundles, unless there are none.
    pub fn bundles(self, bundles: Vec<String>) -> Self {
        Self { bundles, ..self }
    }

    /// Saves the bundles in `out`. Blocks until it is done, or until `cancel` is set.
    pub fn run(
        &self,
        out: &Path,
        cancel: &AtomicBool,
        mut progress: impl FnMut(PullProgress),
    ) -> Result<Pulled, PullError> {
        let mut client = Client::new(&self.url, &self.certificate, &self.key, &self.ca, Limits::default())?;
        if let Some(path) = &self.token_file {
            client = client.with_token_file(path)?;
        }
        client.pull_bundles(&self.bundles, out, cancel, &mut progress)
    }
}
