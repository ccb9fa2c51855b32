//! Amending a report with what is known of the Proof-Point that its evidence came in, or is going into.

use assayer_proofs::Time;

use crate::{Code, Finding, Outcome, Report, Severity, Totals, Trust, Verdict, wording};

impl Finding {
    /// A finding on a whole file, with its code's usual wording.
    pub fn on_file(code: Code, file: &str, message: String) -> Self {
        Self {
            code,
            severity: code.severity(),
            title: code.title().to_owned(),
            source: None,
            record: None,
            location: Some(file.to_owned()),
            check: None,
            message: wording::clipped(message),
            meaning: code.meaning().to_owned(),
            action: code.action().to_owned(),
            expected: None,
            found: None,
            changes: Vec::new(),
        }
    }
}

impl Outcome {
    /// The outcome of verifying nothing. It is never verified, however it is amended.
    pub fn without_evidence(trust: &Trust, time: Time) -> Self {
        let report = Report {
            format: 1,
            version: env!("CARGO_PKG_VERSION").to_owned(),
            verdict: Verdict::Incomplete,
            summary: String::new(),
            audit_time: time.to_string(),
            practice: trust.policy.practice,
            totals: Totals::default(),
            sources: Vec::new(),
            findings: Vec::new(),
            next: Vec::new(),
            files: Vec::new(),
            needs: Vec::new(),
            claims: Vec::new(),
        };
        Self::new(report, Vec::new(), Vec::new())
    }

    /// Drops the findings that `is_moot`, adds others, and reaches the verdict again. A source's failures and gaps
    /// are never dropped, so its own verdict and its records' stand.
    pub fn amend(&mut self, is_moot: impl Fn(&Finding) -> bool, added: Vec<Finding>) {
        let report = self.report_mut();
        let may_go = |finding: &Finding| finding.source.is_none() || finding.severity == Severity::Warning;
        report.findings.retain(|finding| !(may_go(finding) && is_moot(finding)));
        for finding in added.iter().filter(|finding| finding.severity != Severity::Warning) {
            let verdict = if finding.severity == Severity::Failure { Verdict::Failed } else { Verdict::Incomplete };
            let source = finding.source.and_then(|at| report.sources.get_mut(at));
            source.into_iter().for_each(|source| source.verdict = source.verdict.min(verdict));
        }
        report.findings.splice(0..0, added);
        report.findings.sort_by_key(|finding| (finding.severity, finding.code));

        let totals = report.totals;
        report.verdict = match report.findings.first().map(|finding| finding.severity) {
            Some(Severity::Failure) => Verdict::Failed,
            Some(Severity::Gap) => Verdict::Incomplete,
            _ if totals.records == 0 || totals.verified < totals.records => Verdict::Incomplete,
            _ => Verdict::Verified,
        };
        report.summary = wording::summary(report.verdict, totals, &report.sources, &report.findings);
        let earlier = std::mem::take(&mut report.next);
        for Finding { severity, action, .. } in &report.findings {
            if (*severity == Severity::Gap || earlier.contains(action)) && !report.next.contains(action) {
                report.next.push(action.clone());
            }
        }
    }

    /// Replaces the verdict's sentence. The verdict's own word stays at its start.
    pub fn restate(&mut self, sentences: &str) {
        let report = self.report_mut();
        report.summary = format!("{}. {sentences}", report.verdict.word());
    }

    /// Adds to what was not proved of the source at this place in the report.
    pub fn add_limit(&mut self, source: usize, sentence: String) {
        if let Some(source) = self.report_mut().sources.get_mut(source) {
            source.not_proved.insert(0, sentence);
        }
    }
}
