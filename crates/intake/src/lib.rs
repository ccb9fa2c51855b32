//! Reads evidence files and the trust folder.
