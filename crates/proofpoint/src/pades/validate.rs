//! Checking each signature of a file, and all that was added between and after them.

use std::sync::Arc;

use assayer_proofs::Time;
use assayer_proofs::cms::{SignedData, SignerInfo};
use assayer_proofs::digest::sha256;
use assayer_proofs::rfc3161::{Token, TokenError};
use assayer_proofs::x509::{Anchors, Certificate, Crl, Standing};
use assayer_protocols::{Code, Trust};
use der::{Decode, Encode, SliceReader};
use lopdf::{Dictionary, Object};
use memchr::memmem;

use super::additions::{Added, Additions};
use super::revocation::ValidationData;
use super::signatory::short_name;
use super::{Level, stamp};
use crate::file::{Flaw, Revision, Revisions, State};
use crate::layout::Paper;
use crate::reading::Log;

/// A signature that holds over the bytes which it covers.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct CheckedSignature {
    /// The certificate's common name, or failing that its subject.
    pub name: String,
    /// The certificate's subject.
    pub subject: String,
    /// The certificate's SHA-256, in hex.
    pub fingerprint: String,
    /// Whether `proof-points/` vouches for the certificate, and it was valid.
    pub trusted: bool,
    /// The level that it reaches.
    pub level: Level,
    /// When the signer says that they signed.
    pub claimed_time: Option<Time>,
    /// When an authority in `tsa/` stamped the signature.
    pub proven_time: Option<Time>,
    /// Whether current revocation data covers the certificate.
    pub revocation_checked: bool,
}

/// Gives the signatures that hold, and logs all else.
pub(crate) fn check(
    pdf: &[u8],
    revisions: &Revisions,
    paper: Paper,
    (trust, at): (&Trust, Time),
    log: &mut Log<'_>,
) -> Vec<CheckedSignature> {
    let store = ValidationData::read(&State::after(&revisions.sound));
    let judge = Judge { pdf, trust, at, certificates: store.certificates(), lists: store.lists() };
    let (mut signatures, mut fault, mut has_signature) = (Vec::new(), revisions.flaw, false);
    if let Some((first, updates)) = revisions.sound.split_first() {
        let mut additions = Additions::new(first, paper);
        for update in updates {
            match additions.admit(update) {
                Ok(None) => {}
                Ok(Some(added)) => match judge.signature(update, &added, signatures.is_empty(), log) {
                    Ok(signature) => {
                        has_signature |= signature.is_some();
                        signatures.extend(signature);
                    }
                    Err((code, cause)) => {
                        has_signature = true;
                        log.add(code, format!("A signature on it does not count, because {cause}."));
                    }
                },
                Err(flaw) => {
                    fault = Some(flaw);
                    break;
                }
            }
        }
    }
    // A signature that can no longer be reached still shows that the file was signed.
    let looks_signed =
        || ["/ETSI.CAdES.detached", "/ByteRange"].iter().any(|mark| memmem::find(pdf, mark.as_bytes()).is_some());
    match fault {
        Some(flaw) if has_signature => {
            log.add(Code::SignatureInvalid, format!("It was changed after it was signed: {flaw}."))
        }
        Some(flaw) if looks_signed() => {
            log.add(Code::SignatureInvalid, format!("It is not the document that Assayer wrote for signing: {flaw}."));
        }
        Some(flaw) if revisions.flaw != Some(flaw) => {
            log.add(Code::ReportContradicted, format!("It was changed after Assayer wrote it: {flaw}."));
        }
        Some(flaw) => log.add(Code::FileUnreadable, format!("The Proof-Point cannot be read whole, because {flaw}.")),
        None if has_signature => {}
        None if revisions.sound.first().is_some_and(|first| !first.gaps.is_empty()) => {
            log.add(Code::SignatureInvalid, "It was saved again by another program after it was signed.".to_owned());
        }
        None => log.add(Code::SignatureMissing, "The Proof-Point is not signed.".to_owned()),
    }
    signatures
}

struct Judge<'a> {
    pdf: &'a [u8],
    trust: &'a Trust,
    at: Time,
    /// From the file's own store. They vouch for nothing, but may complete a path or show a revocation.
    certificates: Vec<Arc<Certificate>>,
    lists: Vec<Arc<Crl>>,
}

type Refusal = (Code, String);

impl Judge<'_> {
    /// None for a time stamp on the whole document, which nobody signs.
    fn signature(
        &self,
        update: &Revision,
        added: &Added,
        is_first: bool,
        log: &mut Log<'_>,
    ) -> Result<Option<CheckedSignature>, Refusal> {
        let entries = update.objects[&added.signature].as_dict().map_err(|_| invalid("it is malformed"))?;
        let (covered, container) = self.covered(update, added.signature, entries).map_err(invalid)?;
        match entries.get(b"SubFilter").and_then(Object::as_name).unwrap_or_default() {
            b"ETSI.CAdES.detached" | b"adbe.pkcs7.detached" => {}
            b"ETSI.RFC3161" if added.may_hide_text => return Err(invalid("a time stamp's block lies over the pages")),
            b"ETSI.RFC3161" => return self.stamp(container, &covered).map(|_| None).map_err(invalid),
            _ => return Err(invalid("it is not a PAdES or PKCS#7 signature")),
        }
        let signed = SignedData::parse(container).map_err(invalid)?;
        let ([signer], None) = (signed.signers(), signed.content()) else {
            return Err(invalid("it is not one signer's detached signature"));
        };
        let carried = signed.certificates().iter().take(MOST_CARRIED).filter_map(|der| Certificate::parse(der).ok());
        let known: Vec<Arc<Certificate>> = carried.map(Arc::new).chain(self.certificates.iter().cloned()).collect();
        let certificate = known.iter().chain(self.trust.report_signers()).find(|known| signer.names(known));
        let certificate = certificate.ok_or_else(|| invalid("the certificate that it names is not in it"))?;
        holds(&signed, signer, certificate, &covered)?;

        let token = signer.time_stamp().map_err(invalid)?;
        let stamped = token.map(|token| self.stamp(token, signer.signature())).transpose().unwrap_or_else(|cause| {
            log.add(Code::TimestampInvalid, format!("The time stamp on a signature does not hold: {cause}."));
            None
        });
        let proven_time = stamped.and_then(|(time, is_trusted)| is_trusted.then_some(time));
        let claimed_time = entries.get(b"M").and_then(Object::as_str).ok().and_then(pdf_time);
        let time = proven_time.or(claimed_time).unwrap_or(self.at);
        let revocation_checked = self.vouch(certificate, &known, (time, proven_time), log);
        let subject = certificate.subject();
        if added.may_hide_text {
            let code =
                if is_first || revocation_checked.is_some() { Code::ReportUnconfirmed } else { Code::SignatureInvalid };
            log.add(
                code,
                format!("The signature block of {subject} lies over the pages, where it could hide what they say."),
            );
        }
        let parsed = x509_cert::Certificate::from_der(certificate.der());
        Ok(Some(CheckedSignature {
            name: parsed.map_or_else(|_| subject.to_owned(), |parsed| short_name(&parsed.tbs_certificate.subject)),
            subject: subject.to_owned(),
            fingerprint: hex::encode(sha256(&[certificate.der()])),
            trusted: revocation_checked.is_some(),
            level: token
                .zip(stamped)
                .map_or(Level::Basic, |(token, (time, _))| self.level(certificate, &known, token, time)),
            claimed_time,
            proven_time,
            revocation_checked: revocation_checked == Some(true),
        }))
    }

    /// The signed bytes and the signature. They must be the whole file up to this revision's end, but for that signature.
    fn covered<'e>(&self, update: &Revision, id: u32, entries: &'e Dictionary) -> Result<(Vec<u8>, &'e [u8]), Flaw> {
        const PARTIAL: Flaw = "its byte range is not the whole document apart from the signature itself";
        let listed = entries.get(b"ByteRange").and_then(Object::as_array).map_err(|_| PARTIAL)?;
        let offsets: Option<Vec<usize>> = listed.iter().map(|offset| offset.as_i64().ok()?.try_into().ok()).collect();
        let Some(&[0, before, after, length]) = offsets.as_deref() else { return Err(PARTIAL) };
        let end = after.checked_add(length).filter(|end| update.end.contains(end));
        let end = end.filter(|_| update.gaps.get(&id) == Some(&(before..after))).ok_or(PARTIAL)?;

        let padded = entries.get(b"Contents").and_then(Object::as_str).map_err(|_| PARTIAL)?;
        let header = SliceReader::new(padded).and_then(|mut reader| der::Header::decode(&mut reader));
        let length = header.and_then(|header| usize::try_from((header.encoded_len()? + header.length)?));
        match length.ok().and_then(|length| padded.split_at_checked(length)) {
            Some((container, padding)) if padding.iter().all(|byte| *byte == 0) => {
                Ok(([&self.pdf[..before], &self.pdf[after..end]].concat(), container))
            }
            _ => Err("it is damaged, or something is hidden after it"),
        }
    }

    /// The token's time, and whether a trusted authority made it.
    fn stamp(&self, token: &[u8], content: &[u8]) -> Result<(Time, bool), String> {
        let token = Token::parse(token).map_err(|cause| cause.to_string())?;
        if token.algorithm().is_some_and(|algorithm| algorithm.of(content) != token.imprint()) {
            return Err("the stamp is of something else".to_owned());
        }
        match self.trust.authorities().verify(&token, None) {
            Ok(stamp) => Ok((token.time(), !stamp.weak)),
            Err(TokenError::Untrusted(_)) => Ok((token.time(), false)),
            Err(TokenError::Invalid(cause)) => Err(cause),
        }
    }

    /// None unless `proof-points/` vouches for the certificate; then, whether revocation was checked.
    fn vouch(
        &self,
        certificate: &Arc<Certificate>,
        known: &[Arc<Certificate>],
        (time, proven): (Time, Option<Time>),
        log: &mut Log<'_>,
    ) -> Option<bool> {
        let lists = self.trust.revocation_data().chain(&self.lists).cloned().collect();
        let paths = Anchors::new(self.trust.report_signers().to_vec(), lists).paths(certificate, known);
        let subject = certificate.subject();
        let (code, message) = match paths.at_witnessed(time, proven) {
            Standing::Valid { revocation_checked, weak: false } if certificate.may_sign() => {
                return Some(revocation_checked);
            }
            Standing::Valid { .. } => {
                (Code::SignerUntrusted, format!("The certificate of {subject} is not for signing, or rests on SHA-1."))
            }
            Standing::Revoked(own, revocation) => (
                Code::SignerRevoked,
                format!(
                    "{subject} signed it, but the certificate of {} was revoked on {}.",
                    own.subject(),
                    revocation.since
                ),
            ),
            Standing::OutOfDate(own) => (
                Code::SignerExpired,
                format!("{subject} signed it at {time}, when the certificate of {} was not valid.", own.subject()),
            ),
            Standing::Untrusted => (
                Code::SignerUntrusted,
                format!("It is signed by {subject}, for whom no certificate in proof-points/ vouches."),
            ),
        };
        log.add(code, message);
        None
    }

    /// The level of a signature that has a time stamp. Only what is in the file counts towards it.
    fn level(&self, certificate: &Arc<Certificate>, known: &[Arc<Certificate>], token: &[u8], time: Time) -> Level {
        let (authority, mut carried) = stamp::certificates(token);
        carried.truncate(MOST_CARRIED);
        let known = [known, &carried].concat();
        let is_covered = |leaf| matches!(ValidationData::gather(leaf, &known, self.lists.iter(), time), Ok(Some(_)));
        if is_covered(certificate) && authority.as_ref().is_some_and(is_covered) {
            Level::LongTerm
        } else {
            Level::Stamped
        }
    }
}

fn holds(
    signed: &SignedData<'_>,
    signer: &SignerInfo<'_>,
    certificate: &Certificate,
    covered: &[u8],
) -> Result<(), Refusal> {
    if signer.scheme().is_none_or(|scheme| scheme.is_weak()) {
        return Err((Code::SignerUntrusted, "its algorithm is weak, or one that Assayer cannot check".to_owned()));
    }
    let input =
        signer.signing_input(signed, covered).map_err(|_| invalid("the document was changed after it was signed"))?;
    if !signer.is_bound_to(certificate).map_err(invalid)? {
        return Err(invalid("it was made under another certificate than the one that it carries"));
    }
    if signer.is_by(certificate.key(), &input) { Ok(()) } else { Err(invalid("it fails under its signer's key")) }
}

fn invalid(cause: impl std::fmt::Display) -> Refusal {
    (Code::SignatureInvalid, cause.to_string())
}

/// `D:YYYYMMDDhhmmss`, then `Z` or an offset such as `+01'00'`.
fn pdf_time(text: &[u8]) -> Option<Time> {
    let (date, rest) = str::from_utf8(text).ok()?.strip_prefix("D:")?.split_at_checked(8)?;
    let (time, zone) = rest.split_at_checked(6)?;
    Time::parse(&format!(
        "{date}T{time}{}",
        if zone.starts_with('Z') { "Z".to_owned() } else { zone.replace('\'', "") }
    ))
}

const MOST_CARRIED: usize = 32;
