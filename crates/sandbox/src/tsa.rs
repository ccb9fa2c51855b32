//! A time-stamping authority that issues RFC 3161 tokens for any time it is told.

use std::ops::Range;
use std::time::Duration;

use der::asn1::{GeneralizedTime, Int, ObjectIdentifier, OctetString};
use der::{Decode as _, Encode as _};
use rcgen::KeyPair;
use x509_cert::Certificate;
use x509_tsp::{MessageImprint, TspVersion, TstInfo};

use crate::clock::Time;
use crate::digest::Digest;
use crate::error::Result;
use crate::pki::{Authority, KEY_LIFE, Purpose, ROOT_LIFE, new_key};
use crate::signed_data::{self, sha256_identifier};

pub(crate) struct Tsa {
    root: Authority,
    key: KeyPair,
    certificate: Certificate,
    certificate_der: Vec<u8>,
}

impl Tsa {
    pub(crate) fn new(name: &str) -> Result<Self> {
        Self::lasting(name, ROOT_LIFE, KEY_LIFE)
    }

    pub(crate) fn lasting(name: &str, root_life: Range<Time>, key_life: Range<Time>) -> Result<Self> {
        let root = Authority::new(&format!("{name} Root"), root_life)?;
        let key = new_key()?;
        let certificate_der = root.certify(&key, name, Purpose::TimeStamps, key_life)?.der().to_vec();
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
        let imprint =
            MessageImprint { hash_algorithm: sha256_identifier(), hashed_message: OctetString::new(*digest)? };
        self.stamp_imprint(imprint, None, time, serial)
    }

    /// The same for any digest, with the nonce of the request for it.
    pub(crate) fn stamp_imprint(
        &self,
        imprint: MessageImprint,
        nonce: Option<Int>,
        time: Time,
        serial: u64,
    ) -> Result<Vec<u8>> {
        let info = TstInfo {
            version: TspVersion::V1,
            policy: PRACTICE_POLICY,
            message_imprint: imprint,
            serial_number: Int::from_der(&serial.to_der()?)?,
            gen_time: GeneralizedTime::from_unix_duration(Duration::from_secs(time.unsigned_abs() / 1000))?,
            accuracy: None,
            ordering: false,
            nonce,
            tsa: None,
            extensions: None,
        }
        .to_der()?;
        signed_data::enclosing(&self.key, &self.certificate, TST_INFO, &info)
    }
}

const TST_INFO: ObjectIdentifier = ObjectIdentifier::new_unwrap("1.2.840.113549.1.9.16.1.4");
/// Under the enterprise number that RFC 5612 sets aside for examples.
const PRACTICE_POLICY: ObjectIdentifier = ObjectIdentifier::new_unwrap("1.3.6.1.4.1.32473.1");
