//! A transparency service's receipts: its signed word that a statement is in its log.

use assayer_proofs::Time;
use assayer_proofs::cose::Sign1;
use assayer_proofs::digest::{Hash, sha256};
use assayer_proofs::receipt::{self, Proof};

use crate::dossier::Dossier;
use crate::envelope::cose_claim;
use crate::readings::Point;
use crate::sheet::{Note, Reach, Sheet};
use crate::signature::{Signer, Signing};
use crate::{Audit, Check, Code, fields};

pub(super) const LEAF: Point<Leaf> = Point {
    name: "vcp.leaf",
    subject: "the log entries that the receipts are for",
    check: Check::Witness,
    readings: &[("statement", Leaf::Statement), ("statement-hash", Leaf::StatementHash)],
};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Leaf {
    Statement,
    StatementHash,
}

/// What a log would have entered for a statement.
#[derive(Clone, Copy)]
pub(super) struct Entry {
    pub(super) digest: Hash,
    leaf: Hash,
}

/// One statement's receipts.
#[derive(Default)]
pub(super) struct Receipts {
    judged: Vec<Judged>,
    /// Kept if no receipt came attached, since one may come in a file of its own.
    entry: Option<Entry>,
}

pub(super) enum Judged {
    /// `tree` is none for a CCF ledger, whose entries have one form.
    Holds {
        tree: Option<(Leaf, u64, Hash)>,
        time: Option<Time>,
    },
    /// `of_leaf` if another form of entry could explain it.
    Invalid {
        note: Note,
        of_leaf: bool,
    },
    /// It fails under every trusted key; whether it should have held depends on the other receipts.
    Unmatched(Signer),
    Untrusted(Note),
}

impl Receipts {
    pub(super) fn attached(statement: &Sign1, time: Option<Time>, audit: Audit<'_>) -> Self {
        let bare = statement.bare();
        let entry = Entry { digest: sha256(&[&bare]), leaf: sha256(&[&[0], &bare]) };
        let judge_bytes =
            |bytes| Sign1::parse(bytes).map_or_else(|_| unsupported(), |receipt| judge(&receipt, entry, time, audit));
        let judged: Vec<Judged> = statement.receipts().into_iter().take(8).map(judge_bytes).collect();
        Self { entry: judged.is_empty().then_some(entry), judged }
    }

    /// The earliest time at which a trusted service says that it saw the signed statement.
    pub(super) fn earliest(&self) -> Option<Time> {
        self.judged.iter().filter_map(|judged| if let Judged::Holds { time, .. } = judged { *time } else { None }).min()
    }
}

/// All the receipts of one source.
#[derive(Default)]
pub(super) struct Register {
    judged: Vec<(u32, Judged)>,
    pub(super) awaiting: Vec<(u32, Entry)>,
}

impl Register {
    pub(super) fn add(&mut self, row: usize, receipts: Receipts) {
        self.awaiting.extend(receipts.entry.map(|entry| (row as u32, entry)));
        receipts.judged.into_iter().for_each(|judged| self.add_judged(row, judged));
    }

    pub(super) fn add_judged(&mut self, row: usize, judged: Judged) {
        self.judged.push((row as u32, judged));
    }

    /// The roots that trusted receipts sign, with the sizes that they state.
    pub(super) fn roots(&self) -> impl Iterator<Item = (u64, Hash)> {
        self.judged.iter().filter_map(|(_, judged)| match judged {
            Judged::Holds { tree: Some((_, size, root)), .. } => Some((*size, *root)),
            _ => None,
        })
    }

    /// Enters the receipts. Gives the untrusted ones, which are a gap only if nothing else witnesses their record, and
    /// whether the service's form of entry is unknown.
    pub(super) fn settle(self, dossier: &mut Dossier, audit: Audit<'_>) -> (Vec<(usize, Note)>, bool) {
        let leaf_of = |judged: &Judged| {
            if let Judged::Holds { tree: Some((leaf, ..)), .. } = judged { Some(*leaf) } else { None }
        };
        let compared = |(_, judged): &&(u32, Judged)| {
            leaf_of(judged).is_some() || matches!(judged, Judged::Invalid { of_leaf: true, .. })
        };
        let comparisons = self.judged.iter().filter(compared).count();
        let holding = |leaf| self.judged.iter().filter(|(_, judged)| leaf_of(judged) == Some(leaf)).count();
        let chosen = (comparisons > 0).then(|| LEAF.choose(&audit.trust.policy, dossier, comparisons, holding));
        let any_holds = self.judged.iter().any(|(_, judged)| matches!(judged, Judged::Holds { .. }));
        let mut untrusted = Vec::new();
        for (row, judged) in self.judged {
            let row = row as usize;
            match judged {
                Judged::Holds { tree: Some((leaf, ..)), .. } if chosen != Some(Some(leaf)) => {
                    dossier.note(
                        row,
                        Check::Witness,
                        invalid("it fits only another form of log entry than this source's others"),
                    );
                }
                Judged::Holds { time, .. } => {
                    dossier.check(row, |sheet| {
                        sheet.judge(
                            Check::Witness,
                            time.map_or(Ok(()), |time| fields::not_in_future("The receipt", time, audit)),
                        )
                    });
                    dossier.prove_time(row, time);
                }
                Judged::Invalid { of_leaf: true, .. } if chosen == Some(None) => {}
                Judged::Invalid { note, .. } => dossier.note(row, Check::Witness, note),
                Judged::Unmatched(signer) if any_holds && signer.failed_unnamed() => {
                    dossier.note(
                        row,
                        Check::Witness,
                        invalid("it fails under the trusted keys that verify this source's other receipts"),
                    );
                }
                Judged::Unmatched(signer) => untrusted.push((row, stranger(&signer.describe()))),
                Judged::Untrusted(note) => untrusted.push((row, note)),
            }
        }
        (untrusted, chosen == Some(None))
    }
}

/// Judges a receipt as that of a statement whose own time is `time`.
pub(super) fn judge(receipt: &Sign1, entry: Entry, time: Option<Time>, audit: Audit<'_>) -> Judged {
    let proofs = match receipt::proofs(receipt) {
        Ok(Some(proofs)) => proofs,
        Ok(None) => return unsupported(),
        Err(cause) if cose_claim(&audit.trust.services, receipt).is_ok_and(|claim| !claim.names_trusted_key()) => {
            return Judged::Untrusted(Note::new(
                Code::ReceiptUntrusted,
                format!("Its receipt cannot be checked: {cause}."),
            ));
        }
        Err(cause) => return Judged::Invalid { note: invalid(&cause.to_string()), of_leaf: false },
    };
    let holds = |tree| Judged::Holds { tree, time: receipt.issued_at() };
    let judged = proofs.iter().find_map(|proof| match proof {
        Proof::Inclusion(inclusion) => {
            let roots = [entry.leaf, sha256(&[&[0], &entry.digest])].map(|leaf| inclusion.root(leaf));
            let found = check_root(receipt, &roots, time, true, audit);
            Some(found.map(|at| holds(Some((LEAF.readings[at].1, inclusion.size(), roots[at])))))
        }
        Proof::Ccf { statement, root } => Some(check_root(receipt, &[*root], time, false, audit).map(|_| {
            if *statement == entry.digest {
                holds(None)
            } else {
                Judged::Invalid { note: invalid("it is for another statement"), of_leaf: false }
            }
        })),
        _ => None,
    });
    judged.map_or_else(unsupported, |judged| judged.unwrap_or_else(|objection| objection))
}

/// Which of these roots a trusted service signed.
pub(super) fn check_root(
    receipt: &Sign1,
    roots: &[Hash],
    time: Option<Time>,
    of_leaf: bool,
    audit: Audit<'_>,
) -> Result<usize, Judged> {
    let keyring = &audit.trust.services;
    let claim = cose_claim(keyring, receipt)
        .map_err(|cause| Judged::Invalid { note: invalid(&cause.to_string()), of_leaf: false })?;
    let inputs: Vec<Vec<u8>> = roots.iter().map(|root| receipt.signing_input(root)).collect();
    let (mut sheet, signing) =
        (Sheet::default(), Signing { keyring, time: receipt.issued_at().or(time).or(Some(audit.time)) });
    let found = signing.check_any(
        &claim,
        &inputs.iter().map(Vec::as_slice).collect::<Vec<_>>(),
        receipt.signature(),
        None,
        &mut sheet,
    );
    let is_attached_root = |at: &usize| receipt.payload().is_none_or(|attached| attached == roots[*at]);
    if sheet.marks().passed(Check::Signature) {
        return found.filter(is_attached_root).ok_or_else(|| Judged::Invalid {
            note: invalid("the root in it is not the one that it signs"),
            of_leaf: false,
        });
    }
    if let Some(signer) = sheet.signers.pop().filter(Signer::is_unsettled) {
        return Err(Judged::Unmatched(signer));
    }
    let is_forged = sheet.notes.iter().any(|(_, note)| note.code() == Code::SignatureInvalid);
    Err(if is_forged && claim.names_trusted_key() {
        Judged::Invalid {
            note: invalid("the service did not sign the root that it leads to from this statement"),
            of_leaf,
        }
    } else {
        Judged::Untrusted(stranger(&claim.describe()))
    })
}

pub(super) fn invalid(cause: &str) -> Note {
    Note::new(Code::ReceiptInvalid, format!("The receipt does not hold: {cause}."))
}

fn stranger(signer: &str) -> Note {
    let message =
        format!("Its receipt is signed by {signer}, and verifies under no service key in force in the trust folder.");
    Note::new(Code::ReceiptUntrusted, message).reaching(Reach::RecordOrSource)
}

fn unsupported() -> Judged {
    Judged::Untrusted(
        Note::new(Code::ReceiptUntrusted, "Its receipt is of a format that Assayer does not read.")
            .reaching(Reach::RecordOrSource),
    )
}

/// Reports the records that nothing witnesses. `excused` are those whose witness has a finding of its own.
pub(super) fn report_unwitnessed(
    dossier: &mut Dossier,
    untrusted: Vec<(usize, Note)>,
    excused: impl Fn(usize) -> bool,
) {
    let is_open = |dossier: &Dossier, row: usize| {
        !dossier.rows[row].marks.passed(Check::Witness) && !dossier.rows[row].marks.failed(Check::Witness)
    };
    let open: Vec<usize> = (0..dossier.rows.len()).filter(|&row| is_open(dossier, row) && !excused(row)).collect();
    let gaps: Vec<_> = untrusted.into_iter().filter(|(row, _)| is_open(dossier, *row)).collect();
    gaps.into_iter().for_each(|(row, note)| dossier.note(row, Check::Witness, note));
    for row in open {
        let message = "It has neither a trusted receipt nor an anchored batch, so only its issuer vouches for it.";
        dossier.note(row, Check::Witness, Note::new(Code::AnchorMissing, message).reaching(Reach::RecordOrSource));
    }
}
