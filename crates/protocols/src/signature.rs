//! Judges signatures: who made one, whether that key is trusted, and whether it was in force.

use std::collections::HashSet;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use assayer_proofs::Time;
use assayer_proofs::json::Value;
use assayer_proofs::jws::Jws;
use assayer_proofs::key::Scheme;
use assayer_proofs::x509::{Certificate, Paths, Standing};

use crate::sheet::{Note, Reach, Sheet};
use crate::trust::{Claim, Keyring, Vouching};
use crate::{Check, Code};

/// What one signature showed of its signer.
#[derive(Debug)]
pub(crate) struct Signer {
    claim: Arc<Claim>,
    found: Found,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Found {
    Trusted {
        revocation_checked: bool,
    },
    /// Whether this is a forgery or a key that the examiner lacks depends on the source's other signatures.
    Unmatched {
        tried: bool,
    },
}

impl Signer {
    pub(crate) fn is_unsettled(&self) -> bool {
        matches!(self.found, Found::Unmatched { .. })
    }

    pub(crate) fn scheme(&self) -> Option<Scheme> {
        self.claim.scheme
    }

    pub(crate) fn describe(&self) -> String {
        self.claim.describe()
    }

    /// Whether it names no key, and fails under every trusted one of its type.
    pub(crate) fn failed_unnamed(&self) -> bool {
        self.claim.kid.is_none() && self.found == (Found::Unmatched { tried: true })
    }
}

/// What the signatures of one source showed together.
#[derive(Default)]
pub(crate) struct Signers {
    any_trusted: bool,
    trusted_kids: HashSet<Vec<u8>>,
    revocation_unchecked: bool,
}

impl Signers {
    pub(crate) fn observe(&mut self, sheet: &Sheet) {
        for signer in &sheet.signers {
            let Found::Trusted { revocation_checked } = signer.found else { continue };
            self.any_trusted = true;
            self.revocation_unchecked |= !revocation_checked;
            if let Some(kid) = signer.claim.kid.as_ref().filter(|kid| !self.trusted_kids.contains(*kid)) {
                self.trusted_kids.insert(kid.clone());
            }
        }
    }

    /// Decides a signature that no trusted key verified.
    pub(crate) fn settle(&self, signer: &Signer) -> Note {
        let should_have_held =
            signer.claim.kid.as_ref().map_or(self.any_trusted, |kid| self.trusted_kids.contains(kid));
        if should_have_held && signer.found == (Found::Unmatched { tried: true }) {
            return invalid("fails under the trusted keys that verify this producer's other signatures");
        }
        untrusted(&signer.claim)
    }

    /// Decides the signatures on an object that is not a record.
    pub(crate) fn settle_sheet(&self, sheet: &mut Sheet) {
        for signer in std::mem::take(&mut sheet.signers).iter().filter(|signer| signer.is_unsettled()) {
            sheet.note(Check::Signature, self.settle(signer));
        }
    }

    /// The limit to state when some signer's revocation could not be ruled out.
    pub(crate) fn limit(&self) -> Option<String> {
        let sentence = "That the signing keys were never revoked: no current revocation list covers them all.";
        self.revocation_unchecked.then(|| sentence.to_owned())
    }
}

/// A signature that is to cover something, and the time at which its key must have been in force.
#[derive(Clone, Copy)]
pub(crate) struct Signing<'a> {
    pub(crate) keyring: &'a Keyring,
    /// None if the record has no usable time, which is a failure of its own.
    pub(crate) time: Option<Time>,
}

impl Signing<'_> {
    /// Checks the JWS in `member` over `covered`. If a trusted key signed some other attached payload, gives that.
    pub(crate) fn check_jws(
        self,
        member: Option<Value<'_>>,
        covered: impl AsRef<[u8]>,
        sheet: &mut Sheet,
    ) -> Option<String> {
        let text = member.filter(|value| !value.is_null()).map_or("", |value| value.as_str().unwrap_or(value.source()));
        if text.is_empty() {
            let note = Note::new(Code::SignatureMissing, "It carries no signature.").reaching(Reach::RecordOrSource);
            sheet.note(Check::Signature, note);
            return None;
        }
        let parsed = Jws::parse(text).and_then(|jws| Ok((self.keyring.jws_header(jws.header_text())?, jws)));
        let (header, jws) = match parsed {
            Ok(parsed) => parsed,
            Err(cause) => {
                sheet.note(Check::Signature, invalid(&format!("cannot count: {cause}")));
                return None;
            }
        };
        let (header, claim) = &*header;
        if let Some(input) = jws.signing_input(header, covered) {
            self.check(claim, input.as_bytes(), jws.signature(), sheet);
            return None;
        }
        sheet.note(Check::Signature, invalid("is over content that differs from what stands here now"));
        let signed = String::from_utf8(jws.payload()?).ok()?;
        let input = jws.signing_input(header, &signed)?;
        matches!(self.keyring.vouch(claim, input.as_bytes(), jws.signature()), Vouching::Trusted { .. })
            .then_some(signed)
    }

    /// Checks a signature in any envelope, given the bytes that it must be over.
    pub(crate) fn check(self, claim: &Arc<Claim>, input: &[u8], signature: &[u8], sheet: &mut Sheet) {
        self.check_any(claim, &[input], signature, None, sheet);
    }

    /// The same, where readings differ on those bytes. Gives the place of the input under which the signature holds.
    pub(crate) fn check_any(
        self,
        claim: &Arc<Claim>,
        inputs: &[&[u8]],
        signature: &[u8],
        witnessed: Option<Time>,
        sheet: &mut Sheet,
    ) -> Option<usize> {
        // At most one input holds, so trying the last one that did first changes only the speed.
        let hint = claim.input_hint.load(Relaxed).min(inputs.len());
        let mut last = None;
        let held = (hint..inputs.len()).chain(0..hint).find(|&at| {
            let vouching = last.insert(self.keyring.vouch(claim, inputs[at], signature));
            matches!(vouching, Vouching::Trusted { .. } | Vouching::Stranger)
        });
        held.filter(|&at| at != hint).into_iter().for_each(|at| claim.input_hint.store(at, Relaxed));
        let found = match last? {
            Vouching::Invalid(cause) => Err(invalid(cause)),
            Vouching::Stranger => Err(untrusted(claim)),
            Vouching::Unmatched { tried } => Ok(Found::Unmatched { tried }),
            Vouching::Trusted { bare, certified } => {
                let Some(time) = self.time else { return held };
                let in_force = in_force(bare, &certified, time, witnessed, sheet);
                Ok(Found::Trusted { revocation_checked: sheet.judge(Check::Signature, in_force).unwrap_or(true) })
            }
        };
        match found {
            Ok(found) => sheet.signers.push(Signer { claim: claim.clone(), found }),
            Err(note) => sheet.note(Check::Signature, note),
        }
        held
    }
}

/// Whether a trusted key was in force, and if so whether revocation lists showed it. `witnessed` is a time by which a
/// receipt shows that the signature existed.
fn in_force(
    bare: bool,
    certified: &[(&Certificate, &Paths)],
    time: Time,
    witnessed: Option<Time>,
    sheet: &mut Sheet,
) -> Result<bool, Note> {
    let (mut valid, mut revoked, mut out_of_date) = (None, None, None);
    for (own, paths) in certified {
        match paths.at_witnessed(time, witnessed) {
            Standing::Revoked(certificate, revocation) if revocation.compromised => {
                let message = format!(
                    "The key of {} was reported compromised on {}. No witness proves this signature older, so it needs \
                     cross-certification by a third party.",
                    certificate.subject(),
                    revocation.since,
                );
                return Err(Note::new(Code::SignerRevoked, message));
            }
            Standing::Valid { revocation_checked, weak } => valid = Some((own, revocation_checked, weak)),
            Standing::Revoked(certificate, revocation) => revoked = Some((certificate, revocation.since)),
            Standing::OutOfDate(certificate) => out_of_date = Some(certificate),
            Standing::Untrusted => {}
        }
    }
    match (valid, revoked, out_of_date) {
        (Some((certificate, revocation_checked, weak)), ..) => {
            warn_of_key(certificate, weak, sheet);
            Ok(revocation_checked)
        }
        (_, Some((certificate, since)), _) => {
            let message = format!("The certificate of {} had been revoked by then.", certificate.subject());
            Err(Note::new(Code::SignerRevoked, message).comparing(format!("before {since}"), time))
        }
        (.., Some(certificate)) if !bare => {
            let (from, to) = certificate.validity();
            let message = format!("The certificate of {} was not valid at the record's time.", certificate.subject());
            Err(Note::new(Code::SignerExpired, message).comparing(format!("{from} to {to}"), time))
        }
        _ if bare => Ok(false),
        _ => Err(Note::new(Code::SignerUntrusted, "No path leads from the signer to a trusted certificate.")),
    }
}

fn warn_of_key(certificate: &Certificate, weak_path: bool, sheet: &mut Sheet) {
    const TWO_YEARS: Duration = Duration::from_secs(731 * 86_400);
    let ((from, to), subject) = (certificate.validity(), certificate.subject());
    let mut warn = |code, message| sheet.note(Check::Signature, Note::new(code, message).reaching(Reach::Source));
    if to.since(from) > TWO_YEARS {
        warn(Code::RuleKey, format!("The key of {subject} is valid for over two years, from {from} to {to}."));
    }
    if weak_path {
        warn(Code::ReadingWeak, format!("The certificate path of {subject} rests on SHA-1, which can be forged."));
    }
}

pub(crate) fn invalid(cause: &str) -> Note {
    Note::new(Code::SignatureInvalid, format!("The signature {cause}."))
}

fn untrusted(claim: &Claim) -> Note {
    let message = format!("It is signed by {}, for which nothing in the trust folder vouches.", claim.describe());
    Note::new(Code::SignerUntrusted, message).reaching(Reach::RecordOrSource)
}
