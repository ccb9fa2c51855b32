//! Hash functions by name.

use std::fmt;

use data_encoding::HEXLOWER_PERMISSIVE;
use sha2::Digest as _;

/// A 256-bit digest.
pub type Hash = [u8; 32];

/// SHA-256 of the parts, joined.
pub fn sha256(parts: &[&[u8]]) -> Hash {
    Hash256::Sha256.of(parts)
}

/// Reads 64 hex digits.
pub fn parse_hex(text: &str) -> Option<Hash> {
    let mut hash = [0; 32];
    // Its table is several times quicker on random digits than the branches of `hex`.
    (text.len() == 64 && HEXLOWER_PERMISSIVE.decode_mut(text.as_bytes(), &mut hash).is_ok()).then_some(hash)
}

/// A digest's lower-case hex, without allocating.
pub fn hex_bytes(hash: &Hash) -> [u8; 64] {
    let mut text = [0; 64];
    hex::encode_to_slice(hash, &mut text).expect("32 bytes make 64 digits");
    text
}

/// The hash functions that a prefixed digest can name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Hash256 {
    /// `sha256:`
    Sha256,
    /// `sha3-256:`
    Sha3,
}

impl Hash256 {
    /// The digest of the parts, joined.
    pub fn of(self, parts: &[&[u8]]) -> Hash {
        match self {
            Self::Sha256 => parts.iter().fold(sha2::Sha256::new(), |h, part| h.chain_update(part)).finalize().into(),
            Self::Sha3 => parts.iter().fold(sha3::Sha3_256::new(), |h, part| h.chain_update(part)).finalize().into(),
        }
    }

    /// A digest of this function, ready to print with its prefix.
    pub fn label(self, hash: Hash) -> Prefixed {
        Prefixed { function: self, hash }
    }
}

/// A digest written with its function's name, such as `sha256:9f86…`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Prefixed {
    /// The function.
    pub function: Hash256,
    /// The digest.
    pub hash: Hash,
}

impl Prefixed {
    /// Reads `sha256:hex` or `sha3-256:hex`.
    pub fn parse(text: &str) -> Option<Self> {
        let (function, digits) = match text.split_once(':')? {
            ("sha256", digits) => (Hash256::Sha256, digits),
            ("sha3-256", digits) => (Hash256::Sha3, digits),
            _ => return None,
        };
        Some(function.label(parse_hex(digits)?))
    }
}

impl fmt::Display for Prefixed {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let prefix = match self.function {
            Hash256::Sha256 => "sha256",
            Hash256::Sha3 => "sha3-256",
        };
        write!(f, "{prefix}:{}", hex::encode(self.hash))
    }
}

macro_rules! algorithms {
    ($($variant:ident $name:literal $hasher:ty;)*) => {
        /// Any hash function that a proof can name.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[non_exhaustive]
        pub enum Algorithm {
            $(#[doc = $name] $variant,)*
        }

        impl Algorithm {
            /// The function's usual name.
            pub fn name(self) -> &'static str {
                match self { $(Self::$variant => $name,)* }
            }

            /// A hasher for input that comes in pieces.
            pub fn hasher(self) -> Hasher {
                Hasher(match self { $(Self::$variant => State::$variant(Box::default()),)* })
            }
        }

        enum State {
            $($variant(Box<$hasher>),)*
        }

        impl Hasher {
            /// Adds the next piece.
            pub fn update(&mut self, bytes: &[u8]) {
                match &mut self.0 { $(State::$variant(state) => { state.update(bytes); })* }
            }

            /// The digest of all pieces.
            pub fn finish(self) -> Vec<u8> {
                match self.0 { $(State::$variant(state) => (*state).finalize().as_slice().to_vec(),)* }
            }
        }
    };
}

algorithms! {
    Sha1 "SHA-1" sha1::Sha1;
    Ripemd160 "RIPEMD-160" ripemd::Ripemd160;
    Sha224 "SHA-224" sha2::Sha224;
    Sha256 "SHA-256" sha2::Sha256;
    Sha384 "SHA-384" sha2::Sha384;
    Sha512 "SHA-512" sha2::Sha512;
    Sha3_256 "SHA3-256" sha3::Sha3_256;
    Sha3_384 "SHA3-384" sha3::Sha3_384;
    Sha3_512 "SHA3-512" Sha3_512;
    Keccak256 "Keccak-256" sha3::Keccak256;
    Blake3 "BLAKE3" blake3::Hasher;
}

/// The slowest hash of an RSP payload. AWS-LC's is optimised in every build; the `sha3` crate's is inlined into ours.
struct Sha3_512(aws_lc_rs::digest::Context);

impl Sha3_512 {
    fn update(&mut self, bytes: &[u8]) {
        self.0.update(bytes);
    }

    fn finalize(self) -> Vec<u8> {
        self.0.finish().as_ref().to_vec()
    }
}

impl Default for Sha3_512 {
    fn default() -> Self {
        Self(aws_lc_rs::digest::Context::new(&aws_lc_rs::digest::SHA3_512))
    }
}

/// A digest in the making.
pub struct Hasher(State);

impl Algorithm {
    /// The digest of `bytes`.
    pub fn of(self, bytes: &[u8]) -> Vec<u8> {
        let mut hasher = self.hasher();
        hasher.update(bytes);
        hasher.finish()
    }

    /// From the content octets of an object identifier.
    pub(crate) fn from_oid(oid: &[u8]) -> Option<Self> {
        if oid == b"\x2b\x0e\x03\x02\x1a" {
            return Some(Self::Sha1);
        }
        match oid.strip_prefix(b"\x60\x86\x48\x01\x65\x03\x04\x02")? {
            [1] => Some(Self::Sha256),
            [2] => Some(Self::Sha384),
            [3] => Some(Self::Sha512),
            [4] => Some(Self::Sha224),
            [8] => Some(Self::Sha3_256),
            [9] => Some(Self::Sha3_384),
            [10] => Some(Self::Sha3_512),
            _ => None,
        }
    }
}
