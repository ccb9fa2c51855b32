//! What an incremental update may do to a Proof-Point: add a signature, or data for validating one. Nothing else.
//!
//! The first revision's objects are frozen, but for three kinds that must change, and those are compared entry by entry.
//! So is all that a signed field reaches. Every other object can matter only through a field, and each is checked anew.

use std::collections::BTreeSet;

use lopdf::{Dictionary, Object};

use crate::file::{Flaw, Revision, State, number, references};
use crate::layout::Paper;

/// Follows a file from its first revision, update by update.
pub(super) struct Additions<'a> {
    first: State<'a>,
    pub(super) state: State<'a>,
    paper: Paper,
    frozen: BTreeSet<u32>,
    /// Each signed field, with its page if it is on one.
    signed: Vec<(u32, Option<u32>)>,
    fields: usize,
}

/// A signature that an update added.
pub(super) struct Added {
    /// The number of its dictionary.
    pub(super) signature: u32,
    /// Whether its block lies anywhere but in a free part of the area that is kept for blocks.
    pub(super) may_hide_text: bool,
}

impl<'a> Additions<'a> {
    pub(super) fn new(first: &'a Revision, paper: Paper) -> Self {
        let [first, state] = [(); 2].map(|()| State::after(std::slice::from_ref(first)));
        let mut frozen: BTreeSet<u32> = first.objects.keys().copied().collect();
        let roots = ["Root", "Info"].map(|key| number(first.trailer?.get(key.as_bytes()).ok()?));
        for id in roots.into_iter().flatten().chain(first.pages()) {
            frozen.remove(&id);
        }
        Self { first, state, paper, frozen, signed: Vec::new(), fields: 0 }
    }

    /// Applies the update, or says what it changes that it may not.
    pub(super) fn admit(&mut self, update: &'a Revision) -> Result<Option<Added>, Flaw> {
        let store_before = self.store();
        let mut referred = Vec::new();
        for (id, object) in &update.objects {
            if self.state.objects.insert(*id, object) != Some(object) && self.frozen.contains(id) {
                return Err("part of a page, an attachment or an earlier signature was replaced");
            }
            references(object, &mut referred);
        }
        self.state.trailer = Some(&update.trailer);
        // A later update could supply it, and so change what was signed.
        if referred.iter().any(|id| !self.state.objects.contains_key(id)) {
            return Err("something was added that refers to an object which is not there");
        }
        let catalog = self.check_catalog()?;
        let annotations = self.check_pages()?;
        let fields = self.fields(catalog)?;
        if annotations.iter().any(|(annotation, _)| !fields.contains(annotation)) {
            return Err("an annotation was added that is no signature");
        }
        let page_of = |field: u32| annotations.iter().find(|(own, _)| *own == field).map(|(_, page)| *page);
        if self.signed.iter().any(|(field, page)| !fields.contains(field) || page_of(*field) != *page) {
            return Err("an earlier signature was removed or moved");
        }

        let mut added = None;
        for &id in &fields {
            let field = self.state.numbered(id).filter(|field| is_signature_field(field)).ok_or(NO_SIGNATURE)?;
            let area = Area::of(&self.state, field).ok_or(NO_SIGNATURE)?;
            match field.get(b"V").ok() {
                _ if self.signed.iter().any(|(own, _)| *own == id) => {}
                None if area.is_empty() || !field.has(b"AP") => {}
                Some(value) if added.is_none() => {
                    let signature = number(value).filter(|own| update.objects.contains_key(own)).ok_or(NO_SIGNATURE)?;
                    added = Some(Added { signature, may_hide_text: !self.is_clear(area, page_of(id)) });
                    self.signed.push((id, page_of(id)));
                    self.freeze(id, field);
                }
                _ => return Err(NO_SIGNATURE),
            }
        }
        let has_new_field = std::mem::replace(&mut self.fields, fields.len()) < fields.len();
        if added.is_none() && !has_new_field && self.store() == store_before {
            return Err("something was added that is neither a signature nor data for validating one");
        }
        Ok(added)
    }

    fn check_catalog(&self) -> Result<&'a Dictionary, Flaw> {
        const CHANGED: Flaw = "its catalogue of pages, attachments or actions was changed";
        let ((first_id, first), (id, now)) = self.first.catalog().zip(self.state.catalog()).ok_or(CHANGED)?;
        if first_id != id
            || !is_same_but_for(first, now, &["AcroForm", "DSS", "Extensions", "Version", "Perms", "Metadata"])
        {
            return Err(CHANGED);
        }
        let title = |state: &State<'a>| state.dictionary(state.trailer?, "Info")?.get(b"Title").ok();
        if title(&self.first) == title(&self.state) { Ok(now) } else { Err("its title was changed") }
    }

    /// Gives each annotation with its page.
    fn check_pages(&self) -> Result<Vec<(u32, u32)>, Flaw> {
        const CHANGED: Flaw = "a page was replaced";
        let mut annotations: Vec<(u32, u32)> = Vec::new();
        for id in self.first.pages() {
            let (first, now) = self.first.numbered(id).zip(self.state.numbered(id)).ok_or(CHANGED)?;
            if !is_same_but_for(first, now, &["Annots"]) {
                return Err(CHANGED);
            }
            for annotation in self.state.array(now, "Annots") {
                let is_new =
                    |own: &u32| annotations.len() < MOST_FIELDS && annotations.iter().all(|(seen, _)| seen != own);
                annotations.push((number(annotation).filter(is_new).ok_or(NO_SIGNATURE)?, id));
            }
        }
        Ok(annotations)
    }

    fn fields(&self, catalog: &'a Dictionary) -> Result<BTreeSet<u32>, Flaw> {
        let Some(form) = self.state.dictionary(catalog, "AcroForm") else { return Ok(BTreeSet::new()) };
        let listed = self.state.array(form, "Fields");
        let fields: BTreeSet<u32> = listed.iter().filter_map(number).collect();
        let is_plain = has_only(form, &["Fields", "SigFlags", "DA", "DR"]);
        if is_plain && fields.len() == listed.len() && fields.len() <= MOST_FIELDS {
            Ok(fields)
        } else {
            Err(NO_SIGNATURE)
        }
    }

    /// Whether a block there could hide nothing.
    fn is_clear(&self, area: Area, page: Option<u32>) -> bool {
        let (Area([left, bottom, _, top]), Area([.., right, _])) =
            (Area::slot(self.paper, 0), Area::slot(self.paper, Paper::SLOTS - 1));
        let [x0, y0, x1, y1] = area.0;
        let is_within = x0 >= left - 1.0 && y0 >= bottom - 1.0 && x1 <= right + 1.0 && y1 <= top + 1.0;
        let mut earlier = self.signed.iter().filter_map(|(id, _)| Area::of(&self.state, self.state.numbered(*id)?));
        area.is_empty()
            || (is_within && page == self.first.pages().first().copied() && !earlier.any(|own| own.overlaps(area)))
    }

    /// The field, its signature and its appearance; not the page that it points back to.
    fn freeze(&mut self, id: u32, field: &Dictionary) {
        let mut pending = Vec::new();
        field.iter().filter(|(key, _)| key.as_slice() != b"P").for_each(|(_, value)| references(value, &mut pending));
        self.frozen.insert(id);
        while let Some(id) = pending.pop() {
            // A certification points back to the catalogue, which has rules of its own.
            if !self.first.objects.contains_key(&id) && self.frozen.insert(id) {
                self.state.objects.get(&id).into_iter().for_each(|object| references(object, &mut pending));
            }
        }
    }

    /// How many items of validation data there are.
    fn store(&self) -> usize {
        let store = self.state.catalog().and_then(|(_, catalog)| self.state.dictionary(catalog, "DSS"));
        let count = |store| {
            let listed: usize = ["Certs", "CRLs", "OCSPs"].iter().map(|key| self.state.array(store, key).len()).sum();
            listed + self.state.dictionary(store, "VRI").map_or(0, Dictionary::len)
        };
        store.map_or(0, count)
    }
}

/// A rectangle in a page's own coordinates: left, bottom, right and top.
#[derive(Clone, Copy)]
pub(super) struct Area(pub(super) [f32; 4]);

impl Area {
    pub(super) fn of<'a>(state: &State<'a>, field: &'a Dictionary) -> Option<Self> {
        let [x0, y0, x1, y1] = state.array(field, "Rect") else { return None };
        let [x0, y0, x1, y1] = [x0.as_float().ok()?, y0.as_float().ok()?, x1.as_float().ok()?, y1.as_float().ok()?];
        Some(Self([x0.min(x1), y0.min(y1), x0.max(x1), y0.max(y1)]))
    }

    pub(super) fn slot(paper: Paper, place: u8) -> Self {
        let (x, y, width) = paper.slot(place);
        Self([x - 0.5, paper.height - y - Paper::SLOT_HEIGHT - 0.5, x + width + 0.5, paper.height - y + 0.5])
    }

    pub(super) fn overlaps(self, other: Self) -> bool {
        let (own, other) = (self.0, other.0);
        own[0].max(other[0]) < own[2].min(other[2]) && own[1].max(other[1]) < own[3].min(other[3])
    }

    fn is_empty(self) -> bool {
        !self.overlaps(self)
    }
}

/// A widget that runs no action, and stays within its rectangle however the page is zoomed or turned.
fn is_signature_field(field: &Dictionary) -> bool {
    const NO_ZOOM_OR_ROTATION: i64 = 8 | 16;
    let is = |key: &[u8], name: &[u8]| field.get(key).and_then(Object::as_name).is_ok_and(|own| own == name);
    is(b"FT", b"Sig")
        && is(b"Subtype", b"Widget")
        && field.get(b"F").map_or(Ok(0), Object::as_i64).is_ok_and(|flags| flags & NO_ZOOM_OR_ROTATION == 0)
        && has_only(field, &["Type", "Subtype", "FT", "T", "TU", "V", "P", "Rect", "F", "Ff", "AP", "DA", "Lock", "SV"])
}

fn has_only(entries: &Dictionary, keys: &[&str]) -> bool {
    entries.iter().all(|(key, _)| keys.iter().any(|known| known.as_bytes() == key))
}

fn is_same_but_for(first: &Dictionary, now: &Dictionary, keys: &[&str]) -> bool {
    let mut all = first.iter().chain(now.iter()).map(|(key, _)| key);
    all.all(|key| keys.iter().any(|free| free.as_bytes() == key) || first.get(key).ok() == now.get(key).ok())
}

const NO_SIGNATURE: Flaw = "a form field or annotation was added that is not a plain signature";
const MOST_FIELDS: usize = 32;
