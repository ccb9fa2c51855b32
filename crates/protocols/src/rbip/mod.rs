//! RBIP: a bank's signed, hash-chained records, sealed in bundles that are archived under a DOI and anchored.

mod anchor;
mod archive;
mod attestation;
mod bundle;
mod chain;
pub(crate) mod explain;
mod graph;
mod inclusion;
mod institution;
mod item;
mod membership;
mod notice;
mod rules;
mod sequence;
mod succession;
mod tlpa;

use std::collections::{BTreeMap, HashMap};

use assayer_proofs::digest::Hash;
use assayer_proofs::json::Value;

use crate::dossier::{Dossier, MOST_SOURCES};
use crate::form::Form;
use crate::log::Log;
use crate::witness::Witnesses;
use crate::{Audit, Place};
use bundle::ReadBundle;
use inclusion::Inclusion;
use institution::Institution;
use item::ReadItem;
use notice::Notice;
use tlpa::Tlpa;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Kind {
    Item,
    Bundle,
    Tlpa,
    Inclusion,
    Notice,
}

pub(crate) enum Object {
    Item(Box<ReadItem>),
    Bundle(Box<ReadBundle>),
    Tlpa(Box<Tlpa>),
    Inclusion(Box<Inclusion>),
    Notice(Box<Notice>),
}

/// Several marks count, so that a record with one of them cut out is still recognised, and fails as what it is.
pub(crate) fn recognise(value: Value<'_>) -> Option<Kind> {
    let marks = |names: &[&str]| value.members().filter(|(name, _)| names.contains(name)).count();
    if marks(&["evidence_id", "data_fields", "data_digest", "prev_digest"]) >= 3 {
        Some(Kind::Item)
    } else if marks(&["evidence_id", "leaf_digest", "proof_path"]) >= 2 {
        Some(Kind::Inclusion)
    } else if marks(&["merkle_tree", "prev_bundle_digest", "bundle_signature"]) >= 2 {
        Some(Kind::Bundle)
    } else if marks(&["tlpa_version", "tlpa_digest", "tlpa_signature"]) >= 2 {
        Some(Kind::Tlpa)
    } else {
        Notice::is_in(value).then_some(Kind::Notice)
    }
}

/// The records that a reply of the Auditor API carries inside this one.
pub(crate) fn carried(kind: Kind, value: Value<'_>) -> Vec<Value<'_>> {
    let names: &[&str] = match kind {
        Kind::Bundle => &["items", "tlpa"],
        Kind::Inclusion => &["tlpa"],
        Kind::Item | Kind::Tlpa | Kind::Notice => &[],
    };
    names.iter().filter_map(|name| value.present(name)).collect()
}

pub(crate) fn read(kind: Kind, value: Value<'_>, form: Form<'_>, place: Place, audit: Audit<'_>) -> Object {
    match kind {
        Kind::Item => Object::Item(Box::new(item::read(value, form, place, audit))),
        Kind::Bundle => Object::Bundle(Box::new(bundle::read(value, place, audit))),
        Kind::Tlpa => Object::Tlpa(Box::new(Tlpa::read(value, place))),
        Kind::Inclusion => Object::Inclusion(Box::new(Inclusion::read(value, place))),
        Kind::Notice => Object::Notice(Box::new(Notice::read(value, place).expect("it was recognised as one"))),
    }
}

pub(crate) fn points() -> Vec<(&'static str, Vec<&'static str>)> {
    use succession::{ANCHOR, BUNDLE_LINK, FIRST_DIGEST};
    vec![chain::LINK.names(), membership::TREE.names(), FIRST_DIGEST.names(), BUNDLE_LINK.names(), ANCHOR.names()]
}

/// The RBIP evidence read so far.
#[derive(Default)]
pub(crate) struct Evidence {
    institutions: BTreeMap<String, Institution>,
    /// These need name no institution, and find theirs once everything is read.
    tlpas: Vec<Tlpa>,
    inclusions: Vec<Inclusion>,
    notices: Vec<Notice>,
}

impl Evidence {
    pub(crate) fn has_room_for(&self, object: &Object) -> bool {
        let source = match object {
            Object::Item(item) => Some(&item.record.source),
            Object::Bundle(bundle) => Some(&bundle.institution),
            Object::Notice(notice) => notice.institution.as_ref(),
            Object::Tlpa(_) | Object::Inclusion(_) => None,
        };
        self.institutions.len() < MOST_SOURCES || source.is_none_or(|id| self.institutions.contains_key(id))
    }

    pub(crate) fn add(&mut self, object: Object) {
        match object {
            Object::Item(item) => self.institution(&item.record.source).add_item(*item),
            Object::Bundle(bundle) => self.institution(&bundle.institution).add_bundle(*bundle),
            Object::Tlpa(tlpa) => self.tlpas.push(*tlpa),
            Object::Inclusion(inclusion) => self.inclusions.push(*inclusion),
            Object::Notice(notice) => match notice.institution.clone() {
                Some(id) => self.institution(&id).notices.push(*notice),
                None => self.notices.push(*notice),
            },
        }
    }

    pub(crate) fn finish(self, audit: Audit<'_>, witnesses: &Witnesses, general: &mut Log) -> Vec<Dossier> {
        let mut institutions: Vec<Institution> = self.institutions.into_values().collect();
        for inclusion in self.inclusions {
            inclusion.assign(&mut institutions, audit, general);
        }
        let mut owners: HashMap<String, Vec<usize>> = HashMap::new();
        for (index, institution) in institutions.iter().enumerate() {
            institution.bundle_ids().for_each(|id| owners.entry(id.to_owned()).or_default().push(index));
        }
        for tlpa in self.tlpas {
            let owners = owners.get(&tlpa.bundle_id).map_or(&[][..], Vec::as_slice);
            let owner =
                owners.iter().find(|&&owner| institutions[owner].has_bundle_attested_by(&tlpa)).or(owners.first());
            match (owner, institutions.as_mut_slice()) {
                (Some(&owner), all) => all[owner].add_tlpa(tlpa),
                (None, [only]) => tlpa.report_orphan(&mut only.dossier.log),
                (None, _) => tlpa.report_orphan(general),
            }
        }
        for notice in self.notices {
            let owner = notice.bundle_id.as_ref().and_then(|id| owners.get(id)?.first().copied());
            match owner.or((institutions.len() == 1).then_some(0)) {
                Some(owner) => institutions[owner].notices.push(notice),
                None => notice.report_orphan(general),
            }
        }
        institutions.into_iter().map(|institution| institution.finish(audit, witnesses)).collect()
    }

    fn institution(&mut self, id: &str) -> &mut Institution {
        if !self.institutions.contains_key(id) {
            self.institutions.insert(id.to_owned(), Institution::new(id, self.institutions.len()));
        }
        self.institutions.get_mut(id).expect("it was just inserted")
    }
}

/// What the first item of a module, and the first bundle, link from.
const GENESIS: Hash = [0; 32];
