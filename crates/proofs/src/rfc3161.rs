//! Time-stamp tokens, RFC 3161.

use std::collections::HashMap;
use std::sync::{Arc, PoisonError, RwLock};

use crate::ber::{self, Cursor};
use crate::cms::{SignedData, SignerInfo};
use crate::digest::{Algorithm, Hash, sha256};
use crate::x509::{Anchors, Certificate, Paths, Standing};
use crate::{MalformedError, Time};

/// A parsed token. What it states counts only after [`Authorities::verify`].
#[derive(Debug)]
pub struct Token<'a> {
    signed: SignedData<'a>,
    algorithm: Option<Algorithm>,
    imprint: Vec<u8>,
    serial: Vec<u8>,
    time: Time,
}

/// Why bytes are not a token.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ParseError {
    /// A reply in which the authority refused to stamp.
    #[error("the authority rejected the request (status {0}), so nothing was stamped")]
    Rejected(u8),
    /// Not a reply or a token.
    #[error(transparent)]
    Malformed(#[from] MalformedError),
}

impl<'a> Token<'a> {
    /// Parses a bare token or a whole TimeStampResp.
    pub fn parse(bytes: &'a [u8]) -> Result<Self, ParseError> {
        let mut outer = Cursor(bytes).enter(ber::SEQUENCE)?;
        let token = match outer.optional(ber::SEQUENCE)? {
            None => bytes,
            Some(status) => match status.children().take(ber::INTEGER)?.content {
                [0 | 1] => outer.take(ber::SEQUENCE)?.raw,
                [refusal @ 2..=5] => return Err(ParseError::Rejected(*refusal)),
                _ => return Err(MalformedError("it is not a time-stamp reply").into()),
            },
        };
        let signed = SignedData::parse(token)?;
        let content = signed.content().filter(|_| signed.content_type == TST_INFO);
        let mut fields = Cursor(content.ok_or(MalformedError("it signs no time stamp"))?).enter(ber::SEQUENCE)?;
        fields.take(ber::INTEGER)?;
        fields.take(ber::OID)?;
        let mut imprint = fields.enter(ber::SEQUENCE)?;
        let algorithm = Algorithm::from_oid(imprint.algorithm()?.0);
        let imprint = imprint.any()?.octets()?.into_owned();
        let serial = ber::trim_zeros(fields.take(ber::INTEGER)?.content).to_vec();
        let time = generalized_time(fields.take(ber::GENERALIZED_TIME)?.content);
        Ok(Self { algorithm, imprint, serial, time: time.ok_or(MalformedError("its time is not a UTC time"))?, signed })
    }

    /// The imprint's hash function; none if Assayer does not know it.
    pub fn algorithm(&self) -> Option<Algorithm> {
        self.algorithm
    }

    /// The digest that it stamps.
    pub fn imprint(&self) -> &[u8] {
        &self.imprint
    }

    /// The certificates that it carries, in DER.
    pub fn certificates(&self) -> &[&'a [u8]] {
        self.signed.certificates()
    }

    /// Its `genTime`.
    pub fn time(&self) -> Time {
        self.time
    }

    /// Its serial number in hex.
    pub fn serial_hex(&self) -> String {
        hex::encode(&self.serial)
    }

    /// Whether `text` is its serial number, in decimal or in hex.
    pub fn has_serial(&self, text: &str) -> bool {
        use x509_parser::num_bigint::BigUint;
        let serial = Some(BigUint::from_bytes_be(&self.serial));
        let digits = text.trim_start_matches("0x").trim_start_matches("0X").replace(':', "");
        text.len() < 200
            && (BigUint::parse_bytes(text.as_bytes(), 10) == serial
                || BigUint::parse_bytes(digits.as_bytes(), 16) == serial)
    }
}

/// A token that a trusted authority made. Only [`Authorities::verify`] gives one.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Stamp {
    /// The authority's certificate.
    pub authority: Arc<Certificate>,
    /// The signature, the imprint or the path rests on SHA-1.
    pub weak: bool,
    /// Current revocation lists cover the authority.
    pub revocation_checked: bool,
}

/// Why a token does not count.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum TokenError {
    /// It contradicts itself or its certificate.
    #[error("{0}")]
    Invalid(String),
    /// Nothing is wrong with it, but no anchor vouches for it.
    #[error("{0}")]
    Untrusted(String),
}

impl From<MalformedError> for TokenError {
    fn from(cause: MalformedError) -> Self {
        Self::Invalid(cause.to_string())
    }
}

/// The time-stamping authorities that the examiner trusts. It validates each signer's path once.
#[derive(Debug, Default)]
pub struct Authorities {
    anchors: Anchors,
    signers: RwLock<HashMap<Hash, Candidates>>,
}

/// The certificates that a signer could mean, each with its paths.
type Candidates = Arc<[(Arc<Certificate>, Paths)]>;

impl Authorities {
    /// Trusts these anchors.
    pub fn new(anchors: Anchors) -> Self {
        Self { anchors, signers: RwLock::default() }
    }

    /// Checks all but the imprint. `offered` is a DER certificate that came beside the token.
    pub fn verify(&self, token: &Token<'_>, offered: Option<&[u8]>) -> Result<Stamp, TokenError> {
        use TokenError::{Invalid, Untrusted};
        let [signer] = token.signed.signers() else {
            return Err(Invalid("it does not have exactly one signer".into()));
        };
        let input = signer.signing_input(&token.signed, token.signed.content().unwrap_or_default())?;
        let named = named_certificates(signer)?;
        let candidates = self.candidates(token, signer, offered);
        if candidates.is_empty() {
            return Err(Untrusted("its signer's certificate is neither in it nor in the trust folder".into()));
        }
        let (authority, paths) = candidates
            .iter()
            .find(|(candidate, _)| named.iter().all(|(algorithm, digest)| algorithm.of(&candidate.der) == *digest))
            .ok_or_else(|| Invalid("its signing-certificate attribute names another certificate".into()))?;
        let subject = authority.subject();
        let Some(scheme) = signer.scheme().filter(|&scheme| authority.key().fits(scheme) && token.algorithm.is_some())
        else {
            return Err(Untrusted(format!("{subject} used an algorithm that Assayer cannot check")));
        };
        if !signer.is_by(authority.key(), &input) {
            return Err(Invalid(format!("its signature fails under the key of {subject}")));
        }
        if !authority.may_stamp_time() {
            return Err(Invalid(format!("the certificate of {subject} is not for time-stamping")));
        }
        if !authority.is_valid_at(token.time) {
            return Err(Invalid(format!("the certificate of {subject} was not valid at {}", token.time)));
        }
        match paths.at(token.time) {
            Standing::Valid { revocation_checked, weak } => {
                let sha1 = scheme.is_weak() || [signer.digest, token.algorithm].contains(&Some(Algorithm::Sha1));
                Ok(Stamp { authority: authority.clone(), weak: weak || sha1, revocation_checked })
            }
            Standing::Revoked(certificate, revocation) => Err(Invalid(format!(
                "the certificate of {} was revoked on {}",
                certificate.subject(),
                revocation.since
            ))),
            Standing::OutOfDate(_) | Standing::Untrusted => {
                Err(Untrusted(format!("no valid path leads from {subject} to a trusted authority")))
            }
        }
    }

    fn candidates(&self, token: &Token<'_>, signer: &SignerInfo<'_>, offered: Option<&[u8]>) -> Candidates {
        // Each part but the last delimits itself, so joining them is unambiguous.
        let parts = [&[signer.id.raw], token.signed.certificates(), &[&[0]], offered.as_slice()].concat();
        let key = sha256(&parts);
        if let Some(known) = self.signers.read().unwrap_or_else(PoisonError::into_inner).get(&key) {
            return known.clone();
        }
        let carried: Vec<_> = parts[1..].iter().filter_map(|der| Certificate::parse(der).ok()).map(Arc::new).collect();
        let named = self.anchors.certificates().iter().chain(&carried).filter(|certificate| signer.names(certificate));
        let found: Arc<[_]> = named.take(4).map(|leaf| (leaf.clone(), self.anchors.paths(leaf, &carried))).collect();
        let mut signers = self.signers.write().unwrap_or_else(PoisonError::into_inner);
        if signers.len() < MAX_REMEMBERED {
            signers.insert(key, found.clone());
        }
        found
    }
}

fn named_certificates(signer: &SignerInfo<'_>) -> Result<Vec<(Algorithm, Vec<u8>)>, MalformedError> {
    let named = ess_digests(signer)?;
    if named.is_empty() { Err(MalformedError("it has no signing-certificate attribute")) } else { Ok(named) }
}

/// The digests by which the ESS attributes name the signer's certificate, which is the first that each lists.
pub(crate) fn ess_digests(signer: &SignerInfo<'_>) -> Result<Vec<(Algorithm, Vec<u8>)>, MalformedError> {
    let mut named = Vec::new();
    for (oid, default) in [(SIGNING_CERTIFICATE, Algorithm::Sha1), (SIGNING_CERTIFICATE_V2, Algorithm::Sha256)] {
        let Some(attribute) = signer.attribute(oid)? else { continue };
        let mut id = attribute.children().enter(ber::SEQUENCE)?.enter(ber::SEQUENCE)?;
        let algorithm = match id.optional(ber::SEQUENCE)? {
            Some(identifier) => Algorithm::from_oid(identifier.children().take(ber::OID)?.content),
            None => Some(default),
        };
        let digest = id.take(ber::OCTET_STRING)?.content.to_vec();
        named.extend(algorithm.map(|algorithm| (algorithm, digest)));
    }
    Ok(named)
}

/// `YYYYMMDDhhmmss[.f…]Z`, which is ISO 8601's basic form without the `T`.
pub(crate) fn generalized_time(content: &[u8]) -> Option<Time> {
    let (date, time) = str::from_utf8(content).ok()?.split_at_checked(8)?;
    Time::parse(&format!("{date}T{time}"))
}

const MAX_REMEMBERED: usize = 1024;
const TST_INFO: &[u8] = b"\x2a\x86\x48\x86\xf7\x0d\x01\x09\x10\x01\x04";
const SIGNING_CERTIFICATE: &[u8] = b"\x2a\x86\x48\x86\xf7\x0d\x01\x09\x10\x02\x0c";
const SIGNING_CERTIFICATE_V2: &[u8] = b"\x2a\x86\x48\x86\xf7\x0d\x01\x09\x10\x02\x2f";
