//! The field viewer: it draws what the workbench finds, and decides nothing itself.

mod export;
mod inspector;
mod job;
mod kit;
mod lanes;
mod lists;
mod opened;
mod overview;
mod picker;
mod start;
mod text;
mod theme;
mod workspace;

use std::path::PathBuf;

use assayer_workbench::Time;
use assayer_workbench::kit::Kit;
use eframe::egui::{CentralPanel, Ui};

use crate::job::Job;
use crate::kit::KitDialog;
use crate::opened::Opened;
pub use crate::start::Arguments;
use crate::start::Start;
pub use crate::theme::install_theme;
use crate::workspace::Workspace;

/// The whole of the viewer's window.
pub struct Viewer {
    start: Start,
    verifying: Option<Job<(Opened, Option<Time>)>>,
    workspace: Option<Workspace>,
    /// A kit that waits for its evidence to be verified.
    kit: Option<PathBuf>,
}

impl Viewer {
    /// Starts verifying whatever the arguments name.
    pub fn new(arguments: Arguments) -> Self {
        let mut viewer = Self { start: Start::new(arguments), verifying: None, workspace: None, kit: None };
        if !viewer.start.paths.is_empty() {
            viewer.verify();
        }
        viewer
    }

    /// Draws one frame. The context needs [`install_theme`].
    pub fn show(&mut self, ui: &mut Ui) {
        match Job::watch(&mut self.verifying, ui) {
            Some(Ok((opened, at))) => {
                let kit = self.kit.take().map(|path| KitDialog::new(Some(path), at));
                self.workspace = Some(Workspace::new(opened, at, kit));
            }
            Some(Err(problem)) => self.start.problem = Some(problem),
            None => {}
        }
        let dropped: Vec<PathBuf> =
            ui.input(|input| input.raw.dropped_files.iter().map(|file| file.path().into()).collect());
        if let Some(workspace) = &mut self.workspace {
            if workspace.show(ui, &dropped).is_break() {
                self.workspace = None;
                self.start.clear();
            }
        } else if CentralPanel::default().show(ui, |ui| self.start.show(ui, dropped)).inner {
            self.verify();
        }
    }

    fn verify(&mut self) {
        let mut selection = self.start.selection();
        self.kit = selection.paths.iter().position(|path| Kit::is_kit(path)).map(|at| selection.paths.remove(at));
        self.start.problem = match (selection.paths.is_empty(), &self.kit) {
            (true, Some(_)) => {
                Some("A kit closes the gaps of some evidence. Add that evidence, or its case, too.".into())
            }
            (true, None) => Some("Add the evidence, a case or a Proof-Point first.".into()),
            (false, _) => {
                self.verifying =
                    Some(Job::start("Verifying", move |monitor| Ok((selection.open(monitor)?, selection.time()?))));
                None
            }
        };
    }
}
