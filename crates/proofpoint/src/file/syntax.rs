//! PDF's tokens and values (ISO 32000-1, section 7.3), read in one pass and within a budget.

use std::ops::Range;

use lopdf::{Dictionary, Object};

use super::Flaw;

pub(super) struct Cursor<'a> {
    bytes: &'a [u8],
    pub(super) at: usize,
    /// Where the outermost dictionary of the last value has its `Contents` in hex.
    pub(super) contents: Option<Range<usize>>,
    /// A value takes far more memory than its text.
    values_left: usize,
}

impl<'a> Cursor<'a> {
    pub(super) fn new(bytes: &'a [u8]) -> Self {
        Self { bytes, at: 0, contents: None, values_left: MOST_VALUES }
    }

    pub(super) fn rest(&self) -> &'a [u8] {
        &self.bytes[self.at..]
    }

    pub(super) fn take(&mut self, count: usize) -> Result<&'a [u8], Flaw> {
        let taken = self.rest().get(..count).ok_or(CUT_SHORT)?;
        self.at += count;
        Ok(taken)
    }

    /// Steps past these very bytes, if they come next.
    pub(super) fn eat(&mut self, expected: &str) -> bool {
        let found = self.rest().starts_with(expected.as_bytes());
        self.at += if found { expected.len() } else { 0 };
        found
    }

    pub(super) fn eat_line_end(&mut self) -> bool {
        self.eat("\r\n") || self.eat("\n") || self.eat("\r")
    }

    pub(super) fn skip_space(&mut self) {
        self.take_while(is_space);
    }

    pub(super) fn skip_space_and_comments(&mut self) {
        self.skip_space();
        while self.eat("%") {
            self.take_while(|byte| !matches!(byte, b'\r' | b'\n'));
            self.skip_space();
        }
    }

    /// Steps past this word, if it comes next.
    pub(super) fn keyword(&mut self, expected: &str) -> bool {
        self.attempt(|cursor| (cursor.word() == expected.as_bytes()).then_some(())).is_some()
    }

    /// Steps past a whole number without a sign, if one comes next.
    pub(super) fn unsigned(&mut self) -> Option<usize> {
        self.attempt(|cursor| digits(cursor.word()))
    }

    pub(super) fn value(&mut self, depth: usize) -> Result<Object, Flaw> {
        self.values_left = self.values_left.checked_sub(1).ok_or("it holds too many values")?;
        if depth > MOST_NESTED {
            return Err("its values are nested too deeply");
        }
        self.skip_space_and_comments();
        if self.eat("<<") {
            self.dictionary(depth).map(Object::Dictionary)
        } else if self.eat("[") {
            let mut items = Vec::new();
            while !self.closes("]") {
                items.push(self.value(depth + 1)?);
            }
            Ok(Object::Array(items))
        } else if self.eat("<") {
            self.hex_string().map(Object::string_literal)
        } else if self.eat("(") {
            self.literal_string().map(Object::string_literal)
        } else if self.eat("/") {
            self.name().map(Object::Name)
        } else {
            self.reference().map_or_else(|| self.scalar(), Ok)
        }
    }

    fn dictionary(&mut self, depth: usize) -> Result<Dictionary, Flaw> {
        let mut entries = Dictionary::new();
        while !self.closes(">>") {
            let key = if self.eat("/") { self.name()? } else { return Err(MALFORMED) };
            if entries.has(&key) {
                return Err("it names one entry twice, so two viewers can see two values");
            }
            self.skip_space_and_comments();
            let (start, is_hex) = (self.at, self.rest().starts_with(b"<"));
            let value = self.value(depth + 1)?;
            if depth == 0 && key == b"Contents" && is_hex && value.as_str().is_ok() {
                self.contents = Some(start..self.at);
            }
            entries.set(key, value);
        }
        Ok(entries)
    }

    fn closes(&mut self, delimiter: &str) -> bool {
        self.skip_space_and_comments();
        self.eat(delimiter)
    }

    fn reference(&mut self) -> Option<Object> {
        self.attempt(|cursor| {
            let id = u32::try_from(cursor.unsigned()?).ok()?;
            (cursor.unsigned()? == 0 && cursor.keyword("R")).then_some(Object::Reference((id, 0)))
        })
    }

    fn scalar(&mut self) -> Result<Object, Flaw> {
        let word = str::from_utf8(self.word()).map_err(|_| MALFORMED)?;
        let is_numeric = word.bytes().all(|byte| byte.is_ascii_digit() || b"+-.".contains(&byte));
        match word {
            "true" | "false" => Ok(Object::Boolean(word == "true")),
            "null" => Ok(Object::Null),
            "" if self.rest().is_empty() => Err(CUT_SHORT),
            _ if !is_numeric || word.len() > 32 => Err(MALFORMED),
            _ if word.contains('.') => word.parse().map(Object::Real).map_err(|_| MALFORMED),
            _ => word.parse().map(Object::Integer).map_err(|_| MALFORMED),
        }
    }

    fn name(&mut self) -> Result<Vec<u8>, Flaw> {
        let mut parts = self.take_while(is_regular).split(|byte| *byte == b'#');
        let mut name = parts.next().unwrap_or_default().to_vec();
        for part in parts {
            let (escape, rest) = part.split_at_checked(2).ok_or(MALFORMED)?;
            name.extend(hex::decode(escape).map_err(|_| MALFORMED)?);
            name.extend(rest);
        }
        if name.contains(&0) { Err(MALFORMED) } else { Ok(name) }
    }

    fn hex_string(&mut self) -> Result<Vec<u8>, Flaw> {
        let digits = self.take_while(|byte| byte.is_ascii_hexdigit());
        if self.eat(">") { hex::decode(digits).map_err(|_| MALFORMED) } else { Err(MALFORMED) }
    }

    fn literal_string(&mut self) -> Result<Vec<u8>, Flaw> {
        let (mut text, mut open) = (Vec::new(), 0usize);
        loop {
            let byte = self.take(1)?[0];
            match byte {
                b')' if open == 0 => return Ok(text),
                b'\\' if self.eat_line_end() => {}
                b'\\' => text.push(self.escape()?),
                _ => {
                    open = open + usize::from(byte == b'(') - usize::from(byte == b')');
                    text.push(byte);
                }
            }
        }
    }

    fn escape(&mut self) -> Result<u8, Flaw> {
        let octal = self.rest().iter().take(3).take_while(|byte| matches!(byte, b'0'..=b'7')).count();
        if octal > 0 {
            return Ok(self.take(octal)?.iter().fold(0, |value: u8, digit| value.wrapping_mul(8) | (digit - b'0')));
        }
        Ok(match self.take(1)?[0] {
            b'n' => b'\n',
            b'r' => b'\r',
            b't' => b'\t',
            b'b' => 0x08,
            b'f' => 0x0c,
            other => other,
        })
    }

    fn word(&mut self) -> &'a [u8] {
        self.skip_space();
        self.take_while(is_regular)
    }

    fn take_while(&mut self, fits: impl Fn(u8) -> bool) -> &'a [u8] {
        let rest = self.rest();
        let count = rest.iter().take_while(|byte| fits(**byte)).count();
        self.at += count;
        &rest[..count]
    }

    /// Stays where it is unless `read` succeeds.
    fn attempt<T>(&mut self, read: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        let start = self.at;
        let found = read(self);
        if found.is_none() {
            self.at = start;
        }
        found
    }
}

pub(super) fn digits(word: &[u8]) -> Option<usize> {
    str::from_utf8(word).ok().filter(|word| word.bytes().all(|byte| byte.is_ascii_digit()))?.parse().ok()
}

fn is_space(byte: u8) -> bool {
    matches!(byte, 0 | b'\t' | b'\n' | 0x0c | b'\r' | b' ')
}

pub(super) fn is_regular(byte: u8) -> bool {
    !is_space(byte) && !b"()<>[]{}/%".contains(&byte)
}

pub(super) const MALFORMED: Flaw = "its PDF syntax is damaged, or of a kind that a Proof-Point never has";
const CUT_SHORT: Flaw = "it is cut short";
const MOST_VALUES: usize = 1_000_000;
const MOST_NESTED: usize = 24;
