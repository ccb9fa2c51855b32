//! Narrowing an examination to a period and to some sources.
//!
//! The evidence in scope is cut out and verified alone, as a reader will verify it. If that gives a finding which the
//! whole did not, or loses one, the source concerned is widened and the cut is tried again.

use std::collections::{HashMap, HashSet};

use assayer_intake::{Monitor, Store};
use assayer_proofpoint::{Cut, Entry, Scope};
use assayer_proofs::Time;
use assayer_protocols::{Code, Files, Finding, Outcome, Report, Severity, Trust};

use super::cut::{Removal, Sides, cut_sequence, remainder};
use super::parts::{Part, verify_parts};
use super::plan::Plan;
use super::{ExportError, ExportOptions};
use crate::proof_point::{Causes, EXTRACT_LIMIT, counterpart};

/// The verification of the evidence in scope.
pub(super) struct Extract {
    pub(super) outcome: Outcome,
    pub(super) store: Store,
    /// Files of the whole examination's store.
    pub(super) parts: Vec<Part>,
    pub(super) scope: Scope,
}

/// A whole examination, to be narrowed.
pub(super) struct Whole<'a> {
    pub(super) outcome: &'a Outcome,
    pub(super) store: &'a Store,
    pub(super) audit: (&'a Trust, Time),
}

impl Whole<'_> {
    /// None if the scope leaves nothing out.
    pub(super) fn narrow(&self, options: &ExportOptions, monitor: &Monitor) -> Result<Option<Extract>, ExportError> {
        let report = self.outcome.report();
        let mut plans = self.plans(options)?;
        loop {
            if plans.iter().all(|plan| plan.as_ref().is_some_and(Plan::is_whole)) {
                return Ok(None);
            }
            let (outcome, store, parts) = self.trial(&plans, monitor)?;
            let faults = outcome.as_ref().map_or(vec![None], |outcome| self.discrepancies(outcome, &plans));
            if let Some(outcome) = outcome.filter(|_| faults.is_empty()) {
                return Ok(Some(self.finish(outcome, store, parts, options)));
            }
            let is_blamed = |at| faults.iter().any(|fault| fault.is_none_or(|source| source == at));
            let blamed =
                plans.iter_mut().enumerate().filter(|(at, _)| is_blamed(*at)).filter_map(|(_, plan)| plan.as_mut());
            if blamed.map(Plan::widen).filter(|widened| *widened).count() == 0 {
                let named = faults.iter().flatten().next().map(|&at| report.sources[at].id.clone());
                return Err(ExportError::Inseparable(named.unwrap_or_else(|| "that scope".to_owned())));
            }
        }
    }

    /// By source; none for one that is left out.
    fn plans(&self, options: &ExportOptions) -> Result<Vec<Option<Plan<'_>>>, ExportError> {
        let sources = &self.outcome.report().sources;
        let is_named = |at: usize, name: &String| {
            *name == sources[at].id || format!("{:?}", sources[at].protocol).eq_ignore_ascii_case(name)
        };
        if let Some(name) = options.sources.iter().find(|name| !(0..sources.len()).any(|at| is_named(at, name))) {
            let known = sources.iter().take(20).map(|source| format!("{:?}", source.id)).collect::<Vec<_>>().join(", ");
            return Err(ExportError::NoSuchSource { name: name.clone(), known });
        }
        let period = (options.from.unwrap_or(Time::MIN), options.to.unwrap_or(Time::MAX));
        let mut rows = vec![Vec::new(); sources.len()];
        self.outcome.records().for_each(|row| rows[row.key.source].push(row));
        let plan = |(at, rows): (usize, Vec<_>)| {
            let is_wanted = options.sources.is_empty() || options.sources.iter().any(|name| is_named(at, name));
            is_wanted.then(|| Plan::new(&sources[at], rows, period)).flatten()
        };
        let plans: Vec<_> = rows.into_iter().enumerate().map(plan).collect();
        if period.0 > period.1 || plans.iter().all(Option::is_none) { Err(ExportError::EmptyScope) } else { Ok(plans) }
    }

    /// Cuts the files and verifies them, shedding those that served only what was cut away.
    fn trial(
        &self,
        plans: &[Option<Plan<'_>>],
        monitor: &Monitor,
    ) -> Result<(Option<Outcome>, Store, Vec<Part>), ExportError> {
        let report = self.outcome.report();
        let kept: HashSet<_> = plans.iter().flatten().flat_map(Plan::rows).map(|row| row.key).collect();
        let (mut sides, mut holds) = (Sides::default(), HashMap::<u32, Vec<(usize, bool)>>::new());
        for row in self.outcome.records() {
            let stays = kept.contains(&row.key);
            if stays { &mut sides.kept } else { &mut sides.dropped }.insert(row.id);
            holds.entry(row.place.file).or_default().push((row.place.offset as usize, stays));
        }
        for (source, plan) in report.sources.iter().zip(plans) {
            sides.dropped.extend(source.bundles.iter().map(|bundle| bundle.id.as_str()));
            sides.dropped_sources.extend(plan.is_none().then_some(source.id.as_str()));
            sides.kept.extend(plan.iter().flat_map(Plan::bundles).map(|at| source.bundles[at].id.as_str()));
        }
        let mut parts = Vec::new();
        for part in Part::all(report, self.store) {
            let records = holds.get(&part.file).map_or(&[][..], Vec::as_slice);
            parts.extend(self.cut(part, &sides, records)?);
        }

        let holds_kept = |part: &Part| holds.get(&part.file).is_some_and(|own| own.iter().any(|(_, stays)| *stays));
        let whole = Causes::of(report);
        loop {
            let (outcome, store) = verify_parts(&parts, self.store, self.audit, monitor)?;
            let Some(cut) = &outcome else { return Ok((outcome, store, parts)) };
            let used: HashSet<&str> = cut.report().files.iter().map(|file| file.sha256.as_str()).collect();
            let is_wanted = |source| counterpart(cut.report(), source, report).is_some_and(|at| plans[at].is_some());
            let wanted: Vec<bool> = (0..cut.report().sources.len()).map(is_wanted).collect();
            let strays = cut.records().filter(|row| !wanted[row.key.source]);
            let mut orphans: HashSet<&str> =
                strays.map(|row| store.list()[row.place.file as usize].name.as_str()).collect();
            let is_new =
                |finding: &&Finding| finding.code == Code::FileIgnored || finding.severity != Severity::Warning;
            let new =
                cut.report().findings.iter().filter(is_new).filter(|finding| !whole.covers(cut.report(), finding));
            orphans.extend(new.filter_map(file_of));
            let before = parts.len();
            parts.retain(|part| {
                holds_kept(part)
                    || (used.contains(part.entry.sha256.as_str()) && !orphans.contains(part.entry.name.as_str()))
            });
            if parts.len() == before {
                return Ok((outcome, store, parts));
            }
        }
    }

    fn cut(&self, part: Part, sides: &Sides<'_>, records: &[(usize, bool)]) -> Result<Option<Part>, ExportError> {
        let head = self.store.head(part.file, 64).map_err(|cause| ExportError::Evidence(cause.to_string()))?;
        let may_be_json = head.iter().find(|byte| byte.is_ascii_graphic()).is_none_or(|first| b"{[".contains(first));
        if records.is_empty() && (!may_be_json || part.entry.bytes > MOST_CUT) {
            return Ok(Some(part));
        }
        let whole = part.bytes(self.store).map_err(ExportError::Evidence)?;
        let removed = match sides.cut_json(&whole).unwrap_or_else(|| cut_sequence(whole.len(), records)) {
            Removal::Everything => return Ok(None),
            Removal::Ranges(removed) if removed.is_empty() => return Ok(Some(part)),
            Removal::Ranges(removed) => removed,
        };
        let cut = Cut { sha256: part.entry.sha256.clone(), ranges: remainder(whole.len(), &removed) };
        let Some(content) = cut.apply(&whole) else { return Ok(Some(part)) };
        let mut entry = Entry::of(&part.entry.name, &content);
        entry.cut_from = Some(cut);
        Ok(Some(Part { entry, file: part.file, cut: Some(content.into()) }))
    }

    /// Where the extract's result is not the whole's: the source, or none if that cannot be told.
    fn discrepancies(&self, cut: &Outcome, plans: &[Option<Plan<'_>>]) -> Vec<Option<usize>> {
        let (report, own) = (self.outcome.report(), cut.report());
        let outer: Vec<Option<usize>> = (0..own.sources.len()).map(|at| counterpart(own, at, report)).collect();
        let inner = |source: usize| outer.iter().position(|own| *own == Some(source));
        let mut faults: HashSet<Option<usize>> = HashSet::new();
        faults.extend(outer.iter().filter(|at| at.is_none_or(|at| plans[at].is_none())));

        let verdict_in =
            |outcome: &Outcome, source: Option<usize>, id| Some(outcome.record(outcome.find(source?, id)?)?.verdict);
        for row in cut.records().filter(|row| !row.id.is_empty()) {
            let source = outer[row.key.source];
            faults.extend(
                (verdict_in(self.outcome, source, row.id) != verdict_in(cut, Some(row.key.source), row.id))
                    .then_some(source),
            );
        }
        for (source, plan) in plans.iter().enumerate() {
            let count = inner(source).map_or(0, |at| own.sources[at].totals.records);
            faults.extend(plan.as_ref().filter(|plan| count < plan.rows().count()).map(|_| Some(source)));
        }

        let (in_whole, in_cut) = (Causes::of(report), Causes::of(own));
        let is_grave = |finding: &&Finding| finding.severity != Severity::Warning && !is_absent_source(finding);
        let created = own.findings.iter().filter(is_grave).filter(|finding| !in_whole.covers(own, finding));
        faults.extend(created.map(|finding| finding.source.and_then(|at| outer[at])));
        let names: HashSet<&str> = own.files.iter().map(|file| file.name.as_str()).collect();
        let is_in_scope = |finding: &&Finding| match (finding.source.map(inner), finding.record.as_deref()) {
            (Some(None), _) => false,
            (Some(Some(at)), Some(id)) => {
                cut.find(at, id).is_some() || own.sources[at].bundles.iter().any(|bundle| bundle.id == id)
            }
            (Some(_), None) => true,
            // A damaged file may hold anything, unless its records show whose it is.
            (None, _) => {
                file_of(finding).is_none_or(|name| names.contains(name) || !self.holds_only_others(name, plans))
            }
        };
        let lost = report
            .findings
            .iter()
            .filter(is_grave)
            .filter(is_in_scope)
            .filter(|finding| !in_cut.covers(report, finding));
        let lost = lost.filter(|finding| !is_of_history(finding));
        faults.extend(lost.map(|finding| finding.source));
        let mut faults: Vec<_> = faults.into_iter().collect();
        faults.sort_unstable();
        faults
    }

    fn holds_only_others(&self, name: &str, plans: &[Option<Plan<'_>>]) -> bool {
        let held = self.outcome.records().filter(|row| self.store.list()[row.place.file as usize].name == name);
        held.map(|row| plans[row.key.source].is_none()).reduce(|all, own| all && own) == Some(true)
    }

    /// Drops the warnings that only mark the edges of the cut, and says once that there are edges.
    fn finish(&self, mut outcome: Outcome, store: Store, parts: Vec<Part>, options: &ExportOptions) -> Extract {
        let (report, own): (&Report, Report) = (self.outcome.report(), outcome.report().clone());
        let in_whole = Causes::of(report);
        let in_cut = Causes::of(&own);
        let history =
            report.findings.iter().filter(|finding| is_of_history(finding) && !in_cut.covers(report, finding));
        let carried = history.cloned().filter_map(|mut finding| {
            finding.source = Some(counterpart(report, finding.source?, &own)?);
            Some(finding)
        });
        outcome.amend(|finding| !in_whole.covers(&own, finding), carried.collect());
        let is_cut = |at: &usize| {
            counterpart(&own, *at, report)
                .is_some_and(|outer| report.sources[outer].totals.records > own.sources[*at].totals.records)
        };
        let cut_sources: Vec<usize> = (0..own.sources.len()).filter(is_cut).collect();
        cut_sources.iter().for_each(|&at| outcome.add_limit(at, EXTRACT_LIMIT.to_owned()));
        let period = options.from.unwrap_or(Time::MIN)..=options.to.unwrap_or(Time::MAX);
        let scope = Scope {
            from: options.from.map(|time| time.to_string()),
            to: options.to.map(|time| time.to_string()),
            sources_left_out: report.sources.len().saturating_sub(own.sources.len()),
            records_left_out: report.totals.records.saturating_sub(own.totals.records),
            records_added: outcome.records().filter(|row| row.time.is_some_and(|time| !period.contains(&time))).count(),
            cut_sources,
        };
        Extract { outcome, store, parts, scope }
    }
}

/// A case finds these against what it remembers, which no extract holds, so they are carried over.
fn is_of_history(finding: &Finding) -> bool {
    matches!(finding.code, Code::HeadMissing | Code::HeadUnseen) && finding.source.is_some()
}

/// A recorded head of a source that is not there.
fn is_absent_source(finding: &Finding) -> bool {
    finding.code == Code::HeadUnseen && finding.source.is_none()
}

fn file_of(finding: &Finding) -> Option<&str> {
    let location = finding.location.as_deref()?;
    Some(location.rsplit_once(':').filter(|(_, line)| line.parse::<u32>().is_ok()).map_or(location, |(file, _)| file))
}

/// A payload larger than this is not read to see whether it is evidence that could be cut.
const MOST_CUT: u64 = 1 << 30;
