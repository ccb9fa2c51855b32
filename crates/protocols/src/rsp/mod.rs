//! RSP: signed packages (SEPs) that describe an AI system's datasets, models and outputs, chained by proof objects (CPOs).

mod anchor;
mod chain;
mod conformance;
mod cpo;
pub(crate) mod explain;
mod package;
mod payload;
mod producer;
mod report;
mod revocation;
mod seal;
mod trees;

use std::collections::{BTreeMap, HashMap, HashSet};

use assayer_proofs::json::Value;

pub use report::RspReport;
pub(crate) use report::{Summary, reports};

use crate::dossier::Dossier;
use crate::form::Form;
use crate::log::{Log, Subject};
use crate::payloads::Payloads;
use crate::sheet::Note;
use crate::trust::normal_doi;
use crate::witness::Witnesses;
use crate::{Audit, Code, Place};
use cpo::Cpo;
use package::Package;
use producer::Producer;
use revocation::Revocation;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Kind {
    Package,
    Cpo,
    Revocation,
}

pub(crate) enum Object {
    Package(Box<Package>),
    Cpo(Box<Cpo>),
    Revocation(Box<Revocation>),
}

/// Several marks count, so that a record with one of them cut out is still recognised, and fails as what it is.
pub(crate) fn recognise(value: Value<'_>) -> Option<Kind> {
    let marks = |names: &[&str]| value.members().filter(|(name, _)| names.contains(name)).count();
    if marks(&["artifact", "digests", "timestamps", "rem", "signatures"]) >= 4 {
        Some(Kind::Package)
    } else if marks(&["cpo_version"]) == 1 || marks(&["remid", "chain", "record_id", "signatures"]) == 4 {
        Some(Kind::Cpo)
    } else {
        (marks(&["revocation_version", "revoked_at", "doi", "signatures"]) >= 3).then_some(Kind::Revocation)
    }
}

pub(crate) fn read(kind: Kind, value: Value<'_>, form: Form<'_>, place: Place) -> Object {
    match kind {
        Kind::Package => Object::Package(Box::new(Package::read(value, form, place))),
        Kind::Cpo => Object::Cpo(Box::new(Cpo::read(value, form, place))),
        Kind::Revocation => Object::Revocation(Box::new(Revocation::read(value, form, place))),
    }
}

pub(crate) fn points() -> Vec<(&'static str, Vec<&'static str>)> {
    vec![cpo::CHAIN.names(), cpo::BINDING.names(), trees::TREE.names()]
}

/// The RSP evidence read so far. A producer seals few packages, so they are kept until their signers are all known.
#[derive(Default)]
pub(crate) struct Evidence {
    packages: Vec<Package>,
    cpos: Vec<Cpo>,
    revocations: Vec<Revocation>,
}

impl Evidence {
    pub(crate) fn add(&mut self, object: Object) {
        match object {
            Object::Package(package) => self.packages.push(*package),
            Object::Cpo(cpo) => self.cpos.push(*cpo),
            Object::Revocation(revocation) => self.revocations.push(*revocation),
        }
    }

    pub(crate) fn finish(
        self,
        audit: Audit<'_>,
        witnesses: &Witnesses,
        payloads: &mut Payloads<'_>,
        general: &mut Log,
    ) -> Vec<Dossier> {
        let supplied: HashSet<String> = self.packages.iter().map(|package| normal_doi(&package.doi)).collect();
        for orphan in self.revocations.iter().filter(|revocation| !supplied.contains(&revocation.doi)) {
            let message = format!("A revocation names DOI {}, whose package is not in this evidence.", orphan.doi);
            general.add(Subject::at(orphan.place), None, Note::new(Code::FileIgnored, message));
        }
        // A package whose signature is unreadable still belongs in its producer's chain, which its CPO names.
        let cpo_signers: HashMap<&str, &str> =
            self.cpos.iter().filter_map(|cpo| Some((cpo.remid.as_str(), cpo.seal.signer.as_deref()?))).collect();
        let signer_of = |package: &Package| {
            let by_cpo = package.remid.as_deref().and_then(|remid| cpo_signers.get(remid)).copied();
            package.seal.signer.as_deref().or(by_cpo).unwrap_or(UNNAMED).to_owned()
        };
        let sources: Vec<String> = self.packages.iter().map(signer_of).collect();
        let owners: HashMap<String, String> = self
            .packages
            .iter()
            .zip(&sources)
            .rev()
            .filter_map(|(package, source)| Some((package.remid.clone()?, source.clone())))
            .collect();

        let mut producers: BTreeMap<String, Producer> = BTreeMap::new();
        for (package, source) in self.packages.into_iter().zip(sources) {
            producers.entry(source).or_insert_with_key(|id| Producer::new(id)).add_package(package);
        }
        for cpo in self.cpos {
            let source = owners.get(&cpo.remid).or(cpo.seal.signer.as_ref()).map_or(UNNAMED, String::as_str).to_owned();
            producers.entry(source).or_insert_with_key(|id| Producer::new(id)).add_cpo(cpo);
        }
        let finish = |producer: Producer| producer.finish(&supplied, &self.revocations, audit, witnesses, payloads);
        producers.into_values().map(finish).collect()
    }
}

const UNNAMED: &str = "(unnamed signer)";
