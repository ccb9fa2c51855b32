//! Figures within one item that must agree. A malformed figure is the schema rule's to report.

use assayer_proofs::json::Value;
use rust_decimal::Decimal;

use super::amount::{Amount, decimal, is_rounding_of};
use crate::Code;
use crate::sheet::Note;

pub(super) fn check(event: &str, data: Value<'_>) -> Vec<Note> {
    match event {
        "ReserveSnapshot" => {
            let assets = || data.get("reserve_assets").into_iter().flat_map(Value::elements);
            let liquid = assets().filter(|asset| asset.text("asset_class") != Some("other"));
            let parts = liquid.map(|asset| Amount::of(asset, "post_haircut_value"));
            let total = check_sum(data, "total_hqla", "the liquid assets after their haircuts", parts);
            assets().filter_map(check_haircut).take(5).chain(total).collect()
        }
        "PaymentReceipt" => {
            let parts =
                ["principal_component", "interest_component", "fees_component"].map(|name| Amount::of(data, name));
            check_sum(data, "amount", "principal, interest and fees", parts.into_iter()).into_iter().collect()
        }
        _ => Vec::new(),
    }
}

fn check_haircut(asset: Value<'_>) -> Option<Note> {
    let (market, stated) = (Amount::of(asset, "market_value")?, Amount::of(asset, "post_haircut_value")?);
    let haircut = decimal(asset.get("haircut_pct")?)?;
    let value =
        market.value.checked_mul(Decimal::ONE_HUNDRED.checked_sub(haircut)?)?.checked_div(Decimal::ONE_HUNDRED)?;
    if market.currency != stated.currency || is_rounding_of(stated.value, value) {
        return None;
    }
    let name = asset.text("asset_id").unwrap_or("an asset");
    let message = format!("The post_haircut_value of {name} is not {market} less {haircut}%.");
    let due = Amount { value: value.round_dp(stated.value.scale()), ..market };
    Some(Note::new(Code::RuleArithmetic, message).comparing(due, stated))
}

/// Amounts in several currencies have no sum without a rate, and are left alone.
fn check_sum(data: Value<'_>, total: &str, of: &str, mut parts: impl Iterator<Item = Option<Amount>>) -> Option<Note> {
    let stated = Amount::of(data, total)?;
    let sum = parts.try_fold(Amount { value: Decimal::ZERO, ..stated }, |sum, part| sum.plus(part?))?;
    (sum != stated)
        .then(|| Note::new(Code::RuleArithmetic, format!("The {total} is not the sum of {of}.")).comparing(sum, stated))
}
