//! Taking a Proof-Point's chain heads into a case.

use assayer_protocols::Verdict;

use crate::{Case, CaseError, Examination};

/// Why no heads were taken.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum HeadsError {
    /// Heads from a doubtful document could make honest evidence look rewritten.
    #[error(
        "heads are taken only from a Proof-Point that a trusted signer signed and that its evidence bears out; resolve its findings first"
    )]
    Unproved,
    /// The case refused them.
    #[error(transparent)]
    Case(#[from] CaseError),
}

impl Examination {
    /// How many chain heads [`Self::give_heads`] would give.
    pub fn heads_to_give(&self) -> usize {
        let sources = self.report().sources.iter().filter(|_| self.origin_of_heads().is_some());
        sources.map(|source| source.heads.len()).sum()
    }

    /// Holds the case's later runs to the heads of this Proof-Point's evidence, as they were computed afresh.
    pub fn give_heads(&self, case: &Case) -> Result<usize, HeadsError> {
        Ok(case.take_heads(&self.report().sources, &self.origin_of_heads().ok_or(HeadsError::Unproved)?)?)
    }

    fn origin_of_heads(&self) -> Option<String> {
        let view = self.proof_point().filter(|view| view.document == Verdict::Verified)?;
        Some(format!("the Proof-Point {}, signed by {}", view.file, view.signatures.first()?.subject))
    }
}
