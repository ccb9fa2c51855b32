//! The signature field: a gap in the file for the signature, and the byte ranges around it.

use std::ops::Range;

use lopdf::{Document, IncrementalDocument, Object, StringFormat, dictionary, text_string};

use super::Signatory;
use crate::ProofPointError;

/// A PDF that is final but for the signature in its gap.
pub(super) struct Prepared {
    bytes: Vec<u8>,
    /// The signature's hex string, with its angle brackets.
    gap: Range<usize>,
}

impl Prepared {
    /// Appends a field with `room` bytes for a signature.
    pub(super) fn new(pdf: Vec<u8>, signatory: &Signatory, room: usize) -> Result<Self, ProofPointError> {
        let update = pdf.len();
        let mut bytes = append_field(pdf, signatory, room).map_err(ProofPointError::assembly)?;
        let find = |wanted: String| {
            let found = bytes[update..].windows(wanted.len()).position(|window| window == wanted.as_bytes());
            let start = update + found.ok_or_else(|| ProofPointError::assembly("a placeholder is missing"))?;
            Ok::<_, ProofPointError>(start..start + wanted.len())
        };
        let gap = find(format!("<{}>", "00".repeat(room)))?;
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

fn append_field(pdf: Vec<u8>, signatory: &Signatory, room: usize) -> lopdf::Result<Vec<u8>> {
    let earlier = Document::load_mem(&pdf)?;
    let catalog = earlier.trailer.get(b"Root")?.as_reference()?;
    let page = earlier.page_iter().next().ok_or(lopdf::Error::PageNumberNotFound(1))?;
    let version = earlier.version.clone();
    let mut update = IncrementalDocument::create_from(pdf, earlier);
    update.opt_clone_object_to_new_document(catalog)?;
    update.opt_clone_object_to_new_document(page)?;

    let document = &mut update.new_document;
    document.version = version;
    let signature = document.add_object(dictionary! {
        "Type" => "Sig",
        "Filter" => "Adobe.PPKLite",
        "SubFilter" => "ETSI.CAdES.detached",
        "M" => Object::string_literal(signatory.time.strftime("D:%Y%m%d%H%M%SZ").to_string()),
        "ByteRange" => [0, UNKNOWN, UNKNOWN, UNKNOWN].map(Object::Integer).to_vec(),
        "Contents" => Object::String(vec![0; room], StringFormat::Hexadecimal),
    });
    let field = document.add_object(dictionary! {
        "Type" => "Annot",
        "Subtype" => "Widget",
        "FT" => "Sig",
        "T" => text_string("Signature1"),
        "V" => signature,
        "P" => page,
        "Rect" => vec![Object::Integer(0); 4],
        "F" => PRINTED_AND_LOCKED,
    });
    document.get_dictionary_mut(page)?.get_mut(b"Annots")?.as_array_mut()?.push(field.into());
    let catalog = document.get_dictionary_mut(catalog)?;
    catalog.set("AcroForm", dictionary! { "Fields" => vec![field.into()], "SigFlags" => SIGNED_AND_APPEND_ONLY });
    // PDF 1.7 knows CAdES signatures only through ETSI's extension.
    catalog.set("Extensions", dictionary! { "ESIC" => dictionary! { "BaseVersion" => "1.7", "ExtensionLevel" => 2 } });

    let mut bytes = Vec::new();
    update.save_to(&mut bytes)?;
    bytes.push(b'\n');
    Ok(bytes)
}

/// Holds the place of an offset until the file's length is known.
const UNKNOWN: i64 = 9_999_999_999;
const PRINTED_AND_LOCKED: i64 = 4 | 128;
const SIGNED_AND_APPEND_ONLY: i64 = 1 | 2;
