//! The Proof-Point PDF: layout and PAdES signature.
