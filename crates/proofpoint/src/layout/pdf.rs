//! Turning laid-out pages into a PDF whose bytes depend on nothing else.

use lopdf::{Object, StringFormat, dictionary, text_string};
use printpdf::{
    Color, LineCapStyle, LineJoinStyle, LinePoint, Op, PaintMode, PdfDocument, PdfFont, PdfFontHandle, PdfPage,
    PdfSaveOptions, Point, Polygon, PolygonRing, Pt, Rgb, TextItem, WindingOrder,
};
use sha2::{Digest, Sha256};

use super::{Colour, Face, Fonts, Mark, Paper};
use crate::ProofPointError;

pub(crate) fn write_pdf(
    title: &str,
    pages: Vec<Vec<Mark>>,
    paper: Paper,
    fonts: &Fonts,
) -> Result<Vec<u8>, ProofPointError> {
    let mut drawing = PdfDocument::new(title);
    for face in Face::ALL {
        drawing.resources.fonts.map.insert(face.id(), PdfFont::new(fonts.font(face).clone()));
    }
    for mut marks in pages {
        marks.sort_by_key(|mark| !matches!(mark, Mark::Box { .. }));
        let mut ops =
            vec![Op::SetLineCapStyle { cap: LineCapStyle::Round }, Op::SetLineJoinStyle { join: LineJoinStyle::Round }];
        ops.extend(marks.into_iter().flat_map(|mark| draw(mark, paper)));
        drawing.pages.push(PdfPage::new(Pt(paper.width).into(), Pt(paper.height).into(), ops));
    }
    let mut document = printpdf::to_lopdf_doc(&drawing, &PdfSaveOptions::default(), &mut Vec::new());
    document.version = "1.7".to_owned();
    document.catalog_mut().map_err(ProofPointError::assembly)?.set("Lang", text_string("en"));

    // printpdf dates the file 1970, and takes its id from a counter that differs from call to call.
    let info = document.trailer.get(b"Info").and_then(Object::as_reference).map_err(ProofPointError::assembly)?;
    let producer = concat!("Assayer ", env!("CARGO_PKG_VERSION"));
    document.set_object(info, dictionary! { "Title" => text_string(title), "Producer" => text_string(producer) });
    let mut content = Sha256::new();
    document
        .objects
        .values()
        .filter_map(|object| object.as_stream().ok())
        .for_each(|stream| content.update(&stream.content));
    let id = Object::String(content.finalize()[..16].to_vec(), StringFormat::Hexadecimal);
    document.trailer.set("ID", vec![id.clone(), id]);

    document.compress();
    let mut bytes = Vec::new();
    document.save_to(&mut bytes).map_err(ProofPointError::assembly)?;
    Ok(bytes)
}

fn draw(mark: Mark, paper: Paper) -> Vec<Op> {
    let point = |(x, y): (f32, f32)| Point { x: Pt(x), y: Pt(paper.height - y) };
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
