//! The signature field: a gap in the file for the signature, and the byte ranges around it.

use std::collections::BTreeMap;
use std::ops::Range;

use lopdf::{Dictionary, Object, dictionary};
use memchr::memmem;

use super::additions::Area;
use super::{Signatory, block};
use crate::ProofPointError;
use crate::file::{Objects, Revisions, State, number, reference, write_revision};
use crate::layout::{self, Fonts, Paper};

/// A PDF that is final but for the signature in its gap.
pub(super) struct Prepared {
    bytes: Vec<u8>,
    /// The signature's hex string, with its angle brackets.
    gap: Range<usize>,
}

impl Prepared {
    /// Appends a field with room for the signatory's signature.
    pub(super) fn new(
        pdf: Vec<u8>,
        signatory: &Signatory<'_>,
        paper: Paper,
        fonts: &Fonts,
    ) -> Result<Self, ProofPointError> {
        let update = pdf.len();
        let mut bytes = append_field(pdf, signatory, paper, fonts)
            .ok_or_else(|| ProofPointError::assembly("it has no first page"))?;
        let find = |wanted: String| {
            let found = memmem::find(&bytes[update..], wanted.as_bytes());
            let start = update + found.ok_or_else(|| ProofPointError::assembly("a placeholder is missing"))?;
            Ok::<_, ProofPointError>(start..start + wanted.len())
        };
        let gap = find(format!("<{}>", "00".repeat(signatory.room)))?;
        let slot = find(format!("0 {UNKNOWN} {UNKNOWN} {UNKNOWN}"))?;
        let ranges = format!("0 {} {} {}", gap.start, gap.end, bytes.len() - gap.end);
        let ranges = format!("{ranges:<width$}", width = slot.len());
        if ranges.len() != slot.len() {
            return Err(ProofPointError::assembly("the file is too long to sign"));
        }
        bytes[slot].copy_from_slice(ranges.as_bytes());
        Ok(Self { bytes, gap })
    }

    /// Everything but the gap.
    pub(super) fn signed_bytes(&self) -> [&[u8]; 2] {
        [&self.bytes[..self.gap.start], &self.bytes[self.gap.end..]]
    }

    pub(super) fn fill(mut self, signature: &[u8]) -> Result<Vec<u8>, ProofPointError> {
        let digits = hex::encode(signature);
        self.bytes[self.gap.start + 1..self.gap.end - 1]
            .get_mut(..digits.len())
            .ok_or_else(|| ProofPointError::assembly("the signature outgrew its room"))?
            .copy_from_slice(digits.as_bytes());
        Ok(self.bytes)
    }
}

fn append_field(mut pdf: Vec<u8>, signatory: &Signatory<'_>, paper: Paper, fonts: &Fonts) -> Option<Vec<u8>> {
    let revisions = Revisions::read(&pdf).sound;
    let (state, last) = (State::after(&revisions), revisions.last()?);
    let ((catalog_id, catalog), page_id) = (state.catalog()?, *state.pages().first()?);
    let (page, form) = (state.numbered(page_id)?, state.dictionary(catalog, "AcroForm"));
    let mut fields = form.map(|form| state.array(form, "Fields").to_vec()).unwrap_or_default();
    let earlier: Vec<&Dictionary> = fields.iter().filter_map(|field| state.numbered(number(field)?)).collect();
    let is_named = |name: &Object| earlier.iter().any(|field| field.get(b"T").is_ok_and(|own| own == name));
    let name =
        (earlier.len() + 1..).map(|n| Object::string_literal(format!("Signature{n}"))).find(|own| !is_named(own))?;

    let mut objects = Objects { by_number: BTreeMap::new(), size: last.size() };
    let signature = objects.add(dictionary! {
        "Type" => "Sig",
        "Filter" => "Adobe.PPKLite",
        "SubFilter" => "ETSI.CAdES.detached",
        "M" => Object::string_literal(signatory.time.strftime("D:%Y%m%d%H%M%SZ").to_string()),
        "ByteRange" => [0, UNKNOWN, UNKNOWN, UNKNOWN].map(Object::Integer).to_vec(),
        "Contents" => Object::string_literal(vec![0; signatory.room]),
    });
    let mut field = dictionary! {
        "Type" => "Annot",
        "Subtype" => "Widget",
        "FT" => "Sig",
        "T" => name,
        "V" => signature,
        "P" => reference(page_id),
        "Rect" => vec![Object::Integer(0); 4],
        "F" => PRINTED_AND_LOCKED,
    };
    // Once the blocks are all taken, a further signature is not shown.
    let taken: Vec<Area> = earlier.iter().filter_map(|field| Area::of(&state, field)).collect();
    let mut slots = (0..Paper::SLOTS).map(|place| Area::slot(paper, place));
    if let Some(Area(slot)) = slots.find(|slot| !taken.iter().any(|area| area.overlaps(*slot))) {
        let size = Paper { width: slot[2] - slot[0], height: slot[3] - slot[1] };
        let marks = block::draw(&signatory.named(), earlier.is_empty(), size, fonts);
        field.set("AP", dictionary! { "N" => layout::form(&mut objects, marks, size, fonts).ok()? });
        field.set("Rect", slot.map(Object::Real).to_vec());
    }
    let field = objects.add(field);
    fields.push(field.clone());

    let (mut new_page, mut new_catalog) = (page.clone(), catalog.clone());
    new_page.set("Annots", [state.array(page, "Annots"), &[field]].concat());
    let mut form = form.cloned().unwrap_or_default();
    form.set("Fields", fields);
    form.set("SigFlags", SIGNED_AND_APPEND_ONLY);
    // An object of its own, which is how other programs expect to find it when they add a field.
    let form_id = catalog.get(b"AcroForm").ok().and_then(number).unwrap_or_else(|| objects.reserve());
    new_catalog.set("AcroForm", reference(form_id));
    if !catalog.has(b"Extensions") {
        // PDF 1.7 knows CAdES signatures only through ETSI's extension.
        let extension = dictionary! { "BaseVersion" => "1.7", "ExtensionLevel" => 2 };
        new_catalog.set("Extensions", dictionary! { "ESIC" => extension });
    }
    // In the same revision, so that the signature covers the whole file.
    if let Some(validation) = &signatory.validation {
        new_catalog.set("DSS", validation.store(&state, &mut objects));
    }
    let changed = [(page_id, new_page), (form_id, form), (catalog_id, new_catalog)];
    objects.by_number.extend(changed.map(|(id, entries)| (id, Object::Dictionary(entries))));

    let mut trailer = last.trailer.clone();
    trailer.set("Prev", last.table as i64);
    if !pdf.ends_with(b"\n") {
        pdf.push(b'\n');
    }
    write_revision(&mut pdf, &objects, trailer);
    Some(pdf)
}

/// Holds the place of an offset until the file's length is known.
const UNKNOWN: i64 = 9_999_999_999;
const PRINTED_AND_LOCKED: i64 = 4 | 128;
const SIGNED_AND_APPEND_ONLY: i64 = 1 | 2;
