//! An event's canonical text and its EventHash, under each reading.

use std::fmt::Write as _;

use serde_json::Value;

use crate::digest::{Digest, sha256};
use crate::options::{EventInput, EventJson};

/// Hashes an event that has no `Security` yet.
pub(crate) fn event_hash(event: &Value, previous: Option<&Digest>, form: EventJson, input: EventInput) -> Digest {
    let mut text = String::with_capacity(1024);
    let members = |keep: fn(&str) -> bool| event.as_object().into_iter().flatten().filter(move |(name, _)| keep(name));
    match input {
        EventInput::Object => write_object(members(|name| name == "Header" || name == "Payload"), form, &mut text),
        EventInput::Whole => write(event, form, &mut text),
        EventInput::HeaderRest => {
            write(&event["Header"], form, &mut text);
            write_object(members(|name| name != "Header"), form, &mut text);
        }
        EventInput::Parts | EventInput::PartsPrev | EventInput::PartsPrevZeros => {
            write(&event["Header"], form, &mut text);
            write(&event["Payload"], form, &mut text);
        }
    }
    match input {
        EventInput::PartsPrev => text.extend(previous.map(hex::encode)),
        EventInput::PartsPrevZeros => text += &hex::encode(previous.unwrap_or(&[0; 32])),
        _ => {}
    }
    sha256(text)
}

/// Good for the sandbox's own events, whose text is ASCII and whose numbers need no exponent.
fn write(value: &Value, form: EventJson, text: &mut String) {
    let is_python = matches!(form, EventJson::Python | EventJson::PythonSpaced);
    let _ = match (value, value.as_f64()) {
        (Value::Object(members), _) => return write_object(members.iter(), form, text),
        (Value::Array(items), _) => {
            text.push('[');
            for (index, item) in items.iter().enumerate() {
                separate(index > 0, ',', form, text);
                write(item, form, text);
            }
            text.write_char(']')
        }
        (_, Some(double)) if form == EventJson::Jcs || value.is_f64() && !is_python => write!(text, "{double}"),
        _ => write!(text, "{value}"),
    };
}

fn write_object<'v>(members: impl Iterator<Item = (&'v String, &'v Value)>, form: EventJson, text: &mut String) {
    let mut members: Vec<_> = members.collect();
    members.sort_by_key(|(name, _)| *name);
    text.push('{');
    for (index, (name, value)) in members.into_iter().enumerate() {
        separate(index > 0, ',', form, text);
        text.extend(["\"", name, "\""]);
        separate(true, ':', form, text);
        write(value, form, text);
    }
    text.push('}');
}

fn separate(is_due: bool, mark: char, form: EventJson, text: &mut String) {
    text.extend(is_due.then_some(mark));
    text.extend((is_due && form == EventJson::PythonSpaced).then_some(' '));
}
