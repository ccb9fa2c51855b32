//! One finding, record or bundle: its checks and, for an OMP trace, its routing replayed.

use std::ops::ControlFlow;

use assayer_workbench::views::pictures::{self, Trace};
use assayer_workbench::views::{
    self, BundleDetail, FindingFilter, FindingView, Page, RecordDetail, Subject, ViewError,
};
use assayer_workbench::{Finding, Run, counted};
use eframe::egui::{Frame, ScrollArea, Ui};

use crate::opened::Opened;
use crate::text::Text as _;

pub(crate) struct Inspector {
    /// The finding that was chosen, and its place in the report.
    finding: Option<(usize, Finding)>,
    subject: Option<(Subject, Result<Detail, ViewError>)>,
}

enum Detail {
    Record(Box<RecordDetail>, Option<Box<Trace>>),
    Bundle(Box<BundleDetail>),
}

impl Inspector {
    pub(crate) fn of(run: &Run, subject: Subject) -> Self {
        let detail = match views::record(run, subject) {
            Ok(record) => Ok(Detail::Record(Box::new(record), pictures::trace(run, subject).ok().map(Box::new))),
            Err(ViewError::Unknown) => views::bundle(run, subject).map(|bundle| Detail::Bundle(Box::new(bundle))),
            Err(error) => Err(error),
        };
        Self { finding: None, subject: Some((subject, detail)) }
    }

    pub(crate) fn of_finding(opened: &Opened, place: usize) -> Self {
        let subject = opened.run().and_then(|run| {
            let page = views::findings(run, &FindingFilter::default(), place, 1).ok()?;
            Self::of(run, page.rows.first()?.subject?).subject
        });
        Self { finding: opened.report().findings.get(place).map(|finding| (place, finding.clone())), subject }
    }

    pub(crate) fn place(&self) -> Option<usize> {
        self.finding.as_ref().map(|(place, _)| *place)
    }

    pub(crate) fn subject(&self) -> Option<Subject> {
        self.subject.as_ref().map(|(subject, _)| *subject)
    }

    /// Breaks when the user closes it.
    pub(crate) fn show(&self, ui: &mut Ui) -> ControlFlow<()> {
        let is_closed = ui.button("Close the inspector").clicked();
        let salt = format!("{:?}", (self.place(), self.subject()));
        ScrollArea::vertical().id_salt(salt).auto_shrink(false).show(ui, |ui| {
            ui.spacing_mut().interact_size.y = 16.0;
            let above = self.finding.as_ref().map(|(_, one)| one);
            above.inspect(|one| finding(ui, one));
            match self.subject.as_ref().map(|(_, detail)| detail) {
                Some(Ok(Detail::Record(detail, trace))) => record(ui, detail, trace.as_deref(), above),
                Some(Ok(Detail::Bundle(detail))) => bundle(ui, detail, above),
                Some(Err(error)) => ui.problem(Some(&error.to_string())),
                None => {}
            }
        });
        if is_closed { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }
}

fn finding(ui: &mut Ui, finding: &Finding) {
    Frame::group(ui.style()).fill(ui.visuals().faint_bg_color).inner_margin(10).show(ui, |ui| {
        ui.set_width(ui.available_width());
        ui.marked(finding.severity, &finding.title);
        ui.plain(&finding.message);
        ui.faint(&finding.meaning);
        ui.plain(&finding.action);
        for change in &finding.changes {
            ui.fact("Field", Some(&change.field));
            ui.fact("    signed", Some(change.signed.as_deref().unwrap_or("(absent)")));
            ui.fact("    now", Some(change.now.as_deref().unwrap_or("(absent)")));
        }
        ui.fact("Expected", finding.expected.as_deref());
        ui.fact("Found", finding.found.as_deref());
        ui.fact("In", finding.location.as_deref());
        ui.fact("Code", Some(finding.code.as_str()));
    });
}

fn findings(ui: &mut Ui, page: &Page<FindingView>, above: Option<&Finding>) {
    for view in page.rows.iter().filter(|view| Some(&view.finding) != above) {
        finding(ui, &view.finding);
    }
    if page.total > page.rows.len() {
        ui.weak(format!("The list of findings has {} more.", counted(page.total - page.rows.len(), "finding")));
    }
}

fn record(ui: &mut Ui, detail: &RecordDetail, trace: Option<&Trace>, above: Option<&Finding>) {
    ui.marked(detail.record.verdict, &detail.record.kind);
    ui.fact("Id", Some(&detail.record.id));
    ui.fact("Claimed time", detail.record.time.as_deref());
    ui.fact("In", Some(&detail.location));
    if let Some(trace) = trace {
        ui.separator();
        replay(ui, trace);
    }
    ui.separator();
    for step in &detail.steps {
        ui.marked(step.standing, &step.title);
        step.detail.as_deref().inspect(|detail| ui.faint(detail));
        findings(ui, &step.findings, above);
    }
}

fn replay(ui: &mut Ui, trace: &Trace) {
    ui.marked(trace.agreement, "The decision, replayed");
    for branch in &trace.tree {
        let question = if branch.value.is_empty() {
            branch.question.to_owned()
        } else {
            format!("{} ({})", branch.question, branch.value)
        };
        match branch.answer {
            Some(true) => ui.bold(&format!("{question} Yes → {}", branch.path.name())),
            Some(false) => ui.plain(&format!("{question} No")),
            None => ui.faint(&format!("{} Not reached", branch.question)),
        }
    }
    ui.fact("The rules require", trace.replayed.map(|path| path.name()));
    ui.fact("It took", trace.recorded.map(|path| path.name()));
    trace.excuse.inspect(|excuse| ui.faint(excuse));
    ui.fact("Officer", trace.officer.as_deref());
    ui.fact("Outcome", trace.outcome.as_deref());
}

fn bundle(ui: &mut Ui, detail: &BundleDetail, above: Option<&Finding>) {
    let bundle = &detail.view.bundle;
    ui.marked(bundle.verdict, &format!("A bundle of {}", counted(bundle.records, "record")));
    ui.fact("Id", Some(&bundle.id));
    ui.fact("From", Some(&bundle.from));
    ui.fact("To", Some(&bundle.to));
    ui.separator();
    ui.marked(bundle.archive, "DOI archive");
    ui.fact("DOI", bundle.doi.as_deref());
    ui.marked(bundle.anchor, "Anchor");
    ui.faint(&detail.view.witness);
    findings(ui, &detail.findings, above);
}
