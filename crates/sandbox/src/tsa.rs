//! A time-stamping authority that issues RFC 3161 tokens for any time it is told.

use std::time::Duration;

use cms::cert::{CertificateChoices, IssuerAndSerialNumber};
use cms::content_info::{CmsVersion, ContentInfo};
use cms::signed_data::{
    CertificateSet, EncapsulatedContentInfo, SignedData, SignerIdentifier, SignerInfo, SignerInfos,
};
use der::asn1::{GeneralizedTime, Int, ObjectIdentifier, OctetString, SetOfVec};
use der::{Any, Decode as _, Encode as _, Tag};
use rcgen::{KeyPair, SigningKey as _};
use x509_cert::Certificate;
use x509_cert::attr::Attribute;
use x509_cert::spki::AlgorithmIdentifierOwned;
use x509_tsp::{MessageImprint, TspVersion, TstInfo};

use crate::clock::Time;
use crate::digest::{Digest, sha256};
use crate::error::Result;
use crate::pki::{Authority, KEY_LIFE, Purpose, ROOT_LIFE, new_key};

pub(crate) struct Tsa {
    root: Authority,
    key: KeyPair,
    certificate: Certificate,
    certificate_der: Vec<u8>,
}

impl Tsa {
    pub(crate) fn new(name: &str) -> Result<Self> {
        let root = Authority::new(&format!("{name} Root"), ROOT_LIFE)?;
        let key = new_key()?;
        let certificate_der = root.certify(&key, name, Purpose::TimeStamps, KEY_LIFE)?.der().to_vec();
        Ok(Self { root, key, certificate: Certificate::from_der(&certificate_der)?, certificate_der })
    }

    pub(crate) fn root_pem(&self) -> String {
        self.root.pem()
    }

    pub(crate) fn certificate(&self) -> &[u8] {
        &self.certificate_der
    }

    pub(crate) fn subject(&self) -> String {
        self.certificate.tbs_certificate.subject.to_string()
    }

    /// A token, as DER, saying that the SHA-256 digest existed at `time`, rounded down to the second.
    pub(crate) fn stamp(&self, digest: &Digest, time: Time, serial: u64) -> Result<Vec<u8>> {
        let info = TstInfo {
            version: TspVersion::V1,
            policy: PRACTICE_POLICY,
            message_imprint: MessageImprint { hash_algorithm: algorithm(SHA256), hashed_message: octets(digest)? },
            serial_number: Int::from_der(&serial.to_der()?)?,
            gen_time: GeneralizedTime::from_unix_duration(Duration::from_secs(time.unsigned_abs() / 1000))?,
            accuracy: None,
            ordering: false,
            nonce: None,
            tsa: None,
            extensions: None,
        }
        .to_der()?;
        // A SigningCertificateV2 holding a list holding one ESSCertIDv2, which is only the hash: three SEQUENCEs.
        let signing_certificate = vec![vec![vec![octets(&sha256(&self.certificate_der))?]]];
        let attributes = SetOfVec::try_from(vec![
            attribute(CONTENT_TYPE, Any::encode_from(&TST_INFO)?)?,
            attribute(MESSAGE_DIGEST, Any::encode_from(&octets(&sha256(&info))?)?)?,
            attribute(SIGNING_CERTIFICATE_V2, Any::encode_from(&signing_certificate)?)?,
        ])?;
        let signer = SignerInfo {
            version: CmsVersion::V1,
            sid: SignerIdentifier::IssuerAndSerialNumber(IssuerAndSerialNumber {
                issuer: self.certificate.tbs_certificate.issuer.clone(),
                serial_number: self.certificate.tbs_certificate.serial_number.clone(),
            }),
            digest_alg: algorithm(SHA256),
            signature_algorithm: algorithm(ECDSA_WITH_SHA256),
            signature: octets(&self.key.sign(&attributes.to_der()?)?)?,
            signed_attrs: Some(attributes),
            unsigned_attrs: None,
        };
        let certificates = vec![CertificateChoices::Certificate(self.certificate.clone())];
        let signed = SignedData {
            version: CmsVersion::V3,
            digest_algorithms: vec![algorithm(SHA256)].try_into()?,
            encap_content_info: EncapsulatedContentInfo {
                econtent_type: TST_INFO,
                econtent: Some(Any::new(Tag::OctetString, info)?),
            },
            certificates: Some(CertificateSet(certificates.try_into()?)),
            crls: None,
            signer_infos: SignerInfos(vec![signer].try_into()?),
        };
        Ok(ContentInfo { content_type: SIGNED_DATA, content: Any::encode_from(&signed)? }.to_der()?)
    }
}

fn algorithm(oid: ObjectIdentifier) -> AlgorithmIdentifierOwned {
    AlgorithmIdentifierOwned { oid, parameters: None }
}

fn attribute(oid: ObjectIdentifier, value: Any) -> der::Result<Attribute> {
    Ok(Attribute { oid, values: vec![value].try_into()? })
}

fn octets(bytes: &[u8]) -> der::Result<OctetString> {
    OctetString::new(bytes)
}

const SHA256: ObjectIdentifier = ObjectIdentifier::new_unwrap("2.16.840.1.101.3.4.2.1");
const ECDSA_WITH_SHA256: ObjectIdentifier = ObjectIdentifier::new_unwrap("1.2.840.10045.4.3.2");
const SIGNED_DATA: ObjectIdentifier = ObjectIdentifier::new_unwrap("1.2.840.113549.1.7.2");
const CONTENT_TYPE: ObjectIdentifier = ObjectIdentifier::new_unwrap("1.2.840.113549.1.9.3");
const MESSAGE_DIGEST: ObjectIdentifier = ObjectIdentifier::new_unwrap("1.2.840.113549.1.9.4");
const TST_INFO: ObjectIdentifier = ObjectIdentifier::new_unwrap("1.2.840.113549.1.9.16.1.4");
const SIGNING_CERTIFICATE_V2: ObjectIdentifier = ObjectIdentifier::new_unwrap("1.2.840.113549.1.9.16.2.47");
/// Under the enterprise number that RFC 5612 sets aside for examples.
const PRACTICE_POLICY: ObjectIdentifier = ObjectIdentifier::new_unwrap("1.3.6.1.4.1.32473.1");
