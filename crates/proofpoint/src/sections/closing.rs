//! Who signed, with what, and how a reader can check the document.

use assayer_protocols::Report;

use super::{fact, utc};
use crate::layout::{Flow, Style};
use crate::pades::Signatory;

pub(super) fn write(flow: &mut Flow<'_>, report: &Report, signatory: Option<&Signatory>) {
    flow.heading("About this document");
    let small = Style::SMALL;
    let mut facts = vec![("Made with", small.text(format!("Assayer {}", report.version)))];
    match signatory {
        None => {
            facts.push(("Signature", small.text("None. Nothing shows who made this copy, or that it is unchanged.")))
        }
        Some(signatory) => facts.extend([
            ("Signed by", small.text(&signatory.subject)),
            ("Certified by", small.text(&signatory.issuer)),
            ("Certificate", Style::MONO.text(&signatory.fingerprint).and(Style::NOTE.text("  SHA-256"))),
            ("Signed at", small.text(format!("{}, by the signer's own clock", utc(signatory.time)))),
            ("Signature", small.text(format!("PAdES B-B, {}", signatory.scheme.title()))),
            ("To check it", small.text(CHECKING)),
        ]),
    }
    let command = Style::MONO.text(format!("assayer verify EVIDENCE --trust TRUST --at {}", report.audit_time));
    facts.extend([
        ("To repeat it", small.text("The same evidence files, trust folder and version give the same result:")),
        ("", command),
        ("Code points", small.text(CODE_POINTS)),
    ]);
    flow.block(facts.into_iter().flat_map(|(label, value)| fact(flow, 0.0, label, value)).collect());
}

const CHECKING: &str = "These printed words prove nothing by themselves. Open the file in a PDF reader that validates \
                        signatures, and confirm that it is unchanged and that you trust the certificate.";
const CODE_POINTS: &str = "A character that cannot be shown faithfully is written as U+ and its number, in brackets.";
