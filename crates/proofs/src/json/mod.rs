//! JSON as a verifier must read it.
//!
//! General parsers drop a repeated member and round long integers without a word, so a verifier built on one can show
//! a value that no signature covers. This one keeps each number's spelling and notes both. A document is a flat list
//! of spans into the text, with each object's members already in canonical order.

mod canonical;
mod dialect;
mod parse;

use std::ops::Range;

pub use canonical::Edit;
pub(crate) use canonical::quoted;
pub use dialect::Dialect;
pub use parse::SyntaxError;

/// A parsed JSON text.
#[derive(Debug)]
pub struct Document<'t> {
    text: &'t str,
    nodes: Vec<Node>,
    /// The elements of arrays, and the names of objects' members. A member's value is the node after its name.
    children: Vec<u32>,
    unescaped: String,
    /// The nodes of member names that were said twice, in the text's order.
    repeated: Vec<u32>,
    /// The nodes of integers that a double does not hold exactly, in the text's order.
    long_integers: Vec<u32>,
}

impl<'t> Document<'t> {
    /// Parses one JSON value (RFC 8259) that RFC 8785 can canonicalise.
    pub fn parse(text: &'t str) -> Result<Self, SyntaxError> {
        parse::document(text)
    }

    /// The outermost value.
    pub fn root(&self) -> Value<'_> {
        self.value(0)
    }

    #[inline]
    fn value(&self, index: u32) -> Value<'_> {
        Value { document: self, index }
    }
}

/// A value within a [`Document`].
#[derive(Clone, Copy, Debug)]
pub struct Value<'d> {
    document: &'d Document<'d>,
    index: u32,
}

impl<'d> Value<'d> {
    /// An object's member. Of a repeated name, the last.
    pub fn get(self, name: &str) -> Option<Self> {
        let document = self.document;
        let is_named = |&&index: &&u32| {
            let span = document.nodes[index as usize].content;
            (span.end - span.start) as usize == name.len() && document.value(index).as_str() == Some(name)
        };
        self.children(Kind::Object).iter().find(is_named).map(|&index| document.value(index + 1))
    }

    /// An object's member, unless it is null.
    pub fn present(self, name: &str) -> Option<Self> {
        self.get(name).filter(|value| !value.is_null())
    }

    /// An object's member, if it is a string.
    pub fn text(self, name: &str) -> Option<&'d str> {
        self.get(name)?.as_str()
    }

    /// An object's members in canonical order; none for any other value.
    #[inline]
    pub fn members(self) -> impl Iterator<Item = (&'d str, Self)> {
        let document = self.document;
        self.children(Kind::Object)
            .iter()
            .map(move |&name| (document.value(name).as_str().unwrap_or_default(), document.value(name + 1)))
    }

    /// An array's elements; none for any other value.
    #[inline]
    pub fn elements(self) -> impl ExactSizeIterator<Item = Self> {
        self.children(Kind::Array).iter().map(move |&index| self.document.value(index))
    }

    /// A string's content.
    #[inline]
    pub fn as_str(self) -> Option<&'d str> {
        let node = self.node();
        match node.kind {
            Kind::String => Some(&self.document.text[node.content.range()]),
            Kind::EscapedString => Some(&self.document.unescaped[node.content.range()]),
            _ => None,
        }
    }

    /// A boolean's value.
    pub fn as_bool(self) -> Option<bool> {
        (self.node().kind == Kind::Bool).then(|| self.source() == "true")
    }

    /// A number as it was spelt.
    pub fn as_number(self) -> Option<&'d str> {
        (self.node().kind == Kind::Number).then(|| self.source())
    }

    /// A number as the nearest double.
    pub fn as_f64(self) -> Option<f64> {
        self.as_number()?.parse().ok()
    }

    /// A whole number that is not negative. `9.0` is one, since it has the canonical form of `9`.
    pub fn as_u64(self) -> Option<u64> {
        self.as_number()?.parse().ok().or_else(|| self.canonical_text().parse().ok())
    }

    /// Whether this is `null`.
    #[inline]
    pub fn is_null(self) -> bool {
        self.node().kind == Kind::Null
    }

    /// Whether this is an object.
    #[inline]
    pub fn is_object(self) -> bool {
        self.node().kind == Kind::Object
    }

    /// Whether this is an array.
    #[inline]
    pub fn is_array(self) -> bool {
        self.node().kind == Kind::Array
    }

    /// The value as it stands in the text.
    #[inline]
    pub fn source(self) -> &'d str {
        &self.document.text[self.span()]
    }

    /// Where the value stands in the text.
    #[inline]
    pub fn span(self) -> Range<usize> {
        self.node().source.range()
    }

    /// A name that some object in this value has twice, looking everywhere but within `apart`.
    pub fn repeated_member(self, apart: &[Self]) -> Option<&'d str> {
        self.first_of(&self.document.repeated, apart)?.as_str()
    }

    /// An integer in this value beyond 2^53, whose last digits the canonical form does not keep.
    pub fn long_integer(self) -> Option<&'d str> {
        self.first_of(&self.document.long_integers, &[]).map(Self::source)
    }

    /// The node of this value, and those of all that is in it.
    fn nodes(self) -> impl Iterator<Item = &'d Node> {
        let end = self.node().source.end;
        self.document.nodes[self.index as usize..].iter().take_while(move |node| node.source.start < end)
    }

    fn first_of(self, noted: &[u32], apart: &[Self]) -> Option<Self> {
        // Both lists are walked once, in the text's order: the evidence chooses how long they are.
        let mut apart: Vec<Range<usize>> = apart.iter().map(|part| part.span()).collect();
        apart.sort_unstable_by_key(|span| span.start);
        let mut apart = apart.into_iter().peekable();
        noted[noted.partition_point(|&index| index < self.index)..]
            .iter()
            .map(|&index| self.document.value(index))
            .take_while(|value| value.span().start < self.span().end)
            .find(|value| {
                let at = value.span().start;
                while apart.next_if(|span| span.end <= at).is_some() {}
                apart.peek().is_none_or(|span| at < span.start)
            })
    }

    #[inline]
    fn node(self) -> &'d Node {
        &self.document.nodes[self.index as usize]
    }

    #[inline]
    fn children(self, kind: Kind) -> &'d [u32] {
        let node = self.node();
        if node.kind == kind { &self.document.children[node.content.range()] } else { &[] }
    }
}

#[derive(Clone, Copy, Debug)]
struct Node {
    kind: Kind,
    source: Span,
    /// Within the text, the unescaped strings or the children, by kind.
    content: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Kind {
    Null,
    Bool,
    Number,
    String,
    EscapedString,
    Array,
    Object,
}

#[derive(Clone, Copy, Debug, Default)]
struct Span {
    start: u32,
    end: u32,
}

impl Span {
    /// The parser refuses texts whose offsets do not fit.
    fn new(start: usize, end: usize) -> Self {
        Self { start: start as u32, end: end as u32 }
    }

    #[inline]
    fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}
