//! The clients against sound and unsound servers on loopback.
#![cfg(test)]

mod bank;
mod doi;
mod pull;
mod scitt;
mod service;
mod witnesses;
