//! Files that prove themselves: IPFS payloads, and revocation lists.

use std::fs::File;
use std::io::{self, Read as _, Seek as _};
use std::path::Path;

use assayer_proofs::encoding::pem_blocks;
use assayer_proofs::x509::Crl;
use sha2::{Digest, Sha256};

use crate::error::{RemoteError, Result, file_error, printable};
use crate::{Client, Watcher};

/// The content at an IPFS address, in a nameless file in `dir`, and its URL. The gateway is not trusted: the content
/// must have this SHA-256.
pub fn payload(
    gateway: &Client,
    cid: &str,
    sha256: &str,
    dir: &Path,
    watcher: &mut Watcher<'_>,
) -> Result<(File, String)> {
    let what = format!("the payload {}", printable(cid));
    let path = cid.trim_start_matches("ipfs://").trim_start_matches("/ipfs/");
    let segments: Vec<&str> = ["ipfs"].into_iter().chain(path.split('/')).collect();
    let call = gateway.call(&segments, &what)?.accepting("*/*");
    let mut file = gateway.download(&call, gateway.access.limits.payload_bytes, dir, watcher)?;
    if !digest_of::<Sha256>(&mut file).map_err(file_error(dir))?.eq_ignore_ascii_case(sha256) {
        return Err(RemoteError::wrong(&what, "does not have the SHA-256 that its package states"));
    }
    Ok((file, call.url.into()))
}

/// The revocation list, in DER or PEM, at the client's base URL. Verification checks who signed it.
pub fn revocation_list(client: &Client, watcher: &mut Watcher<'_>) -> Result<Vec<u8>> {
    let call = client.call(&[], "a revocation list")?.accepting("application/pkix-crl, */*");
    let bytes = client.at_most(&call, 256 << 20, watcher)?;
    let in_pem = pem_blocks(&String::from_utf8_lossy(&bytes)).next().and_then(|(_, der)| der);
    match Crl::parse(in_pem.as_deref().unwrap_or(&bytes)) {
        Ok(_) => Ok(bytes),
        Err(_) => Err(RemoteError::wrong(call.what, "is not one")),
    }
}

/// In hex. The file is left at its start.
pub(crate) fn digest_of<D: Digest>(file: &mut File) -> io::Result<String> {
    let (mut hasher, mut buffer) = (D::new(), vec![0; 1 << 16]);
    file.rewind()?;
    loop {
        match file.read(&mut buffer)? {
            0 => return file.rewind().map(|()| hex::encode(hasher.finalize())),
            length => hasher.update(&buffer[..length]),
        }
    }
}
