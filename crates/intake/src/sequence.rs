//! Cuts a stream of CBOR into its items.

use std::io::Read;

use assayer_proofs::cbor;
use assayer_protocols::Place;

use crate::monitor::CancelledError;
use crate::scan::Scanner;
use crate::split::{MOST, Sink};

/// CBOR has no line ends to go on from, so damage ends the reading, and says so.
pub(crate) fn split(reader: impl Read, file: u32, sink: &mut Sink<'_>) -> Result<(), CancelledError> {
    let mut scanner = Scanner::new(reader);
    loop {
        let place = Place::new(file, 0, scanner.offset);
        match next_item(&mut scanner) {
            Ok(Some(length)) => {
                sink(place, Ok(&scanner.window()[..length]))?;
                scanner.advance(length);
            }
            Ok(None) if place.offset > 0 => return Ok(()),
            Ok(None) => return sink(place, Err("it is empty".to_owned())),
            Err(cause) => return sink(place, Err(format!("from byte {} on, {cause}", place.offset))),
        }
    }
}

/// Widens the window until it holds the next item, and gives that item's length; none at the end.
pub(crate) fn next_item(scanner: &mut Scanner<impl Read>) -> Result<Option<usize>, String> {
    loop {
        if let Some(length) = cbor::item_length(scanner.window()).map_err(|cause| cause.to_string())? {
            return Ok(Some(length));
        }
        if scanner.window().len() > MOST / 8 {
            return Err(format!("it holds an item over the limit of {} MiB", (MOST / 8) >> 20));
        }
        if !scanner.widen() {
            let cut_short = || (!scanner.window().is_empty()).then(|| "it ends in the middle of an item".to_owned());
            return scanner.error.as_ref().map(ToString::to_string).or_else(cut_short).map_or(Ok(None), Err);
        }
    }
}

/// An item as JSON text, for showing it: a statement's payload if that is text, and otherwise a view of the whole.
pub(crate) fn shown(item: &[u8]) -> Option<String> {
    let value = cbor::parse(item).ok()?;
    let view = cbor::json_view(&value);
    let payload = assayer_proofs::cose::Sign1::from_value(value)
        .ok()
        .and_then(|message| String::from_utf8(message.payload()?.to_vec()).ok());
    Some(payload.filter(|text| text.trim_start().starts_with('{')).unwrap_or(view))
}
