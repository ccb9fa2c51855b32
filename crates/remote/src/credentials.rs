//! Reads certificates, keys and tokens, however an editor or a shell saved them.

use std::fs::File;
use std::io::Read as _;
use std::path::Path;

use reqwest::header::HeaderValue;
use rustls::pki_types::pem::PemObject as _;
use rustls::pki_types::{CertificateDer, PrivateKeyDer};

use crate::error::{RemoteError, Result, file_error};

pub(crate) fn certificates(path: &Path) -> Result<Vec<CertificateDer<'static>>> {
    let text = read_text(path)?;
    match CertificateDer::pem_slice_iter(text.as_bytes()).collect::<std::result::Result<Vec<_>, _>>() {
        Ok(certificates) if !certificates.is_empty() => Ok(certificates),
        _ => Err(unusable(path, "holds no readable PEM certificate; give a file with a BEGIN CERTIFICATE block")),
    }
}

pub(crate) fn private_key(path: &Path) -> Result<PrivateKeyDer<'static>> {
    let text = read_text(path)?;
    if text.contains("BEGIN ENCRYPTED PRIVATE KEY") || text.contains("Proc-Type: 4,ENCRYPTED") {
        return Err(unusable(path, "holds an encrypted key; decrypt a copy with `openssl pkey`, and give that"));
    }
    // The parser's own error may quote a line of the key.
    PrivateKeyDer::from_pem_slice(text.as_bytes())
        .map_err(|_| unusable(path, "holds no readable PEM private key; give a file with a BEGIN PRIVATE KEY block"))
}

/// The value of the Authorization header.
pub(crate) fn bearer(path: &Path) -> Result<HeaderValue> {
    let text = read_text(path)?;
    let header = match text.split_whitespace().collect::<Vec<_>>()[..] {
        [token] | ["Bearer" | "bearer", token] if token.is_ascii() => {
            HeaderValue::try_from(format!("Bearer {token}")).ok()
        }
        _ => None,
    };
    let mut header =
        header.ok_or_else(|| unusable(path, "is not a bearer token; it should hold one token on one line"))?;
    header.set_sensitive(true);
    Ok(header)
}

pub(crate) fn unusable(path: &Path, problem: &'static str) -> RemoteError {
    RemoteError::Credential { path: path.to_owned(), problem }
}

/// UTF-8 or UTF-16, as trimmed lines without byte-order marks. Joined files may have a mark on any line.
fn read_text(path: &Path) -> Result<String> {
    let mut bytes = Vec::new();
    File::open(path).and_then(|file| file.take(MAX_BYTES + 1).read_to_end(&mut bytes)).map_err(file_error(path))?;
    if bytes.len() as u64 > MAX_BYTES {
        return Err(unusable(path, "is too large to be a certificate, key or token; check the path"));
    }
    let utf16 = |unit: fn([u8; 2]) -> u16| {
        String::from_utf16_lossy(&bytes.as_chunks().0.iter().copied().map(unit).collect::<Vec<u16>>())
    };
    let text = match bytes[..] {
        [0xff, 0xfe, ..] | [1..=0x7f, 0, ..] => utf16(u16::from_le_bytes),
        [0xfe, 0xff, ..] | [0, 1..=0x7f, ..] => utf16(u16::from_be_bytes),
        _ => String::from_utf8_lossy(&bytes).into_owned(),
    };
    Ok(text
        .split(['\r', '\n', '\u{feff}'])
        .map(str::trim)
        .filter(|line| !line.is_empty())
        .flat_map(|line| [line, "\n"])
        .collect())
}

const MAX_BYTES: u64 = 4 << 20;
