//! Text from the evidence, drawn so that none of it can hide, vanish or reorder its neighbours.

use assayer_workbench::Verdict;
use eframe::egui::{Button, FontId, Label, Response, RichText, TextEdit, Ui};

use crate::theme::{self, Mark};

/// The only ways in which the viewer draws text that is not its own.
pub(crate) trait Text {
    /// Writes as code points the characters that are invisible, or that the fonts lack.
    fn safe(&self, text: &str) -> String;
    fn plain(&mut self, text: &str);
    fn bold(&mut self, text: &str);
    fn faint(&mut self, text: &str);
    /// An icon and a word, then a title.
    fn marked(&mut self, mark: impl Into<Mark>, title: &str);
    /// A named value, if there is one.
    fn fact(&mut self, name: &str, value: Option<&str>);
    fn problem(&mut self, problem: Option<&str>);
    fn main_button(&mut self, text: &str) -> Response;
}

impl Text for Ui {
    fn safe(&self, text: &str) -> String {
        let face = FontId::proportional(14.0);
        self.ctx().fonts_mut(|fonts| {
            let mut shown = String::with_capacity(text.len());
            for character in text.chars() {
                if matches!(character, ' '..='~') || (!is_invisible(character) && fonts.has_glyph(&face, character)) {
                    shown.push(character);
                } else {
                    shown += &format!("<U+{:04X}>", u32::from(character));
                }
            }
            shown
        })
    }

    fn plain(&mut self, text: &str) {
        self.add(Label::new(self.safe(text)).wrap());
    }

    fn bold(&mut self, text: &str) {
        self.add(Label::new(RichText::new(self.safe(text)).family(theme::bold())).wrap());
    }

    fn faint(&mut self, text: &str) {
        self.add(Label::new(RichText::new(self.safe(text)).weak()).wrap());
    }

    fn marked(&mut self, mark: impl Into<Mark>, title: &str) {
        self.horizontal_wrapped(|ui| {
            ui.label(mark.into().text(ui));
            ui.bold(title);
        });
    }

    fn fact(&mut self, name: &str, value: Option<&str>) {
        let Some(value) = value else { return };
        self.horizontal_wrapped(|ui| {
            ui.faint(name);
            ui.label(RichText::new(ui.safe(value)).monospace());
        });
    }

    fn problem(&mut self, problem: Option<&str>) {
        let Some(problem) = problem else { return };
        let mut letters = problem.chars();
        let sentence: String =
            letters.next().map(|first| first.to_ascii_uppercase()).into_iter().chain(letters).collect();
        self.add(
            Label::new(RichText::new(self.safe(&sentence)).color(Mark::from(Verdict::Failed).colour(self))).wrap(),
        );
    }

    fn main_button(&mut self, text: &str) -> Response {
        let (ink, fill) = (self.visuals().panel_fill, self.visuals().hyperlink_color);
        let response = self.add(Button::new(RichText::new(text).color(ink)).fill(fill));
        if response.has_focus() {
            let ring = self.visuals().selection.stroke;
            self.painter().rect_stroke(response.rect.expand(2.0), 4, ring, eframe::egui::StrokeKind::Outside);
        }
        response
    }
}

/// A labelled line to type in.
pub(crate) fn field(ui: &mut Ui, label: &str, text: &mut String, is_secret: bool) -> Response {
    let label = ui.label(label);
    let mut output = TextEdit::singleline(text).margin(4.0).password(is_secret).desired_width(f32::INFINITY).show(ui);
    let response = Response::clone(&output.response);
    if is_secret {
        // The undo history would keep a PIN.
        output.state.clear_undoer();
        output.state.store(ui.ctx(), response.id);
    }
    response.labelled_by(label.id)
}

fn is_invisible(character: char) -> bool {
    character.is_control()
        || matches!(character, '\u{ad}' | '\u{34f}' | '\u{61c}' | '\u{200b}'..='\u{200f}' | '\u{2028}'..='\u{202e}'
            | '\u{2060}'..='\u{206f}' | '\u{fe00}'..='\u{fe0f}' | '\u{feff}' | '\u{fff9}'..='\u{fffc}')
}
