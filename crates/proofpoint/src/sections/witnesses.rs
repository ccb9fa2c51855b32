//! The independent witnesses: each bundle's DOI and anchor, and the times that stamps and receipts prove.

use assayer_protocols::{BundleSummary, Source, Verdict, counted, grouped};

use super::tone::Tone;
use super::{Content, MAX_SOURCES, briefly, cut_note, key, source_title, when};
use crate::Witnessed;
use crate::layout::{Column, Flow, Style, Table, Text};

pub(super) fn write(flow: &mut Flow<'_>, content: &Content<'_>) {
    let witnessed = &content.details.witnessed;
    let sources = content.report.sources.iter().enumerate();
    let mut sources: Vec<_> =
        sources.filter(|(at, source)| !source.bundles.is_empty() || witnessed.contains_key(at)).collect();
    if sources.is_empty() {
        return;
    }
    // The long tables come last.
    sources.sort_by_key(|(_, source)| source.verdict);
    let all = sources.len();
    sources.truncate(MAX_SOURCES);
    sources.sort_by_key(|(_, source)| source.bundles.len());
    flow.heading("Anchors, DOIs and time stamps");
    let [failed, incomplete] = [Verdict::Failed, Verdict::Incomplete].map(|verdict| Tone::of_verdict(verdict).sign);
    key(
        flow,
        &format!(
            "A witness that the producer does not control shows that content existed by a certain time. A check that \
         failed is marked {failed}, and one that lacked something {incomplete}."
        ),
    );
    for (at, source) in sources {
        flow.subheading(&source_title(source));
        match witnessed.get(&at) {
            Some(witnessed) if source.bundles.is_empty() => stamps(flow, source, witnessed),
            _ => bundles(flow, &source.bundles),
        }
    }
    flow.block(cut_note(flow, MAX_SOURCES, all, "sources, the gravest first"));
}

fn stamps(flow: &mut Flow<'_>, source: &Source, witnessed: &Witnessed) {
    let all = counted(source.totals.records, "record");
    flow.paragraph(&Style::SMALL.text(match &witnessed.span {
        None => format!("No trusted witness dates any of its {all}."),
        Some((first, last)) => format!(
            "A trusted witness dates {} of {all}: the first by {}, the last by {}.",
            grouped(witnessed.records),
            when(first),
            when(last)
        ),
    }));
    if witnessed.listed.is_empty() {
        return;
    }
    let columns = [Column::rest("Record"), Column::text("Verdict", 70.0), Column::text("Existed by (UTC)", 80.0)];
    let rows = witnessed.listed.iter().take(MAX_ROWS).map(|(id, verdict, time)| {
        [
            SMALL.text(id),
            Tone::of_verdict(*verdict).label(SMALL),
            SMALL.text(time.as_deref().map_or("Not proved".to_owned(), briefly)),
        ]
    });
    Table { indent: 0.0, columns }.place(flow, rows);
    let shown = witnessed.listed.len().min(MAX_ROWS);
    if shown < source.totals.records {
        flow.paragraph(&Style::SMALL.bold().text(format!("This list is cut: it shows {} of {all}.", grouped(shown))));
    }
}

fn bundles(flow: &mut Flow<'_>, bundles: &[BundleSummary]) {
    let mut shown: Vec<&BundleSummary> = bundles.iter().collect();
    if shown.len() > MAX_ROWS {
        shown.sort_by_key(|bundle| bundle.verdict.min(bundle.archive).min(bundle.anchor));
    }
    let columns = [
        Column::rest("Bundle"),
        Column::number("Records", 34.0),
        Column::text("DOI", 126.0),
        Column::text("Block (confirmations)", 78.0),
        Column::text("Existed by (UTC)", 70.0),
    ];
    let rows = shown.into_iter().take(MAX_ROWS).map(|bundle| {
        let block = match (bundle.block_height, bundle.confirmations) {
            (Some(height), Some(count)) if count < bundle.confirmations_required => {
                format!("{height} ({count} of {})", bundle.confirmations_required)
            }
            (Some(height), Some(count)) => format!("{height} ({})", grouped(count as usize)),
            (Some(height), None) => height.to_string(),
            (None, _) => "No block".to_owned(),
        };
        [
            marked(bundle.verdict, &bundle.id),
            SMALL.text(grouped(bundle.records)),
            marked(bundle.archive, bundle.doi.as_deref().unwrap_or("None")),
            marked(bundle.anchor, &block),
            SMALL.text(bundle.proven_time.as_deref().map_or("Not proved".to_owned(), briefly)),
        ]
    });
    Table { indent: 0.0, columns }.place(flow, rows);
    flow.block(cut_note(flow, MAX_ROWS, bundles.len(), "bundles, the gravest first"));
}

fn marked(verdict: Verdict, text: &str) -> Text {
    let tone = Tone::of_verdict(verdict);
    let style = if verdict == Verdict::Verified { SMALL } else { SMALL.coloured(tone.ink) };
    style.text(format!("{} ", tone.sign)).and(style.text(text))
}

const SMALL: Style = Style::SMALL.sized(7.0);
const MAX_ROWS: usize = 400;
