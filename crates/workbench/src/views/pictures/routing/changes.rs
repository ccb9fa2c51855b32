//! Changes to a deployment's rules: those that a change record announces, and those that the verifier found without one.

use std::collections::{BTreeSet, HashMap};

use assayer_proofs::Time;
use assayer_protocols::explain::ChangeNotice;
use assayer_protocols::{Code, Finding, Protocol, Severity};
use serde::Serialize;
use ts_rs::TS;

use super::super::{findings_with, source_of};
use crate::views::{Subject, ViewError};
use crate::{ObjectKind, Run};

#[derive(Clone, Debug, Serialize, TS)]
pub(super) struct ChangeView {
    /// What changed, in a few words.
    pub(super) title: String,
    pub(super) from: String,
    pub(super) to: String,
    /// When it took effect, or was first seen.
    time: Option<String>,
    /// Who announced it, when and why; none if nothing covers it.
    notice: Option<String>,
    /// The gravest finding on it, and what that says.
    pub(super) severity: Option<Severity>,
    remark: Option<String>,
    /// The first trace that shows a change that nothing covers.
    subject: Option<Subject>,
    #[serde(skip)]
    pub(super) at: Option<Time>,
    /// None if it bears on every class.
    #[serde(skip)]
    pub(super) class: Option<String>,
}

/// Failures first, then by time.
pub(super) fn all(run: &Run, source: usize) -> Result<Vec<ChangeView>, ViewError> {
    let deployment = &source_of(run, source, Protocol::Omp)?.id;
    // Findings are in order of severity, so an id's first is its gravest.
    let mut gravest: HashMap<&str, &Finding> = HashMap::new();
    for finding in run.report().findings.iter().rev().filter(|finding| finding.source == Some(source)) {
        gravest.extend(finding.record.as_deref().map(|id| (id, finding)));
    }
    let texts: BTreeSet<String> = run.objects(ObjectKind::Change)?.into_iter().collect();
    let notices = texts.iter().filter_map(|json| ChangeNotice::read(json));
    let mut changes: Vec<ChangeView> = notices
        .filter(|notice| notice.deployment == *deployment)
        .map(|notice| ChangeView::announced(gravest.get(notice.id.as_str()).copied(), notice))
        .collect();

    let mut unapproved: HashMap<&str, Vec<&Finding>> = HashMap::new();
    for finding in findings_with(run, source, Code::UnapprovedChange) {
        finding.record.iter().for_each(|id| unapproved.entry(id).or_default().push(finding));
    }
    for record in run.records()?.of(source) {
        if unapproved.is_empty() {
            break;
        }
        changes.extend(unapproved.remove(record.id).into_iter().flatten().map(|finding| ChangeView {
            title: finding.title.clone(),
            from: finding.expected.clone().unwrap_or_default(),
            to: finding.found.clone().unwrap_or_default(),
            time: record.time.map(|time| time.to_string()),
            notice: None,
            severity: Some(finding.severity),
            remark: Some(finding.message.clone()),
            subject: Some(Subject::record(record.key)),
            at: record.time,
            class: Some(record.kind.to_owned()),
        }));
    }
    changes.sort_by_key(|change| (change.severity != Some(Severity::Failure), change.at));
    Ok(changes)
}

impl ChangeView {
    fn announced(finding: Option<&Finding>, notice: ChangeNotice) -> Self {
        let title = match (notice.field.as_str(), &notice.intent_class) {
            ("routing_threshold", Some(class)) => format!("Threshold of {class}"),
            ("routing_threshold", None) => "Threshold".to_owned(),
            ("weights", _) => "The score's weights".to_owned(),
            (id, _) => format!("Watchtower {id}"),
        };
        let days = notice.effective_at.since(notice.notice_at).as_secs() / 86_400;
        let days = crate::counted(usize::try_from(days).unwrap_or(usize::MAX), "day");
        Self {
            title,
            from: notice.from,
            to: notice.to,
            time: Some(notice.effective_at.to_string()),
            notice: Some(format!("It names {} and states {days} of notice. {}", notice.officer, notice.rationale)),
            severity: finding.map(|finding| finding.severity),
            remark: finding.map(|finding| finding.message.clone()),
            subject: None,
            at: Some(notice.effective_at),
            class: notice.intent_class,
        }
    }
}
