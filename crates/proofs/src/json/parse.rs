//! Text to [`Document`].

use super::canonical::utf16_order;
use super::{Document, Kind, Node, Span};

/// Why a text is not JSON.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{cause}")]
pub struct SyntaxError {
    cause: &'static str,
    offset: usize,
}

impl SyntaxError {
    /// The byte at which reading stopped.
    pub fn offset(&self) -> usize {
        self.offset
    }
}

pub(super) fn document(text: &str) -> Result<Document<'_>, SyntaxError> {
    let mut parser = Parser {
        bytes: text.as_bytes(),
        at: 0,
        open: Vec::with_capacity(64),
        document: Document {
            text,
            nodes: Vec::with_capacity(128),
            children: Vec::with_capacity(64),
            unescaped: String::new(),
            repeated: Vec::new(),
            long_integers: Vec::new(),
        },
    };
    if u32::try_from(text.len()).is_err() {
        return Err(parser.error("it is larger than 4 GiB"));
    }
    parser.value(0)?;
    if parser.peek().is_some() {
        return Err(parser.error("text follows the end of the value"));
    }
    parser.document.repeated.sort_unstable();
    Ok(parser.document)
}

struct Parser<'t> {
    bytes: &'t [u8],
    at: usize,
    /// The children of the arrays and objects that are not closed yet.
    open: Vec<u32>,
    document: Document<'t>,
}

impl Parser<'_> {
    fn value(&mut self, depth: usize) -> Result<u32, SyntaxError> {
        let first = self.peek();
        let (index, start) = (self.document.nodes.len(), self.at);
        if index == MAX_VALUES {
            return Err(self.error("it holds over 12 million names and values"));
        }
        self.document.nodes.push(Node { kind: Kind::Null, source: Span::default(), content: Span::default() });
        let (kind, content) = match first {
            Some(b'"') => self.string()?,
            Some(b'{' | b'[') if depth == MAX_DEPTH => return Err(self.error("it nests more than 128 levels deep")),
            Some(b'{') => (Kind::Object, self.object(depth + 1)?),
            Some(b'[') => (Kind::Array, self.array(depth + 1)?),
            Some(b'-' | b'0'..=b'9') => (self.number(index as u32)?, Span::default()),
            _ if self.eat(b"true") || self.eat(b"false") => (Kind::Bool, Span::default()),
            _ if self.eat(b"null") => (Kind::Null, Span::default()),
            _ => return Err(self.error("a value was expected")),
        };
        self.document.nodes[index] = Node { kind, source: Span::new(start, self.at), content };
        Ok(index as u32)
    }

    fn array(&mut self, depth: usize) -> Result<Span, SyntaxError> {
        let first = self.open.len();
        let mut more = self.enter(b']');
        while more {
            let element = self.value(depth)?;
            self.open.push(element);
            more = self.separator(b']')?;
        }
        let start = self.document.children.len();
        self.document.children.extend(self.open.drain(first..));
        Ok(Span::new(start, self.document.children.len()))
    }

    fn object(&mut self, depth: usize) -> Result<Span, SyntaxError> {
        let first = self.open.len();
        let mut more = self.enter(b'}');
        while more {
            if self.peek() != Some(b'"') {
                return Err(self.error("a member's name was expected"));
            }
            let name = self.value(depth)?;
            if self.peek() != Some(b':') {
                return Err(self.error("a colon was expected"));
            }
            self.at += 1;
            self.value(depth)?;
            self.open.push(name);
            more = self.separator(b'}')?;
        }
        Ok(self.close_object(first))
    }

    /// Puts the members in canonical order, which brings repeated names together.
    fn close_object(&mut self, first: usize) -> Span {
        let Document { text, nodes, children, unescaped, repeated, .. } = &mut self.document;
        let name = |index: u32| {
            let node = &nodes[index as usize];
            let strings = if node.kind == Kind::String { text.as_bytes() } else { unescaped.as_bytes() };
            &strings[node.content.range()]
        };
        let names = &mut self.open[first..];
        names.sort_by(|&a, &b| utf16_order(name(a), name(b)));
        let start = children.len();
        for (place, &index) in names.iter().enumerate() {
            match names.get(place + 1) {
                Some(&next) if name(next) == name(index) => repeated.push(index),
                _ => children.push(index),
            }
        }
        self.open.truncate(first);
        Span::new(start, children.len())
    }

    /// Steps past an opening bracket, and says whether anything comes before `close`.
    fn enter(&mut self, close: u8) -> bool {
        self.at += 1;
        self.peek();
        !self.eat(&[close])
    }

    /// Steps past a comma or `close`, and says whether more follows.
    fn separator(&mut self, close: u8) -> Result<bool, SyntaxError> {
        let found = self.peek();
        if found != Some(b',') && found != Some(close) {
            return Err(self.error("a comma or a closing bracket was expected"));
        }
        self.at += 1;
        Ok(found == Some(b','))
    }

    fn string(&mut self) -> Result<(Kind, Span), SyntaxError> {
        self.at += 1;
        let mut run = self.plain_run()?;
        if self.eat(b"\"") {
            return Ok((Kind::String, run));
        }
        let start = self.document.unescaped.len();
        loop {
            self.document.unescaped.push_str(&self.document.text[run.range()]);
            let escaped = self.escape()?;
            self.document.unescaped.push(escaped);
            run = self.plain_run()?;
            if self.eat(b"\"") {
                self.document.unescaped.push_str(&self.document.text[run.range()]);
                return Ok((Kind::EscapedString, Span::new(start, self.document.unescaped.len())));
            }
        }
    }

    /// Steps to the next quote or backslash.
    fn plain_run(&mut self) -> Result<Span, SyntaxError> {
        let (start, rest) = (self.at, &self.bytes[self.at..]);
        let Some(length) = memchr::memchr2(b'"', b'\\', rest) else {
            self.at = self.bytes.len();
            return Err(self.error("a string is not closed"));
        };
        // A fold, unlike `any`, has no early exit and so is vectorised.
        if rest[..length].iter().fold(false, |found, &byte| found | (byte < 0x20)) {
            return Err(self.error("a string holds a line break or another control character"));
        }
        self.at += length;
        Ok(Span::new(start, self.at))
    }

    fn escape(&mut self) -> Result<char, SyntaxError> {
        self.at += 1;
        let escaped = match self.bytes.get(self.at) {
            Some(&same @ (b'"' | b'\\' | b'/')) => char::from(same),
            Some(b'b') => '\u{8}',
            Some(b'f') => '\u{c}',
            Some(b'n') => '\n',
            Some(b'r') => '\r',
            Some(b't') => '\t',
            Some(b'u') => {
                self.at += 1;
                let first = self.code_unit()?;
                let second = if (0xd800..0xdc00).contains(&first) && self.eat(b"\\u") { self.code_unit()? } else { 0 };
                let decoded = char::decode_utf16([first, second]).next().and_then(Result::ok);
                return decoded.ok_or_else(|| self.error("a string holds half of a surrogate pair"));
            }
            _ => return Err(self.error("a string holds an unknown escape")),
        };
        self.at += 1;
        Ok(escaped)
    }

    fn code_unit(&mut self) -> Result<u16, SyntaxError> {
        let mut unit = [0; 2];
        let digits = self.bytes.get(self.at..self.at + 4).unwrap_or_default();
        hex::decode_to_slice(digits, &mut unit).map_err(|_| self.error("a \\u escape lacks its four hex digits"))?;
        self.at += 4;
        Ok(u16::from_be_bytes(unit))
    }

    fn number(&mut self, index: u32) -> Result<Kind, SyntaxError> {
        self.eat(b"-");
        let start = self.at;
        if !self.eat(b"0") {
            self.digits()?;
        }
        let whole_end = self.at;
        if self.eat(b".") {
            self.digits()?;
        }
        let exponent = self.eat(b"e") || self.eat(b"E");
        if exponent {
            let _signed = self.eat(b"+") || self.eat(b"-");
            self.digits()?;
        }
        let magnitude = &self.document.text[start..self.at];
        if (exponent || magnitude.len() > 300) && !magnitude.parse().is_ok_and(f64::is_finite) {
            return Err(self.error("a number is too large for canonical JSON"));
        }
        if self.at == whole_end && magnitude.len() > 15 && !magnitude.parse().is_ok_and(|n: u64| n < 1 << 53) {
            self.document.long_integers.push(index);
        }
        Ok(Kind::Number)
    }

    fn digits(&mut self) -> Result<(), SyntaxError> {
        let count = self.bytes[self.at..].iter().take_while(|byte| byte.is_ascii_digit()).count();
        self.at += count;
        if count == 0 { Err(self.error("a number lacks a digit")) } else { Ok(()) }
    }

    /// The next byte that is not white space.
    fn peek(&mut self) -> Option<u8> {
        while let Some(b' ' | b'\t' | b'\n' | b'\r') = self.bytes.get(self.at) {
            self.at += 1;
        }
        self.bytes.get(self.at).copied()
    }

    fn eat(&mut self, expected: &[u8]) -> bool {
        let found = self.bytes[self.at..].starts_with(expected);
        if found {
            self.at += expected.len();
        }
        found
    }

    fn error(&self, cause: &'static str) -> SyntaxError {
        let cause = if self.at >= self.bytes.len() { "it ends too early" } else { cause };
        SyntaxError { cause, offset: self.at.min(self.bytes.len()) }
    }
}

const MAX_DEPTH: usize = 128;
/// A value of two bytes takes 24 once parsed. A bundle of a million items has seven million.
const MAX_VALUES: usize = 12_000_000;
