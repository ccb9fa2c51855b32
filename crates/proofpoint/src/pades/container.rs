//! The detached CMS signature that goes into the PDF.

use cms::cert::{CertificateChoices, IssuerAndSerialNumber};
use cms::content_info::{CmsVersion, ContentInfo};
use cms::signed_data::{EncapsulatedContentInfo, SignedAttributes, SignedData, SignerIdentifier, SignerInfo};
use der::asn1::{ObjectIdentifier, OctetString};
use der::oid::db::{rfc5911, rfc5912};
use der::{Any, Encode, Sequence};
use sha2::{Digest, Sha256};
use x509_cert::attr::Attribute;
use x509_cert::spki::AlgorithmIdentifierOwned;

use super::{Scheme, Signatory, Signer};
use crate::ProofPointError;

/// Has `signer` sign a document with this digest.
pub(super) fn build(digest: &[u8], signatory: &Signatory, signer: &dyn Signer) -> Result<Vec<u8>, ProofPointError> {
    let attributes = attributes(digest, signer.certificate()).map_err(ProofPointError::assembly)?;
    let message = attributes.to_der().map_err(ProofPointError::assembly)?;
    let signature = signer.sign(&message).map_err(ProofPointError::Signer)?;
    signed_data(signatory, attributes, signature).map_err(ProofPointError::assembly)
}

/// PAdES forbids a signing-time attribute: the PDF's own `M` entry states the time.
fn attributes(digest: &[u8], certificate: &[u8]) -> der::Result<SignedAttributes> {
    let attribute = |oid, value: Any| der::Result::Ok(Attribute { oid, values: vec![value].try_into()? });
    let certs = vec![EssCertIdV2 { cert_hash: OctetString::new(Sha256::digest(certificate).to_vec())? }];
    SignedAttributes::try_from(vec![
        attribute(rfc5911::ID_CONTENT_TYPE, Any::encode_from(&rfc5911::ID_DATA)?)?,
        attribute(rfc5911::ID_MESSAGE_DIGEST, Any::encode_from(&OctetString::new(digest)?)?)?,
        attribute(rfc5911::ID_AA_SIGNING_CERTIFICATE_V_2, Any::encode_from(&SigningCertificateV2 { certs })?)?,
    ])
}

fn signed_data(signatory: &Signatory, attributes: SignedAttributes, signature: Vec<u8>) -> der::Result<Vec<u8>> {
    let (digest, algorithm, parameters): (ObjectIdentifier, ObjectIdentifier, _) = match signatory.scheme {
        Scheme::RsaSha256 => (rfc5912::ID_SHA_256, rfc5912::SHA_256_WITH_RSA_ENCRYPTION, Some(Any::null())),
        Scheme::EcdsaSha256 => (rfc5912::ID_SHA_256, rfc5912::ECDSA_WITH_SHA_256, None),
        Scheme::EcdsaSha384 => (rfc5912::ID_SHA_384, rfc5912::ECDSA_WITH_SHA_384, None),
    };
    let digest = AlgorithmIdentifierOwned { oid: digest, parameters: None };
    let certified = &signatory.certificate.tbs_certificate;
    let signer = SignerInfo {
        version: CmsVersion::V1,
        sid: SignerIdentifier::IssuerAndSerialNumber(IssuerAndSerialNumber {
            issuer: certified.issuer.clone(),
            serial_number: certified.serial_number.clone(),
        }),
        digest_alg: digest.clone(),
        signed_attrs: Some(attributes),
        signature_algorithm: AlgorithmIdentifierOwned { oid: algorithm, parameters },
        signature: OctetString::new(signature)?,
        unsigned_attrs: None,
    };
    let certificates = std::iter::once(&signatory.certificate).chain(&signatory.chain);
    let certificates: Vec<_> = certificates.cloned().map(CertificateChoices::Certificate).collect();
    let data = SignedData {
        version: CmsVersion::V1,
        digest_algorithms: vec![digest].try_into()?,
        encap_content_info: EncapsulatedContentInfo { econtent_type: rfc5911::ID_DATA, econtent: None },
        certificates: Some(certificates.try_into()?),
        crls: None,
        signer_infos: vec![signer].try_into()?,
    };
    ContentInfo { content_type: rfc5911::ID_SIGNED_DATA, content: Any::encode_from(&data)? }.to_der()
}

/// Binds the signature to one certificate (RFC 5035).
#[derive(Sequence)]
struct SigningCertificateV2 {
    certs: Vec<EssCertIdV2>,
}

/// The hash algorithm is left out, which means SHA-256.
#[derive(Sequence)]
struct EssCertIdV2 {
    cert_hash: OctetString,
}
