//! Tables whose cells wrap and whose rows run over pages.

use super::{Flow, HAIRLINE, Mark, Paper, Strip, Style, Text};

/// A column's title, width and alignment.
#[derive(Clone, Copy)]
pub(crate) struct Column {
    title: &'static str,
    width: Option<f32>,
    numeric: bool,
}

impl Column {
    pub(crate) const fn text(title: &'static str, width: f32) -> Self {
        Self { title, width: Some(width), numeric: false }
    }

    pub(crate) const fn number(title: &'static str, width: f32) -> Self {
        Self { title, width: Some(width), numeric: true }
    }

    /// The one column that takes the width which the others leave.
    pub(crate) const fn rest(title: &'static str) -> Self {
        Self { title, width: None, numeric: false }
    }
}

/// `N` columns that span the page from an indent.
pub(crate) struct Table<const N: usize> {
    pub(crate) indent: f32,
    pub(crate) columns: [Column; N],
}

impl<const N: usize> Table<N> {
    /// Places the rows with rules between them, under titles that are repeated on each page.
    pub(crate) fn place(&self, flow: &mut Flow<'_>, rows: impl IntoIterator<Item = [Text; N]>) {
        let titles = self.titles(flow);
        flow.lead(titles.clone());
        let mut titles = Some(titles);
        for row in rows {
            let mut strips = self.ruled(flow, &row);
            // Titles repeat only once they have been placed, or a table that opens a page would have them twice.
            if let Some(titles) = titles.take() {
                let rest = strips.split_off(strips.len().min(FIRST_ROW_STRIPS));
                flow.block(std::mem::replace(&mut strips, rest));
                flow.repeat(titles);
            }
            flow.block(strips);
        }
        flow.repeat(Vec::new());
        flow.space(5.0);
    }

    pub(crate) fn titles(&self, flow: &Flow<'_>) -> Vec<Strip> {
        self.ruled(flow, &self.columns.map(|column| Style::NOTE.bold().sized(7.5).text(column.title)))
    }

    /// One row, padded, with a rule under it.
    fn ruled(&self, flow: &Flow<'_>, cells: &[Text; N]) -> Vec<Strip> {
        let mut strips = vec![Strip::blank(2.5)];
        strips.extend(self.row(flow, cells));
        if let Some(last) = strips.last_mut() {
            last.height += 2.5;
            last.marks.push(Mark::rule(Paper::LEFT + self.indent, last.height, flow.paper.right(), HAIRLINE));
        }
        strips
    }

    /// One row's lines.
    pub(crate) fn row(&self, flow: &Flow<'_>, cells: &[Text; N]) -> Vec<Strip> {
        let fixed: f32 = self.columns.iter().filter_map(|column| column.width).sum();
        let rest = flow.paper.measure() - self.indent - fixed - GUTTER * (N - 1) as f32;
        let (blank, baseline) = Strip::for_text(cells.iter().map(Text::size).fold(0.0, f32::max));
        let mut strips: Vec<Strip> = Vec::new();
        let mut x = Paper::LEFT + self.indent;
        for (column, cell) in self.columns.iter().zip(cells) {
            let width = column.width.unwrap_or(rest);
            let lines = cell.wrap(flow.fonts, width);
            strips.resize(strips.len().max(lines.len()), blank.clone());
            for (strip, line) in strips.iter_mut().zip(lines) {
                let start = if column.numeric { x + width - line.width } else { x };
                strip.marks.extend(line.at(start, baseline));
            }
            x += width + GUTTER;
        }
        strips
    }
}

const GUTTER: f32 = 10.0;
/// How much of the first row stays with the titles.
const FIRST_ROW_STRIPS: usize = 8;
