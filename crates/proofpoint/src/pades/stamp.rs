//! Asking for an RFC 3161 time stamp.

use std::sync::Arc;

use assayer_proofs::cms::SignedData;
use assayer_proofs::digest::Algorithm;
use assayer_proofs::rfc3161::{Authorities, Token, TokenError};
use assayer_proofs::x509::Certificate;
use der::asn1::OctetString;
use der::oid::db::rfc5912;
use der::{Any, Decode, Encode, Sequence};
use x509_cert::spki::AlgorithmIdentifierOwned;

use super::Stamper;
use crate::ProofPointError;

/// A token on `content`, which is sound in itself. Whether to trust its authority is for each reader to decide.
pub(super) fn obtain(stamper: &Stamper, content: &[u8]) -> Result<Vec<u8>, ProofPointError> {
    let refuse = |cause: &dyn std::fmt::Display| {
        ProofPointError::Stamp(format!(
            "the authority's reply cannot be used ({cause}); check its address, or sign without one"
        ))
    };
    let digest = Algorithm::Sha256.of(content);
    let reply = stamper(&request(&digest).map_err(ProofPointError::assembly)?).map_err(ProofPointError::Stamp)?;
    let token = Token::parse(&reply).map_err(|cause| refuse(&cause))?;
    if token.algorithm() != Some(Algorithm::Sha256) || token.imprint() != digest {
        return Err(refuse(&"it stamps something else"));
    }
    if let Err(TokenError::Invalid(cause)) = Authorities::default().verify(&token, None) {
        return Err(refuse(&cause));
    }
    Reply::from_der(&reply).and_then(|reply| reply.token.to_der()).map_err(|cause| refuse(&cause))
}

/// The certificate of a token's signer, if it carries that, and all that it carries.
pub(super) fn certificates(token: &[u8]) -> (Option<Arc<Certificate>>, Vec<Arc<Certificate>>) {
    let Ok(signed) = SignedData::parse(token) else { return (None, Vec::new()) };
    let carried: Vec<_> =
        signed.certificates().iter().filter_map(|der| Certificate::parse(der).ok()).map(Arc::new).collect();
    let is_signer = |certificate: &&Arc<Certificate>| signed.signers().iter().any(|signer| signer.names(certificate));
    (carried.iter().find(is_signer).cloned(), carried)
}

/// It needs no nonce: the digest of a signature is new each time.
fn request(digest: &[u8]) -> der::Result<Vec<u8>> {
    let algorithm = AlgorithmIdentifierOwned { oid: rfc5912::ID_SHA_256, parameters: Some(Any::null()) };
    Request { version: 1, imprint: Imprint { algorithm, digest: OctetString::new(digest)? }, wants_certificate: true }
        .to_der()
}

#[derive(Sequence)]
struct Request {
    version: u8,
    imprint: Imprint,
    wants_certificate: bool,
}

#[derive(Sequence)]
struct Imprint {
    algorithm: AlgorithmIdentifierOwned,
    digest: OctetString,
}

#[derive(Sequence)]
struct Reply {
    status: Any,
    token: Any,
}
