//! Hashes.

use sha2::{Digest as _, Sha256};
use sha3::Sha3_256;

use crate::options::Hash;

pub(crate) type Digest = [u8; 32];

pub(crate) fn sha256(bytes: impl AsRef<[u8]>) -> Digest {
    Sha256::digest(bytes).into()
}

impl Hash {
    pub(crate) fn of(self, bytes: impl AsRef<[u8]>) -> Digest {
        match self {
            Self::Sha256 => sha256(bytes),
            Self::Sha3_256 => Sha3_256::digest(bytes).into(),
        }
    }

    /// The digest as `sha256:hex` or `sha3-256:hex`.
    pub(crate) fn text(self, digest: &Digest) -> String {
        let prefix = match self {
            Self::Sha256 => "sha256",
            Self::Sha3_256 => "sha3-256",
        };
        format!("{prefix}:{}", hex::encode(digest))
    }

    /// The reverse of [`Hash::text`].
    pub(crate) fn parse(text: &str) -> Option<(Self, Digest)> {
        let (hash, digits) = match text.split_once(':')? {
            ("sha256", digits) => (Self::Sha256, digits),
            ("sha3-256", digits) => (Self::Sha3_256, digits),
            _ => return None,
        };
        Some((hash, hex::decode(digits).ok()?.try_into().ok()?))
    }
}
