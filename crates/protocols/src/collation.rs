//! The second stage: gathers what the reader found, runs the checks that span records, and reaches the verdict.

use std::sync::Arc;

use crate::dossier::{Dossier, MOST_SOURCES};
use crate::files::Yields;
use crate::log::{Log, Subject};
use crate::payloads::Payloads;
use crate::reader::Found;
use crate::sheet::Note;
use crate::witness::Witnesses;
use crate::wording::{self, counted, grouped};
use crate::{
    Audit, Code, Files, Finding, Need, ObjectKind, Outcome, Place, Reader, Readout, Report, Severity, Source, Totals,
    Verdict, heads, node, omp, rbip, rsp, timestamp, vcp,
};

/// The evidence read so far.
pub struct Collation<'t> {
    audit: Audit<'t>,
    rbip: rbip::Evidence,
    omp: omp::Evidence,
    rsp: rsp::Evidence,
    vcp: vcp::Evidence,
    witnesses: Witnesses,
    replies: Vec<node::Reply>,
    yields: Yields,
    companions: Vec<(ObjectKind, Place)>,
    objects: usize,
}

/// None of the files was evidence, or even looked like it.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("no evidence was recognised")]
#[non_exhaustive]
pub struct NoEvidenceError;

impl<'t> Collation<'t> {
    /// Starts with nothing, under the reader's trust and time.
    pub fn new(reader: &Reader<'t>) -> Self {
        let (rbip, omp, rsp, vcp, witnesses, yields) = Default::default();
        Self {
            audit: reader.audit,
            rbip,
            omp,
            rsp,
            vcp,
            witnesses,
            replies: Vec::new(),
            yields,
            companions: Vec::new(),
            objects: 0,
        }
    }

    /// Adds the next entry. Entries must come in file order, so that the report does not depend on timing.
    pub fn add(&mut self, readout: Readout) {
        for (place, found) in readout.0 {
            self.companions.extend(ObjectKind::of(&found).map(|kind| (kind, place)));
            match found {
                Found::Rbip(object) if self.rbip.has_room_for(&object) => self.rbip.add(object),
                Found::Omp(object) if self.omp.has_room_for(&object) => self.omp.add(object),
                Found::Rsp(object) => self.rsp.add(object),
                Found::Vcp(object) if self.vcp.has_room_for(&object) => self.vcp.add(object),
                Found::Rbip(_) | Found::Omp(_) | Found::Vcp(_) => {
                    let cause = format!("it names one more source than the limit of {}", grouped(MOST_SOURCES));
                    self.yields.stray(place, Some(cause));
                }
                Found::Claims(claims) => {
                    self.vcp.add_claims(*claims);
                    continue;
                }
                Found::Proof(supplied) => self.witnesses.add(*supplied),
                Found::Node(reply) => self.replies.push(reply),
                Found::Stray(damage) => {
                    self.yields.stray(place, damage);
                    continue;
                }
                Found::Ambiguity(note) => {
                    self.yields.ambiguous(place, note);
                    continue;
                }
            }
            self.yields.evidence(place.file);
            self.objects += 1;
        }
    }

    /// How many records, bundles and proofs have been added, copies included.
    pub fn objects(&self) -> usize {
        self.objects
    }

    /// Runs the remaining checks.
    pub fn finish(mut self, files: &dyn Files) -> Result<Outcome, NoEvidenceError> {
        let (audit, mut general, mut payloads) = (self.audit, Log::default(), Payloads::new(files));
        let mut dossiers = self.rbip.finish(audit, &self.witnesses, &mut general);
        dossiers.extend(self.omp.finish(audit, &self.witnesses, &mut general));
        dossiers.extend(self.rsp.finish(audit, &self.witnesses, &mut payloads, &mut general));
        dossiers.extend(self.vcp.finish(audit, &self.witnesses, &mut payloads, &mut self.yields, &mut general));
        dossiers.extend(timestamp::finish(&self.witnesses, &mut payloads));
        let listed = self.yields.report(&payloads, &mut general);
        if self.objects == 0 && !general.has(Code::FileUnreadable) && !general.has(Code::DuplicateMember) {
            return Err(NoEvidenceError);
        }
        heads::check(&audit.trust.policy, &mut dossiers, &mut general);
        audit.trust.report(&mut general);

        let locate = |place: Place| match (payloads.name(place.file), place.line) {
            (name, 0) => name.to_owned(),
            (name, line) => format!("{name}:{line}"),
        };
        let mut needs = std::mem::take(&mut general.needs);
        let mut findings = general.into_findings(None, &locate);
        let mut sources = Vec::new();
        for (index, dossier) in dossiers.iter_mut().enumerate() {
            let mut log = dossier.take_log();
            needs.append(&mut log.needs);
            let mut own = log.into_findings(Some(index), &locate);
            let totals = dossier.totals();
            let verdict = decide(totals, Some(index), &mut own);
            sources.push(describe(dossier, totals, verdict));
            findings.append(&mut own);
        }
        let results = node::Results { sources: &sources, dossiers: &dossiers, findings: &findings };
        let (claims, on_claims) = node::compare(&self.replies, results, &locate);
        findings.extend(on_claims);
        let totals = sum(&sources);
        let verdict = decide(totals, None, &mut findings);
        findings.sort_by_key(|finding| (finding.severity, finding.code));
        let report = Report {
            format: 1,
            version: env!("CARGO_PKG_VERSION").to_owned(),
            verdict,
            summary: wording::summary(verdict, totals, &sources, &findings),
            audit_time: audit.time.to_string(),
            practice: audit.trust.policy.practice,
            totals,
            next: next_steps(&findings),
            sources,
            findings,
            files: listed,
            needs: Need::merged(needs.into_iter().map(Arc::unwrap_or_clone)),
            claims,
        };
        Ok(Outcome::new(report, dossiers, self.companions))
    }
}

/// "Verified" takes records that passed everything, not merely a lack of findings. Where neither is there, this says why.
fn decide(totals: Totals, source: Option<usize>, findings: &mut Vec<Finding>) -> Verdict {
    let note = match findings.iter().map(|finding| finding.severity).min() {
        Some(Severity::Failure) => return Verdict::Failed,
        Some(Severity::Gap) => return Verdict::Incomplete,
        _ if totals.records == 0 => Note::new(Code::ItemMissing, "There is no record to verify."),
        _ if totals.verified == totals.records => return Verdict::Verified,
        _ => {
            let unfinished = counted(totals.records - totals.verified, "record");
            Note::new(Code::CheckNotRun, format!("Not every required check ran on {unfinished}."))
        }
    };
    let mut log = Log::default();
    log.add(Subject::WHOLE, None, note);
    findings.extend(log.into_findings(source, &|_| String::new()));
    Verdict::Incomplete
}

fn describe(dossier: &mut Dossier, totals: Totals, verdict: Verdict) -> Source {
    let sound = dossier.rows.iter().filter(|row| !row.marks.is_damaged() || totals.failed == totals.records);
    let times = sound.filter_map(|row| row.time());
    Source {
        protocol: dossier.protocol,
        id: dossier.id.clone(),
        verdict,
        totals,
        from: times.clone().min().map(|time| time.to_string()),
        to: times.max().map(|time| time.to_string()),
        readings: std::mem::take(&mut dossier.readings),
        proved: std::mem::take(&mut dossier.proved),
        not_proved: std::mem::take(&mut dossier.not_proved).into_iter().chain(dossier.signers.limit()).collect(),
        heads: std::mem::take(&mut dossier.heads),
        conformance: dossier.conformance.take(),
        bundles: std::mem::take(&mut dossier.bundles),
    }
}

fn sum(sources: &[Source]) -> Totals {
    let total = |part: fn(&Totals) -> usize| sources.iter().map(|source| part(&source.totals)).sum();
    Totals {
        records: total(|totals| totals.records),
        verified: total(|totals| totals.verified),
        failed: total(|totals| totals.failed),
        incomplete: total(|totals| totals.incomplete),
    }
}

/// One step for each cause of a gap, and for the warnings that more evidence would lift.
fn next_steps(findings: &[Finding]) -> Vec<String> {
    let wanted =
        |code: &Code| code.severity() == Severity::Gap || matches!(code, Code::Unwitnessed | Code::PayloadAbsent);
    let mut codes: Vec<Code> = findings.iter().map(|finding| finding.code).filter(wanted).collect();
    codes.dedup();
    codes.into_iter().map(|code| code.action().to_owned()).collect()
}
