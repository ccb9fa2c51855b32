//! The certificates and revocation data that let a signature be checked after its certificates have expired.

use std::collections::BTreeSet;
use std::sync::Arc;

use assayer_proofs::Time;
use assayer_proofs::x509::{Anchors, Certificate, Crl, Standing};
use lopdf::{Dictionary, Object, Stream, dictionary};

use crate::file::{Objects, State, inflate};

/// What a Document Security Store holds, in DER: certificates, revocation lists and OCSP responses.
#[derive(Default)]
pub(super) struct ValidationData([BTreeSet<Vec<u8>>; 3]);

impl ValidationData {
    /// All that is needed for `leaf`, up to its root; none unless current data covers each certificate below that.
    /// The error is the subject of a certificate that was revoked.
    pub(super) fn gather<'a>(
        leaf: &Arc<Certificate>,
        known: &[Arc<Certificate>],
        lists: impl Iterator<Item = &'a Arc<Crl>>,
        time: Time,
    ) -> Result<Option<Self>, String> {
        let mut path = vec![leaf.clone()];
        let is_new = |path: &[Arc<Certificate>], issuer: &Certificate| path.iter().all(|own| own.der() != issuer.der());
        while path.len() < LONGEST_PATH
            && let Some(issuer) =
                known.iter().find(|issuer| is_new(&path, issuer) && path[path.len() - 1].is_issued_by(issuer))
        {
            path.push(issuer.clone());
        }
        let lists: Vec<Arc<Crl>> = lists.filter(|list| path.iter().any(|own| list.concerns(own))).cloned().collect();
        let top = &path[path.len() - 1];
        let is_covered = match Anchors::new(vec![top.clone()], lists.clone()).paths(leaf, &path).at(time) {
            Standing::Revoked(certificate, _) => return Err(certificate.subject().to_owned()),
            Standing::Valid { revocation_checked, .. } => revocation_checked && top.is_issued_by(top),
            Standing::OutOfDate(_) | Standing::Untrusted => false,
        };
        let of_kind =
            |ocsp| lists.iter().filter(|list| list.is_ocsp() == ocsp).map(|list| list.der().to_vec()).collect();
        Ok(is_covered
            .then(|| Self([path.iter().map(|own| own.der().to_vec()).collect(), of_kind(false), of_kind(true)])))
    }

    pub(super) fn and(mut self, more: Self) -> Self {
        self.0.iter_mut().zip(more.0).for_each(|(own, more)| own.extend(more));
        self
    }

    /// What the file's store holds, within limits.
    pub(super) fn read(state: &State<'_>) -> Self {
        let Some(store) = state.catalog().and_then(|(_, catalog)| state.dictionary(catalog, "DSS")) else {
            return Self::default();
        };
        let mut left = MOST_BYTES;
        Self(KEYS.map(|key| {
            let streams = state.array(store, key).iter().take(MOST_OF_A_KIND);
            let read = |stream: &Stream| inflate(stream, left).inspect(|content| left -= content.len());
            streams.filter_map(|item| state.resolve(item)?.as_stream().ok()).map_while(read).collect()
        }))
    }

    /// The file's store, with this added to what it held.
    pub(super) fn store(&self, state: &State<'_>, objects: &mut Objects) -> Dictionary {
        let earlier = state.catalog().and_then(|(_, catalog)| state.dictionary(catalog, "DSS"));
        let mut store = earlier.cloned().unwrap_or_else(|| dictionary! { "Type" => "DSS" });
        for ((key, own), held) in KEYS.into_iter().zip(&self.0).zip(Self::read(state).0) {
            let mut items: Vec<Object> = earlier.map(|earlier| state.array(earlier, key).to_vec()).unwrap_or_default();
            items.extend(own.difference(&held).map(|der| objects.add(Stream::new(Dictionary::new(), der.clone()))));
            if !items.is_empty() {
                store.set(key, items);
            }
        }
        store
    }

    pub(super) fn certificates(&self) -> Vec<Arc<Certificate>> {
        self.0[0].iter().filter_map(|der| Certificate::parse(der).ok()).map(Arc::new).collect()
    }

    pub(super) fn lists(&self) -> Vec<Arc<Crl>> {
        let lists = self.0[1].iter().map(|der| Crl::parse(der));
        lists.chain(self.0[2].iter().map(|der| Crl::parse_ocsp(der))).flatten().map(Arc::new).collect()
    }
}

const KEYS: [&str; 3] = ["Certs", "CRLs", "OCSPs"];
const LONGEST_PATH: usize = 10;
const MOST_OF_A_KIND: usize = 32;
const MOST_BYTES: usize = 64 << 20;
