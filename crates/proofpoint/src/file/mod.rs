//! PDF syntax, in the narrow form that a Proof-Point takes.
//!
//! A general PDF parser repairs what it can, and no two repair alike, so a verifier built on one could approve a file
//! that a viewer shows differently. This one reads every byte in order and refuses whatever could be read in two ways:
//! it knows plain objects, cross-reference tables that list exactly those objects, and nothing else.

pub(crate) mod attachments;
mod revision;
mod syntax;
mod write;

use std::collections::BTreeMap;

use lopdf::{Dictionary, Object};
pub(crate) use revision::{Revision, Revisions};
pub(crate) use write::{deflated, inflate, write_revision};

/// Why a file is not in that form. It completes "…, because".
pub(crate) type Flaw = &'static str;

/// The objects in force after some revision.
#[derive(Default)]
pub(crate) struct State<'a> {
    pub(crate) objects: BTreeMap<u32, &'a Object>,
    pub(crate) trailer: Option<&'a Dictionary>,
}

impl<'a> State<'a> {
    pub(crate) fn after(revisions: &'a [Revision]) -> Self {
        let objects = revisions.iter().flat_map(|revision| revision.objects.iter().map(|(id, object)| (*id, object)));
        Self { objects: objects.collect(), trailer: revisions.last().map(|revision| &revision.trailer) }
    }

    /// The object itself, or the one that it refers to.
    pub(crate) fn resolve(&self, object: &'a Object) -> Option<&'a Object> {
        number(object).map_or(Some(object), |id| self.objects.get(&id).copied())
    }

    pub(crate) fn get(&self, dictionary: &'a Dictionary, key: &str) -> Option<&'a Object> {
        self.resolve(dictionary.get(key.as_bytes()).ok()?)
    }

    pub(crate) fn dictionary(&self, within: &'a Dictionary, key: &str) -> Option<&'a Dictionary> {
        self.get(within, key)?.as_dict().ok()
    }

    /// Empty if there is none.
    pub(crate) fn array(&self, within: &'a Dictionary, key: &str) -> &'a [Object] {
        self.get(within, key).and_then(|object| object.as_array().ok()).map_or(&[], Vec::as_slice)
    }

    pub(crate) fn numbered(&self, id: u32) -> Option<&'a Dictionary> {
        self.objects.get(&id)?.as_dict().ok()
    }

    pub(crate) fn catalog(&self) -> Option<(u32, &'a Dictionary)> {
        let id = number(self.trailer?.get(b"Root").ok()?)?;
        Some((id, self.numbered(id)?))
    }

    /// A Proof-Point's pages are all children of one node.
    pub(crate) fn pages(&self) -> Vec<u32> {
        let tree = self.catalog().and_then(|(_, catalog)| self.dictionary(catalog, "Pages"));
        tree.map_or(&[][..], |tree| self.array(tree, "Kids")).iter().filter_map(number).collect()
    }
}

/// The number of the object that this refers to.
pub(crate) fn number(object: &Object) -> Option<u32> {
    object.as_reference().ok().map(|(id, _)| id)
}

pub(crate) fn reference(id: u32) -> Object {
    Object::Reference((id, 0))
}

/// The objects that this one refers to directly.
pub(crate) fn references(object: &Object, found: &mut Vec<u32>) {
    match object {
        Object::Reference((id, _)) => found.push(*id),
        Object::Array(items) => items.iter().for_each(|item| references(item, found)),
        Object::Dictionary(entries) | Object::Stream(lopdf::Stream { dict: entries, .. }) => {
            entries.iter().for_each(|(_, value)| references(value, found));
        }
        _ => {}
    }
}

/// Objects for a new revision.
pub(crate) struct Objects {
    pub(crate) by_number: BTreeMap<u32, Object>,
    /// One more than the highest number in the file.
    pub(crate) size: u32,
}

impl Objects {
    pub(crate) fn reserve(&mut self) -> u32 {
        self.size += 1;
        self.size - 1
    }

    pub(crate) fn add(&mut self, object: impl Into<Object>) -> Object {
        let id = self.reserve();
        self.by_number.insert(id, object.into());
        reference(id)
    }
}
