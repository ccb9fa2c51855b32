//! The named faults, and what each should cause.

use std::fmt;
use std::str::FromStr;

use crate::error::SandboxError;

/// A fault that was planted, with the finding that a verifier should report for it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Planted {
    /// What was done.
    pub tampering: Tampering,
    /// The finding's code.
    pub code: &'static str,
    /// The record or bundle that the finding names; none when it holds for a whole source.
    pub record: Option<String>,
    /// Other records whose links or batches the fault breaks, so that a verifier may rightly name them too.
    pub neighbours: Vec<String>,
}

impl Tampering {
    pub(crate) fn on(self, record: &str) -> Planted {
        Planted { record: Some(record.to_owned()), ..self.on_source() }
    }

    pub(crate) fn on_source(self) -> Planted {
        Planted { tampering: self, code: self.code(), record: None, neighbours: Vec::new() }
    }

    /// Whether it can only happen to the last bundle or trace.
    pub(crate) fn is_at_the_end(self) -> bool {
        matches!(self, Self::FourConfirmations | Self::AnchorPending | Self::LastDayCutOff | Self::TailCutOff)
    }

    /// Whether one of the two would hide or undo the other.
    pub(crate) fn clashes_with(self, other: Self) -> bool {
        let both = |test: fn(Self) -> bool| test(self) && test(other);
        self == other
            || self.protocol() == other.protocol() && both(Self::is_at_the_end)
            || both(|one| matches!(one, Self::TailCutOff | Self::TraceDeletedAndRechained))
    }
}

impl fmt::Display for Tampering {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.name())
    }
}

impl FromStr for Tampering {
    type Err = SandboxError;

    fn from_str(name: &str) -> Result<Self, SandboxError> {
        let unknown = || SandboxError::Options("no such tampering; `assayer-sandbox tamperings` lists them".into());
        Self::ALL.iter().copied().find(|one| one.name() == name).ok_or_else(unknown)
    }
}

macro_rules! tamperings {
    ($($protocol:literal { $($variant:ident $name:literal $code:literal $story:literal,)* })*) => {
        /// A named way to spoil honest evidence.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[non_exhaustive]
        pub enum Tampering { $($(#[doc = $story] $variant,)*)* }

        impl Tampering {
            /// All of them, by protocol.
            pub const ALL: &[Self] = &[$($(Self::$variant,)*)*];

            /// Its name on the command line.
            pub fn name(self) -> &'static str {
                match self { $($(Self::$variant => $name,)*)* }
            }

            /// The protocol whose evidence it spoils, as reports name it.
            pub fn protocol(self) -> &'static str {
                match self { $($(Self::$variant => $protocol,)*)* }
            }

            /// The code of the finding that it should cause.
            pub fn code(self) -> &'static str {
                match self { $($(Self::$variant => $code,)*)* }
            }

            /// What happens, in a sentence.
            pub fn story(self) -> &'static str {
                match self { $($(Self::$variant => $story,)*)* }
            }
        }
    };
}

tamperings! {
    "rbip" {
        AmountEdited "amount-edited" "digest.mismatch" "A disbursement is raised by a million after it was signed.",
        TimeEdited "time-edited" "signature.invalid" "An item's time is changed after it was signed.",
        SignatureStripped "signature-stripped" "signature.invalid" "An item's signature gives way to algorithm none.",
        DuplicateMember "duplicate-member" "json.duplicate_member" "A disbursement is given a second amount.",
        TwoVersions "two-versions" "record.conflict" "Two signed versions of a disbursement share one id.",
        InsiderResigns "insider-resigns" "merkle.mismatch" "An insider edits an item and signs the chain again.",
        InsiderRebuilds "insider-rebuilds" "anchor.mismatch" "An insider rebuilds a bundle under its old anchor.",
        InsiderAnchorsAgain "insider-anchors-again" "anchor.late" "An insider rebuilds a bundle and anchors it anew.",
        ItemWithheld "item-withheld" "item.missing" "An item that its bundle lists is not handed over.",
        ItemDropped "item-dropped" "chain.broken" "A signed item is dropped before bundling.",
        ItemUnbundled "item-unbundled" "anchor.missing" "A signed item is left out of its bundle.",
        ChainForked "chain-forked" "chain.broken" "A second item is signed onto one predecessor.",
        DayRemoved "day-removed" "chain.broken" "A whole day's bundle and items are removed.",
        LastDayCutOff "last-day-cut-off" "chain.head_missing" "The last bundle, seen by the examiner, is removed.",
        UnknownSigner "unknown-signer" "signer.untrusted" "An item is signed with a key that nobody vouches for.",
        ExpiredSigner "expired-signer" "signer.expired" "An item is signed under an expired certificate.",
        RevokedSigner "revoked-signer" "signer.revoked" "An item is signed with a key revoked for compromise.",
        BundleMissigned "bundle-missigned" "signature.invalid" "A bundle carries the signature of another digest.",
        AnchorLate "anchor-late" "anchor.late" "A bundle is anchored 30 hours after its day ends.",
        BlockTimeMisreported "block-time-misreported" "anchor.mismatch" "A bundle misstates its block's time.",
        FourConfirmations "four-confirmations" "anchor.pending" "The last bundle has 4 of 6 confirmations.",
        AnchorPending "anchor-pending" "anchor.pending" "The last bundle has only a calendar's promise.",
        TransactionNotMined "transaction-not-mined" "anchor.mismatch" "An OP_RETURN proof names a block that lacks it.",
        TransactionReverted "transaction-reverted" "anchor.mismatch" "A bundle's Ethereum transaction failed.",
        BlockBackdated "block-backdated" "anchor.mismatch" "A proof's Ethereum block is made anew, an hour earlier.",
        SnapshotChanged "snapshot-changed" "signature.invalid" "Reserves are raised after the officer signed them.",
        RevokedByOcsp "revoked-by-ocsp" "signer.revoked" "An item is signed with a key that OCSP reports as stolen.",
        NoticeEdited "notice-edited" "signature.invalid" "A webhook notice is changed after it was signed.",
        BundleNotAsAnnounced "bundle-not-as-announced" "notice.mismatch" "A notice announced another bundle digest.",
        AnchorFailureReported "anchor-failure-reported" "notice.critical" "The node reports that anchoring failed.",
        ArchiveMissing "archive-missing" "archive.missing" "The examiner has no snapshot of one bundle's DOI.",
        ArchiveDiffers "archive-differs" "archive.mismatch" "The DOI holds something other than the bundle.",
        TlpaWithheld "tlpa-withheld" "tlpa.missing" "A bundle comes without its TLPA.",
        TlpaEdited "tlpa-edited" "digest.mismatch" "A TLPA is changed after it was signed.",
        TlpaForAnotherDigest "tlpa-for-another-digest" "tlpa.mismatch" "A TLPA attests to a different bundle digest.",
        ReservesOverstated "reserves-overstated" "rule.arithmetic" "A snapshot's total is more than its assets.",
        LoanOverpaid "loan-overpaid" "rule.lifecycle" "A disbursement is twice the approved amount.",
    }
    "omp" {
        TraceEdited "trace-edited" "digest.mismatch" "A trace is changed after it was sealed.",
        TraceRehashed "trace-rehashed" "timestamp.invalid" "A trace is changed and the chain recomputed.",
        TraceDeleted "trace-deleted" "chain.broken" "A trace is removed from the ledger.",
        TraceDeletedAndRechained "trace-deleted-and-rechained" "chain.head_missing"
            "A trace is removed and the chain recomputed, after the examiner saw its head.",
        TailCutOff "tail-cut-off" "chain.head_missing" "The last trace, seen by the examiner, is removed.",
        TraceBackdated "trace-backdated" "timestamp.late" "A trace is dated five days before its time stamp.",
        StampTimeEdited "stamp-time-edited" "timestamp.invalid" "A trace misstates its token's time.",
        OwnTsa "own-tsa" "timestamp.untrusted" "A trace is stamped by the institution's own TSA.",
        RequestDiffers "request-differs" "digest.mismatch" "A trace records another request than the original.",
        SourceDiffers "source-differs" "digest.mismatch" "A trace records other data than its source gave.",
        ReviewSkipped "review-skipped" "routing.mismatch" "A decision below its threshold goes out unreviewed.",
        HardBlockIgnored "hard-block-ignored" "routing.mismatch" "A decision goes out past a hard block.",
        ScoreInflated "score-inflated" "routing.score_mismatch" "A score is higher than its components allow.",
        NoNamedOfficer "no-named-officer" "routing.unaccounted" "A review names no officer.",
        NoEscalationReason "no-escalation-reason" "routing.unaccounted" "An escalation gives no reason.",
        SilentThresholdChange "silent-threshold-change" "config.unapproved_change"
            "A threshold is lowered with no change record.",
        WatchtowerSwitchedOff "watchtower-switched-off" "config.unapproved_change"
            "A Watchtower stops being evaluated, with no change record.",
    }
    "rsp" {
        ModelSwapped "model-swapped" "digest.mismatch" "Another model is handed over under a checkpoint's package.",
        DatasetRevoked "dataset-revoked" "record.revoked" "A dataset is withdrawn after models were trained on it.",
        PackageEdited "package-edited" "signature.invalid" "A package loses its lineage after it was signed.",
        PackageRemoved "package-removed" "chain.broken" "A training log is removed, with its package and CPO.",
        CpoWithheld "cpo-withheld" "cpo.missing" "A package comes without its CPO.",
        BindingWrong "binding-wrong" "cpo.invalid" "A CPO's cross-chain hash does not bind its three chains.",
        ProofOfAnother "proof-of-another" "anchor.mismatch" "A package names the proof of another digest.",
        ActionDropped "action-dropped" "merkle.mismatch" "An agent's log is signed again without one action.",
        StreamUnanchored "stream-unanchored" "anchor.missing" "A stream's root is never anchored.",
    }
    "vcp" {
        PriceEdited "price-edited" "digest.mismatch" "A fill's price is changed after it was signed.",
        EventResigned "event-resigned" "receipt.invalid" "The desk changes a logged fill and signs it again.",
        EventOmitted "event-omitted" "chain.broken" "A fill is not handed over.",
        DayEndCutOff "day-end-cut-off" "chain.head_missing" "An actor's last event, seen by the examiner, is removed.",
        UnknownIssuer "unknown-issuer" "signer.untrusted" "A fill is signed with a key that nobody vouches for.",
        ClocksDisagree "clocks-disagree" "time.inconsistent" "A fill's two times are two seconds apart.",
        BatchShort "batch-short" "merkle.mismatch" "A batch's root leaves one event out.",
        BatchAnchoredLate "batch-anchored-late" "anchor.late" "A batch is time-stamped three weeks later.",
        ClientInClear "client-in-clear" "rule.privacy" "A client's id is listed as encrypted, and is not.",
        FillWithoutOrder "fill-without-order" "rule.lifecycle" "A fill is of an order that was never placed.",
    }
}
