//! Cases, through the command and the workbench, with practice evidence.
#![allow(clippy::unwrap_used)]

mod continuity;
mod desk;
mod keeping;
mod mishaps;
mod trust;
