//! The finding codes and their wording, shared by the command line, the window and the PDF.

use serde::{Deserialize, Serialize};
use ts_rs::TS;

/// How a finding bears on the verdict. The gravest sorts first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize, TS)]
#[serde(rename_all = "lowercase")]
pub enum Severity {
    /// The evidence contradicts itself, its witnesses, or a rule on decisions.
    Failure,
    /// Something that a check needs is not here.
    Gap,
    /// Worth an examiner's look; never changes the verdict.
    Warning,
}

macro_rules! catalogue {
    ($($severity:ident $variant:ident $code:literal, $title:literal, $meaning:literal, $action:literal;)*) => {
        /// The cause of a finding. A published code never changes its meaning.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize, TS)]
        #[non_exhaustive]
        pub enum Code {
            $(#[doc = $meaning] #[serde(rename = $code)] $variant,)*
        }

        impl Code {
            /// Every code: failures, then gaps, then warnings.
            pub const ALL: &[Code] = &[$(Code::$variant),*];

            /// The code as reports spell it, such as `digest.mismatch`.
            pub fn as_str(self) -> &'static str {
                match self { $(Code::$variant => $code,)* }
            }

            /// How findings with this code bear on the verdict.
            pub fn severity(self) -> Severity {
                match self { $(Code::$variant => Severity::$severity,)* }
            }

            /// A few words for a heading.
            pub fn title(self) -> &'static str {
                match self { $(Code::$variant => $title,)* }
            }

            /// What the finding means, for a reader who is no cryptographer.
            pub fn meaning(self) -> &'static str {
                match self { $(Code::$variant => $meaning,)* }
            }

            /// What the examiner should do about it.
            pub fn action(self) -> &'static str {
                match self { $(Code::$variant => $action,)* }
            }
        }
    };
}

catalogue! {
    Failure SchemaInvalid "schema.invalid", "Malformed record",
        "A part that verification needs is absent or malformed, so the record cannot be what was sealed.",
        "Ask the producer for the record exactly as it was sealed.";
    Failure DuplicateMember "json.duplicate_member", "A field appears twice",
        "Two readers of this record can see two different values.",
        "Read both values in the file, and ask the producer how the second got there.";
    Failure RecordConflict "record.conflict", "Two versions of one record",
        "Two different records carry the same id, so at most one of them is the original.",
        "Compare the versions, and ask the producer why both exist.";
    Failure DigestMismatch "digest.mismatch", "Changed after sealing",
        "The content is no longer what it was when its digest was made.",
        "Treat the content as unreliable, and ask the producer for the original and an explanation.";
    Failure SignatureInvalid "signature.invalid", "Signature does not hold",
        "The signer did not sign this as it now stands.",
        "Treat the content as unreliable, and ask the producer for the original and an explanation.";
    Failure SignerExpired "signer.expired", "Signed with a certificate out of date",
        "The signer's certificate was not valid at the record's own time.",
        "Ask the producer why this key was in use then.";
    Failure SignerRevoked "signer.revoked", "Signed with a revoked key",
        "The key's issuer had withdrawn it, so the signature does not show who signed.",
        "Ask the producer for the revocation's history, and for cross-certification of these records.";
    Failure ChainBroken "chain.broken", "Chain broken",
        "Something was removed, inserted, reordered or rewritten just before this point.",
        "Ask the producer for everything that it recorded around this time.";
    Failure HeadMissing "chain.head_missing", "History differs from an earlier visit",
        "A value that you recorded earlier is not in this chain, so its end was cut off or its history rewritten.",
        "Compare with the evidence from the earlier visit, and ask the producer for the full chain.";
    Failure MerkleMismatch "merkle.mismatch", "Not what the bundle sealed",
        "The records do not add up to the root that was sealed.",
        "Compare with the archived copy, and ask the producer to explain the difference.";
    Failure AnchorMismatch "anchor.mismatch", "Anchor does not fit",
        "The blockchain does not witness this content in the way that the evidence claims.",
        "Ask the producer for the content that was really anchored.";
    Failure AnchorLate "anchor.late", "Anchored late",
        "The content could have been rewritten at any time before it was anchored.",
        "Ask the producer to account for the delay, and look for an earlier anchor of the same period.";
    Failure ArchiveMismatch "archive.mismatch", "Differs from the archive",
        "What you were given is not what was deposited under the DOI.",
        "Rely on the archived copy, and ask the producer to explain the difference.";
    Failure ArchiveWithdrawn "archive.withdrawn", "Withdrawn from the archive",
        "The archive has removed the deposit that was meant to keep this evidence for good.",
        "Ask the producer and the archive who removed it and why, and keep any snapshot that you made earlier.";
    Failure TlpaMismatch "tlpa.mismatch", "Attestation does not fit its bundle",
        "The permanence attestation (TLPA) describes something other than this bundle.",
        "Ask the producer for the bundle that it attested.";
    Failure NoticeMismatch "notice.mismatch", "Differs from a signed notice",
        "The producer announced one thing to its subscribers at the time, and has handed over another.",
        "Ask the producer for the bundle that it announced, and why the two differ.";
    Failure TimestampInvalid "timestamp.invalid", "Time stamp does not hold",
        "The time stamp does not prove that this content existed at the stated time.",
        "Ask the producer for the original time stamp and the content that it covers.";
    Failure TimestampLate "timestamp.late", "Stamped late",
        "The record could have been written or rewritten at any time before it was stamped.",
        "Ask the producer to account for the delay.";
    Failure TimeInconsistent "time.inconsistent", "Times contradict each other",
        "At least one of these times is false.",
        "Check the audit's time and this computer's clock, then ask the producer.";
    Failure ReceiptInvalid "receipt.invalid", "Receipt does not hold",
        "The transparency service did not log this statement as it now stands.",
        "Get the entry from the service itself, and ask the issuer to explain the difference.";
    Failure CpoInvalid "cpo.invalid", "Proof object does not fit",
        "The chain that was anchored is not of this package's content.",
        "Ask the producer for the package that the proof object (CPO) was made for.";
    Failure RecordRevoked "record.revoked", "Revoked by its producer",
        "The producer itself has withdrawn this artifact.",
        "Find out what was made from it, and whether that is still in use.";
    Failure RoutingMismatch "routing.mismatch", "Routed against the rules",
        "The decision did not take the path that its own recorded inputs require.",
        "Ask the operator why, and review what happened to the person concerned.";
    Failure ScoreMismatch "routing.score_mismatch", "Score does not add up",
        "The confidence score that routed this decision does not follow from its permitted parts.",
        "Ask the operator how the score was computed.";
    Failure Unaccounted "routing.unaccounted", "Nobody accountable",
        "A decision that needed a person does not show who acted, how or why.",
        "Ask the operator who handled it.";
    Failure UnapprovedChange "config.unapproved_change", "Rules changed without approval",
        "The routing configuration changed with no change record that gave 30 days' notice.",
        "Ask the operator for the Threshold Change Record, and review the decisions made since.";
    Failure ReportContradicted "report.contradicted", "The evidence contradicts the document",
        "The Proof-Point states something that its own evidence does not bear out under your trust.",
        "Rely on this verification, not on the document's pages, and ask its signer to explain the difference.";

    Gap SignerUntrusted "signer.untrusted", "Signer not trusted",
        "No key in your trust folder vouches for this signature, so anyone could have made it.",
        "Get the producer's certificate or public key by a route that you trust, and put it in signers/.";
    Gap TimestampUntrusted "timestamp.untrusted", "Time-stamping authority not trusted",
        "No certificate in your trust folder vouches for this authority, so anyone could have made the stamp.",
        "Get the authority's certificates from the authority or an official list, and put them in tsa/.";
    Gap ReceiptUntrusted "receipt.untrusted", "Transparency service not trusted",
        "No key in your trust folder vouches for this receipt, so anyone could have made it.",
        "Get the transparency service's keys from the service itself, and put them in services/.";
    Gap SignatureMissing "signature.missing", "Not signed",
        "Nothing shows who made this.",
        "Ask the producer for the signed version.";
    Gap ItemMissing "item.missing", "Record not supplied",
        "The evidence refers to something that was not handed over.",
        "Ask the producer for the records that the evidence refers to but does not hold.";
    Gap TlpaMissing "tlpa.missing", "Attestation not supplied",
        "The bundle came without its permanence attestation (TLPA).",
        "Ask the producer for the TLPA, or pull the bundle again once its anchor is final.";
    Gap CpoMissing "cpo.missing", "Proof object not supplied",
        "The package came without the proof object (CPO) that places it in its producer's chain.",
        "Ask the producer for the package's CPO.";
    Gap ArchiveMissing "archive.missing", "No archive snapshot",
        "The evidence could not be compared with an independent archived copy.",
        "Fetch the DOI's snapshot, or put its DataCite record and files in a folder under archive/ yourself.";
    Gap AnchorMissing "anchor.missing", "Not anchored",
        "No independent witness shows when this existed.",
        "Ask the producer for the bundle, proof or receipt that witnesses it.";
    Gap AnchorPending "anchor.pending", "Anchor not final",
        "The anchor is only promised, or too few blocks follow it to rule out its being undone.",
        "Fetch the upgraded proof and newer block headers, then verify again.";
    Gap HeaderMissing "anchor.header_missing", "Block header not at hand",
        "The anchor names a block that your headers do not reach, so it is neither confirmed nor refuted.",
        "Put Bitcoin headers in headers/, unbroken from the start of that block's difficulty period. For an Ethereum \
         block, put its number and hash, from a source that you trust, in ethereum/.";
    Gap AnchorUnsupported "anchor.unsupported", "Anchor of an unknown kind",
        "Assayer cannot check this kind of anchor, so it is neither confirmed nor refuted.",
        "Ask the producer for an OpenTimestamps proof, an RFC 3161 token, or a proof in one of Assayer's formats.";
    Gap ReadingUnknown "reading.unknown", "Unknown recipe",
        "No known reading of the protocol fits, so the producer either uses another recipe or rewrote everything.",
        "Ask the producer exactly how it computes this value.";
    Gap HeadUnseen "chain.head_unseen", "Earlier head not reached",
        "A value that you recorded earlier can be neither found nor ruled out in this evidence.",
        "Ask the producer for the evidence that joins this extract to the earlier one.";
    Gap FileUnreadable "file.unreadable", "Unreadable evidence",
        "Whatever stands there was not checked.",
        "Ask for a fresh copy of the file, and do not open and save it in another program.";
    Gap ReportUnconfirmed "report.unconfirmed", "Stated in the document, not confirmed",
        "The Proof-Point states something that this verification could neither confirm nor refute.",
        "Compare your trust folder and your version of Assayer with those that the document lists.";
    Gap CheckNotRun "check.not_run", "A check could not run",
        "A required check neither passed nor failed.",
        "Resolve the other findings and verify again.";

    Warning StartsMidway "chain.starts_midway", "Starts midway",
        "Nothing is known of what came before this point.",
        "Ask for the earlier evidence if it is within your scope.";
    Warning Unwitnessed "chain.unwitnessed", "Completeness not witnessed",
        "Records could have been removed and the chain recomputed, which takes no key.",
        "Record the chain's head in policy.toml, so that the next examination is held to it.";
    Warning TestNetwork "anchor.test_network", "Test network",
        "Anyone can make blocks on a test network, so these anchors prove nothing about real time.",
        "Use the mainnet policy for a real examination.";
    Warning HeadersInvalid "headers.invalid", "Bad block header",
        "The run of headers ends at the bad one; anchors beyond it cannot be checked.",
        "Get the headers again from a Bitcoin node that you trust.";
    Warning PayloadAbsent "payload.absent", "File not supplied",
        "Only a digest was checked, not the file that it stands for.",
        "Put the file beside the proof or package that describes it, and verify again.";
    Warning LineageAbsent "lineage.absent", "Parent not supplied",
        "Nothing is known of an artifact that this one says it was made from.",
        "Ask for the parent's package if it is within your scope.";
    Warning FileIgnored "file.ignored", "File not used",
        "This file played no part in the verdict.",
        "If it should have, ask for it in a supported format.";
    Warning AttestorUnchecked "attestor.unchecked", "Attestor's signature not checked",
        "The institution signed the record, but nothing shows that the person whom it names did.",
        "Get the attestor's PGP key by a route that you trust, put it in pgp/, and supply the attested snapshot.";
    Warning NodeDisagrees "node.disagrees", "The node's word differs",
        "What the institution's system says of its own records is not what the evidence shows.",
        "Rely on the evidence, and ask the institution how its system came to this answer.";
    Warning DisclosureUnproved "disclosure.unproved", "Disclosed on the institution's word",
        "Nothing shows that this plaintext is what the anchored record hides.",
        "Treat it as the institution's statement, and confirm it from another source if it matters.";
    Warning NoticeCritical "notice.critical", "Critical event reported",
        "The producer's own system reported that it failed to keep or seal its evidence.",
        "Ask the producer for its account of the incident, and how it was put right.";
    Warning ReadingWeak "reading.weak", "Weak protection",
        "The checks passed, but the way this evidence was sealed leaves something unprotected.",
        "Weigh that limit, and ask the producer to close it.";
    Warning RuleArithmetic "rule.arithmetic", "Figures do not add up",
        "The producer recorded figures that disagree with each other.",
        "Ask the producer to reconcile them.";
    Warning RuleLifecycle "rule.lifecycle", "Events out of order",
        "The producer recorded an event that its earlier records do not support.",
        "Ask the producer for the file on this matter.";
    Warning RuleSchema "rule.schema", "Departs from the protocol's schema",
        "A field is absent or has a value that the protocol does not allow.",
        "Ask the producer what the field should hold.";
    Warning RuleTime "rule.time", "Unusual timing",
        "The recorded times are not what the protocol expects.",
        "Ask the producer about its clocks and schedules.";
    Warning RuleSla "rule.sla", "Slow review",
        "A person reviewed this decision later than the protocol's longest default allows.",
        "Ask the operator which review deadline applied.";
    Warning RulePrivacy "rule.privacy", "Personal data in the clear",
        "A field that the event lists as encrypted can be read, so it cannot be erased by destroying a key.",
        "Ask the issuer how it protects this field.";
    Warning RuleKey "rule.key", "Key practice",
        "The signature holds, but the key falls short of the protocol's rules.",
        "Ask the producer about its key management.";
}

impl std::fmt::Display for Code {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(self.as_str())
    }
}
