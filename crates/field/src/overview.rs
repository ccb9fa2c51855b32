//! Each source's verdict, what was and was not proved, and what to get next.

use assayer_workbench::{ProofPointView, Source, grouped};
use eframe::egui::{CollapsingHeader, Ui};

use crate::opened::Opened;
use crate::text::Text as _;

pub(crate) fn show(ui: &mut Ui, opened: &Opened) {
    ui.set_max_width(ui.available_width().min(900.0));
    match (document(opened), opened.run()) {
        (Some(document), _) => proof_point(ui, document),
        (None, None) => ui.faint("This case cannot be written to. To browse its records, open a copy that can be."),
        (None, Some(_)) => {}
    }
    let report = opened.report();
    for (place, one) in report.sources.iter().enumerate() {
        ui.push_id(place, |ui| source(ui, one));
        ui.separator();
    }
    sentences(ui, "To get next", &report.next);
}

/// The Proof-Point that is open, if it is one.
pub(crate) fn document(opened: &Opened) -> Option<&ProofPointView> {
    match opened {
        Opened::InMemory(examination) => examination.proof_point(),
        Opened::Stored(_) => None,
    }
}

fn proof_point(ui: &mut Ui, document: &ProofPointView) {
    ui.marked(document.document, &format!("The document itself: {}", document.file));
    for signature in &document.signatures {
        let trust = if signature.trusted { "whom you trust" } else { "whom your trust folder does not vouch for" };
        ui.plain(&format!("Signed by {}, {trust}. PAdES {}.", signature.subject, signature.level));
        ui.fact("Certificate", Some(&signature.fingerprint));
        ui.fact("Signed, by the signer's clock", signature.claimed_time.as_deref());
        ui.fact("Time-stamped", signature.proven_time.as_deref());
    }
    ui.fact("The verdict that it states", document.stated_verdict.map(|verdict| verdict.word()));
    ui.fact("Document SHA-256", document.sha256.as_deref());
    ui.separator();
}

fn source(ui: &mut Ui, source: &Source) {
    ui.marked(source.verdict, &format!("{}: {}", source.protocol.title(), source.id));
    let totals = source.totals;
    let [verified, failed, incomplete] = [totals.verified, totals.failed, totals.incomplete].map(grouped);
    let period = source.from.as_ref().zip(source.to.as_ref()).map(|(from, to)| format!(", from {from} to {to}"));
    ui.faint(&format!("{verified} verified, {failed} failed, {incomplete} incomplete{}", period.unwrap_or_default()));
    CollapsingHeader::new("What was and was not proved").show(ui, |ui| {
        sentences(ui, "Proved", &source.proved);
        sentences(ui, "Not proved", &source.not_proved);
    });
}

fn sentences(ui: &mut Ui, heading: &str, sentences: &[String]) {
    if !sentences.is_empty() {
        ui.bold(heading);
    }
    for sentence in sentences {
        ui.plain(&format!("• {sentence}"));
    }
}
