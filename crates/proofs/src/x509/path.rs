//! Paths from a certificate to the examiner's anchors.
//!
//! Paths are built once for a signer, without regard to time, and then judged at each record's own time.

use std::sync::Arc;

use super::{Certificate, Crl, Revocation};
use crate::Time;

/// The certificates that the examiner trusts in one role, and the revocation lists at hand.
#[derive(Debug, Default)]
pub struct Anchors {
    trusted: Vec<Arc<Certificate>>,
    crls: Vec<Arc<Crl>>,
}

impl Anchors {
    /// An anchor need not be self-signed. One that is no CA vouches for itself alone.
    pub fn new(trusted: Vec<Arc<Certificate>>, crls: Vec<Arc<Crl>>) -> Self {
        // Tried now, so that a list counts as verified even when no signer of this issuer turns up.
        for crl in &crls {
            let _ = trusted.iter().any(|issuer| crl.is_by(issuer, &trusted, &crls));
        }
        Self { trusted, crls }
    }

    /// The anchors.
    pub fn certificates(&self) -> &[Arc<Certificate>] {
        &self.trusted
    }

    /// The paths from `leaf` to an anchor, through the `offered` certificates, which are not trusted.
    pub fn paths(&self, leaf: &Arc<Certificate>, offered: &[Arc<Certificate>]) -> Paths {
        let mut known = self.trusted.clone();
        for certificate in offered.iter().take(MAX_OFFERED) {
            if !known.iter().any(|other| other.der == certificate.der) {
                known.push(certificate.clone());
            }
        }
        Search { anchors: self, known }.paths(leaf, true)
    }
}

/// Every path found for one certificate.
#[derive(Debug)]
pub struct Paths(Vec<Vec<Link>>);

/// How a certificate stands at some time. The best sorts first.
#[derive(Clone, Copy, Debug)]
pub enum Standing<'a> {
    /// A path is valid.
    Valid {
        /// A revocation list or OCSP response that was still current covers each certificate below the anchor.
        revocation_checked: bool,
        /// A certificate on the path is signed with SHA-1.
        weak: bool,
    },
    /// This certificate on the path was revoked.
    Revoked(&'a Certificate, Revocation),
    /// This certificate on the path was not within its validity.
    OutOfDate(&'a Certificate),
    /// There is no path.
    Untrusted,
}

impl Paths {
    /// Whether there is no path at any time.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The standing under the best path.
    pub fn at(&self, time: Time) -> Standing<'_> {
        self.at_witnessed(time, None)
    }

    /// The same for a signature that is proved to have existed by `witnessed`, which a later compromise does not taint.
    pub fn at_witnessed(&self, time: Time, witnessed: Option<Time>) -> Standing<'_> {
        let rank = |standing: &Standing<'_>| match *standing {
            Standing::Valid { revocation_checked, weak } => (0, weak, !revocation_checked),
            Standing::Revoked(..) => (1, false, false),
            Standing::OutOfDate(_) | Standing::Untrusted => (2, false, false),
        };
        self.0.iter().map(|path| judge(path, time, witnessed)).min_by_key(rank).unwrap_or(Standing::Untrusted)
    }
}

fn judge(path: &[Link], time: Time, witnessed: Option<Time>) -> Standing<'_> {
    let taints =
        |entry: &Revocation| entry.taints(time) && witnessed.is_none_or(|proven| proven.max(time) >= entry.since);
    for link in path {
        if let Some(&revocation) = link.revocations.iter().find(|entry| taints(entry)) {
            return Standing::Revoked(&link.certificate, revocation);
        }
    }
    if let Some(link) = path.iter().find(|link| !link.certificate.is_valid_at(time)) {
        return Standing::OutOfDate(&link.certificate);
    }
    let below_anchor = &path[..path.len() - 1];
    Standing::Valid {
        revocation_checked: !below_anchor.is_empty() && below_anchor.iter().all(|link| time <= link.vouched_until),
        weak: below_anchor.iter().any(|link| link.certificate.signed.scheme.is_some_and(|scheme| scheme.is_weak())),
    }
}

#[derive(Debug)]
struct Link {
    certificate: Arc<Certificate>,
    revocations: Vec<Revocation>,
    vouched_until: Time,
}

struct Search<'a> {
    anchors: &'a Anchors,
    known: Vec<Arc<Certificate>>,
}

impl Search<'_> {
    /// `delegated` allows lists that an issuer signed with another of its keys; it is off while checking such a key.
    fn paths(&self, leaf: &Arc<Certificate>, delegated: bool) -> Paths {
        let (mut found, mut budget) = (Vec::new(), MAX_SIGNATURE_CHECKS);
        self.extend(&mut vec![leaf.clone()], &mut found, &mut budget);
        let links = |path: Vec<_>| path.into_iter().map(|certificate| self.link(certificate, delegated)).collect();
        Paths(found.into_iter().map(links).collect())
    }

    fn extend(&self, path: &mut Vec<Arc<Certificate>>, found: &mut Vec<Vec<Arc<Certificate>>>, budget: &mut usize) {
        let last = path[path.len() - 1].clone();
        if self.anchors.trusted.iter().any(|anchor| anchor.der == last.der) {
            return found.push(path.clone());
        }
        if last.has_unknown_demand || path.len() == MAX_LENGTH {
            return;
        }
        for issuer in self.known.iter().filter(|issuer| issuer.subject == last.issuer) {
            if *budget == 0 || found.len() == MAX_PATHS || !may_extend(path, issuer) {
                continue;
            }
            *budget -= 1;
            if last.signed.is_by(issuer.key()) {
                path.push(issuer.clone());
                self.extend(path, found, budget);
                path.pop();
            }
        }
    }

    /// Anchors are looked up too: trusting a signer's own certificate must not hide its revocation.
    fn link(&self, certificate: Arc<Certificate>, delegated: bool) -> Link {
        let mut link = Link { certificate, revocations: Vec::new(), vouched_until: Time::MIN };
        let crls = &self.anchors.crls;
        for crl in crls.iter().filter(|crl| crl.concerns(&link.certificate)) {
            let speaks_for_issuer = |signer: &Arc<Certificate>| {
                link.certificate.signed.is_by(signer.key()) || (delegated && self.is_unrevoked(signer))
            };
            let mut signers =
                self.known.iter().filter(|signer| crl.is_by(signer, &self.known, crls) && speaks_for_issuer(signer));
            if let Some(status) = signers.find_map(|signer| crl.status(&link.certificate, signer)) {
                link.revocations.extend(status.revocation);
                link.vouched_until = link.vouched_until.max(status.vouches_until);
            }
        }
        link
    }

    fn is_unrevoked(&self, certificate: &Arc<Certificate>) -> bool {
        self.paths(certificate, false).0.iter().any(|path| path.iter().all(|link| link.revocations.is_empty()))
    }
}

fn may_extend(path: &[Arc<Certificate>], issuer: &Certificate) -> bool {
    // A CA's certificates for its own new keys count towards neither its path length nor its name limits.
    let intermediates = || path[1..].iter().filter(|certificate| !certificate.is_self_issued());
    issuer.may_certify()
        && path.iter().all(|certificate| certificate.der != issuer.der)
        && issuer.max_path_length.is_none_or(|limit| intermediates().count() <= limit as usize)
        && issuer.name_limits.as_ref().is_none_or(|limits| intermediates().chain(&path[..1]).all(|c| limits.admit(c)))
}

// The evidence chooses the offered certificates, so the search must be bounded.
const MAX_OFFERED: usize = 32;
const MAX_LENGTH: usize = 10;
const MAX_PATHS: usize = 8;
const MAX_SIGNATURE_CHECKS: usize = 100;
