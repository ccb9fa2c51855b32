//! OCSP responses, RFC 6960.

use std::sync::Arc;

use super::crl::Status;
use super::{Certificate, Revocation, Signed};
use crate::ber::{self, Cursor, Element};
use crate::digest::Algorithm;
use crate::rfc3161::generalized_time;
use crate::{MalformedError, Time};

#[derive(Debug)]
pub(super) struct Response {
    signed: Signed,
    produced: Time,
    answers: Vec<Answer>,
    carried: Vec<Arc<Certificate>>,
}

/// What a response says of one certificate, which it names by digests of its issuer and by its serial number.
#[derive(Debug)]
struct Answer {
    algorithm: Algorithm,
    issuer_name: Vec<u8>,
    issuer_key: Vec<u8>,
    serial: Vec<u8>,
    status: Status,
}

impl Response {
    pub(super) fn parse(der: &[u8]) -> Result<Self, MalformedError> {
        let mut outer = Cursor(der).enter(ber::SEQUENCE)?;
        if outer.take(ENUMERATED)?.content != [0] {
            return Err(MalformedError("it is a responder's refusal to answer"));
        }
        let mut typed = outer.enter(ber::CONTEXT_0)?.enter(ber::SEQUENCE)?;
        if typed.take(ber::OID)?.content != BASIC_RESPONSE {
            return Err(MalformedError("it is not a basic OCSP response"));
        }
        let basic = typed.take(ber::OCTET_STRING)?.content;
        let mut fields = Cursor(basic).enter(ber::SEQUENCE)?;
        let mut data = fields.enter(ber::SEQUENCE)?;
        fields.algorithm()?;
        fields.any()?;
        let carried = match fields.optional(ber::CONTEXT_0)? {
            Some(wrapped) => wrapped.children().enter(ber::SEQUENCE)?.rest()?,
            None => Vec::new(),
        };
        // The version, and the responder's id: the signature shows who answered.
        data.optional(ber::CONTEXT_0)?;
        data.any()?;
        let produced = time(&mut data)?;
        let answers = data.enter(ber::SEQUENCE)?.rest()?;
        let understood = !has_critical_extension(&mut data)?;
        Ok(Self {
            signed: Signed::parse(basic)?,
            produced,
            answers: answers.into_iter().map(|answer| Answer::parse(answer, understood)).collect::<Result<_, _>>()?,
            carried: carried.iter().filter_map(|own| Certificate::parse(own.raw).ok()).map(Arc::new).collect(),
        })
    }

    pub(super) fn concerns(&self, certificate: &Certificate) -> bool {
        self.answers.iter().any(|answer| answer.is_about(certificate))
    }

    /// Whether `issuer` signed it, or a responder that `issuer` appointed and had not revoked when it answered.
    pub(super) fn is_by(
        &self,
        issuer: &Certificate,
        known: &[Arc<Certificate>],
        is_revoked: &dyn Fn(&Certificate, Time) -> bool,
    ) -> bool {
        let is_delegate = |responder: &&Arc<Certificate>| {
            responder.may_answer_ocsp()
                && responder.issuer == issuer.subject
                && responder.is_valid_at(self.produced)
                && responder.signed.is_by(issuer.key())
                && !is_revoked(responder, self.produced)
        };
        let mut delegates = self.carried.iter().chain(known).filter(is_delegate);
        self.answers.iter().any(|answer| answer.is_under(issuer))
            && (self.signed.is_by(issuer.key()) || delegates.any(|responder| self.signed.is_by(responder.key())))
    }

    /// A responder speaks only for the issuer that appointed it.
    pub(super) fn status(&self, certificate: &Certificate, issuer: &Certificate) -> Option<Status> {
        let answers = self.answers.iter().filter(|answer| answer.is_about(certificate) && answer.is_under(issuer));
        answers.map(|answer| answer.status).max_by_key(|status| status.revocation.is_some())
    }
}

impl Answer {
    fn parse(answer: Element<'_>, understood: bool) -> Result<Self, MalformedError> {
        let mut fields = answer.children();
        let mut id = fields.enter(ber::SEQUENCE)?;
        let algorithm = Algorithm::from_oid(id.algorithm()?.0);
        let verdict = fields.any()?;
        let this_update = time(&mut fields)?;
        let next_update = fields.optional(ber::CONTEXT_0)?.map(|next| time(&mut next.children())).transpose()?;
        let vouches = verdict.tag != UNKNOWN && understood && !has_critical_extension(&mut fields)?;
        let revocation = match verdict.tag {
            GOOD | UNKNOWN => None,
            REVOKED => Some(revocation(verdict.children())?),
            _ => return Err(MalformedError("it gives a status that OCSP does not have")),
        };
        Ok(Self {
            algorithm: algorithm.ok_or(MalformedError("it names a certificate by an unknown hash function"))?,
            issuer_name: id.take(ber::OCTET_STRING)?.content.to_vec(),
            issuer_key: id.take(ber::OCTET_STRING)?.content.to_vec(),
            serial: id.take(ber::INTEGER)?.content.to_vec(),
            status: Status {
                revocation,
                vouches_until: if vouches { next_update.unwrap_or(this_update) } else { Time::MIN },
            },
        })
    }

    fn is_about(&self, certificate: &Certificate) -> bool {
        self.serial == certificate.serial && self.issuer_name == self.algorithm.of(&certificate.issuer_der)
    }

    fn is_under(&self, issuer: &Certificate) -> bool {
        self.issuer_key == self.algorithm.of(&issuer.key_bits)
    }
}

fn revocation(mut fields: Cursor<'_>) -> Result<Revocation, MalformedError> {
    const KEY_COMPROMISE: u8 = 1;
    const CA_COMPROMISE: u8 = 2;
    let since = time(&mut fields)?;
    let reason = fields.optional(ber::CONTEXT_0)?.map(|reason| reason.children().take(ENUMERATED)).transpose()?;
    let compromised = reason.is_some_and(|reason| matches!(reason.content, [KEY_COMPROMISE | CA_COMPROMISE]));
    Ok(Revocation { since, compromised })
}

fn time(fields: &mut Cursor<'_>) -> Result<Time, MalformedError> {
    generalized_time(fields.take(ber::GENERALIZED_TIME)?.content).ok_or(MalformedError("a time in it is not in UTC"))
}

/// No extension is understood here, so a critical one takes away a good answer's force.
fn has_critical_extension(fields: &mut Cursor<'_>) -> Result<bool, MalformedError> {
    let Some(wrapped) = fields.optional(ber::CONTEXT_1)? else { return Ok(false) };
    for extension in wrapped.children().enter(ber::SEQUENCE)?.rest()? {
        let mut parts = extension.children();
        parts.take(ber::OID)?;
        if parts.optional(BOOLEAN)?.is_some_and(|critical| critical.content != [0]) {
            return Ok(true);
        }
    }
    Ok(false)
}

const BOOLEAN: u8 = 0x01;
const ENUMERATED: u8 = 0x0a;
const GOOD: u8 = 0x80;
const REVOKED: u8 = ber::CONTEXT_1;
const UNKNOWN: u8 = 0x82;
const BASIC_RESPONSE: &[u8] = b"\x2b\x06\x01\x05\x05\x07\x30\x01\x01";
