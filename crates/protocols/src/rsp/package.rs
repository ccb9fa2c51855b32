//! One Sentinel Evidence Package, and what can be checked of it alone.

use assayer_proofs::Time;
use assayer_proofs::digest::Algorithm;
use assayer_proofs::encoding::raw_cid_sha256;
use assayer_proofs::json::Value;

use super::seal::Seal;
use super::trees::{self, Root};
use crate::form::Form;
use crate::sheet::{Note, Reach, Sheet};
use crate::trust::normal_doi;
use crate::{Check, Code, Place, fields};

pub(crate) struct Package {
    /// As written.
    pub(super) doi: String,
    pub(super) place: Place,
    pub(super) sheet: Sheet,
    pub(super) seal: Seal,
    pub(super) kind: String,
    pub(super) version: String,
    pub(super) wallclock: Option<Time>,
    pub(super) counter: Option<u64>,
    /// Each stated digest of the payload, under its member's name.
    pub(super) digests: Vec<(&'static str, Algorithm, Vec<u8>)>,
    pub(super) size: Option<u64>,
    pub(super) remid: Option<String>,
    pub(super) needs_cpo: bool,
    pub(super) proof_path: Option<String>,
    pub(super) parents: Vec<String>,
    /// For a federated round, the DOI of the model that came of it.
    pub(super) model: Option<String>,
    pub(super) roots: Vec<Root>,
    pub(super) has_cid: bool,
    /// Where IPFS has the payload.
    pub(super) cid: Option<String>,
    pub(super) claims_quantum: bool,
}

impl Package {
    pub(super) fn read(value: Value<'_>, form: Form<'_>, place: Place) -> Self {
        let mut sheet = Sheet::default();
        fields::check_unambiguous(value, &[], &mut sheet);
        let known =
            |value: Value<'_>| value.as_str().filter(|version| ["1.0", "1.1"].contains(version)).map(str::to_owned);
        let version = sheet.judge(Check::Form, fields::member(value, "version", "1.0 or 1.1", known));
        let (rem, times) = (value.get("rem"), fields::object(value, "timestamps"));
        let of_rem = |name| rem.and_then(|rem| rem.text(name)).filter(|text| !text.is_empty()).map(str::to_owned);
        let kind = value.get("artifact").and_then(|artifact| artifact.text("type")).unwrap_or_default();
        let parents = rem.and_then(|rem| rem.get("lineage")?.get("parent")).into_iter();
        let sole_payload =
            value.get("payloads").filter(|list| list.elements().len() == 1).and_then(|list| list.elements().next());
        let mut package = Self {
            doi: of_rem("doi").unwrap_or_default(),
            seal: Seal::read(value, form),
            kind: kind.to_owned(),
            version: version.unwrap_or_default(),
            wallclock: sheet.judge(Check::Form, times.clone().and_then(|times| fields::time(times, "wallclock"))),
            counter: times.ok().and_then(|times| times.get("monotonic")?.as_u64()),
            digests: sheet.judge(Check::Form, read_digests(value)).unwrap_or_default(),
            size: sole_payload.and_then(|payload| payload.get("size")?.as_u64()),
            remid: of_rem("remid"),
            needs_cpo: value.present("cpo_ref").is_some(),
            proof_path: of_rem("ots_proof_ref"),
            parents: parents
                .flat_map(|list| list.elements().chain([list]))
                .filter_map(Value::as_str)
                .map(normal_doi)
                .collect(),
            model: value.get("federated").and_then(|round| round.text("global_model_doi")).map(normal_doi),
            roots: trees::read(value, form, kind, &mut sheet),
            has_cid: of_rem("ipfs_cid").is_some(),
            cid: None,
            claims_quantum: rem.and_then(|rem| rem.get("quantum_resilient")?.as_bool()) == Some(true),
            place,
            sheet,
        };
        let addresses = [of_rem("ipfs_cid"), sole_payload.and_then(|payload| payload.text("cid")).map(str::to_owned)];
        addresses.iter().flatten().for_each(|address| package.check_address(address));
        // The other kind of address, `algorithm:hex`, leads nowhere.
        package.cid =
            addresses.into_iter().flatten().find(|address| !address.trim_start_matches("ipfs://").contains(':'));
        if value.get("digests").is_some_and(|digests| digests.present("root").is_some()) {
            let message = "A digests.root over chunks is stated, but the draft does not say how to compute it; it was not checked.";
            package.sheet.note(Check::Digest, Note::new(Code::ReadingWeak, message).reaching(Reach::RecordOrSource));
        }
        package
    }

    pub(super) fn digest(&self, algorithm: Algorithm) -> Option<&[u8]> {
        self.digests.iter().find(|(_, own, _)| *own == algorithm).map(|(.., digest)| digest.as_slice())
    }

    /// A raw CID, or `algorithm:hex`, names the payload by a digest that the package states too.
    fn check_address(&mut self, address: &str) {
        let by_name = || {
            let (name, digits) = address.split_once(':')?;
            Some((
                DIGESTS.iter().find(|(known, _)| *known == name.replace('-', "_"))?.1,
                hex::decode(digits).unwrap_or_default(),
            ))
        };
        let Some((algorithm, named)) =
            raw_cid_sha256(address).map(|hash| (Algorithm::Sha256, hash.to_vec())).or_else(by_name)
        else {
            return;
        };
        if let Some(stated) = self.digest(algorithm).filter(|stated| *stated != named).map(hex::encode) {
            let note = Note::new(
                Code::DigestMismatch,
                format!("The content address {address} is of other content than the package's digests."),
            );
            self.sheet.note(Check::Digest, note.comparing(stated, hex::encode(named)));
        }
    }
}

type NamedDigest = (&'static str, Algorithm, Vec<u8>);

fn read_digests(package: Value<'_>) -> Result<Vec<NamedDigest>, Note> {
    let digests = fields::object(package, "digests")?;
    let stated = DIGESTS.into_iter().filter(|(name, _)| *name == "sha256" || digests.present(name).is_some());
    stated.map(|(name, algorithm)| Ok((name, algorithm, digest(digests, name, algorithm)?))).collect()
}

/// A digest in hex, with or without its function's name before it.
pub(super) fn digest(object: Value<'_>, name: &str, algorithm: Algorithm) -> Result<Vec<u8>, Note> {
    let read = |value: Value<'_>| {
        hex::decode(value.as_str()?.rsplit(':').next()?).ok().filter(|bytes| bytes.len() == algorithm.of(&[]).len())
    };
    fields::member(object, name, &format!("a {} digest in hex", algorithm.name()), read)
}

const DIGESTS: [(&str, Algorithm); 6] = [
    ("sha256", Algorithm::Sha256),
    ("sha3_512", Algorithm::Sha3_512),
    ("blake3", Algorithm::Blake3),
    ("sha3_256", Algorithm::Sha3_256),
    ("sha384", Algorithm::Sha384),
    ("sha512", Algorithm::Sha512),
];
