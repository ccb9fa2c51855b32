//! Reads certificates, keys and tokens, however an editor or a shell saved them.

use std::fs::File;
use std::io::Read as _;
use std::path::Path;

use rustls::pki_types::CertificateDer;
use rustls::pki_types::pem::PemObject as _;
use zeroize::Zeroizing;

use crate::error::{RemoteError, Result, file_error};

/// PEM blocks, or one certificate in DER, as Windows exports it.
pub(crate) fn certificates(path: &Path) -> Result<Vec<CertificateDer<'static>>> {
    let bytes = read(path)?;
    if assayer_proofs::x509::Certificate::parse(&bytes).is_ok() {
        return Ok(vec![bytes.to_vec().into()]);
    }
    match CertificateDer::pem_slice_iter(lines(&bytes).as_bytes()).collect::<std::result::Result<Vec<_>, _>>() {
        Ok(certificates) if !certificates.is_empty() => Ok(certificates),
        _ => Err(unusable(path, "holds no readable PEM certificate; give a file with a BEGIN CERTIFICATE block")),
    }
}

pub(crate) fn unusable(path: &Path, problem: &'static str) -> RemoteError {
    RemoteError::Credential { path: path.to_owned(), problem }
}

pub(crate) fn read(path: &Path) -> Result<Zeroizing<Vec<u8>>> {
    let mut bytes = Zeroizing::new(Vec::new());
    File::open(path).and_then(|file| file.take(MAX_BYTES + 1).read_to_end(&mut bytes)).map_err(file_error(path))?;
    if bytes.len() as u64 > MAX_BYTES {
        return Err(unusable(path, "is too large to be a certificate, key or token; check the path"));
    }
    Ok(bytes)
}

/// Trimmed lines without byte-order marks. Joined files may have a mark on any line.
pub(crate) fn lines(bytes: &[u8]) -> Zeroizing<String> {
    let text = Zeroizing::new(assayer_settings::decode_text(bytes));
    let lines = text.split(['\n', '\u{feff}']).map(str::trim).filter(|line| !line.is_empty());
    Zeroizing::new(lines.flat_map(|line| [line, "\n"]).collect())
}

const MAX_BYTES: u64 = 4 << 20;
