//! Holds an item against the draft's definition of its event type.

use assayer_proofs::Time;
use assayer_proofs::digest::Prefixed;
use assayer_proofs::json::Value;
use rust_decimal::Decimal;

use super::amount::{Amount, decimal};
use super::events;
use crate::Code;
use crate::rbip::item::Module;
use crate::sheet::Note;

pub(super) type Fields = &'static [(&'static str, Shape)];

pub(super) enum Shape {
    Text,
    /// The choices, with `, ` between them.
    OneOf(&'static str),
    Money,
    Ratio,
    UpTo(u16),
    Count,
    Flag,
    Date,
    Instant,
    Digest,
    List,
    ListOf(Fields),
    /// It has no meaning for some outcomes, such as the rate of a declined loan.
    Optional(&'static Shape),
}

/// One finding for the item, however many of its fields depart.
pub(super) fn check(item: Value<'_>, module: Module, event: &str, data: Value<'_>) -> Option<Note> {
    let mut faults = Vec::new();
    if item.text("schema_version") != Some("rbip-01") {
        faults.push("schema_version is not rbip-01".to_owned());
    }
    if item.text("evidence_id").and_then(Module::of_id) != Some(module) {
        faults.push(format!("evidence_id does not start with {}", module.name()));
    }
    match events::definition(event).filter(|(own, _)| *own == module) {
        Some((_, fields)) => check_fields(data, fields, &mut faults),
        None => faults.push(format!("\"{event}\" is no event type of {}", module.name())),
    }
    (!faults.is_empty()).then(|| Note::new(Code::RuleSchema, format!("In this item, {}.", faults.join("; "))))
}

fn check_fields(object: Value<'_>, fields: Fields, faults: &mut Vec<String>) {
    const MOST: usize = 6;
    for (name, shape) in fields {
        match (object.present(name), shape) {
            _ if faults.len() >= MOST => return,
            (None, Shape::Optional(_)) => {}
            (None, _) => faults.push(format!("{name} is absent")),
            (Some(list), Shape::ListOf(fields)) if list.is_array() => {
                list.elements().for_each(|element| check_fields(element, fields, faults));
            }
            (Some(value), _) if !shape.admits(value) => faults.push(format!("{name} is not {}", shape.describe())),
            _ => {}
        }
    }
}

impl Shape {
    fn admits(&self, value: Value<'_>) -> bool {
        let text = value.as_str().unwrap_or_default();
        match self {
            Self::Text => !text.is_empty(),
            Self::OneOf(choices) => choices.split(", ").any(|choice| choice == text),
            Self::Money => Amount::read(value).is_some_and(|amount| amount.value >= Decimal::ZERO),
            Self::Ratio => decimal(value).is_some(),
            Self::UpTo(most) => {
                decimal(value).is_some_and(|number| (Decimal::ZERO..=Decimal::from(*most)).contains(&number))
            }
            Self::Count => value.as_u64().is_some(),
            Self::Flag => value.as_bool().is_some(),
            Self::Date => Time::parse(&format!("{text}T00:00:00Z")).is_some(),
            Self::Instant => Time::parse(text).is_some(),
            Self::Digest => Prefixed::parse(text).is_some(),
            Self::List | Self::ListOf(_) => value.is_array(),
            Self::Optional(shape) => shape.admits(value),
        }
    }

    fn describe(&self) -> String {
        match self {
            Self::OneOf(choices) => return format!("one of {choices}"),
            Self::UpTo(most) => return format!("a number from 0 to {most}"),
            Self::Optional(shape) => return shape.describe(),
            Self::Text => "text",
            Self::Money => "an amount such as \"1500.00 USD\"",
            Self::Ratio => "a decimal",
            Self::Count => "a whole number",
            Self::Flag => "true or false",
            Self::Date => "a date",
            Self::Instant => "a date and time",
            Self::Digest => "a digest",
            Self::List | Self::ListOf(_) => "a list",
        }
        .to_owned()
    }
}
