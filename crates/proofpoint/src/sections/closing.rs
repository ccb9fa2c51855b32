//! How a reader can check the document, and the words that it uses.

use super::{Content, fact, when};
use crate::Level;
use crate::layout::{Column, Flow, Style, Table};

pub(super) fn checking(flow: &mut Flow<'_>, content: &Content<'_>) {
    flow.heading("How to check this document");
    let (small, report) = (Style::SMALL, content.report);
    let beside = if content.has_evidence { "" } else { " EVIDENCE" };
    let mut facts = vec![
        ("With Assayer", Style::MONO.text(format!("assayer verify THIS.pdf{beside} --trust TRUST"))),
        ("", small.text(WITH_ASSAYER)),
    ];
    if !content.has_evidence {
        facts.push(("", small.text("The evidence is not attached. Get it from its producer, and name it as above.")));
    }
    facts.extend([
        ("Without it", small.text(WITHOUT_ASSAYER)),
        ("Made with", small.text(format!("Assayer {}, with --at {}", report.version, report.audit_time))),
    ]);
    match &content.details.signer {
        None => facts.push(("Signature", small.text("None. Nothing shows who made this copy."))),
        Some(signer) => facts.extend([
            ("Signed by", small.text(&signer.subject)),
            ("Certified by", small.text(&signer.issuer)),
            ("Certificate", Style::MONO.text(&signer.fingerprint).and(Style::NOTE.text("  SHA-256"))),
            ("Signed at", small.text(format!("{}, by the signer's own clock", when(&signer.time)))),
            (
                "Signature",
                small.text(format!("PAdES {}, {}. {}", signer.level.name(), signer.algorithm, meaning(signer.level))),
            ),
        ]),
    }
    flow.block(facts.into_iter().flat_map(|(label, value)| fact(flow, 0.0, label, value)).collect());
}

fn meaning(level: Level) -> &'static str {
    match level {
        Level::Basic => "It has no time stamp and no revocation data.",
        Level::Stamped => "An authority stamped it. It has no revocation data.",
        Level::LongTerm => "An authority stamped it, and revocation data for both certificates is in the file.",
    }
}

pub(super) fn glossary(flow: &mut Flow<'_>) {
    flow.heading("Glossary");
    let rows = TERMS.map(|(term, meaning)| [Style::SMALL.bold().text(term), Style::SMALL.text(meaning)]);
    Table { indent: 0.0, columns: [Column::text("Term", 84.0), Column::rest("Meaning")] }.place(flow, rows);
}

const WITH_ASSAYER: &str = "Or drop the file on Assayer's window. That checks each signature against the certificates \
    in TRUST/proof-points/, refuses any change made after signing, and verifies the evidence afresh under your own \
    trust. It fails the document if the evidence contradicts what it states.";
const WITHOUT_ASSAYER: &str = "Printed words prove nothing by themselves. Open the file in a PDF reader that validates \
    signatures, and confirm that it is unchanged and that you trust the certificate. Save its attachments: the SHA-256 \
    of assayer-manifest.json is on page one, and the manifest holds the SHA-256 of each other file.";

const TERMS: [(&str, &str); 12] = [
    ("Anchor", "A digest written into a public blockchain, which shows that the content existed by then."),
    ("Bundle, batch", "A group of records that was sealed, archived and anchored as one."),
    ("Chain", "Records that each hold the digest of the one before, so that none can be removed or moved unnoticed."),
    ("Chain head", "A chain's newest value. Whoever keeps it can tell later if history was rewritten or cut short."),
    ("Digest", "A short fingerprint of content, such as a SHA-256. Any change to the content changes it."),
    ("DOI", "A permanent name for a copy that an independent archive holds."),
    ("PAdES", "The standard for signing PDFs. B-B is a signature, B-T adds a time stamp, B-LT adds revocation data."),
    ("Reading", "One named way to resolve a point that a protocol leaves open."),
    ("Time stamp", "An authority's signed statement that content existed at a certain time."),
    ("Trust anchor", "A key or certificate that the examiner got independently, and relies on without further proof."),
    ("Watchtower", "In OMP, a rule that can send an AI decision to a person, or block it, whatever its score."),
    ("[U+0000]", "Stands for a character that cannot be shown faithfully, by its number in Unicode."),
];
