//! What a node says of itself, as `assayer ask` saves it. It is unsigned, so it never changes a verdict: it is set
//! beside our own result, and a difference is a warning.

mod anchor;
mod chain;
mod disclosure;

use assayer_proofs::json::{Document, Value};
use serde::{Deserialize, Serialize};
use ts_rs::TS;

use crate::dossier::Dossier;
use crate::log::{Log, Subject};
use crate::sheet::Note;
use crate::wording::{clipped, counted};
use crate::{BundleSummary, Code, Finding, Place, Protocol, Source};

/// One thing that a node said, beside what Assayer found.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, TS)]
#[non_exhaustive]
pub struct NodeClaim {
    /// What it is about.
    pub subject: String,
    /// The node's word.
    pub said: String,
    /// Our own result.
    pub found: String,
    /// How the two compare.
    pub agreement: Agreement,
    /// When the node was asked.
    pub asked: Option<String>,
    /// The file that holds its reply.
    pub location: String,
}

/// How a node's word compares with our own result. The most notable sorts first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, TS)]
#[serde(rename_all = "lowercase")]
pub enum Agreement {
    /// They cannot both be right.
    Differs,
    /// The evidence neither confirms nor refutes it: it is the institution's word.
    Unchecked,
    /// The evidence bears it out.
    Agrees,
}

/// A saved reply. Few come, and they are compared last, so the text is kept.
pub(crate) struct Reply {
    text: String,
    place: Place,
}

impl Reply {
    pub(crate) fn is_in(value: Value<'_>) -> bool {
        value.text("format") == Some("assayer-node-reply") && value.get("version").and_then(Value::as_u64) == Some(1)
    }

    pub(crate) fn read(value: Value<'_>, place: Place) -> Self {
        Self { text: value.source().to_owned(), place }
    }
}

/// Our own results.
#[derive(Clone, Copy)]
pub(crate) struct Results<'a> {
    pub(crate) sources: &'a [Source],
    pub(crate) dossiers: &'a [Dossier],
    pub(crate) findings: &'a [Finding],
}

struct Comparison {
    source: Option<usize>,
    record: Option<String>,
    subject: String,
    said: String,
    found: String,
    agreement: Agreement,
    /// A finding beside that of a difference.
    note: Option<Note>,
}

pub(crate) fn compare(
    replies: &[Reply],
    results: Results<'_>,
    locate: &impl Fn(Place) -> String,
) -> (Vec<NodeClaim>, Vec<Finding>) {
    let (mut claims, mut findings) = (Vec::new(), Vec::new());
    for Reply { text, place } in replies {
        let Ok(document) = Document::parse(text) else { continue };
        for one in compare_one(document.root(), results) {
            let differs = (one.agreement == Agreement::Differs).then(|| {
                let message = format!("{}: the node's own word differs from Assayer's result.", one.subject);
                Note::new(Code::NodeDisagrees, message).comparing(&one.found, format!("the node says: {}", one.said))
            });
            let (mut log, subject) = (Log::default(), Subject::new(one.record.as_deref().unwrap_or_default(), *place));
            differs.into_iter().chain(one.note).for_each(|note| log.add(subject, None, note));
            findings.extend(log.into_findings(one.source, locate));
            let [subject, said, found] = [one.subject, one.said, one.found].map(clipped);
            let asked = document.root().text("at").map(|time| clipped(time.to_owned()));
            claims.push(NodeClaim { subject, said, found, agreement: one.agreement, asked, location: locate(*place) });
        }
    }
    claims.sort_by_key(|claim| claim.agreement);
    (claims, findings)
}

fn compare_one(envelope: Value<'_>, results: Results<'_>) -> Vec<Comparison> {
    let (Some(request), Some(reply)) = (envelope.get("request"), envelope.get("reply")) else { return Vec::new() };
    vec![match envelope.text("question").unwrap_or_default() {
        "chain" => chain::compare(request, reply, results),
        "anchor" | "public-anchor" => anchor::compare(request.text("bundle_id").unwrap_or_default(), reply, results),
        "public-summary" => anchor::compare_newest(request, reply, results),
        "disclosure" => return disclosure::compare(reply, envelope.get("sealed"), results),
        "access-log" => {
            let entries =
                [reply].into_iter().chain(reply.members().map(|(_, member)| member)).find(|list| list.is_array());
            Comparison::unchecked(
                "The access log".to_owned(),
                counted(entries.map_or(0, |list| list.elements().len()), "event"),
            )
        }
        "anchor-status" => Comparison::unchecked(
            format!("Anchor {}", request.text("anchor_id").unwrap_or_default()),
            reply.canonical_text(),
        ),
        other => Comparison::unchecked(format!("A reply of the kind \"{other}\""), "see the file".to_owned()),
    }]
}

impl Comparison {
    fn unchecked(subject: String, said: String) -> Self {
        let found = "nothing in this evidence confirms or refutes it".to_owned();
        Self { source: None, record: None, subject, said, found, agreement: Agreement::Unchecked, note: None }
    }
}

impl<'a> Results<'a> {
    fn bundle(self, id: &str) -> Option<(usize, &'a BundleSummary)> {
        self.banks().find_map(|(at, source)| Some((at, source.bundles.iter().rfind(|bundle| bundle.id == id)?)))
    }

    fn banks(self) -> impl Iterator<Item = (usize, &'a Source)> {
        self.sources.iter().enumerate().filter(|(_, source)| source.protocol == Protocol::Rbip)
    }

    /// The first finding on a bundle with one of these codes.
    fn fault(self, source: usize, bundle: &BundleSummary, codes: &[Code]) -> Option<Code> {
        let is_on_it =
            |finding: &&Finding| finding.source == Some(source) && finding.record.as_ref() == Some(&bundle.id);
        self.findings.iter().filter(|finding| codes.contains(&finding.code)).find(is_on_it).map(|finding| finding.code)
    }
}
