//! Turning laid-out pages into a PDF whose bytes depend on nothing else.

use std::collections::BTreeMap;

use lopdf::{Dictionary, Document, Object, Stream, dictionary, text_string};
use printpdf::{
    Color, LineCapStyle, LineJoinStyle, LinePoint, Op, PaintMode, PdfDocument, PdfFont, PdfFontHandle, PdfPage,
    PdfSaveOptions, Point, Polygon, PolygonRing, Pt, Rgb, TextItem, WindingOrder,
};

use super::{Bookmark, Colour, Face, Fonts, Mark, Paper};
use crate::ProofPointError;
use crate::file::attachments::{self, Attachment};
use crate::file::{Objects, Revision, deflated, reference, write_revision};

/// A document that has been laid out.
pub(crate) struct Pages {
    pub(crate) paper: Paper,
    pub(crate) marks: Vec<Vec<Mark>>,
    pub(crate) bookmarks: Vec<Bookmark>,
}

/// Writes the first revision. `info` and `id` identify it; `like` is an earlier writing, to share compressed bytes with.
pub(crate) fn write_pdf(
    pages: Pages,
    fonts: &Fonts,
    (info, id): (Dictionary, &[u8]),
    files: &[(Attachment, &[u8])],
    like: Option<&Revision>,
) -> Result<Vec<u8>, ProofPointError> {
    let drawn = drawing(pages.marks, pages.paper, fonts);
    let mut copier =
        Copier { from: &drawn, to: &mut Objects { by_number: BTreeMap::new(), size: 1 }, done: BTreeMap::new() };
    let tree = drawn.catalog().and_then(|catalog| catalog.get(b"Pages")).map_err(ProofPointError::assembly)?;
    let mut catalog = dictionary! { "Type" => "Catalog", "Pages" => copier.copy(tree), "Lang" => text_string("en") };
    let sheets: Vec<Object> = drawn.page_iter().map(|page| copier.copy(&page.into())).collect();
    let objects = copier.to;
    catalog.set("Outlines", outline(objects, &pages.bookmarks, &sheets, pages.paper));
    catalog.set("PageMode", "UseOutlines");
    attachments::embed(objects, &mut catalog, files);
    let id = Object::string_literal(id);
    let trailer =
        dictionary! { "Root" => objects.add(catalog), "Info" => objects.add(info), "ID" => vec![id.clone(), id] };
    compress(objects, like);
    let mut bytes = b"%PDF-1.7\n%\xe2\xe3\xcf\xd3\n".to_vec();
    write_revision(&mut bytes, objects, trailer);
    Ok(bytes)
}

/// Adds a drawing of this size as a form XObject, with its own fonts.
pub(crate) fn form(objects: &mut Objects, marks: Vec<Mark>, size: Paper, fonts: &Fonts) -> lopdf::Result<Object> {
    let drawn = drawing(vec![marks], size, fonts);
    let page = drawn.page_iter().next().ok_or(lopdf::Error::PageNumberNotFound(1))?;
    let page = drawn.get_dictionary(page)?;
    let content = page.get_deref(b"Contents", &drawn)?.as_stream()?.content.clone();
    let entries = dictionary! {
        "Type" => "XObject",
        "Subtype" => "Form",
        "BBox" => [0.0, 0.0, size.width, size.height].map(Object::Real).to_vec(),
        "Resources" => Copier { from: &drawn, to: objects, done: BTreeMap::new() }.copy(page.get(b"Resources")?),
    };
    let form = objects.add(Stream::new(entries, content));
    compress(objects, None);
    Ok(form)
}

fn drawing(pages: Vec<Vec<Mark>>, paper: Paper, fonts: &Fonts) -> Document {
    let mut drawing = PdfDocument::new("");
    let is_used =
        |face| pages.iter().flatten().any(|mark| matches!(mark, Mark::Text { style, .. } if style.face == face));
    for face in Face::ALL.into_iter().filter(|face| is_used(*face)) {
        drawing.resources.fonts.map.insert(face.id(), PdfFont::new(fonts.font(face).clone()));
    }
    for mut marks in pages {
        marks.sort_by_key(|mark| !matches!(mark, Mark::Box { .. }));
        let mut ops =
            vec![Op::SetLineCapStyle { cap: LineCapStyle::Round }, Op::SetLineJoinStyle { join: LineJoinStyle::Round }];
        ops.extend(marks.into_iter().flat_map(|mark| draw(mark, paper)));
        drawing.pages.push(PdfPage::new(Pt(paper.width).into(), Pt(paper.height).into(), ops));
    }
    printpdf::to_lopdf_doc(&drawing, &PdfSaveOptions::default(), &mut Vec::new())
}

/// Takes objects, and all that they refer to, out of printpdf's document, and numbers them as they are met.
struct Copier<'a> {
    from: &'a Document,
    to: &'a mut Objects,
    done: BTreeMap<u32, u32>,
}

impl Copier<'_> {
    fn copy(&mut self, object: &Object) -> Object {
        match object {
            Object::Reference(old) if self.done.contains_key(&old.0) => reference(self.done[&old.0]),
            Object::Reference(old) => {
                let new = self.to.reserve();
                self.done.insert(old.0, new);
                let copy = self.copy(self.from.objects.get(old).unwrap_or(&Object::Null));
                self.to.by_number.insert(new, copy);
                reference(new)
            }
            Object::Array(items) => Object::Array(items.iter().map(|item| self.copy(item)).collect()),
            Object::Dictionary(entries) => self.entries(entries).into(),
            Object::Stream(stream) => Stream::new(self.entries(&stream.dict), stream.content.clone()).into(),
            other => other.clone(),
        }
    }

    fn entries(&mut self, entries: &Dictionary) -> Dictionary {
        entries.iter().map(|(key, value)| (key.clone(), self.copy(value))).collect()
    }
}

fn compress(objects: &mut Objects, like: Option<&Revision>) {
    for (id, object) in &mut objects.by_number {
        if let Object::Stream(stream) = object
            && stream.allows_compression
            && !stream.dict.has(b"Filter")
        {
            let like = like.and_then(|revision| revision.objects.get(id)?.as_stream().ok());
            *stream = deflated(stream.dict.clone(), &stream.content, like);
        }
    }
}

fn outline(objects: &mut Objects, bookmarks: &[Bookmark], sheets: &[Object], paper: Paper) -> Object {
    let root = objects.reserve();
    let ids: Vec<u32> = bookmarks.iter().map(|_| objects.reserve()).collect();
    for (place, bookmark) in bookmarks.iter().enumerate() {
        let (sheet, top) = (sheets[bookmark.page].clone(), (paper.height - bookmark.y).ceil());
        let mut item = dictionary! {
            "Title" => text_string(bookmark.title),
            "Parent" => reference(root),
            "Dest" => vec![sheet, "XYZ".into(), Object::Null, top.into(), Object::Null],
        };
        for (key, neighbour) in [("Prev", place.checked_sub(1)), ("Next", Some(place + 1))] {
            neighbour.and_then(|at| ids.get(at)).into_iter().for_each(|id| item.set(key, reference(*id)));
        }
        objects.by_number.insert(ids[place], item.into());
    }
    let mut entries = dictionary! { "Type" => "Outlines", "Count" => ids.len() as i64 };
    for (key, id) in [("First", ids.first()), ("Last", ids.last())] {
        id.into_iter().for_each(|id| entries.set(key, reference(*id)));
    }
    objects.by_number.insert(root, entries.into());
    reference(root)
}

fn draw(mark: Mark, paper: Paper) -> Vec<Op> {
    let length = |length: f32| Pt((length * 100.0).round() / 100.0);
    let point = |(x, y): (f32, f32)| Point { x: length(x), y: length(paper.height - y) };
    let path =
        |points: Vec<(f32, f32)>| points.into_iter().map(|at| LinePoint { p: point(at), bezier: false }).collect();
    match mark {
        Mark::Text { x, y, style, text } => vec![
            Op::SetFillColor { col: rgb(style.colour) },
            Op::StartTextSection,
            Op::SetFont { font: PdfFontHandle::External(style.face.id()), size: Pt(style.size) },
            Op::SetTextCursor { pos: point((x, y)) },
            Op::ShowText { items: vec![TextItem::Text(text)] },
            Op::EndTextSection,
        ],
        Mark::Box { x, y, width, height, colour } => {
            let points = vec![(x, y), (x + width, y), (x + width, y + height), (x, y + height)];
            draw(Mark::Shape { points, colour }, paper)
        }
        Mark::Shape { points, colour } => {
            let rings = vec![PolygonRing { points: path(points) }];
            let polygon = Polygon { rings, mode: PaintMode::Fill, winding_order: WindingOrder::NonZero };
            vec![Op::SetFillColor { col: rgb(colour) }, Op::DrawPolygon { polygon }]
        }
        Mark::Stroke { points, width, colour } => vec![
            Op::SetOutlineColor { col: rgb(colour) },
            Op::SetOutlineThickness { pt: Pt(width) },
            Op::DrawLine { line: printpdf::Line { points: path(points), is_closed: false } },
        ],
    }
}

fn rgb(colour: Colour) -> Color {
    let [_, r, g, b] = colour.0.to_be_bytes().map(|part| f32::from(part) / 255.0);
    Color::Rgb(Rgb::new(r, g, b, None))
}
