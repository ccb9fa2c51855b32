//! Each source's chains over time: a lane of records for each, and the bundles beneath.

use assayer_workbench::views::{self, Cell, RecordFilter, Timeline};
use assayer_workbench::{Report, Run, Verdict, counted};
use eframe::egui::{Align2, FontId, Label, Rect, Response, Role, Sense, Ui, WidgetInfo, pos2, vec2};

use crate::text::Text as _;
use crate::theme::Mark;
use crate::workspace::Go;

/// A timeline for each source, where it has anything to draw.
pub(crate) struct Lanes(Result<Vec<Option<Timeline>>, String>);

impl Lanes {
    pub(crate) fn of(run: &Run) -> Self {
        let timelines = (0..run.report().sources.len()).map(|source| views::timeline(run, source, None));
        Self(timelines.collect::<Result<_, _>>().map_err(|error| error.to_string()))
    }

    pub(crate) fn show(&self, ui: &mut Ui, report: &Report) -> Option<Go> {
        ui.problem(self.0.as_ref().err().map(String::as_str));
        ui.weak("✕ a failed record or a broken link    ◐ incomplete, or a gap. Click a mark to inspect it.");
        let mut go = None;
        for (place, (timeline, source)) in self.0.iter().flatten().zip(&report.sources).enumerate() {
            let Some(timeline) = timeline else { continue };
            ui.add_space(8.0);
            ui.marked(source.verdict, &format!("{}: {}", source.protocol.title(), source.id));
            go = ui.push_id(place, |ui| draw(ui, timeline, place)).inner.or(go);
        }
        go
    }
}

fn draw(ui: &mut Ui, timeline: &Timeline, source: usize) -> Option<Go> {
    ui.spacing_mut().item_spacing.y = 2.0;
    let columns = timeline.edges.len().saturating_sub(1).max(1) as f32;
    let span = |track: Rect, start: i64, end: i64| {
        let x = |column: i64| track.left() + track.width() * (column as f32 / columns).clamp(0.0, 1.0);
        Rect::from_x_y_ranges(x(start)..=x(end), track.y_range())
    };
    let edge = |column: i64| timeline.edges.get(usize::try_from(column).ok()?).cloned();
    let mut go = None;
    for lane in &timeline.lanes {
        let track = track(ui, &lane.name);
        ui.painter().hline(track.x_range(), track.center().y, ui.visuals().widgets.noninteractive.bg_stroke);
        // The gravest are drawn last, so that nothing covers them.
        let mut cells: Vec<&Cell> = lane.cells.iter().collect();
        cells.sort_by_key(|cell| std::cmp::Reverse(gravest(cell)));
        for cell in cells {
            let (from, before) = (edge(cell.column), edge(cell.column + 1));
            let words = format!(
                "{} at {}: {}, {} failed, {} incomplete, {}",
                lane.name,
                from.as_deref().unwrap_or_default(),
                counted(cell.totals.records, "record"),
                cell.totals.failed,
                cell.totals.incomplete,
                counted(cell.breaks, "broken link")
            );
            let area = span(track, cell.column, cell.column + 1);
            if block(ui, area, gravest(cell), &words).clicked() {
                let mut filter = RecordFilter::default();
                (filter.source, filter.lane) = (Some(source), Some(lane.name.clone()));
                (filter.from, filter.before) = (from, before);
                go = Some(cell.fault.or(cell.broken).or(cell.gap).map_or(Go::Records(filter), Go::Subject));
            }
        }
    }
    if !timeline.bundles.is_empty() {
        let track = track(ui, "Bundles");
        for bundles in &timeline.bundles {
            let aspects = [&bundles.verdict, &bundles.archive, &bundles.anchor];
            let worst = aspects.into_iter().min_by_key(|aspect| aspect.verdict).unwrap_or(&bundles.verdict);
            let words = format!("{}, {}: {}", counted(bundles.count, "bundle"), worst.verdict.word(), worst.note);
            if block(ui, span(track, bundles.start, bundles.end), worst.verdict, &words).clicked() {
                go = Some(Go::Subject(worst.subject));
            }
        }
    }
    let (axis, mut free) = (track(ui, "UTC"), 0.0);
    for tick in &timeline.ticks {
        let (x, ink) = (span(axis, tick.column, tick.column).left(), ui.visuals().weak_text_color());
        let label = ui.painter().layout_no_wrap(tick.label.clone(), FontId::proportional(12.0), ink);
        if x >= free && x + label.size().x < axis.right() {
            free = x + label.size().x + 12.0;
            ui.painter().vline(x, axis.top()..=axis.center().y, (1.0, ink));
            ui.painter().galley(pos2(x + 3.0, axis.top() + 3.0), label, ink);
        }
    }
    if timeline.undrawn > 0 {
        ui.weak(format!("Not drawn, for want of a time or a lane: {}.", counted(timeline.undrawn, "record")));
    }
    go
}

fn gravest(cell: &Cell) -> Verdict {
    match (cell.totals.failed + cell.breaks, cell.totals.incomplete + cell.gaps) {
        (0, 0) => Verdict::Verified,
        (0, _) => Verdict::Incomplete,
        _ => Verdict::Failed,
    }
}

/// Writes a lane's name, and gives the room beside it.
fn track(ui: &mut Ui, name: &str) -> Rect {
    let (line, _) = ui.allocate_exact_size(vec2(ui.available_width(), 24.0), Sense::hover());
    let (left, track) = line.split_left_right_at_x(line.left() + 140.0);
    ui.place(left.with_max_x(left.right() - 10.0), |ui: &mut Ui| {
        ui.horizontal(|ui| ui.add(Label::new(ui.safe(name)).truncate())).response
    });
    track
}

fn block(ui: &Ui, area: Rect, verdict: Verdict, words: &str) -> Response {
    let (mark, words) = (Mark::from(verdict), ui.safe(words));
    let colour = mark.colour(ui);
    let id = ui.scope_id().with((area.left().to_bits(), area.top().to_bits()));
    let response = if verdict == Verdict::Verified {
        ui.painter().rect_filled(area.shrink2(vec2(0.5, 7.0)), 1, colour.gamma_multiply(0.5));
        // Sound stretches take no keyboard focus, so Tab goes from fault to fault.
        ui.interact(area, id, Sense::CLICK)
    } else {
        let area = Rect::from_center_size(area.center(), vec2((area.width() - 1.0).max(14.0), 20.0));
        ui.painter().rect_filled(area, 3, colour);
        ui.painter().text(
            area.center(),
            Align2::CENTER_CENTER,
            mark.icon,
            FontId::proportional(12.0),
            ui.visuals().panel_fill,
        );
        let response = ui.interact(area, id, Sense::click());
        if response.has_focus() {
            ui.painter().rect_stroke(
                area.expand(2.0),
                4,
                ui.visuals().selection.stroke,
                eframe::egui::StrokeKind::Outside,
            );
        }
        response
    };
    response.widget_info(|| WidgetInfo::labeled(Role::Button, true, &words));
    response.on_hover_text(words)
}
