//! The banking rules. They only ever warn: intact evidence of a bad event is still intact.

mod amount;
mod arithmetic;
mod events;
mod lifecycle;
mod schema;

use assayer_proofs::json::Value;

pub(super) use lifecycle::{Fact, Facts};

use super::item::Module;
use crate::Check;
use crate::sheet::Sheet;

/// Runs the rules that need only this item, and gives what the others need of it.
pub(super) fn check_item(item: Value<'_>, module: Option<Module>, sheet: &mut Sheet) -> Option<Fact> {
    let (event, data) = (item.text("event_type").unwrap_or_default(), item.get("data_fields")?);
    // The figures of an edited item are not the bank's.
    if !sheet.marks().is_damaged() {
        let notes = schema::check(item, module?, event, data).into_iter().chain(arithmetic::check(event, data));
        notes.for_each(|note| sheet.note(Check::Rules, note));
    }
    Fact::read(event, data)
}
