//! Practice certificate authorities.

mod ocsp;

use std::ops::Range;
use std::time::Duration;

use der::Encode as _;
use der::asn1::ObjectIdentifier;
use rcgen::{
    BasicConstraints, Certificate, CertificateParams, CertificateRevocationListParams, CertifiedIssuer,
    CustomExtension, DistinguishedName, DnType, ExtendedKeyUsagePurpose, IsCa, KeyIdMethod, KeyPair, KeyUsagePurpose,
    RevocationReason, RevokedCertParams, SerialNumber,
};

use crate::clock::{DAY, Time, midnight};
use crate::digest::sha256;
use crate::error::Result;

/// Covers the whole practice calendar and the notice before it, in less than the two years that a key may live.
pub(crate) const KEY_LIFE: Range<Time> = midnight(0) - 92 * DAY..midnight(600);
pub(crate) const ROOT_LIFE: Range<Time> = midnight(0) - 730 * DAY..midnight(3650);

/// A self-signed root.
pub(crate) struct Authority(CertifiedIssuer<'static, KeyPair>);

/// What a certified key may do.
#[derive(Clone, Copy)]
pub(crate) enum Purpose {
    Records,
    TimeStamps,
    LoopbackServer,
    Client,
}

impl Authority {
    pub(crate) fn new(name: &str, life: Range<Time>) -> Result<Self> {
        let mut params = named(name, life);
        params.is_ca = IsCa::Ca(BasicConstraints::Unconstrained);
        params.key_usages = vec![KeyUsagePurpose::KeyCertSign, KeyUsagePurpose::CrlSign];
        Ok(Self(CertifiedIssuer::self_signed(params, new_key()?)?))
    }

    pub(crate) fn pem(&self) -> String {
        self.0.pem()
    }

    pub(crate) fn certify(
        &self,
        key: &KeyPair,
        name: &str,
        purpose: Purpose,
        life: Range<Time>,
    ) -> Result<Certificate> {
        let mut params = named(name, life);
        params.serial_number = Some(serial(key));
        params.is_ca = IsCa::ExplicitNoCa;
        params.key_usages = vec![KeyUsagePurpose::DigitalSignature];
        params.use_authority_key_identifier_extension = true;
        match purpose {
            Purpose::Records => params.key_usages.push(KeyUsagePurpose::ContentCommitment),
            Purpose::TimeStamps => {
                // RFC 3161 wants this extension critical, which rcgen's own field never is.
                let purposes = vec![ObjectIdentifier::new_unwrap("1.3.6.1.5.5.7.3.8")].to_der()?;
                let mut extension = CustomExtension::from_oid_content(&[2, 5, 29, 37], purposes);
                extension.set_criticality(true);
                params.custom_extensions.push(extension);
            }
            Purpose::LoopbackServer => {
                params.subject_alt_names =
                    CertificateParams::new(["127.0.0.1".to_owned(), "localhost".to_owned()])?.subject_alt_names;
                params.extended_key_usages.push(ExtendedKeyUsagePurpose::ServerAuth);
            }
            Purpose::Client => params.extended_key_usages.push(ExtendedKeyUsagePurpose::ClientAuth),
        }
        Ok(params.signed_by(key, &self.0)?)
    }

    /// A revocation list, as PEM, that reports the key as compromised.
    pub(crate) fn revoke(&self, key: &KeyPair, time: Time) -> Result<String> {
        let dates = named("", time..ROOT_LIFE.end);
        let list = CertificateRevocationListParams {
            this_update: dates.not_before,
            next_update: dates.not_after,
            crl_number: 1.into(),
            issuing_distribution_point: None,
            revoked_certs: vec![RevokedCertParams {
                serial_number: serial(key),
                revocation_time: dates.not_before,
                reason_code: Some(RevocationReason::KeyCompromise),
                invalidity_date: None,
            }],
            key_identifier_method: KeyIdMethod::Sha256,
        };
        Ok(list.signed_by(&self.0)?.pem()?)
    }
}

/// A P-256 key.
pub(crate) fn new_key() -> Result<KeyPair> {
    Ok(KeyPair::generate_for(&rcgen::PKCS_ECDSA_P256_SHA256)?)
}

fn named(name: &str, life: Range<Time>) -> CertificateParams {
    let moment = |time: Time| rcgen::date_time_ymd(1970, 1, 1) + Duration::from_secs(time.unsigned_abs() / 1000);
    let mut params = CertificateParams::default();
    params.distinguished_name = DistinguishedName::new();
    params.distinguished_name.push(DnType::OrganizationName, "Assayer practice data");
    params.distinguished_name.push(DnType::CommonName, name);
    params.not_before = moment(life.start);
    params.not_after = moment(life.end);
    params
}

fn serial(key: &KeyPair) -> SerialNumber {
    SerialNumber::from_slice(&[&[1], &sha256(key.public_key_raw())[..15]].concat())
}
