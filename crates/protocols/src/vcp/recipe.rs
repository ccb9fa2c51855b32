//! How an EventHash is made: a canonical form, and which parts go into the hash. Any form goes with any input.

use std::cell::Cell;

use assayer_proofs::digest::{Hash, hex_bytes, sha256};
use assayer_proofs::json::{Dialect, Value};

use super::spelling::is_spelling_of;
use crate::Check;
use crate::readings::Point;

/// The readings are places in a [`Recipes`] set.
pub(super) const JSON: Point<usize> = Point {
    name: "vcp.json",
    subject: "the events' hashes",
    check: Check::Digest,
    readings: &[("jcs", 0), ("exact-integers", 1), ("python", 2), ("python-spaced", 3)],
};

pub(super) const INPUT: Point<Input> = Point {
    name: "vcp.input",
    subject: "the events' hashes",
    check: Check::Digest,
    readings: &[
        ("object", Input::Object),
        ("parts", Input::Parts),
        ("parts-prev", Input::PartsPrev),
        ("parts-prev-zeros", Input::PartsPrevZeros),
        ("whole", Input::Whole),
        ("header-rest", Input::HeaderRest),
        ("snake-parts", Input::SnakeParts),
    ],
};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Input {
    Object,
    Parts,
    PartsPrev,
    PartsPrevZeros,
    Whole,
    HeaderRest,
    SnakeParts,
}

impl Input {
    /// Whether a top-level member goes into the hash.
    pub(super) fn covers(self, member: &str) -> bool {
        let parts = if self == Self::SnakeParts { &PARTS[..] } else { &PARTS[..2] };
        matches!(self, Self::Whole | Self::HeaderRest) || parts.iter().any(|part| is_spelling_of(member, part))
    }

    pub(super) fn appends_previous(self) -> bool {
        matches!(self, Self::PartsPrev | Self::PartsPrevZeros | Self::SnakeParts)
    }
}

/// The pairings of form and input under which an event hashes to what it states.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(super) struct Recipes(u32);

impl Recipes {
    pub(super) fn contains(self, json: usize, input: Input) -> bool {
        self.0 & Self::bit(json, input) != 0
    }

    /// Different texts have different hashes, so once one text is found to fit, the others need only be compared with it.
    pub(super) fn of(event: Value<'_>, stated: &Hash, previous: Option<&Hash>) -> Self {
        let Some((members, text)) = find_hashed(event, stated, previous) else { return Self::default() };
        let inputs_of = |members: &Members<'_>| {
            let fitting = INPUT.readings.iter().filter(|(_, input)| members.gives(*input, previous, &text));
            fitting.fold(0, |set, (_, input)| set | Self::bit(0, *input))
        };
        let own = inputs_of(&members);
        let inputs_under = |dialect: Dialect| match dialect {
            _ if dialect.agrees_with(members.dialect, event) => own,
            _ if members.header_differs_under(dialect, event) => 0,
            _ => inputs_of(&Members::write(event, dialect)),
        };
        Self(
            dialects(event)
                .fold(0, |set, (json, dialect)| set | inputs_under(dialect) << (json * INPUT.readings.len())),
        )
    }

    fn bit(json: usize, input: Input) -> u32 {
        1 << (json * INPUT.readings.len() + input as usize)
    }
}

/// The text that one pairing hashes. Where a form has two variants, it is the one that fits, or else the first.
pub(super) fn text(event: Value<'_>, (json, input): (usize, Input), stated: &Hash, previous: Option<&Hash>) -> String {
    let variants = dialects(event).filter(|(own, _)| *own == json);
    let texts = variants.map(|(_, dialect)| Members::write(event, dialect).input(input, previous));
    texts.min_by_key(|text| sha256(&[text.as_bytes()]) != *stated).unwrap_or_default()
}

/// The text that hashes to `stated`, and the members that it was made of.
fn find_hashed<'d>(event: Value<'d>, stated: &Hash, previous: Option<&Hash>) -> Option<(Members<'d>, String)> {
    thread_local! {
        /// The pairing that fitted last, which is tried first. It changes the speed, never the result.
        static HINT: Cell<(Dialect, Input)> = const { Cell::new((Dialect::Jcs, Input::Object)) };
    }
    let (likely_dialect, likely_input) = HINT.get();
    let others = std::iter::once_with(|| dialects(event)).flatten().map(|(_, dialect)| dialect);
    std::iter::once(likely_dialect).chain(others).find_map(|dialect| {
        let members = Members::write(event, dialect);
        let inputs = std::iter::once(likely_input).chain(INPUT.readings.iter().map(|(_, input)| *input));
        let mut texts = inputs.map(|input| (input, members.input(input, previous)));
        let (input, text) = texts.find(|(_, text)| sha256(&[text.as_bytes()]) == *stated)?;
        HINT.set((dialect, input));
        Some((members, text))
    })
}

/// Each form with its reading. Python escapes what is not ASCII unless told not to, and producers do both.
fn dialects(event: Value<'_>) -> impl Iterator<Item = (usize, Dialect)> + use<> {
    let source = event.source();
    let may_escape = !source.is_ascii() || memchr::memchr2(b'\\', 0x7f, source.as_bytes()).is_some();
    let python = |ascii| [(2, false), (3, true)].map(|(json, spaced)| (json, Dialect::Python { spaced, ascii }));
    let escaping = python(true).into_iter().filter(move |_| may_escape);
    [(0, Dialect::Jcs), (1, Dialect::ExactIntegers)].into_iter().chain(python(false)).chain(escaping)
}

/// Whether a top-level member is the event's seal, which no recipe hashes.
pub(super) fn is_seal(member: &str) -> bool {
    is_spelling_of(member, "security") || is_spelling_of(member, "signature")
}

/// An event's members in one canonical form, without its seal or its own hash.
struct Members<'d> {
    dialect: Dialect,
    written: Vec<(&'d str, String)>,
}

impl<'d> Members<'d> {
    fn write(event: Value<'d>, dialect: Dialect) -> Self {
        let hashed = event.members().filter(|(name, _)| !is_seal(name));
        Self { dialect, written: hashed.map(|(name, value)| (name, write_member(name, value, dialect))).collect() }
    }

    /// Every input holds the header, so where that is written differently, no text is the same.
    fn header_differs_under(&self, dialect: Dialect, event: Value<'_>) -> bool {
        let header = self.written.iter().find(|(name, _)| is_spelling_of(name, "header"));
        header.is_some_and(|(name, text)| {
            event.get(name).is_some_and(|value| write_member(name, value, dialect) != *text)
        })
    }

    fn gives(&self, input: Input, previous: Option<&Hash>, text: &str) -> bool {
        // An input is either an object that holds the header, or starts with the header.
        let header = self.written.iter().find(|(name, _)| is_spelling_of(name, "header"));
        let is_object = matches!(input, Input::Object | Input::Whole);
        header.is_none_or(|(_, header)| text.starts_with(header) != is_object) && self.input(input, previous) == text
    }

    fn input(&self, input: Input, previous: Option<&Hash>) -> String {
        let object = |keep: &dyn Fn(&str) -> bool| {
            self.dialect
                .object(self.written.iter().filter(|(name, _)| keep(name)).map(|(name, text)| (*name, text.as_str())))
        };
        let part =
            |name: &str| self.written.iter().find(|(own, _)| is_spelling_of(own, name)).map(|(_, text)| text.as_str());
        let header = part("header").unwrap_or_default();
        let mut text = match input {
            Input::Object | Input::Whole => object(&|name| input.covers(name)),
            Input::HeaderRest => header.to_owned() + &object(&|name| !is_spelling_of(name, "header")),
            Input::SnakeParts => PARTS.iter().filter_map(|name| part(name)).collect(),
            Input::Parts | Input::PartsPrev | Input::PartsPrevZeros => {
                [header, part("payload").unwrap_or("{}")].concat()
            }
        };
        let appended = match previous.filter(|previous| **previous != [0; 32]) {
            None if input == Input::PartsPrevZeros => Some(&[0; 32]),
            previous => previous.filter(|_| input.appends_previous()),
        };
        if let Some(hash) = appended {
            text.push_str(str::from_utf8(&hex_bytes(hash)).unwrap_or_default());
        }
        text
    }
}

fn write_member(name: &str, value: Value<'_>, dialect: Dialect) -> String {
    let own_hash = || value.members().map(|(field, _)| field).find(|field| is_spelling_of(field, "eventhash"));
    dialect.write_without(value, is_spelling_of(name, "header").then(own_hash).flatten())
}

const PARTS: [&str; 4] = ["header", "payload", "vcpxref", "policyidentification"];
