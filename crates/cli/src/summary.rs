//! A report as a person wants it in a terminal: the verdict, the findings, what was not proved, what to get next.

use assayer_workbench::{Agreement, Finding, ProofPointView, Report, Severity, Source, counted, grouped};

use crate::terminal::printable;

pub(crate) fn render(report: &Report, proof_point: Option<&ProofPointView>) -> String {
    let mut page = Page::default();
    page.line(0, &report.summary);
    if report.practice {
        page.line(0, "PRACTICE DATA: this trust folder is for an exercise.");
    }
    page.0.extend(proof_point.map(crate::proof_point::render));
    for cause in report.findings.chunk_by(|a, b| a.code == b.code) {
        page.cause(cause);
    }
    for source in report.sources.iter().take(MOST_SOURCES) {
        page.source(source);
    }
    if let Some(more) = report.sources.len().checked_sub(MOST_SOURCES).filter(|more| *more > 0) {
        page.heading(&format!("{}; --json lists them all.", counted(more, "more source")));
    }
    if !report.claims.is_empty() {
        page.heading("What the institution's systems say of themselves");
    }
    for claim in report.claims.iter().take(MOST_FINDINGS) {
        let verdict = match claim.agreement {
            Agreement::Differs => "differs",
            Agreement::Unchecked => "the institution's word",
            Agreement::Agrees => "agrees",
        };
        page.bullet(2, &format!("{} ({verdict}). It says: {}. Assayer: {}.", claim.subject, claim.said, claim.found));
    }
    if let Some(more) = report.claims.len().checked_sub(MOST_FINDINGS).filter(|more| *more > 0) {
        page.bullet(2, &format!("and {} more; --json lists them all.", grouped(more)));
    }
    if !report.next.is_empty() {
        page.heading("To get next");
        report.next.iter().for_each(|step| page.bullet(2, step));
    }
    page.heading(&format!("Audit time {}. Times are in UTC.", report.audit_time));
    page.0
}

#[derive(Default)]
struct Page(String);

impl Page {
    /// The findings with one code.
    fn cause(&mut self, findings: &[Finding]) {
        let first = &findings[0];
        let severity = match first.severity {
            Severity::Failure => "FAILURE",
            Severity::Gap => "GAP",
            Severity::Warning => "WARNING",
        };
        self.heading(&format!("{severity}: {} ({}, {})", first.title, first.code, counted(findings.len(), "finding")));
        findings.iter().take(MOST_FINDINGS).for_each(|finding| self.finding(finding));
        if findings.len() > MOST_FINDINGS {
            self.bullet(2, &format!("and {} more; --json lists them all.", grouped(findings.len() - MOST_FINDINGS)));
        }
        self.line(2, &format!("{} {}", first.meaning, first.action));
    }

    fn finding(&mut self, finding: &Finding) {
        match (&finding.record, &finding.location) {
            (Some(record), location) => {
                self.bullet(2, &location.as_ref().map_or(record.clone(), |location| format!("{record} in {location}")));
                self.line(4, &finding.message);
            }
            (None, Some(location)) if finding.source.is_some() => {
                self.bullet(2, &format!("{location}: {}", finding.message))
            }
            (None, _) => self.bullet(2, &finding.message),
        }
        for change in &finding.changes {
            let [signed, now] = [&change.signed, &change.now].map(|value| value.as_deref().unwrap_or("(absent)"));
            self.line(4, &format!("{}: signed {signed}, now {now}", change.field));
        }
        for (label, value) in [("expected", &finding.expected), ("found   ", &finding.found)] {
            if let Some(value) = value {
                self.0 += &format!("    {label} {}\n", printable(value));
            }
        }
    }

    fn source(&mut self, source: &Source) {
        let (title, records) = (source.protocol.title(), counted(source.totals.records, "record"));
        self.heading(&format!("{title}, {}: {}, {records}", source.id, source.verdict.word().to_lowercase()));
        if let (Some(from), Some(to)) = (&source.from, &source.to)
            && from != to
        {
            self.line(2, &format!("From {from} to {to}"));
        }
        if !source.readings.is_empty() {
            let readings: Vec<String> =
                source.readings.iter().map(|(point, reading)| format!("{point}={reading}")).collect();
            self.line(2, &format!("Readings: {}", readings.join(", ")));
        }
        for head in source.heads.iter().take(MOST_FINDINGS) {
            self.line(2, &format!("Head ({}): {}", head.chain, head.hash.first().map_or("", String::as_str)));
        }
        for (label, sentences) in [("Proved:", &source.proved), ("Not proved:", &source.not_proved)] {
            if !sentences.is_empty() {
                self.line(2, label);
                sentences.iter().for_each(|sentence| self.bullet(4, sentence));
            }
        }
    }

    fn heading(&mut self, text: &str) {
        self.0.push('\n');
        self.line(0, text);
    }

    fn bullet(&mut self, indent: usize, text: &str) {
        self.wrap(&format!("{:indent$}- ", ""), indent + 2, text);
    }

    /// What starts at the margin stays on one line, for `head` and `grep`.
    fn line(&mut self, indent: usize, text: &str) {
        match indent {
            0 => self.0 += &format!("{}\n", printable(text)),
            _ => self.wrap(&" ".repeat(indent), indent, text),
        }
    }

    fn wrap(&mut self, lead: &str, indent: usize, text: &str) {
        let (mut line, mut is_fresh) = (lead.to_owned(), true);
        for word in printable(text).split(' ') {
            if !is_fresh && line.chars().count() + 1 + word.chars().count() > WIDTH {
                self.0 += &format!("{}\n", std::mem::replace(&mut line, " ".repeat(indent)));
            } else if !is_fresh {
                line.push(' ');
            }
            line.push_str(word);
            is_fresh = false;
        }
        self.0 += &format!("{line}\n");
    }
}

const WIDTH: usize = 100;
const MOST_FINDINGS: usize = 10;
const MOST_SOURCES: usize = 20;
