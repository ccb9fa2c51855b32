//! OCSP responses that an authority signs itself (RFC 6960).

use std::time::Duration;

use der::asn1::{BitString, GeneralizedTime, ObjectIdentifier, OctetString};
use der::{Any, Decode as _, Encode, Tag};
use rcgen::{KeyPair, SigningKey as _};
use x509_cert::Certificate;

use super::{Authority, serial};
use crate::clock::Time;
use crate::digest::sha256;
use crate::error::Result;

impl Authority {
    /// A response, as DER, that reports the key as compromised.
    pub(crate) fn answer_revoked(&self, key: &KeyPair, time: Time) -> Result<Vec<u8>> {
        const KEY_COMPROMISE: u8 = 1;
        let name = Certificate::from_der(self.0.der())?.tbs_certificate.subject.to_der()?;
        let time = GeneralizedTime::from_unix_duration(Duration::from_secs(time.unsigned_abs() / 1000))?.to_der()?;
        let id = [
            algorithm("2.16.840.1.101.3.4.2.1")?,
            OctetString::new(sha256(&name))?.to_der()?,
            OctetString::new(sha256(self.0.key().public_key_raw()))?.to_der()?,
            element(0x02, &[serial(key).to_bytes()])?,
        ];
        let revoked = element(0xa1, &[time.clone(), element(0xa0, &[vec![ENUMERATED, 1, KEY_COMPROMISE]])?])?;
        let answer = element(SEQUENCE, &[element(SEQUENCE, &id)?, revoked, time.clone()])?;
        let data = element(SEQUENCE, &[element(0xa1, &[name])?, time, element(SEQUENCE, &[answer])?])?;
        let signature = BitString::from_bytes(&self.0.key().sign(&data)?)?.to_der()?;
        let basic = element(SEQUENCE, &[data, algorithm("1.2.840.10045.4.3.2")?, signature])?;
        let typed =
            [ObjectIdentifier::new_unwrap("1.3.6.1.5.5.7.48.1.1").to_der()?, OctetString::new(basic)?.to_der()?];
        Ok(element(SEQUENCE, &[vec![ENUMERATED, 1, 0], element(0xa0, &[element(SEQUENCE, &typed)?])?])?)
    }
}

fn algorithm(oid: &str) -> der::Result<Vec<u8>> {
    element(SEQUENCE, &[ObjectIdentifier::new_unwrap(oid).to_der()?])
}

fn element(tag: u8, parts: &[Vec<u8>]) -> der::Result<Vec<u8>> {
    Any::new(Tag::try_from(tag)?, parts.concat())?.to_der()
}

const ENUMERATED: u8 = 0x0a;
const SEQUENCE: u8 = 0x30;
