//! RFC 3161 over HTTP.

use std::path::Path;
use std::sync::atomic::AtomicBool;

use crate::error::{RemoteError, Result};
use crate::{Access, Client, Limits, Watcher};

/// Posts a DER `TimeStampReq`, and gives the `TimeStampResp` as it came, for the caller to check.
///
/// `ca` adds to the system's roots, for an authority that is reached over TLS.
pub fn post_timestamp_request(url: &str, ca: Option<&Path>, request: &[u8], cancel: &AtomicBool) -> Result<Vec<u8>> {
    let limits = Limits { page_bytes: 1 << 20, ..Limits::default() };
    let access = Access { ca: ca.map(Path::to_owned), system_roots: true, limits, ..Access::default() };
    let client = Client::of_proofs(url, &access)?;
    let call = client.call(&[], "a time stamp")?.accepting("application/timestamp-reply");
    let call = call.posting("application/timestamp-query", request);
    let reply = client.bytes(&call, &mut Watcher::new(cancel, &mut drop))?;
    if reply.starts_with(&[0x30]) { Ok(reply) } else { Err(RemoteError::wrong(call.what, "is not an RFC 3161 reply")) }
}
