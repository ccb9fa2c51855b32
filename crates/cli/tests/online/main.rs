//! Everything online, and the air gap, through the command line. Only loopback is ever contacted.
#![cfg(test)]

mod air_gap;
mod claims;
mod ethereum;
mod fetch;
#[cfg(target_os = "linux")]
mod nginx;
mod office;
mod pull;
mod trusted_list;
