//! A practice institution: evidence, tamperings and an Auditor API.
