//! Importing a kit into the open case, and verifying again.

use std::ops::ControlFlow;
use std::path::PathBuf;

use assayer_workbench::Time;
use assayer_workbench::kit::{Destination, Kit};
use eframe::egui::{Id, Modal, Ui};

use crate::job::Job;
use crate::opened::Opened;
use crate::picker::{PathField, Wanted};
use crate::text::{self, Text as _};

pub(crate) struct KitDialog {
    path: PathField,
    /// The audit's time, if the user fixed one.
    at: Option<Time>,
    fingerprint: String,
    problem: Option<String>,
    importing: Option<Job<(Vec<String>, Opened)>>,
    /// What the kit held and what came of it, once it is imported.
    account: Option<Vec<String>>,
}

impl KitDialog {
    pub(crate) fn new(path: Option<PathBuf>, at: Option<Time>) -> Self {
        let path = PathField::new("Kit", Wanted::File, path);
        Self { path, at, fingerprint: String::new(), problem: None, importing: None, account: None }
    }

    /// Gives the new verification when there is one, and breaks when the user closes it.
    pub(crate) fn show(&mut self, ui: &Ui, opened: &Opened) -> ControlFlow<(), Option<Opened>> {
        match Job::watch(&mut self.importing, ui) {
            Some(Ok((account, opened))) => {
                self.account = Some(account);
                return ControlFlow::Continue(Some(opened));
            }
            Some(Err(problem)) => self.problem = Some(problem),
            None if self.importing.is_some() => return ControlFlow::Continue(None),
            None => {}
        }
        let modal = Modal::new(Id::unique("kit")).show(ui.ctx(), |ui| {
            ui.set_width(600.0);
            let Some(account) = &self.account else { return self.form(ui, opened) };
            ui.heading("The kit was imported");
            account.iter().take(MOST_LINES).for_each(|line| ui.plain(line));
            if ui.main_button("Done").clicked() {
                ui.close();
            }
        });
        if modal.should_close() { ControlFlow::Break(()) } else { ControlFlow::Continue(None) }
    }

    fn form(&mut self, ui: &mut Ui, opened: &Opened) {
        ui.heading("Kit from a connected machine");
        self.path.show(ui);
        text::field(ui, "Its fingerprint", &mut self.fingerprint, false);
        ui.faint("You will trust its snapshots and block hashes, so get the fingerprint from whoever made the kit.");
        let case = opened.run().map(|run| run.case().clone());
        match &case {
            Some(case) if case.is_temporary() => {
                ui.faint("Your folders are not changed: the kit counts until you close this.")
            }
            Some(_) => {}
            None => {
                ui.problem(Some("A kit can be imported only into evidence, or into a case that can be written to."))
            }
        }
        ui.problem(self.problem.as_deref());
        ui.horizontal(|ui| {
            if let Some((path, case)) = self.path.path().zip(case)
                && ui.main_button("Import and verify again").clicked()
            {
                let (fingerprint, at) = (self.fingerprint.clone(), self.at);
                self.importing = Some(Job::start("Importing the kit", move |monitor| {
                    let kit = Kit::open(&path)?;
                    let view = kit.view();
                    let summary = kit.import(&fingerprint, &Destination::Case(case.clone()))?.summary;
                    let account = [vec![summary], view.contents, view.problems].concat();
                    Ok((account, Opened::verify(&case, at, monitor)?))
                }));
            }
            if ui.button("Cancel").clicked() {
                ui.close();
            }
        });
    }
}

const MOST_LINES: usize = 12;
