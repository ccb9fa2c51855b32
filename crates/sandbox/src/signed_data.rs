//! CMS SignedData (RFC 5652) under a certified P-256 key.

use cms::cert::{CertificateChoices, IssuerAndSerialNumber};
use cms::content_info::{CmsVersion, ContentInfo};
use cms::signed_data::{
    CertificateSet, EncapsulatedContentInfo, SignedData, SignerIdentifier, SignerInfo, SignerInfos,
};
use der::asn1::{ObjectIdentifier, OctetString, SetOfVec};
use der::{Any, Encode as _, Tag};
use rcgen::{KeyPair, SigningKey as _};
use x509_cert::Certificate;
use x509_cert::attr::Attribute;
use x509_cert::spki::AlgorithmIdentifierOwned;

use crate::digest::sha256;
use crate::error::Result;

/// A signature over plain data, which it does not carry.
pub(crate) fn detached(key: &KeyPair, certificate: &Certificate, content: &[u8]) -> Result<Vec<u8>> {
    sign(key, certificate, EncapsulatedContentInfo { econtent_type: DATA, econtent: None }, content)
}

/// A signature that carries its content.
pub(crate) fn enclosing(
    key: &KeyPair,
    certificate: &Certificate,
    kind: ObjectIdentifier,
    content: &[u8],
) -> Result<Vec<u8>> {
    let econtent = Some(Any::new(Tag::OctetString, content)?);
    sign(key, certificate, EncapsulatedContentInfo { econtent_type: kind, econtent }, content)
}

pub(crate) fn sha256_identifier() -> AlgorithmIdentifierOwned {
    AlgorithmIdentifierOwned { oid: SHA256, parameters: None }
}

fn sign(key: &KeyPair, certificate: &Certificate, info: EncapsulatedContentInfo, content: &[u8]) -> Result<Vec<u8>> {
    // A SigningCertificateV2 holding a list holding one ESSCertIDv2, which is only the hash: three SEQUENCEs.
    let signing_certificate = vec![vec![vec![OctetString::new(sha256(certificate.to_der()?))?]]];
    let attributes = SetOfVec::try_from(vec![
        attribute(CONTENT_TYPE, Any::encode_from(&info.econtent_type)?)?,
        attribute(MESSAGE_DIGEST, Any::encode_from(&OctetString::new(sha256(content))?)?)?,
        attribute(SIGNING_CERTIFICATE_V2, Any::encode_from(&signing_certificate)?)?,
    ])?;
    let signer = SignerInfo {
        version: CmsVersion::V1,
        sid: SignerIdentifier::IssuerAndSerialNumber(IssuerAndSerialNumber {
            issuer: certificate.tbs_certificate.issuer.clone(),
            serial_number: certificate.tbs_certificate.serial_number.clone(),
        }),
        digest_alg: sha256_identifier(),
        signature_algorithm: AlgorithmIdentifierOwned { oid: ECDSA_WITH_SHA256, parameters: None },
        signature: OctetString::new(key.sign(&attributes.to_der()?)?)?,
        signed_attrs: Some(attributes),
        unsigned_attrs: None,
    };
    let signed = SignedData {
        version: if info.econtent_type == DATA { CmsVersion::V1 } else { CmsVersion::V3 },
        digest_algorithms: vec![sha256_identifier()].try_into()?,
        encap_content_info: info,
        certificates: Some(CertificateSet(vec![CertificateChoices::Certificate(certificate.clone())].try_into()?)),
        crls: None,
        signer_infos: SignerInfos(vec![signer].try_into()?),
    };
    Ok(ContentInfo { content_type: SIGNED_DATA, content: Any::encode_from(&signed)? }.to_der()?)
}

fn attribute(oid: ObjectIdentifier, value: Any) -> der::Result<Attribute> {
    Ok(Attribute { oid, values: vec![value].try_into()? })
}

const SHA256: ObjectIdentifier = ObjectIdentifier::new_unwrap("2.16.840.1.101.3.4.2.1");
const ECDSA_WITH_SHA256: ObjectIdentifier = ObjectIdentifier::new_unwrap("1.2.840.10045.4.3.2");
const DATA: ObjectIdentifier = ObjectIdentifier::new_unwrap("1.2.840.113549.1.7.1");
const SIGNED_DATA: ObjectIdentifier = ObjectIdentifier::new_unwrap("1.2.840.113549.1.7.2");
const CONTENT_TYPE: ObjectIdentifier = ObjectIdentifier::new_unwrap("1.2.840.113549.1.9.3");
const MESSAGE_DIGEST: ObjectIdentifier = ObjectIdentifier::new_unwrap("1.2.840.113549.1.9.4");
const SIGNING_CERTIFICATE_V2: ObjectIdentifier = ObjectIdentifier::new_unwrap("1.2.840.113549.1.9.16.2.47");
