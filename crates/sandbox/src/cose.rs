//! COSE_Sign1 messages (RFC 9052), with the headers that SCITT adds.

use crate::cbor::{self, Cbor};
use crate::clock::{SECOND, Time};
use crate::error::Result;
use crate::jws::Signer;
use crate::options::Algorithm;

/// A header parameter.
pub(crate) type Parameter = (i64, Cbor);

#[derive(Clone)]
pub(crate) struct Sign1 {
    protected: Vec<u8>,
    pub(crate) unprotected: Vec<Parameter>,
    /// None if it is detached.
    pub(crate) payload: Option<Vec<u8>>,
    signature: Vec<u8>,
}

impl Sign1 {
    /// Signs `payload` under these protected parameters and the signer's algorithm.
    pub(crate) fn sign(signer: &Signer, parameters: Vec<Parameter>, payload: Vec<u8>) -> Result<Self> {
        let algorithm = match signer.algorithm() {
            Algorithm::Es256 => -7,
            Algorithm::Es384 => -35,
            Algorithm::EdDsa => -8,
            Algorithm::Rs256 => -257,
            Algorithm::Ps256 => -37,
            Algorithm::Ps384 => -38,
            Algorithm::MlDsa65 => -49,
        };
        let protected = cbor::encode(&cbor::map(parameters.into_iter().chain([(ALGORITHM, algorithm.into())])));
        let input = vec!["Signature1".into(), protected[..].into(), Cbor::Bytes(Vec::new()), payload[..].into()];
        let signature = signer.sign_bytes(&cbor::encode(&Cbor::Array(input)))?;
        Ok(Self { protected, unprotected: Vec::new(), payload: Some(payload), signature })
    }

    pub(crate) fn detached(self) -> Self {
        Self { payload: None, ..self }
    }

    /// With tag 18.
    pub(crate) fn encode(&self) -> Vec<u8> {
        let parts = vec![
            self.protected[..].into(),
            cbor::map(self.unprotected.iter().cloned()),
            self.payload.as_deref().map_or(Cbor::Null, Cbor::from),
            self.signature[..].into(),
        ];
        cbor::encode(&Cbor::Tag(18, Box::new(Cbor::Array(parts))))
    }
}

/// The parameters by which a SCITT statement or receipt says who signed it, about what, and when.
pub(crate) fn identity(signer: &Signer, issuer: &str, subject: &str, time: Option<Time>) -> Vec<Parameter> {
    let issued = time.map(|time| (6, Cbor::from(time / SECOND)));
    let claims = cbor::map([(1, issuer.into()), (2, subject.into())].into_iter().chain(issued));
    vec![(KID, signer.kid().as_bytes().into()), (CLAIMS, claims)]
}

const ALGORITHM: i64 = 1;
pub(crate) const CONTENT_TYPE: i64 = 3;
const KID: i64 = 4;
const CLAIMS: i64 = 15;
pub(crate) const X5CHAIN: i64 = 33;
pub(crate) const RECEIPTS: i64 = 394;
