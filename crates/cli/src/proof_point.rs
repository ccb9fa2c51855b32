//! What `assayer verify` adds to its report when it was given a Proof-Point.

use assayer_workbench::{ProofPointView, SignatureView, Verdict};

use crate::terminal::printable;

pub(crate) fn render(view: &ProofPointView) -> String {
    let standing = match view.document {
        Verdict::Verified => "is sound",
        Verdict::Incomplete => "is in doubt",
        Verdict::Failed => "cannot be relied on",
    };
    let mut lines = vec![format!("Proof-Point {}: the document itself {standing}", view.file)];
    if let Some((verdict, time)) = view.stated_verdict.zip(view.stated_audit_time.as_ref()) {
        lines.push(format!("  It states: {}, at {time}", verdict.word()));
    }
    lines.extend(view.sha256.iter().map(|digest| format!("  Document SHA-256: {digest}")));
    for (place, signature) in view.signatures.iter().enumerate() {
        let (role, trust) = (
            if place == 0 { "Signed" } else { "Countersigned" },
            if signature.trusted { "trusted" } else { "NOT trusted" },
        );
        lines.push(format!("  {role} by {} ({trust})", signature.subject));
        lines.push(format!("    PAdES {}; {}", signature.level, circumstances(signature)));
    }
    lines.iter().fold("\n".to_owned(), |text, line| text + &printable(line) + "\n")
}

fn circumstances(signature: &SignatureView) -> String {
    let time = match (&signature.proven_time, &signature.claimed_time) {
        (Some(time), _) => format!("stamped at {time}"),
        (None, Some(time)) => format!("at {time} by the signer's own clock, which no authority in tsa/ confirms"),
        (None, None) => "at no stated time".to_owned(),
    };
    format!("{time}; revocation {}", if signature.revocation_checked { "checked" } else { "not checked" })
}
