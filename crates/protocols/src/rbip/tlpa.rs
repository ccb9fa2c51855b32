//! The Triple-Layer Permanence Attestation: the institution's signed summary of a bundle's DOI and anchor.

use assayer_proofs::digest::{Hash, Hash256, Prefixed, sha256};
use assayer_proofs::json::{Document, Edit, Value};

use super::anchor::Claims;
use super::bundle::{Bundle, Seal};
use crate::log::{Log, Subject};
use crate::sheet::{Note, Sheet, ensure};
use crate::signature::Signing;
use crate::trust::{Keyring, normal_doi};
use crate::{Check, Code, Place, fields};

pub(crate) struct Tlpa {
    pub(super) bundle_id: String,
    pub(super) place: Place,
    pub(super) fingerprint: Hash,
    pub(super) sheet: Sheet,
    statement: Option<Statement>,
    /// The digest's text, and the signature's member as JSON. Whose keys apply is known only from the bundle.
    signed: (String, Option<String>),
}

struct Statement {
    bundle_digest: Prefixed,
    dois: Vec<String>,
    claims: Claims,
    proof_digest: Option<Prefixed>,
}

impl Tlpa {
    pub(super) const REQUIRED: &[Check] = &[Check::Form, Check::Digest, Check::Signature, Check::Tlpa];

    pub(super) fn read(tlpa: Value<'_>, place: Place) -> Self {
        let mut sheet = Sheet::default();
        fields::check_unambiguous(tlpa, &[], &mut sheet);
        if let Some(stated) = sheet.judge(Check::Form, fields::prefixed(tlpa, "tlpa_digest")) {
            let unsigned =
                tlpa.canonical_with(&[Edit::Set("tlpa_digest", "\"\""), Edit::Set("tlpa_signature", "\"\"")]);
            let computed = stated.function.of(&[unsigned.as_bytes()]);
            sheet.require(Check::Digest, stated.hash == computed, || {
                Note::new(Code::DigestMismatch, "The bundle's TLPA does not hash to its tlpa_digest.")
                    .comparing(stated, stated.function.label(computed))
            });
        }
        let signature = tlpa.get("tlpa_signature").map(|member| member.source().to_owned());
        Self {
            bundle_id: sheet.judge(Check::Form, fields::text(tlpa, "bundle_id")).unwrap_or_default().to_owned(),
            statement: sheet.judge(Check::Form, Statement::read(tlpa)),
            signed: (tlpa.text("tlpa_digest").unwrap_or_default().to_owned(), signature),
            fingerprint: sha256(&[tlpa.canonical_text().as_bytes()]),
            place,
            sheet,
        }
    }

    pub(super) fn attests(&self, bundle: &Bundle) -> bool {
        let digests = self.statement.as_ref().zip(bundle.seal.as_ref());
        self.bundle_id == bundle.id && digests.is_some_and(|(statement, seal)| statement.bundle_digest == seal.stated)
    }

    pub(super) fn check(&mut self, bundle: &Bundle, keyring: &Keyring) {
        let (digest, signature) = &self.signed;
        let signature = signature.as_deref().and_then(|json| Document::parse(json).ok());
        let signing = Signing { keyring, time: Some(bundle.end) };
        signing.check_jws(signature.as_ref().map(Document::root), digest, &mut self.sheet);
        let (Some(statement), Some(seal)) = (&self.statement, &bundle.seal) else { return };
        // A snapshot may hold only the version before anchoring, which no TLPA describes.
        if !(bundle.is_from_snapshot && seal.anchor.is_none()) {
            self.sheet.judge(Check::Tlpa, statement.check(seal));
        }
    }

    pub(super) fn report_orphan(mut self, log: &mut Log) {
        self.sheet
            .note(Check::Tlpa, Note::new(Code::ItemMissing, "A TLPA attests this bundle, which was not supplied."));
        log.add_sheet(Subject::new(&self.bundle_id, self.place), self.sheet);
    }
}

impl Statement {
    fn read(tlpa: Value<'_>) -> Result<Self, Note> {
        let (archive, chain) = (fields::object(tlpa, "layer_1_doi")?, fields::object(tlpa, "layer_2_blockchain")?);
        let address = archive.text("doi_url").filter(|address| address.contains("doi.org/"));
        Ok(Self {
            bundle_digest: fields::prefixed(tlpa, "bundle_digest")?,
            dois: archive.text("doi").into_iter().chain(address).map(normal_doi).collect(),
            claims: Claims::read(chain)?,
            proof_digest: fields::optional(chain, "proof_sha256", fields::prefixed)?,
        })
    }

    fn check(&self, seal: &Seal) -> Result<(), Note> {
        let differs = |name: &str, expected: String, found: String| {
            Note::new(Code::TlpaMismatch, format!("The TLPA's {name} is not the bundle's.")).comparing(expected, found)
        };
        ensure(self.bundle_digest == seal.stated, || {
            differs("bundle_digest", seal.stated.to_string(), self.bundle_digest.to_string())
        })?;
        let doi = seal.doi.as_deref().map(normal_doi);
        let same_doi = doi.as_ref().is_none_or(|doi| !self.dois.is_empty() && self.dois.iter().all(|own| own == doi));
        ensure(same_doi && (doi.is_some() || self.dois.is_empty()), || {
            differs("DOI", doi.clone().unwrap_or_else(|| "null".to_owned()), self.dois.join(", "))
        })?;
        let claims = seal.anchor.as_ref().map(|anchor| anchor.claims.clone()).unwrap_or_default();
        if let Some((name, expected, found)) = claims.difference(&self.claims) {
            return Err(differs(name, expected, found));
        }
        let function = self.proof_digest.map_or(Hash256::Sha256, |digest| digest.function);
        let digests = seal.anchor.as_ref().and_then(|anchor| anchor.proof_digests);
        let due = digests.map(|[sha2, sha3]| function.label(if function == Hash256::Sha256 { sha2 } else { sha3 }));
        let shown = |digest: Option<Prefixed>| digest.map_or("null".to_owned(), |digest| digest.to_string());
        ensure(due == self.proof_digest, || differs("proof_sha256", shown(due), shown(self.proof_digest)))
    }
}
