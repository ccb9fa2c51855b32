//! What a Proof-Point says, a section to a file.

mod closing;
mod cover;
mod findings;
mod frame;
mod proved;
mod scope;
mod tone;

use assayer_protocols::{Report, Source, grouped};
use jiff::Timestamp;

use crate::layout::{Column, Flow, Fonts, Mark, Paper, Strip, Style, Table, Text};
use crate::pades::Signatory;

/// Lays out every page. Without a signatory, each says UNSIGNED.
pub(crate) fn pages(report: &Report, signatory: Option<&Signatory>, fonts: &Fonts, paper: Paper) -> Vec<Vec<Mark>> {
    let mut flow = Flow::new(fonts, paper);
    cover::write(&mut flow, report, signatory);
    proved::write(&mut flow, report);
    findings::write(&mut flow, report);
    scope::sources(&mut flow, report);
    closing::write(&mut flow, report, signatory);
    scope::files(&mut flow, report);
    let mut pages = flow.finish();
    frame::add(&mut pages, report, signatory.is_some(), fonts, paper);
    pages
}

/// The gravest sources first, so that a cut never hides a failed one behind verified ones.
fn gravest_first(report: &Report) -> Vec<&Source> {
    let mut sources: Vec<&Source> = report.sources.iter().collect();
    sources.sort_by_key(|source| source.verdict);
    sources
}

fn source_title(source: &Source) -> Text {
    Style::BODY.bold().sized(10.5).text(&source.id).and(Style::NOTE.text(format!("   {}", source.protocol.title())))
}

/// A labelled value.
fn fact(flow: &Flow<'_>, indent: f32, label: &str, value: Text) -> Vec<Strip> {
    let table = Table { indent, columns: [Column::text("", 84.0 - indent), Column::rest("")] };
    let mut strips = table.row(flow, &[Style::NOTE.text(label), value]);
    strips.push(Strip::blank(2.0));
    strips
}

/// The statement that a list was cut, if it was.
fn cut_note(flow: &Flow<'_>, shown: usize, total: usize, what: &str) -> Vec<Strip> {
    if total <= shown {
        return Vec::new();
    }
    let note = format!("This list is cut: it shows {} of {} {what}. ", grouped(shown), grouped(total));
    let note = Style::SMALL.bold().text(note).and(Style::SMALL.text("For all of them, run "));
    flow.set(&note.and(Style::MONO.text("assayer verify --json")), 0.0, 0.0)
}

/// A time to the second, labelled UTC; text that is no time stays as it is.
fn when(time: &str) -> String {
    time.parse().map_or_else(|_| time.to_owned(), utc)
}

fn utc(time: Timestamp) -> String {
    time.strftime("%-d %b %Y, %H:%M:%S UTC").to_string()
}

/// From the earliest to the latest time that these sources' records claim.
fn period<'a>(sources: impl IntoIterator<Item = &'a Source>) -> String {
    let times = sources.into_iter().flat_map(|source| [&source.from, &source.to]).flatten();
    let times: Vec<Timestamp> = times.filter_map(|time| time.parse().ok()).collect();
    match times.iter().min().zip(times.iter().max()) {
        Some((from, to)) if from == to => utc(*from),
        Some((from, to)) => format!("{} to {}", utc(*from), utc(*to)),
        None => "No record states a time".to_owned(),
    }
}

/// How many sources are described one by one.
const MAX_SOURCES: usize = 100;
