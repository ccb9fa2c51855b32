//! The result: the verdict above, one screen in the middle, and the inspector beside it.

use std::ops::ControlFlow;
use std::path::PathBuf;

use assayer_workbench::kit::Kit;
use assayer_workbench::views::{RecordFilter, Subject};
use assayer_workbench::{Time, grouped};
use eframe::egui::{Align, CentralPanel, Frame, Layout, Panel, RichText, ScrollArea, Ui};

use crate::export::ExportDialog;
use crate::inspector::Inspector;
use crate::kit::KitDialog;
use crate::lanes::Lanes;
use crate::lists::{self, Records};
use crate::opened::Opened;
use crate::overview;
use crate::text::Text as _;
use crate::theme::{self, Mark};

/// What a click on a screen asks for.
pub(crate) enum Go {
    /// A place in the report's findings.
    Finding(usize),
    Subject(Subject),
    Records(RecordFilter),
}

enum Screen {
    Overview,
    Findings,
    Records(Box<Records>),
    Chains(Lanes),
}

pub(crate) struct Workspace {
    opened: Opened,
    /// The audit's time, if the user fixed one.
    at: Option<Time>,
    screen: Screen,
    inspector: Option<Inspector>,
    export: Option<ExportDialog>,
    kit: Option<KitDialog>,
}

impl Workspace {
    pub(crate) fn new(opened: Opened, at: Option<Time>, kit: Option<KitDialog>) -> Self {
        Self { opened, at, screen: Screen::Overview, inspector: None, export: None, kit }
    }

    /// Breaks when the user closes it.
    pub(crate) fn show(&mut self, ui: &mut Ui, dropped: &[PathBuf]) -> ControlFlow<()> {
        if let Some(path) = dropped.iter().find(|path| Kit::is_kit(path)).filter(|_| self.export.is_none()) {
            self.kit.get_or_insert_with(|| KitDialog::new(Some(path.clone()), self.at));
        }
        let frame = Frame::new().fill(ui.visuals().panel_fill).inner_margin(12);
        let flow = Panel::top("verdict").frame(frame).show(ui, |ui| self.head(ui)).inner;
        if let Some(inspector) = &self.inspector {
            let panel = Panel::right("inspector").frame(frame).default_size(440.0).size_range(320.0..=640.0);
            if panel.show(ui, |ui| inspector.show(ui)).inner.is_break() {
                self.inspector = None;
            }
        }
        match CentralPanel::default().frame(frame).show(ui, |ui| self.middle(ui)).inner {
            Some(Go::Finding(place)) => self.inspector = Some(Inspector::of_finding(&self.opened, place)),
            Some(Go::Subject(subject)) => self.inspector = self.opened.run().map(|run| Inspector::of(run, subject)),
            Some(Go::Records(filter)) => self.screen = Screen::Records(Box::new(Records::new(filter))),
            None => {}
        }
        self.export.take_if(|dialog| dialog.show(ui, &mut self.opened).is_break());
        match self.kit.as_mut().map(|dialog| dialog.show(ui, &self.opened)) {
            Some(ControlFlow::Break(())) => self.kit = None,
            Some(ControlFlow::Continue(Some(opened))) => *self = Self::new(opened, self.at, self.kit.take()),
            _ => {}
        }
        flow
    }

    fn head(&mut self, ui: &mut Ui) -> ControlFlow<()> {
        let (report, mut flow) = (self.opened.report(), ControlFlow::Continue(()));
        let mark = Mark::from(report.verdict);
        let summary = format!("{} {}", mark.icon, ui.safe(&report.summary));
        ui.label(RichText::new(summary).color(mark.colour(ui)).family(theme::bold()).size(16.0));
        let practice = if report.practice { " Practice data: this is an exercise." } else { "" };
        ui.faint(&format!("Audit time {} (UTC).{practice}", report.audit_time));
        ui.horizontal(|ui| {
            let findings = format!("Findings {}", grouped(report.findings.len()));
            if ui.selectable_label(matches!(self.screen, Screen::Overview), "Overview").clicked() {
                self.screen = Screen::Overview;
            }
            if ui.selectable_label(matches!(self.screen, Screen::Findings), findings).clicked() {
                self.screen = Screen::Findings;
            }
            if let Some(run) = self.opened.run() {
                if ui.selectable_label(matches!(self.screen, Screen::Records(_)), "Records").clicked() {
                    self.screen = Screen::Records(Box::new(Records::new(RecordFilter::default())));
                }
                if ui.selectable_label(matches!(self.screen, Screen::Chains(_)), "Chains").clicked() {
                    self.screen = Screen::Chains(Lanes::of(run));
                }
            }
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                if overview::document(&self.opened).is_none() && ui.main_button("Export a Proof-Point").clicked() {
                    self.export = Some(ExportDialog::new());
                }
                if self.opened.run().is_some() && ui.button("Import a kit").clicked() {
                    self.kit = Some(KitDialog::new(None, self.at));
                }
                if ui.button("Open something else").clicked() {
                    flow = ControlFlow::Break(());
                }
            });
        });
        flow
    }

    fn middle(&mut self, ui: &mut Ui) -> Option<Go> {
        let chosen = self.inspector.as_ref();
        let scroll = |name| ScrollArea::vertical().id_salt(name).auto_shrink(false);
        match (&mut self.screen, self.opened.run()) {
            (Screen::Findings, _) => lists::findings(ui, self.opened.report(), chosen.and_then(Inspector::place)),
            (Screen::Records(records), Some(run)) => records.show(ui, run, chosen.and_then(Inspector::subject)),
            (Screen::Chains(lanes), Some(run)) => scroll("chains").show(ui, |ui| lanes.show(ui, run.report())).inner,
            _ => {
                scroll("overview").show(ui, |ui| overview::show(ui, &self.opened));
                None
            }
        }
    }
}
