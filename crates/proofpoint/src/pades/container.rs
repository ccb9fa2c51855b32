//! The detached CMS signature that goes into the PDF.

use cms::cert::{CertificateChoices, IssuerAndSerialNumber};
use cms::content_info::{CmsVersion, ContentInfo};
use cms::signed_data::{EncapsulatedContentInfo, SignedAttributes, SignedData, SignerIdentifier, SignerInfo};
use der::asn1::{ObjectIdentifier, OctetString};
use der::oid::db::{rfc5911, rfc5912};
use der::{Any, Decode, Encode, Sequence};
use sha2::{Digest, Sha256};
use x509_cert::attr::Attribute;
use x509_cert::spki::AlgorithmIdentifierOwned;

use super::{Scheme, Signatory, stamp};
use crate::ProofPointError;

/// Has a document with this digest signed, and the signature stamped.
pub(super) fn build(digest: &[u8], signatory: &Signatory<'_>) -> Result<Vec<u8>, ProofPointError> {
    let signer = signatory.signer;
    let attributes = attributes(digest, signer.certificate()).map_err(ProofPointError::assembly)?;
    let message = attributes.to_der().map_err(ProofPointError::assembly)?;
    let signature = signer.sign(&message).map_err(ProofPointError::Signer)?;
    let token = signatory.stamper.map(|stamper| stamp::obtain(stamper, &signature)).transpose()?;
    signed_data(signatory, attributes, signature, token).map_err(ProofPointError::assembly)
}

/// PAdES forbids a signing-time attribute: the PDF's own `M` entry states the time.
fn attributes(digest: &[u8], certificate: &[u8]) -> der::Result<SignedAttributes> {
    let certs = vec![EssCertIdV2 { cert_hash: OctetString::new(Sha256::digest(certificate).to_vec())? }];
    SignedAttributes::try_from(vec![
        attribute(rfc5911::ID_CONTENT_TYPE, Any::encode_from(&rfc5911::ID_DATA)?)?,
        attribute(rfc5911::ID_MESSAGE_DIGEST, Any::encode_from(&OctetString::new(digest)?)?)?,
        attribute(rfc5911::ID_AA_SIGNING_CERTIFICATE_V_2, Any::encode_from(&SigningCertificateV2 { certs })?)?,
    ])
}

fn attribute(oid: ObjectIdentifier, value: Any) -> der::Result<Attribute> {
    Ok(Attribute { oid, values: vec![value].try_into()? })
}

fn signed_data(
    signatory: &Signatory<'_>,
    attributes: SignedAttributes,
    signature: Vec<u8>,
    token: Option<Vec<u8>>,
) -> der::Result<Vec<u8>> {
    let (digest, algorithm, parameters): (ObjectIdentifier, ObjectIdentifier, _) = match signatory.signer.scheme() {
        Scheme::RsaSha256 => (rfc5912::ID_SHA_256, rfc5912::SHA_256_WITH_RSA_ENCRYPTION, Some(Any::null())),
        Scheme::RsaPssSha256 => (rfc5912::ID_SHA_256, rfc5912::ID_RSASSA_PSS, Some(Any::from_der(PSS_SHA256)?)),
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
        unsigned_attrs: token
            .map(|token| vec![attribute(TIME_STAMP_TOKEN, Any::from_der(&token)?)?].try_into())
            .transpose()?,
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

const TIME_STAMP_TOKEN: ObjectIdentifier = ObjectIdentifier::new_unwrap("1.2.840.113549.1.9.16.2.14");
/// RSASSA-PSS-params (RFC 4055): SHA-256, MGF1 with SHA-256, and a salt of 32 bytes.
const PSS_SHA256: &[u8] = b"\x30\x34\
    \xa0\x0f\x30\x0d\x06\x09\x60\x86\x48\x01\x65\x03\x04\x02\x01\x05\x00\
    \xa1\x1c\x30\x1a\x06\x09\x2a\x86\x48\x86\xf7\x0d\x01\x01\x08\
    \x30\x0d\x06\x09\x60\x86\x48\x01\x65\x03\x04\x02\x01\x05\x00\
    \xa2\x03\x02\x01\x20";
