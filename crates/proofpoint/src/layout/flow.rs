//! Filling pages from top to bottom.
//!
//! Everything is first cut into strips one line high, so anything can run over a page's end and nothing is too tall.

use super::{ACCENT, Fonts, HAIRLINE, Mark, Pages, Paper, Style, Text};

/// A slice across the page that is never split. Its marks' y counts from its own top.
#[derive(Clone, Debug, Default)]
pub(crate) struct Strip {
    pub(crate) height: f32,
    pub(crate) marks: Vec<Mark>,
}

impl Strip {
    pub(crate) fn blank(height: f32) -> Self {
        Self { height, marks: Vec::new() }
    }

    /// An empty strip for a line of text of this size, and that line's baseline.
    pub(crate) fn for_text(size: f32) -> (Self, f32) {
        (Self::blank(size * 1.42), size * 1.05)
    }
}

/// A heading, and where it fell.
pub(crate) struct Bookmark {
    pub(crate) title: &'static str,
    pub(crate) page: usize,
    pub(crate) y: f32,
}

/// The pages so far.
pub(crate) struct Flow<'a> {
    pub(crate) fonts: &'a Fonts,
    pub(crate) paper: Paper,
    full: Vec<Vec<Mark>>,
    page: Vec<Mark>,
    y: f32,
    /// Headings, which wait to share a page with whatever follows them.
    waiting: Vec<Strip>,
    /// What opens each new page while a table or a list runs on.
    running: Vec<Strip>,
    bookmarks: Vec<Bookmark>,
    /// How many of those have been given their place.
    bookmarks_placed: usize,
}

impl<'a> Flow<'a> {
    pub(crate) fn new(fonts: &'a Fonts, paper: Paper) -> Self {
        Self {
            fonts,
            paper,
            full: Vec::new(),
            page: Vec::new(),
            y: Paper::TOP,
            waiting: Vec::new(),
            running: Vec::new(),
            bookmarks: Vec::new(),
            bookmarks_placed: 0,
        }
    }

    pub(crate) fn finish(mut self) -> Pages {
        self.turn_page();
        self.bookmarks.truncate(self.bookmarks_placed);
        Pages { paper: self.paper, marks: self.full, bookmarks: self.bookmarks }
    }

    /// Marks whatever is placed next.
    pub(crate) fn bookmark(&mut self, title: &'static str) {
        self.bookmarks.push(Bookmark { title, page: 0, y: 0.0 });
    }

    /// How far down the page the next block would start.
    pub(crate) fn depth(&self) -> f32 {
        self.y + height(&self.waiting)
    }

    /// Draws on this page at a fixed place, and ends the page.
    pub(crate) fn close_page(&mut self, marks: Vec<Mark>) {
        self.page.extend(marks);
        self.waiting.clear();
        self.turn_page();
    }

    /// Places strips on one page, unless that would leave much of this one empty.
    pub(crate) fn block(&mut self, strips: Vec<Strip>) {
        if strips.is_empty() {
            return;
        }
        let lead = std::mem::take(&mut self.waiting);
        let together = if height(&strips) <= KEPT_WHOLE { height(&strips) } else { SHORTEST_START };
        if self.y + height(&lead) + together > self.paper.bottom() {
            self.turn_page();
        }
        for bookmark in &mut self.bookmarks[self.bookmarks_placed..] {
            (bookmark.page, bookmark.y) = (self.full.len(), self.y);
        }
        self.bookmarks_placed = self.bookmarks.len();
        for strip in lead.into_iter().chain(strips) {
            if self.y + strip.height > self.paper.bottom() {
                if strip.marks.is_empty() {
                    continue;
                }
                self.turn_page();
            }
            self.place(strip);
        }
    }

    /// Holds strips back until the next block, so that they never end a page.
    pub(crate) fn lead(&mut self, strips: Vec<Strip>) {
        self.waiting.extend(strips);
    }

    /// Repeats `strips` at the top of each new page, until this is called with none.
    pub(crate) fn repeat(&mut self, strips: Vec<Strip>) {
        self.running = strips;
    }

    pub(crate) fn space(&mut self, height: f32) {
        self.waiting.push(Strip::blank(height));
    }

    /// Wrapped text, set in from the left and right margins.
    pub(crate) fn set(&self, text: &Text, left: f32, right: f32) -> Vec<Strip> {
        let (strip, baseline) = Strip::for_text(text.size());
        let lines = text.wrap(self.fonts, self.paper.measure() - left - right).into_iter();
        lines.map(|line| Strip { marks: line.at(Paper::LEFT + left, baseline).collect(), ..strip }).collect()
    }

    pub(crate) fn paragraph(&mut self, text: &Text) {
        self.block(self.set(text, 0.0, 0.0));
        self.space(4.0);
    }

    /// A paragraph that hangs from a short sign, such as a tick or a number.
    pub(crate) fn hanging(&self, sign: &Text, text: &Text) -> Vec<Strip> {
        let mut strips = self.set(text, 18.0, 0.0);
        if let Some(first) = strips.first_mut() {
            first.marks.splice(0..0, sign.line(self.fonts).at(Paper::LEFT, Strip::for_text(text.size()).1));
        }
        strips.push(Strip::blank(2.5));
        strips
    }

    pub(crate) fn heading(&mut self, title: &'static str) {
        self.bookmark(title);
        self.space(16.0);
        self.lead(self.set(&Style::BODY.bold().sized(13.0).coloured(ACCENT).text(title), 0.0, 0.0));
        self.lead(vec![Strip { height: 7.0, marks: vec![Mark::rule(Paper::LEFT, 1.0, self.paper.right(), HAIRLINE)] }]);
    }

    pub(crate) fn subheading(&mut self, title: &Text) {
        self.space(7.0);
        self.lead(self.set(title, 0.0, 0.0));
        self.space(3.0);
    }

    fn place(&mut self, strip: Strip) {
        // Space is dropped at the top of a page.
        if self.page.is_empty() && strip.marks.is_empty() {
            return;
        }
        self.page.extend(strip.marks.into_iter().map(|mark| mark.lowered(self.y)));
        self.y += strip.height;
    }

    fn turn_page(&mut self) {
        if self.page.is_empty() {
            return;
        }
        self.full.push(std::mem::take(&mut self.page));
        self.y = Paper::TOP;
        for strip in self.running.clone() {
            self.place(strip);
        }
    }
}

pub(crate) fn height(strips: &[Strip]) -> f32 {
    strips.iter().map(|strip| strip.height).sum()
}

/// The tallest block that moves whole to the next page.
const KEPT_WHOLE: f32 = 190.0;
/// The least of a taller block that may end a page.
const SHORTEST_START: f32 = 50.0;
