//! The practice institution's write side: what it takes in must verify, and what breaks its rules must be refused.
#![cfg(test)]

mod bank;
mod omp;
mod rbip;
mod rsp;
mod scitt;
mod webhooks;
