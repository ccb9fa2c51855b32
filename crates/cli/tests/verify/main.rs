//! `assayer verify` on the practice institution's evidence. One binary, since linking is slow.
#![cfg(test)]

mod case;
mod command;
mod damage;
mod examination;
mod forms;
mod large;
mod ledger;
mod limits;
mod policy;
mod stamps;
#[cfg(unix)]
mod unix;
