//! Canonical JSON, digests, trees, signatures, certificates and time proofs, with no I/O and no clock.
