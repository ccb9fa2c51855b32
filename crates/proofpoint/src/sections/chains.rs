//! A picture of each source's chains: records over time, lane by lane, with the bundles beneath.

use std::collections::BTreeMap;

use assayer_proofs::Time;
use assayer_protocols::{BundleSummary, Source, Verdict, counted, grouped};
use jiff::Timestamp;

use super::tone::Tone;
use super::{Content, MAX_SOURCES, cut_note, source_title};
use crate::ChainPicture;
use crate::layout::{Colour, Flow, HAIRLINE, MUTED, Mark, Paper, Strip, Style};

pub(super) fn write(flow: &mut Flow<'_>, content: &Content<'_>) {
    let mut pictures = content.each(&content.details.chains);
    if pictures.is_empty() {
        return;
    }
    pictures.sort_by_key(|(_, source, _)| source.verdict);
    flow.heading("The chains");
    let legend =
        Style::NOTE.text("A bar's height is the number of records at that time. A sign marks a bar with any that are ");
    let [failed, incomplete] =
        [Verdict::Failed, Verdict::Incomplete].map(|verdict| Tone::of_verdict(verdict).label(Style::SMALL));
    flow.lead(flow.set(&legend.and(failed).and(Style::NOTE.text(" or ")).and(incomplete), 0.0, 0.0));
    for (_, source, picture) in pictures.iter().take(MAX_SOURCES) {
        flow.subheading(&source_title(source));
        let chart = Chart { flow, picture, step: (flow.paper.measure() - LABELS) / f32::from(ChainPicture::COLUMNS) };
        let strips = chart.strips(source);
        // One strip, so that no page break falls within it.
        let mut whole = Strip::blank(0.0);
        for strip in strips {
            whole.marks.extend(strip.marks.into_iter().map(|mark| mark.lowered(whole.height)));
            whole.height += strip.height;
        }
        flow.block(vec![whole]);
    }
    flow.block(cut_note(flow, MAX_SOURCES, pictures.len(), "sources, the gravest first"));
}

struct Chart<'a> {
    flow: &'a Flow<'a>,
    picture: &'a ChainPicture,
    /// A column's width.
    step: f32,
}

impl Chart<'_> {
    fn strips(&self, source: &Source) -> Vec<Strip> {
        let mut lanes: Vec<_> = self.picture.lanes.iter().take(ChainPicture::MOST_LANES).collect();
        lanes.sort_by_key(|(name, _)| {
            ORDER.iter().position(|known| known.eq_ignore_ascii_case(name)).unwrap_or(ORDER.len())
        });
        let mut strips: Vec<Strip> = lanes.into_iter().map(|(name, cells)| self.lane(name, cells)).collect();
        if !source.bundles.is_empty() {
            strips.push(Strip::blank(4.0));
            strips.push(self.bundles("Bundles", &source.bundles, |bundle| bundle.verdict));
            strips.push(self.bundles("DOI archive", &source.bundles, |bundle| bundle.archive));
            strips.push(self.bundles("Anchors", &source.bundles, |bundle| bundle.anchor));
        }
        strips.push(self.axis());
        if self.picture.undrawn > 0 {
            let note =
                format!("Not drawn, having no time within this period: {}.", counted(self.picture.undrawn, "record"));
            strips.extend(self.flow.set(&Style::NOTE.sized(7.5).text(note), LABELS, 0.0));
        }
        strips
    }

    /// Each lane has its own scale, which its label states.
    fn lane(&self, name: &str, cells: &BTreeMap<u8, [u32; 3]>) -> Strip {
        const BASE: f32 = 29.0;
        const TALLEST: f32 = 17.0;
        let cells = || cells.range(..ChainPicture::COLUMNS);
        let most = cells().map(|(_, cell)| cell[0]).max().unwrap_or(1).max(1);
        let total = cells().fold(0usize, |sum, (_, cell)| sum.saturating_add(cell[0] as usize));
        let name = if name.is_empty() { "Records" } else { name };
        let mut marks: Vec<Mark> =
            Style::SMALL.bold().text(name).clipped(self.flow.fonts, LABELS - 6.0).at(Paper::LEFT, 19.0).collect();
        let scale = Style::NOTE.sized(6.5).text(format!("{}, tallest bar {}", grouped(total), grouped(most as usize)));
        marks.extend(scale.clipped(self.flow.fonts, LABELS - 4.0).at(Paper::LEFT, BASE - 1.0));
        marks.push(Mark::rule(Paper::LEFT + LABELS, BASE, self.flow.paper.right(), MUTED));
        for (&column, &[records, failed, incomplete]) in cells() {
            let verdict = [(failed, Verdict::Failed), (incomplete, Verdict::Incomplete)]
                .into_iter()
                .find(|(count, _)| *count > 0);
            let tone = verdict.map(|(_, verdict)| Tone::of_verdict(verdict));
            let (x, height) = (self.x(column), (records as f32 / most as f32 * TALLEST).max(1.5));
            let colour = tone.map_or(SOUND, |tone| tone.ink);
            marks.push(Mark::Box { x: x + 0.4, y: BASE - height, width: self.step - 0.8, height, colour });
            marks.extend(tone.into_iter().flat_map(|tone| self.sign(tone, column, BASE - height - 2.0)));
        }
        Strip { height: BASE + 1.0, marks }
    }

    /// Where bundles share a column, the one that fared worst shows.
    fn bundles(&self, name: &str, bundles: &[BundleSummary], aspect: impl Fn(&BundleSummary) -> Verdict) -> Strip {
        let mut columns: BTreeMap<u8, Verdict> = BTreeMap::new();
        let (first, last) = self.picture.span;
        let column = |time: &str, shift: i64| {
            self.picture.column(Time::parse(time)?.unix().saturating_add(shift).max(first).min(last))
        };
        for bundle in bundles {
            let Some((from, to)) = column(&bundle.from, 1).zip(column(&bundle.to, -1)) else { continue };
            for column in from..=to.max(from) {
                let verdict = columns.entry(column).or_insert(Verdict::Verified);
                *verdict = aspect(bundle).min(*verdict);
            }
        }
        let mut marks: Vec<Mark> =
            Style::NOTE.sized(7.5).text(name).line(self.flow.fonts).at(Paper::LEFT, 8.0).collect();
        for (column, verdict) in columns {
            match verdict {
                Verdict::Verified => {
                    marks.push(Mark::Box {
                        x: self.x(column) + 0.4,
                        y: 3.5,
                        width: self.step - 0.8,
                        height: 4.0,
                        colour: SOUND,
                    });
                }
                other => marks.extend(self.sign(Tone::of_verdict(other), column, 7.8)),
            }
        }
        Strip { height: 10.5, marks }
    }

    fn axis(&self) -> Strip {
        const TICKS: u8 = 5;
        let (from, to) = (i128::from(self.picture.span.0), i128::from(self.picture.span.1));
        let format = if to - from > 10 * 86_400 { "%-d %b %Y" } else { "%-d %b, %H:%M" };
        let mut marks: Vec<Mark> =
            Style::NOTE.sized(7.0).text("UTC").line(self.flow.fonts).at(Paper::LEFT, 13.0).collect();
        for tick in 0..=TICKS {
            let second = from + (to - from) * i128::from(tick) / i128::from(TICKS);
            let time = i64::try_from(second).ok().and_then(|second| Timestamp::from_second(second).ok());
            let label = time.map(|time| time.strftime(format).to_string()).unwrap_or_default();
            let label = Style::NOTE.sized(7.0).text(label).line(self.flow.fonts);
            let x = self.x(tick * (ChainPicture::COLUMNS / TICKS));
            marks.push(Mark::Stroke { points: vec![(x, 1.0), (x, 5.0)], width: 0.5, colour: HAIRLINE });
            let start = (x - label.width / 2.0).max(self.x(0)).min(self.flow.paper.right() - label.width);
            marks.extend(label.at(start, 13.0));
        }
        Strip { height: 18.0, marks }
    }

    fn sign(&self, tone: Tone, column: u8, baseline: f32) -> impl Iterator<Item = Mark> + use<> {
        let sign = Style::SMALL.sized(6.5).coloured(tone.ink).text(tone.sign).line(self.flow.fonts);
        let x = self.x(column) + (self.step - sign.width) / 2.0;
        sign.at(x, baseline)
    }

    fn x(&self, column: u8) -> f32 {
        Paper::LEFT + LABELS + f32::from(column) * self.step
    }
}

/// The width kept for the lanes' names.
const LABELS: f32 = 84.0;
/// Quiet, so that faults stand out.
const SOUND: Colour = Colour(0x9d_bf_ab);
const ORDER: [&str; 6] = ["PRL", "LOC", "KAL", "AUTONOMOUS", "ASSISTED", "ESCALATED"];
