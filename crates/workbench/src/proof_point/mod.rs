//! Verifying a Proof-Point: the document, then its evidence afresh, then the one against the other.

mod compare;
mod heads;
mod view;

use std::collections::{HashMap, HashSet};
use std::io::Read;
use std::path::PathBuf;

use assayer_intake::{InputFile, Inputs, Monitor, Store};
use assayer_proofpoint::{Entry, MARKS, MOST_BYTES, Reading, Stated};
use assayer_proofs::Time;
use assayer_protocols::{Code, Files, Finding, Outcome, Report, Severity, Trust, Verdict, counted};
use memchr::memmem;

pub(crate) use self::compare::{Causes, counterpart};
pub use self::heads::HeadsError;
pub use self::view::{ProofPointView, SignatureView};
use crate::ExamineError;
use crate::examine::verify_inputs;
use crate::export::parts::{Part, verify_parts};

/// A Proof-Point that was verified.
pub(crate) struct Opened {
    pub(crate) pdf: Vec<u8>,
    /// It, and what was given beside it.
    pub(crate) paths: Vec<PathBuf>,
    /// With every finding on the document, and without its evidence.
    pub(crate) reading: Reading,
    pub(crate) view: ProofPointView,
}

/// A PDF that has a Proof-Point's marks.
pub(crate) struct Candidate {
    pub(crate) path: PathBuf,
    name: String,
    pdf: Vec<u8>,
}

impl Candidate {
    /// The Proof-Point among the paths that were named. One that merely lies in a folder of evidence is not opened.
    pub(crate) fn among(paths: &[PathBuf]) -> Result<Option<Self>, ExamineError> {
        let mut found = paths.iter().filter_map(|path| {
            let name = path.file_name()?.to_string_lossy().into_owned();
            let (mut file, mut pdf) = (InputFile::on_disk(&name, path).ok()?.open().ok()?, Vec::new());
            file.by_ref().take(1024).read_to_end(&mut pdf).ok()?;
            // Either sign will do, so that a damaged header is a finding and not an unknown file.
            let is_named_pdf = path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("pdf"));
            if !pdf.starts_with(b"%PDF-") && !is_named_pdf {
                return None;
            }
            // What lies beyond the limit is then a part that was cut short, which never passes.
            file.take(MOST_BYTES as u64).read_to_end(&mut pdf).ok()?;
            MARKS.iter().any(|mark| memmem::find(&pdf, mark.as_bytes()).is_some()).then(|| Self {
                path: path.clone(),
                name,
                pdf,
            })
        });
        match (found.next(), found.next()) {
            (Some(first), Some(second)) => Err(ExamineError::TwoProofPoints(first.name, second.name)),
            (first, _) => Ok(first),
        }
    }

    /// Verifies it, with whatever was given `beside` it.
    pub(crate) fn verify(
        self,
        beside: Vec<InputFile>,
        audit: (&Trust, Time),
        monitor: &Monitor,
    ) -> Result<(Outcome, Store, Opened), ExamineError> {
        let Self { name, pdf, .. } = self;
        let mut reading = Reading::of(&name, &pdf, audit.0, audit.1);
        let mut notes: Vec<(Code, String)> = Vec::new();
        let verify = |files| verify_inputs(Inputs::new(files), audit.0, audit.1, monitor);
        let (supplied, supplied_store) = verify(beside)?;
        let archive = reading.stated.as_mut().and_then(|stated| stated.archive.take());
        let has_evidence = archive.is_some();
        let (fresh, store) = match (&reading.stated, archive) {
            (_, Some(archive)) => verify(vec![InputFile::in_memory("evidence.zip", archive)])?,
            (Some(stated), None) => match gather(&stated.files, &supplied_store) {
                Ok(parts) => verify_parts(&parts, &supplied_store, audit, monitor).or_else(|error| {
                    notes.push((Code::FileUnreadable, format!("Its evidence cannot be read: {error}.")));
                    verify(Vec::new())
                })?,
                Err(message) => {
                    notes.push((Code::ItemMissing, message));
                    verify(Vec::new())?
                }
            },
            (None, None) => verify(Vec::new())?,
        };
        if let Some(stated) = &reading.stated {
            notes.extend(fresh.iter().flat_map(|fresh| compare::differences(stated, fresh, &store)));
            if fresh.is_none() && notes.is_empty() {
                notes.push((Code::ReportContradicted, "What it carries as its evidence is not evidence.".to_owned()));
            }
        }
        notes.extend(supplied.and_then(|supplied| beyond(supplied.report(), reading.stated.as_ref())));
        reading.findings.extend(notes.into_iter().map(|(code, message)| finding(code, &name, message)));

        let outcome = conclude(fresh, &reading, audit);
        let view = ProofPointView::new(name, &reading, has_evidence);
        Ok((outcome, store, Opened { pdf, paths: Vec::new(), reading, view }))
    }
}

/// Finds each listed file among those supplied, by its digest, and cuts it as its author did.
fn gather(files: &[Entry], store: &Store) -> Result<Vec<Part>, String> {
    let measured = (0..store.list().len() as u32).filter_map(|file| Some((file, store.measure(file)?)));
    let supplied: HashMap<String, (u32, u64)> =
        measured.map(|(file, (size, hash))| (hex::encode(hash), (file, size))).collect();
    // The list is the author's, who could name one large file a million times.
    let mut allowance = supplied.values().map(|(_, size)| size).sum::<u64>().saturating_mul(4);
    let mut part = |entry: &Entry| {
        let (digest, cut) = match &entry.cut_from {
            Some(cut) if !supplied.contains_key(&entry.sha256) => (&cut.sha256, Some(cut)),
            _ => (&entry.sha256, None),
        };
        let &(file, size) = supplied.get(digest)?;
        allowance = allowance.checked_sub(size)?;
        let whole = Part { entry: Entry::new(entry.name.clone(), size, digest.clone()), file, cut: None };
        let Some(cut) = cut else { return Some(whole) };
        let content = cut.apply(&whole.bytes(store).ok()?)?;
        Some(Part { entry: Entry::of(&entry.name, &content), file, cut: Some(content.into()) })
    };
    let parts: Vec<Option<Part>> = files.iter().map(&mut part).collect();
    let missing: Vec<&Entry> =
        files.iter().zip(&parts).filter(|(_, part)| part.is_none()).map(|(entry, _)| entry).collect();
    match (missing.first(), counted(files.len(), "file")) {
        (None, _) => Ok(parts.into_iter().flatten().collect()),
        (Some(_), all) if store.list().is_empty() => {
            Err(format!("It does not carry its evidence, of {all}, so its result was not checked."))
        }
        (Some(first), all) => Err(format!(
            "It does not carry its evidence, and {} of its {all} were not given as it lists them, such as {}.",
            missing.len(),
            first.name
        )),
    }
}

/// What to say of evidence that was given beside the Proof-Point and is no part of it. A Proof-Point must never be a
/// way to have other evidence pass unseen.
fn beyond(supplied: &Report, stated: Option<&Stated>) -> Option<(Code, String)> {
    let listed = stated.iter().flat_map(|stated| {
        stated.files.iter().map(|file| &file.sha256).chain(stated.report.files.iter().map(|file| &file.sha256))
    });
    let listed: HashSet<&String> = listed.collect();
    let others = supplied.files.iter().filter(|file| !listed.contains(&file.sha256)).count();
    let is_unread = supplied.findings.iter().any(|finding| finding.code == Code::FileUnreadable);
    let opening = "The evidence given beside it goes beyond it, and";
    match supplied.verdict {
        _ if others == 0 && !is_unread => None,
        Verdict::Verified => {
            Some((Code::FileIgnored, format!("{opening} {} played no part, or none in full.", counted(others, "file"))))
        }
        verdict => Some((Code::CheckNotRun, format!("{opening} as a whole is {}.", verdict.word().to_lowercase()))),
    }
}

fn finding(code: Code, name: &str, message: String) -> Finding {
    let mut finding = Finding::on_file(code, name, message);
    match code {
        Code::ItemMissing => "Get the evidence that the Proof-Point lists, and give it together with the PDF.",
        Code::CheckNotRun | Code::FileIgnored => "Verify that evidence on its own, without the Proof-Point.",
        Code::DigestMismatch => "Do not rely on this document. Get the original from its signer.",
        other => other.action(),
    }
    .clone_into(&mut finding.action);
    finding
}

/// The evidence's own result, with the document's findings added and said first.
fn conclude(fresh: Option<Outcome>, reading: &Reading, (trust, at): (&Trust, Time)) -> Outcome {
    let evidence = fresh.as_ref().map(|fresh| fresh.report().clone());
    let mut outcome = fresh.unwrap_or_else(|| Outcome::without_evidence(trust, at));
    let mut edges: HashSet<usize> = HashSet::new();
    let mut is_stated: Box<dyn Fn(&Finding) -> bool> = Box::new(|_| true);
    if let Some((stated, evidence)) = reading.stated.as_ref().zip(evidence.as_ref()) {
        let cut = stated.details.scope.iter().flat_map(|scope| scope.cut_sources.iter().take(evidence.sources.len()));
        edges.extend(cut.filter_map(|&at| counterpart(&stated.report, at, evidence)));
        let causes = Causes::of(&stated.report);
        is_stated = Box::new(move |finding| causes.covers(evidence, finding));
    }
    let marks_edge = |finding: &Finding| {
        matches!(finding.code, Code::StartsMidway | Code::Unwitnessed | Code::LineageAbsent | Code::RuleLifecycle)
            && finding.source.is_some_and(|source| edges.contains(&source))
            && !is_stated(finding)
    };
    outcome.amend(marks_edge, reading.findings.clone());
    edges.iter().for_each(|&source| outcome.add_limit(source, EXTRACT_LIMIT.to_owned()));

    let gravest = reading
        .findings
        .iter()
        .filter(|finding| finding.severity != Severity::Warning)
        .min_by_key(|finding| (finding.severity, finding.code));
    let document = match gravest.map(|finding| finding.code) {
        None => {
            let agreement = match evidence.as_ref().map(|evidence| evidence.verdict) {
                Some(Verdict::Verified) => ", and its evidence bears it out",
                Some(Verdict::Failed) => ", and rightly reports a failure",
                _ if reading.stated.as_ref().is_some_and(|stated| stated.report.verdict == Verdict::Verified) => {
                    ", but its result cannot be confirmed under your trust"
                }
                _ => "",
            };
            format!("The Proof-Point is unchanged since {} signed it{agreement}.", view::signers(reading))
        }
        Some(Code::SignatureInvalid) => "The Proof-Point is not as it was signed.".to_owned(),
        Some(Code::SignatureMissing) => "The Proof-Point is not signed.".to_owned(),
        Some(Code::SignerUntrusted) => "The Proof-Point has a signer whom you do not trust to sign reports.".to_owned(),
        Some(Code::ItemMissing) => "The Proof-Point came without its evidence.".to_owned(),
        Some(Code::ReportContradicted) => "The Proof-Point states what its own content contradicts.".to_owned(),
        Some(code) if code.severity() == Severity::Failure => format!("The Proof-Point cannot be relied on ({code})."),
        Some(code) => format!("The Proof-Point could not be fully checked ({code})."),
    };
    let of_evidence =
        evidence.as_ref().and_then(|evidence| evidence.summary.split_once(". ")).map(|(_, sentence)| sentence);
    outcome.restate(&of_evidence.map_or_else(
        || document.clone(),
        |sentence| format!("{document} Its evidence, verified afresh: {}", lowered(sentence)),
    ));
    outcome
}

fn lowered(sentence: &str) -> String {
    let mut letters = sentence.chars();
    letters.next().into_iter().flat_map(char::to_lowercase).chain(letters).collect()
}

/// Stands for the warnings that cutting a source would raise at its edges.
pub(crate) const EXTRACT_LIMIT: &str = "Anything before or after this extract: the Proof-Point covers only a part of this source, and not how that joins the rest.";
