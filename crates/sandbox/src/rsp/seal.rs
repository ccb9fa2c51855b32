//! Signs RSP's packages, CPOs and revocations.

use std::ops::Range;

use base64::prelude::{BASE64_STANDARD, Engine as _};
use der::Decode as _;
use serde_json::{Value, json};

use crate::cbor::{self, Cbor};
use crate::clock::{Time, seconds};
use crate::cose::{Sign1, X5CHAIN};
use crate::error::Result;
use crate::jws::Signer;
use crate::options::{Algorithm, Encoding, Envelope, Options};
use crate::pki::{Authority, KEY_LIFE, Purpose, ROOT_LIFE};
use crate::signed_data;

/// A producer's certified key.
pub(crate) struct Sealer {
    root: Authority,
    signer: Signer,
    certificate: Vec<u8>,
    envelope: Envelope,
    encoding: Encoding,
}

impl Sealer {
    pub(crate) fn new(name: &str, options: &Options) -> Result<Self> {
        Self::lasting(name, options, ROOT_LIFE, KEY_LIFE)
    }

    pub(crate) fn lasting(
        name: &str,
        options: &Options,
        root_life: Range<Time>,
        key_life: Range<Time>,
    ) -> Result<Self> {
        let (envelope, encoding) = (options.rsp_envelope, options.rsp_encoding);
        let root = Authority::new(&format!("{name} Root"), root_life)?;
        let signer = Signer::new(if envelope == Envelope::Cms { Algorithm::Es256 } else { options.algorithm }, false)?;
        let certificate = root.certify(signer.key(), name, Purpose::Records, key_life)?.der().to_vec();
        Ok(Self { root, signer, certificate, envelope, encoding })
    }

    pub(crate) fn root_pem(&self) -> String {
        self.root.pem()
    }

    /// The file of an object, with its `signatures` added.
    pub(crate) fn seal(&self, object: &Value) -> Result<Vec<u8>> {
        self.seal_as(object, object)
    }

    /// The file of `shown`, with the signature of `signed`.
    pub(super) fn seal_as(&self, signed: &Value, shown: &Value) -> Result<Vec<u8>> {
        let covered = self.encoding.canonical(signed)?;
        let (kind, signature) = match self.envelope {
            Envelope::Cose => {
                let chain = (X5CHAIN, self.certificate[..].into());
                ("COSE_Sign1", Sign1::sign(&self.signer, vec![chain], covered)?.detached().encode())
            }
            Envelope::Cms => {
                let certificate = x509_cert::Certificate::from_der(&self.certificate)?;
                ("CMS", signed_data::detached(self.signer.key(), &certificate, &covered)?)
            }
        };
        if self.encoding == Encoding::Json {
            let mut sealed = shown.clone();
            sealed["signatures"] = json!([{"type": kind, "value": BASE64_STANDARD.encode(signature)}]);
            return Ok(format!("{sealed:#}\n").into_bytes());
        }
        let entry = cbor::map([("type", kind.into()), ("value", Cbor::Bytes(signature))]);
        let members = shown.as_object().into_iter().flatten().map(|(name, part)| (&**name, cbor::from_json(part)));
        Ok(cbor::encode(&cbor::map(members.chain([("signatures", Cbor::Array(vec![entry]))]))))
    }

    /// The file that withdraws the package with this DOI.
    pub(crate) fn revoke(&self, doi: &str, reason: &str, time: Time) -> Result<Vec<u8>> {
        self.seal(&json!({"revocation_version": "1.0", "doi": doi, "reason": reason, "revoked_at": seconds(time)}))
    }
}
