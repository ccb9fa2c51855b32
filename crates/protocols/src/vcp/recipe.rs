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
        thread_local! {
            /// The text that fitted last, which is hashed first. It changes the speed, never the result.
            static HINT: Cell<usize> = const { Cell::new(0) };
        }
        let mut texts = Vec::with_capacity(42);
        for (json, dialect) in dialects(event) {
            let members = Members::write(event, dialect);
            texts.extend(
                INPUT.readings.iter().map(|&(_, input)| (Self::bit(json, input), members.input(input, previous))),
            );
        }
        let hint = HINT.get().min(texts.len());
        let Some(found) = (hint..texts.len()).chain(0..hint).find(|&at| sha256(&[texts[at].1.as_bytes()]) == *stated)
        else {
            return Self::default();
        };
        HINT.set(found);
        Self(texts.iter().filter(|(_, text)| *text == texts[found].1).fold(0, |set, (bit, _)| set | bit))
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

/// Each way to write an event, under its place among the readings of [`JSON`].
fn dialects(event: Value<'_>) -> impl Iterator<Item = (usize, Dialect)> {
    // Python escapes what is not ASCII unless told not to, and producers do both.
    let may_escape = !event.source().is_ascii() || event.source().contains("\\u") || event.source().contains('\x7f');
    let python = move |json: usize, spaced| {
        [false, true]
            .map(move |ascii| (json, Dialect::Python { spaced, ascii }))
            .into_iter()
            .take(1 + usize::from(may_escape))
    };

    [(0, Dialect::Jcs), (1, Dialect::ExactIntegers)].into_iter().chain(python(2, false)).chain(python(3, true))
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
        let write = |(name, value): (&'d str, Value<'d>)| {
            let own_hash =
                value.members().find(|(field, _)| is_spelling_of(name, "header") && is_spelling_of(field, "eventhash"));
            (name, dialect.write_without(value, own_hash.map(|(field, _)| field)))
        };
        Self { dialect, written: event.members().filter(|(name, _)| !is_seal(name)).map(write).collect() }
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
        text.extend(appended.iter().flat_map(|hash| hex_bytes(hash)).map(char::from));
        text
    }
}

const PARTS: [&str; 4] = ["header", "payload", "vcpxref", "policyidentification"];
