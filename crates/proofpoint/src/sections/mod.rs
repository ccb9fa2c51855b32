//! What a Proof-Point says, a section to a file.

mod chains;
mod closing;
mod cover;
mod findings;
mod frame;
mod incident;
mod proved;
mod routing;
mod scope;
mod tone;
mod witnesses;

use assayer_protocols::{Report, Source, grouped};
use jiff::Timestamp;

use crate::Details;
use crate::layout::{Column, Flow, Fonts, Pages, Paper, Strip, Style, Table, Text};

/// All that the pages depend on. When a reader sets them again it comes from the file, so nothing in it can be relied
/// on: not a place in a list, a length or a sum.
pub(crate) struct Content<'a> {
    pub(crate) report: &'a Report,
    pub(crate) details: &'a Details,
    /// The document-level SHA-256.
    pub(crate) seal: String,
    pub(crate) has_evidence: bool,
}

impl Content<'_> {
    pub(crate) fn title(&self) -> &'static str {
        if self.details.incident.is_some() { "Integrity Incident Report" } else { "Proof-Point" }
    }

    /// The sources that an entry of the details names, with that entry.
    fn each<'d, T>(&self, entries: impl IntoIterator<Item = (&'d usize, T)>) -> Vec<(usize, &Source, T)> {
        let named = entries.into_iter().filter_map(|(&at, entry)| Some((at, self.report.sources.get(at)?, entry)));
        named.collect()
    }
}

/// Lays out every page.
pub(crate) fn pages(content: &Content<'_>, fonts: &Fonts) -> Pages {
    let mut flow = Flow::new(fonts, Paper::of(content.details.paper));
    cover::write(&mut flow, content);
    match &content.details.incident {
        Some(chosen) => incident::write(&mut flow, content, chosen),
        None => findings::write(&mut flow, content),
    }
    proved::write(&mut flow, content.report);
    chains::write(&mut flow, content);
    if content.details.incident.is_none() {
        routing::write(&mut flow, content);
    }
    witnesses::write(&mut flow, content);
    scope::sources(&mut flow, content);
    scope::trust(&mut flow, content);
    closing::checking(&mut flow, content);
    closing::glossary(&mut flow);
    scope::files(&mut flow, content.report);
    let mut pages = flow.finish();
    frame::add(&mut pages, content, fonts);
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
    let note = Style::SMALL.bold().text(note).and(Style::SMALL.text("The attachments hold them all."));
    flow.set(&note, 0.0, 0.0)
}

/// A time to the second, labelled UTC; text that is no time stays as it is.
pub(crate) fn when(time: &str) -> String {
    time.parse().map_or_else(|_| time.to_owned(), utc)
}

fn utc(time: Timestamp) -> String {
    time.strftime("%-d %b %Y, %H:%M:%S UTC").to_string()
}

/// The same to the minute, for a table whose title says UTC.
fn briefly(time: &str) -> String {
    time.parse().map_or_else(|_| time.to_owned(), |time: Timestamp| time.strftime("%-d %b %Y, %H:%M").to_string())
}

/// A note under a heading, which stays with what follows.
fn key(flow: &mut Flow<'_>, text: &str) {
    flow.lead(flow.set(&Style::NOTE.text(text), 0.0, 0.0));
    flow.space(4.0);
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
/// How many entries of a source's own lists are.
const MAX_LISTED: usize = 40;
