//! The lists of findings and of records. Only the rows in sight are drawn.

use std::ops::Range;

use assayer_workbench::views::{self, Page, RecordFilter, RecordView, Subject};
use assayer_workbench::{Report, Run, Verdict, counted, grouped};
use eframe::egui::{
    Button, Key, Rect, Role, ScrollArea, TextEdit, TextStyle, TextWrapMode, Ui, WidgetInfo, WidgetText, vec2,
};

use crate::text::Text as _;
use crate::theme::Mark;
use crate::workspace::Go;

pub(crate) fn findings(ui: &mut Ui, report: &Report, chosen: Option<usize>) -> Option<Go> {
    if report.findings.is_empty() {
        ui.label("There are no findings.");
    }
    let mut go = None;
    rows(ui, "findings", report.findings.len(), |ui, places| {
        for (place, finding) in places.clone().zip(&report.findings[places]) {
            let about = finding.record.as_deref().or(finding.location.as_deref()).unwrap_or_default();
            let cells = [(0.3, finding.title.as_str()), (0.25, about), (0.45, &finding.message)];
            if row(ui, chosen == Some(place), finding.severity.into(), &cells) {
                go = Some(Go::Finding(place));
            }
        }
    });
    go
}

pub(crate) struct Records {
    filter: RecordFilter,
    typed: String,
    offset: usize,
    /// None when the filter or the offset has changed.
    page: Option<Result<Page<RecordView>, String>>,
}

impl Records {
    const PAGE: usize = 500;

    pub(crate) fn new(filter: RecordFilter) -> Self {
        Self { filter, typed: String::new(), offset: 0, page: None }
    }

    pub(crate) fn show(&mut self, ui: &mut Ui, run: &Run, chosen: Option<Subject>) -> Option<Go> {
        if ui.horizontal_wrapped(|ui| self.choose(ui)).inner {
            (self.offset, self.page) = (0, None);
        }
        let read = || views::records(run, &self.filter, self.offset, Self::PAGE).map_err(|error| error.to_string());
        let page = match self.page.get_or_insert_with(read) {
            Ok(page) => page,
            Err(problem) => {
                ui.problem(Some(problem));
                return None;
            }
        };
        let (mut offset, mut go) = (self.offset, None);
        ui.horizontal(|ui| {
            ui.weak(counted(page.total, "record"));
            if page.total > Self::PAGE {
                if ui.add_enabled(offset > 0, Button::new("Previous")).clicked() {
                    offset -= Self::PAGE;
                }
                if ui.add_enabled(offset + Self::PAGE < page.total, Button::new("Next")).clicked() {
                    offset += Self::PAGE;
                }
                ui.weak(format!("{} to {}", grouped(self.offset + 1), grouped(self.offset + page.rows.len())));
            }
        });
        rows(ui, &format!("records {}", self.offset), page.rows.len(), |ui, places| {
            for record in &page.rows[places] {
                let cells =
                    [(0.38, record.id.as_str()), (0.27, &record.kind), (0.35, record.time.as_deref().unwrap_or(""))];
                if row(ui, chosen == Some(record.subject), record.verdict.into(), &cells) {
                    go = Some(Go::Subject(record.subject));
                }
            }
        });
        if offset != self.offset {
            (self.offset, self.page) = (offset, None);
        }
        go
    }

    /// Whether the filter changed.
    fn choose(&mut self, ui: &mut Ui) -> bool {
        let label = ui.label("Find");
        let edit =
            ui.add(TextEdit::singleline(&mut self.typed).margin(4.0).hint_text("An id, a hash or a word, then Enter"));
        let mut has_changed =
            edit.labelled_by(label.id).lost_focus() && ui.input(|input| input.key_pressed(Key::Enter));
        if has_changed {
            self.filter.text = Some(self.typed.clone());
        }
        for verdict in [None, Some(Verdict::Failed), Some(Verdict::Incomplete), Some(Verdict::Verified)] {
            has_changed |=
                ui.selectable_value(&mut self.filter.verdict, verdict, verdict.map_or("All", Verdict::word)).changed();
        }
        if let (Some(lane), Some(from)) = (&self.filter.lane, &self.filter.from)
            && ui.button(ui.safe(&format!("{lane} at {from} ✕"))).clicked()
        {
            *self = Self::new(RecordFilter::default());
        }
        has_changed
    }
}

fn rows(ui: &mut Ui, name: &str, count: usize, draw: impl FnOnce(&mut Ui, Range<usize>)) {
    ui.spacing_mut().item_spacing.y = 0.0;
    ScrollArea::vertical().id_salt(name).auto_shrink(false).show_rows(ui, ROW_HEIGHT, count, draw);
}

/// One line: a mark, then cells that take these shares of the rest. Whether it was clicked.
fn row(ui: &mut Ui, is_chosen: bool, mark: Mark, cells: &[(f32, &str)]) -> bool {
    const MARK_WIDTH: f32 = 110.0;
    let response = ui.add_sized([ui.available_width(), ROW_HEIGHT], Button::selectable(is_chosen, ""));
    let cells: Vec<(f32, String)> = cells.iter().map(|(share, text)| (*share, ui.safe(text))).collect();
    let spoken = cells.iter().fold(mark.word.to_owned(), |spoken, (_, text)| format!("{spoken}, {text}"));
    response.widget_info(|| WidgetInfo::selected(Role::Button, true, is_chosen, &spoken));

    let rest = response.rect.width() - MARK_WIDTH;
    let cells = cells.into_iter().map(|(share, text)| (share * rest, WidgetText::from(text)));
    let mut corner = response.rect.min + vec2(6.0, 0.0);
    for (width, text) in [(MARK_WIDTH, mark.text(ui).into())].into_iter().chain(cells) {
        let galley = text.into_galley(ui, Some(TextWrapMode::Truncate), width - 12.0, TextStyle::Body);
        let cell = Rect::from_min_size(corner, vec2(width, ROW_HEIGHT));
        ui.painter().galley(cell.left_center() - vec2(0.0, galley.size().y / 2.0), galley, ui.visuals().text_color());
        corner.x += width;
    }
    response.clicked()
}

const ROW_HEIGHT: f32 = 26.0;
