//! The objects that come with records without being records, so that a front end can read them again.

use serde::{Deserialize, Serialize};

use crate::reader::Found;
use crate::{omp, rbip, rsp};

/// A kind of object that is neither a record nor a bundle.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum ObjectKind {
    /// An RBIP bundle's permanence attestation.
    Tlpa,
    /// An RBIP item's Merkle proof.
    MerkleProof,
    /// An OMP change record.
    Change,
    /// An RSP proof object.
    Cpo,
    /// An RSP revocation.
    Revocation,
}

impl ObjectKind {
    pub(crate) fn of(found: &Found) -> Option<Self> {
        match found {
            Found::Rbip(rbip::Object::Tlpa(_)) => Some(Self::Tlpa),
            Found::Rbip(rbip::Object::Inclusion(_)) => Some(Self::MerkleProof),
            Found::Omp(omp::Object::Change(_)) => Some(Self::Change),
            Found::Rsp(rsp::Object::Cpo(_)) => Some(Self::Cpo),
            Found::Rsp(rsp::Object::Revocation(_)) => Some(Self::Revocation),
            _ => None,
        }
    }
}
