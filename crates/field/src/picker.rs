//! A path, typed or picked. The list is drawn here, since a locked-down desktop may offer no file dialog.

use std::path::{Path, PathBuf};
use std::{env, fs};

use eframe::egui::{Button, Id, Modal, ScrollArea, TextEdit, Ui};

use crate::text::Text as _;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Wanted {
    File,
    Folder,
    Either,
    /// A file to write: a folder is picked, and this name put after it.
    New(&'static str),
}

pub(crate) struct PathField {
    label: &'static str,
    wanted: Wanted,
    text: String,
    /// What was picked, kept whole in case its name is not Unicode.
    picked: Option<PathBuf>,
    listing: Option<Listing>,
}

impl PathField {
    pub(crate) fn new(label: &'static str, wanted: Wanted, path: Option<PathBuf>) -> Self {
        let text = path.as_deref().map(|path| path.to_string_lossy().into_owned()).unwrap_or_default();
        Self { label, wanted, text, picked: path, listing: None }
    }

    /// Takes a path as people paste it: with spaces or Explorer's quotes around it, or starting with `~/`.
    pub(crate) fn path(&self) -> Option<PathBuf> {
        let text = self.text.trim().trim_matches('"');
        let at_home = text.strip_prefix("~/").zip(env::home_dir()).map(|(rest, home)| home.join(rest));
        self.picked.clone().or(at_home).or_else(|| (!text.is_empty()).then(|| text.into()))
    }

    pub(crate) fn clear(&mut self) {
        *self = Self::new(self.label, self.wanted, None);
    }

    pub(crate) fn show(&mut self, ui: &mut Ui) {
        let label = ui.label(self.label);
        ui.horizontal(|ui| {
            let edit = TextEdit::singleline(&mut self.text).margin(4.0).desired_width(ui.available_width() - 96.0);
            if ui.add(edit).labelled_by(label.id).changed() {
                self.picked = None;
            }
            if ui.button("Browse…").clicked() {
                let start = std::path::absolute(self.path().unwrap_or_else(|| ".".into())).unwrap_or_default();
                self.listing = Some(Listing::of(start.ancestors().find(|path| path.is_dir()).unwrap_or(&start)));
            }
        });
        let Some(listing) = &mut self.listing else { return };
        let modal = Modal::new(Id::unique(self.label)).show(ui.ctx(), |ui| listing.show(ui, self.wanted));
        if modal.should_close() {
            self.listing = None;
        } else if modal.inner.is_some() {
            *self = Self::new(self.label, self.wanted, modal.inner);
        }
    }
}

struct Listing {
    folder: PathBuf,
    /// Whether each is a file, and its path; folders first.
    entries: Vec<(bool, PathBuf)>,
    problem: Option<String>,
}

impl Listing {
    fn of(folder: &Path) -> Self {
        let read = fs::read_dir(folder);
        let problem = read.as_ref().err().map(|error| format!("This folder cannot be read: {error}"));
        let mut entries: Vec<_> = (read.into_iter().flatten().flatten())
            .filter(|entry| !entry.file_name().as_encoded_bytes().starts_with(b"."))
            .map(|entry| (!entry.path().is_dir(), entry.path()))
            .collect();
        if cfg!(windows) && folder.parent().is_none() {
            let drives = ('A'..='Z').map(|letter| PathBuf::from(format!("{letter}:\\")));
            entries.extend(drives.filter(|drive| drive.is_dir()).map(|drive| (false, drive)));
        }
        entries.sort();
        Self { folder: folder.to_owned(), entries, problem }
    }

    fn show(&mut self, ui: &mut Ui, wanted: Wanted) -> Option<PathBuf> {
        ui.set_width(560.0);
        let (mut entered, mut picked) = (None, None);
        ui.horizontal_wrapped(|ui| {
            if ui.add_enabled(self.folder.parent().is_some(), Button::new("Up")).clicked() {
                entered = self.folder.parent().map(Path::to_owned);
            }
            ui.bold(&self.folder.to_string_lossy());
        });
        ui.problem(self.problem.as_deref());
        ui.separator();
        let list = ScrollArea::vertical()
            .id_salt(&self.folder)
            .auto_shrink(false)
            .max_height(320.0)
            .min_scrolled_height(320.0);
        list.show_rows(ui, ui.spacing().interact_size.y, self.entries.len(), |ui, rows| {
            for (is_file, path) in &self.entries[rows] {
                let name = path.file_name().unwrap_or(path.as_os_str()).to_string_lossy();
                let row = Button::selectable(false, ui.safe(&name) + if *is_file { "" } else { "/" }).truncate();
                if ui.add_enabled(!is_file || matches!(wanted, Wanted::File | Wanted::Either), row).clicked() {
                    *(if *is_file { &mut picked } else { &mut entered }) = Some(path.clone());
                }
            }
        });
        ui.separator();
        ui.horizontal(|ui| {
            if wanted != Wanted::File && ui.main_button("Use this folder").clicked() {
                picked =
                    Some(if let Wanted::New(name) = wanted { self.folder.join(name) } else { self.folder.clone() });
            }
            if ui.button("Cancel").clicked() {
                ui.close();
            }
        });
        if let Some(folder) = entered {
            *self = Self::of(&folder);
        }
        picked
    }
}
