//! The entry point for cargo-fuzz. `ASSAYER_FUZZ` names the parser, and `ASSAYER_FUZZ_TRUST` a trust folder.
#![no_main]

use std::env;
use std::sync::LazyLock;

use assayer_fuzz::{PARSERS, Parser};
use assayer_protocols::Trust;

static CHOSEN: LazyLock<(Parser, Trust)> = LazyLock::new(|| {
    let name = env::var("ASSAYER_FUZZ").unwrap_or_default();
    let (_, parser) = PARSERS.iter().find(|(own, _)| *own == name).expect("ASSAYER_FUZZ names a parser");
    let trust = env::var_os("ASSAYER_FUZZ_TRUST").map(|folder| assayer_intake::load_trust(folder.as_ref()));
    (*parser, trust.transpose().expect("the trust folder loads").unwrap_or_default())
});

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| CHOSEN.0(bytes, &CHOSEN.1));
