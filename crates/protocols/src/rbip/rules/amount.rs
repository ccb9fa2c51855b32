//! Amounts of money and ratios, in exact decimals.

use std::fmt;

use assayer_proofs::json::Value;
use rust_decimal::Decimal;

/// `<amount> <ISO 4217 code>`
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Amount {
    pub(super) value: Decimal,
    pub(super) currency: [u8; 3],
}

impl Amount {
    pub(super) fn read(value: Value<'_>) -> Option<Self> {
        let (number, code) = value.as_str()?.split_once(' ')?;
        let currency: [u8; 3] = code.as_bytes().try_into().ok()?;
        currency.iter().all(u8::is_ascii_uppercase).then_some(Self { value: parse(number)?, currency })
    }

    pub(super) fn of(object: Value<'_>, name: &str) -> Option<Self> {
        Self::read(object.get(name)?)
    }

    /// None if the currencies differ, or the sum is beyond any real amount.
    pub(super) fn plus(self, other: Self) -> Option<Self> {
        (self.currency == other.currency).then_some(Self { value: self.value.checked_add(other.value)?, ..self })
    }

    pub(super) fn minus(self, other: Self) -> Option<Self> {
        self.plus(Self { value: -other.value, ..other })
    }
}

impl fmt::Display for Amount {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {}", self.value, String::from_utf8_lossy(&self.currency))
    }
}

/// A decimal, written as text as the draft asks or as a number.
pub(super) fn decimal(value: Value<'_>) -> Option<Decimal> {
    parse(value.as_str().or(value.as_number())?)
}

/// Whether `stated` is `exact` rounded, up or down, to the places that it has.
pub(super) fn is_rounding_of(stated: Decimal, exact: Decimal) -> bool {
    stated.checked_sub(exact).is_some_and(|error| error.abs() < Decimal::new(1, stated.scale()))
}

fn parse(text: &str) -> Option<Decimal> {
    let is_plain = text.strip_prefix('-').unwrap_or(text).bytes().all(|byte| byte.is_ascii_digit() || byte == b'.');
    Decimal::from_str_exact(text).ok().filter(|_| is_plain)
}
