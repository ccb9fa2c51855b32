//! Findings, grouped by cause, each with its note and the way to its record or bundle.

use std::collections::BTreeMap;

use assayer_protocols::{Code, Finding, Severity};
use serde::{Deserialize, Serialize};
use ts_rs::TS;

use super::{FINDING_ROWS, Page, Subject, ViewError};
use crate::case::Notebook;
use crate::{Note, NoteStatus, Run};

/// Which findings to list. Each part that is given must hold.
#[derive(Clone, Debug, Default, Deserialize, TS)]
#[ts(optional_fields)]
pub struct FindingFilter {
    code: Option<Code>,
    severity: Option<Severity>,
    source: Option<usize>,
    status: Option<NoteStatus>,
    /// Whether the examiner has written anything on it.
    noted: Option<bool>,
    /// A part of its code, record, location, message, values or note.
    text: Option<String>,
}

/// The findings that share a code.
#[derive(Clone, Debug, Serialize, TS)]
pub struct Cause {
    code: Code,
    severity: Severity,
    title: &'static str,
    count: usize,
}

/// A finding, what it names if that is among the evidence, and what the examiner made of it.
#[derive(Clone, Debug, Serialize, TS)]
pub struct FindingView {
    /// The finding.
    pub finding: Finding,
    /// Its record or bundle.
    pub subject: Option<Subject>,
    /// Names it from run to run.
    key: String,
    pub(super) status: NoteStatus,
    pub(super) note: String,
    pub(super) noted_at: Option<String>,
}

/// Every cause that has a finding under the filter, the gravest first.
pub fn causes(run: &Run, filter: &FindingFilter) -> Result<Vec<Cause>, ViewError> {
    let mut counts = BTreeMap::new();
    for finding in Findings::of(run)?.passing(filter).map(|place| &run.report().findings[place]) {
        *counts.entry((finding.severity, finding.code)).or_default() += 1;
    }
    Ok(counts
        .into_iter()
        .map(|((severity, code), count)| Cause { code, severity, title: code.title(), count })
        .collect())
}

/// A page of the findings that pass the filter.
pub fn findings(
    run: &Run,
    filter: &FindingFilter,
    offset: usize,
    limit: usize,
) -> Result<Page<FindingView>, ViewError> {
    let findings = Findings::of(run)?;
    Ok(Page::of(findings.passing(filter), offset, limit).map(|place| findings.view(place)))
}

/// A run's findings, with the notes as they are now.
pub(super) struct Findings<'r> {
    run: &'r Run,
    notebook: Notebook,
}

impl<'r> Findings<'r> {
    pub(super) fn of(run: &'r Run) -> Result<Self, ViewError> {
        Ok(Self { run, notebook: Notebook::read(run.case())? })
    }

    /// Their places in the report.
    pub(super) fn passing(&self, filter: &FindingFilter) -> impl Iterator<Item = usize> {
        let text = filter.text.as_deref().map(|text| text.trim().to_lowercase());
        let passes = move |&(place, finding): &(usize, &Finding)| {
            let written = || self.note(place).map_or("", |note| &note.text);
            let holds = |text: &String| {
                let optional = [&finding.record, &finding.location, &finding.expected, &finding.found];
                let fields = [finding.code.as_str(), &finding.title, &finding.message, written()].into_iter();
                fields
                    .chain(optional.into_iter().flatten().map(String::as_str))
                    .any(|own| own.to_lowercase().contains(text))
            };
            filter.code.is_none_or(|code| finding.code == code)
                && filter.severity.is_none_or(|severity| finding.severity == severity)
                && filter.source.is_none_or(|source| finding.source == Some(source))
                && filter
                    .status
                    .is_none_or(|status| self.note(place).map(|note| note.status).unwrap_or_default() == status)
                && filter.noted.is_none_or(|noted| written().is_empty() != noted)
                && text.as_ref().is_none_or(holds)
        };
        self.run.report().findings.iter().enumerate().filter(passes).map(|(place, _)| place)
    }

    pub(super) fn view(&self, place: usize) -> FindingView {
        let (finding, note) = (&self.run.report().findings[place], self.note(place));
        FindingView {
            finding: finding.clone(),
            subject: self.run.link(place).map(Subject::from),
            key: crate::case::finding_key(self.run.report(), finding),
            status: note.map(|note| note.status).unwrap_or_default(),
            note: note.map(|note| note.text.clone()).unwrap_or_default(),
            noted_at: note.map(|note| note.time.clone()),
        }
    }

    /// The first few of these, for the inspector.
    pub(super) fn first_of(&self, places: impl Iterator<Item = usize>) -> Page<FindingView> {
        Page::of(places, 0, FINDING_ROWS).map(|place| self.view(place))
    }

    fn note(&self, place: usize) -> Option<&Note> {
        self.notebook.all().first()?;
        self.notebook.get(&self.run.finding_keys()[place])
    }
}
