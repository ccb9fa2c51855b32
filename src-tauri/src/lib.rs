//! The Assayer window.
