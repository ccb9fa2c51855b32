//! The first screen: what to verify, and against what.

use std::path::PathBuf;

use eframe::egui::{ScrollArea, Ui};

use crate::opened::Selection;
use crate::picker::{PathField, Wanted};
use crate::text::{self, Text as _};

/// Verify evidence, look through the result and sign a Proof-Point, with no installation and no network
#[derive(Debug, clap::Parser)]
#[command(name = "assayer-field", version)]
pub struct Arguments {
    /// Evidence, a case or a Proof-Point to verify at once, and perhaps a kit to import
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// The folder of keys, block headers and archive copies that you trust
    #[arg(long, value_name = "DIR")]
    trust: Option<PathBuf>,
    /// The audit's time, such as 2026-04-01T09:00:00Z [default: now]
    #[arg(long, value_name = "TIME")]
    at: Option<String>,
}

pub(crate) struct Start {
    pub(crate) paths: Vec<PathBuf>,
    pub(crate) problem: Option<String>,
    next: PathField,
    trust: PathField,
    at: String,
}

impl Start {
    pub(crate) fn new(arguments: Arguments) -> Self {
        Self {
            paths: arguments.paths,
            problem: None,
            next: PathField::new("Evidence, case, kit or Proof-Point", Wanted::Either, None),
            trust: PathField::new("Trust folder", Wanted::Folder, arguments.trust),
            at: arguments.at.unwrap_or_default(),
        }
    }

    pub(crate) fn selection(&self) -> Selection {
        let paths = self.paths.iter().cloned().chain(self.next.path()).collect();
        Selection { paths, trust: self.trust.path(), at: self.at.clone() }
    }

    /// Keeps the trust folder and the time, which the next examination is likely to share.
    pub(crate) fn clear(&mut self) {
        self.paths.clear();
        self.next.clear();
    }

    /// Whether to verify now.
    pub(crate) fn show(&mut self, ui: &mut Ui, dropped: Vec<PathBuf>) -> bool {
        self.paths.extend(dropped);
        let form = |ui: &mut Ui| {
            ui.set_max_width(640.0);
            ui.add_space(48.0);
            ui.heading("Assayer field viewer");
            ui.weak("Drop files or folders here, or name them below. This program cannot connect to a network.");
            ui.add_space(16.0);
            self.next.show(ui);
            if self.next.path().is_some() && ui.button("Add another").clicked() {
                self.paths.extend(self.next.path());
                self.next.clear();
            }
            self.paths.retain(|path| {
                let row = ui.horizontal_wrapped(|ui| {
                    let is_removed = ui.button("Remove").clicked();
                    ui.plain(&path.to_string_lossy());
                    is_removed
                });
                !row.inner
            });
            ui.add_space(8.0);
            self.trust.show(ui);
            ui.add_space(8.0);
            text::field(ui, "Audit time (empty means now)", &mut self.at, false);
            ui.add_space(16.0);
            ui.problem(self.problem.as_deref());
            ui.main_button("Verify").clicked()
        };
        let margin = ((ui.available_width() - 640.0) / 2.0).max(0.0);
        let centred = |ui: &mut Ui| {
            ui.add_space(margin);
            ui.vertical(form).inner
        };
        ScrollArea::vertical().auto_shrink(false).show(ui, |ui| ui.horizontal_top(centred).inner).inner
    }
}
