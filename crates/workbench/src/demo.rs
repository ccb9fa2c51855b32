//! The demo: a practice bank's evidence and a practice token, in a temporary folder.

use std::io;
use std::path::PathBuf;
use std::sync::{Mutex, PoisonError};

use assayer_sandbox::PracticeToken;
use tempfile::TempDir;

use crate::Request;
use crate::export::{Export, ExportError, Exported, SigningKey};

/// Nothing but the folder is made until it is asked for. All of it is removed on drop.
#[derive(Debug)]
pub struct Demo {
    folder: TempDir,
    /// The evidence and the trust folder, once written.
    written: Mutex<Option<(PathBuf, PathBuf)>>,
}

impl Demo {
    /// The variable that tells SoftHSM where its tokens are.
    pub const TOKEN_VARIABLE: &str = PracticeToken::VARIABLE;

    /// Makes the folder.
    pub fn new() -> Result<Self, DemoError> {
        let folder = tempfile::Builder::new().prefix("assayer-demo-").tempdir().map_err(DemoError::Folder)?;
        Ok(Self { folder, written: Mutex::new(None) })
    }

    /// The value that [`Self::TOKEN_VARIABLE`] needs for [`Self::key`] to work. Set it before any thread starts.
    pub fn token_configuration(&self) -> Result<PathBuf, DemoError> {
        PracticeToken::configure(&self.folder.path().join("token")).map_err(DemoError::sandbox)
    }

    /// Seals the practice bank's evidence, the first time, and gives the request that examines it.
    pub fn request(&self) -> Result<Request, DemoError> {
        let mut written = self.written.lock().unwrap_or_else(PoisonError::into_inner);
        let (evidence, trust) = match &mut *written {
            Some(paths) => paths,
            empty => {
                let bank = assayer_sandbox::write_demo(&self.folder.path().join("bank")).map_err(DemoError::sandbox)?;
                empty.insert((bank.evidence(), bank.trust()))
            }
        };
        Ok(Request::new([evidence.clone()]).trust(trust.clone()))
    }

    /// The practice token's key. It needs SoftHSM to be installed.
    pub fn key(&self) -> Result<PracticeKey, DemoError> {
        PracticeToken::create(&self.folder.path().join("token")).map(PracticeKey).map_err(DemoError::sandbox)
    }
}

/// A key that nobody trusts, whose PIN is no secret.
#[derive(Debug)]
pub struct PracticeKey(PracticeToken);

impl PracticeKey {
    /// Signs through PKCS#11, as a real token would.
    pub fn sign(self, export: Export<'_>) -> Result<Exported, ExportError> {
        export.signed(&SigningKey::open(&self.0.module, &self.0.label)?, Box::new(crate::Pin::from(self.0.pin)))
    }
}

/// Why there is no demo.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum DemoError {
    /// There is nowhere to put it.
    #[error("no temporary folder could be made ({0}); check that the system's temporary folder can be written to")]
    Folder(io::Error),
    /// The practice institution failed.
    #[error(transparent)]
    Sandbox(Box<dyn std::error::Error + Send + Sync>),
}

impl DemoError {
    fn sandbox(cause: impl std::error::Error + Send + Sync + 'static) -> Self {
        Self::Sandbox(Box::new(cause))
    }
}
