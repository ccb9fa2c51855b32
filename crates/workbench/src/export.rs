//! Exporting an examination as a Proof-Point, signed or not.
//!
//! [`SigningKey::open`] and [`Export::new`] check what they can, so call both before asking for a PIN.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use assayer_proofpoint::{ProofPoint, ProofPointError, Scheme, Signer, SignerError};
use assayer_token::{Algorithm, Identity, Module};
pub use assayer_token::{Pin, TokenError};
use jiff::Timestamp;
use serde::Serialize;
use sha2::{Digest, Sha256};
use tempfile::NamedTempFile;
use ts_rs::TS;

use crate::Examination;

/// A Proof-Point that is ready to be written. Until it has been written whole, a file of the same name is untouched.
pub struct Export<'a> {
    proof_point: ProofPoint<'a>,
    out: PathBuf,
    draft: NamedTempFile,
}

impl<'a> Export<'a> {
    /// Checks that `out` can be written, and is none of the examination's evidence or trust files.
    pub fn new(examination: &'a Examination, out: &Path) -> Result<Self, ExportError> {
        let unwritable = |cause| ExportError::Unwritable { path: out.to_owned(), cause };
        if out.exists() {
            if !out.is_file() {
                return Err(ExportError::NotAFile(out.to_owned()));
            }
            if is_input(examination, out).map_err(unwritable)? {
                return Err(ExportError::WouldReplaceInput(out.to_owned()));
            }
        }
        let folder = out.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        // Made as any new file is, since a temporary file's own permissions would hide the PDF from colleagues.
        let draft = tempfile::Builder::new().prefix(".assayer-").make_in(folder, |path| File::create_new(path));
        Ok(Self {
            proof_point: ProofPoint::new(examination.report()),
            out: out.to_owned(),
            draft: draft.map_err(unwritable)?,
        })
    }

    /// Writes it with UNSIGNED on every page.
    pub fn unsigned(self) -> Result<Exported, ExportError> {
        let pdf = self.proof_point.unsigned()?;
        self.save(&pdf, None)
    }

    /// Signs it with `key`, trying `pin` once, and writes it.
    pub fn signed(self, key: &SigningKey, pin: Pin) -> Result<Exported, ExportError> {
        let pdf = self.proof_point.signed(&Unlocked { key, pin }, Timestamp::now())?;
        self.save(&pdf, Some(key.identity.subject().to_owned()))
    }

    fn save(self, pdf: &[u8], signed_by: Option<String>) -> Result<Exported, ExportError> {
        let Self { out, mut draft, .. } = self;
        draft
            .write_all(pdf)
            .and_then(|()| draft.as_file().sync_all())
            .and_then(|()| draft.persist(&out).map_err(|refused| refused.error))
            .map_err(|cause| ExportError::Unwritable { path: out.clone(), cause })?;
        Ok(Exported { path: out.display().to_string(), sha256: hex::encode(Sha256::digest(pdf)), signed_by })
    }
}

/// A Proof-Point that was written.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, TS)]
#[non_exhaustive]
pub struct Exported {
    /// Where it is.
    pub path: String,
    /// The SHA-256 of the file, in hex.
    pub sha256: String,
    /// The subject of the signer's certificate; none if it is unsigned.
    pub signed_by: Option<String>,
}

/// A key on a token, found but not yet unlocked.
#[derive(Clone, Debug)]
pub struct SigningKey {
    identity: Identity,
    scheme: Scheme,
}

impl SigningKey {
    /// Finds the certificate with this label on the tokens of the PKCS#11 library `module`.
    pub fn open(module: &Path, label: &str) -> Result<Self, ExportError> {
        let identity = Module::open(module)?.identity(label)?;
        let scheme = match identity.algorithm() {
            Algorithm::RsaSha256 => Scheme::RsaSha256,
            Algorithm::P256Sha256 => Scheme::EcdsaSha256,
            Algorithm::P384Sha384 => Scheme::EcdsaSha384,
            other => {
                let cause = format!("a Proof-Point cannot carry a {other:?} signature");
                return Err(TokenError::UnusableCertificate { label: label.to_owned(), cause }.into());
            }
        };
        Ok(Self { identity, scheme })
    }

    /// Who would sign.
    pub fn identity(&self) -> SigningIdentity {
        SigningIdentity::of(&self.identity)
    }
}

/// Someone who can sign, as a list shows them. Every string comes from the token, and must be shown as text.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, TS)]
#[non_exhaustive]
pub struct SigningIdentity {
    /// The label to give to [`SigningKey::open`].
    pub label: String,
    /// The certificate's subject.
    pub subject: String,
    /// The token's own label.
    pub token: String,
}

impl SigningIdentity {
    fn of(identity: &Identity) -> Self {
        Self { label: identity.label().into(), subject: identity.subject().into(), token: identity.token().into() }
    }
}

/// Everyone who could sign on the tokens of the PKCS#11 library `module`. No PIN is needed.
pub fn signing_identities(module: &Path) -> Result<Vec<SigningIdentity>, ExportError> {
    Ok(Module::open(module)?.identities()?.iter().map(SigningIdentity::of).collect())
}

/// Why no Proof-Point was written.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ExportError {
    /// The output is one of the inputs.
    #[error("{0:?} is among the evidence or trust files, and is never overwritten; choose another name or folder")]
    WouldReplaceInput(PathBuf),
    /// The output is a folder or a device.
    #[error("{0:?} is not a file; give a file's name, such as proof-point.pdf")]
    NotAFile(PathBuf),
    /// The output could not be written.
    #[error("{path:?} cannot be written: {cause}; choose a folder that exists and that you may write to")]
    Unwritable {
        /// The output.
        path: PathBuf,
        /// The system's reason.
        cause: io::Error,
    },
    /// The token did not sign.
    #[error(transparent)]
    Token(#[from] TokenError),
    /// The PDF could not be made.
    #[error(transparent)]
    Document(ProofPointError),
}

impl From<ProofPointError> for ExportError {
    fn from(error: ProofPointError) -> Self {
        match error {
            ProofPointError::Signer(cause) => match cause.downcast::<TokenError>() {
                Ok(token) => Self::Token(*token),
                Err(other) => Self::Document(ProofPointError::Signer(other)),
            },
            other => Self::Document(other),
        }
    }
}

struct Unlocked<'a> {
    key: &'a SigningKey,
    pin: Pin,
}

impl Signer for Unlocked<'_> {
    fn certificate(&self) -> &[u8] {
        self.key.identity.certificate()
    }

    fn chain(&self) -> &[Vec<u8>] {
        self.key.identity.chain()
    }

    fn scheme(&self) -> Scheme {
        self.key.scheme
    }

    fn sign(&self, message: &[u8]) -> Result<Vec<u8>, SignerError> {
        Ok(self.key.identity.unlock(Box::new(self.pin.clone()))?.sign(self.key.identity.algorithm(), message)?)
    }
}

/// Whether the existing file `out` is an input, or lies in an input folder, by whatever links either is reached.
fn is_input(examination: &Examination, out: &Path) -> io::Result<bool> {
    let target = fs::canonicalize(out)?;
    let mut entries = examination.inputs().flat_map(|input| walkdir::WalkDir::new(input).follow_links(true)).flatten();
    Ok(entries.any(|entry| fs::canonicalize(entry.path()).is_ok_and(|input| input == target)))
}
