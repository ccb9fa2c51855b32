//! A window on a stream of JSON text, which finds where a value ends without parsing it.

use std::io::{self, Read};

pub(crate) struct Scanner<R> {
    reader: R,
    buffer: Vec<u8>,
    start: usize,
    at_end: bool,
    /// What ended the stream early.
    pub(crate) error: Option<io::Error>,
    pub(crate) line: u32,
    pub(crate) offset: u64,
    /// The white space skipped since a line began; none once the line has had anything else.
    margin: Option<usize>,
}

/// Where the value at the start of the window ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Extent {
    Bytes(usize),
    Broken,
    CutShort,
    OverLimit,
}

impl<R: Read> Scanner<R> {
    pub(crate) fn new(reader: R) -> Self {
        Self { reader, buffer: Vec::new(), start: 0, at_end: false, error: None, line: 1, offset: 0, margin: Some(0) }
    }

    pub(crate) fn window(&self) -> &[u8] {
        &self.buffer[self.start..]
    }

    pub(crate) fn advance(&mut self, count: usize) {
        let lines = memchr::memchr_iter(b'\n', &self.window()[..count]).count();
        self.line = self.line.saturating_add(lines as u32);
        self.offset += count as u64;
        self.margin = match self.window()[..count] {
            [] => self.margin,
            [.., b'\n'] => Some(0),
            [b' ' | b'\t'] => self.margin.map(|margin| margin + 1),
            _ => None,
        };
        self.start += count;
    }

    /// Skips white space, and gives the next byte. The marks that joining files leaves between them count as space.
    pub(crate) fn peek(&mut self) -> Option<u8> {
        loop {
            while self.window().len() < 3 && self.widen() {}
            match self.window() {
                [b' ' | b'\t' | b'\r' | b'\n' | 0x1a | 0x1e, ..] => self.advance(1),
                [0xef, 0xbb, 0xbf, ..] => self.advance(3),
                window => return window.first().copied(),
            }
        }
    }

    /// How far the next value is indented, if it starts its line.
    pub(crate) fn indent(&mut self) -> Option<usize> {
        self.peek();
        self.margin.filter(|&margin| margin < 256)
    }

    /// Steps past `expected` if it comes next.
    pub(crate) fn eat(&mut self, expected: u8) -> bool {
        let found = self.peek() == Some(expected);
        self.advance(usize::from(found));
        found
    }

    /// Moves to the next line that opens an object after `indent` spaces or tabs, or else to the end.
    pub(crate) fn skip_to_object(&mut self, indent: usize) {
        while let Some(found) = memchr::memchr(b'\n', self.window()).or_else(|| self.slide()) {
            self.advance(found + 1);
            while self.window().len() <= indent && self.widen() {}
            let opening = self.window().get(..=indent).and_then(<[u8]>::split_last);
            if opening
                .is_some_and(|(last, margin)| *last == b'{' && margin.iter().all(|byte| matches!(byte, b' ' | b'\t')))
            {
                return;
            }
        }
    }

    /// The extent of a JSON Lines record, found without scanning it: no JSON has `}`, a line break and `{` in a row.
    pub(crate) fn whole_line(&self) -> Option<usize> {
        let window = self.window();
        let end = memchr::memchr(b'\n', &window[..window.len().min(1 << 16)])?;
        let line = window[..end].trim_ascii_end();
        // Joining files that lack a last line break puts two records on a line, perhaps with a byte-order mark between.
        let is_joined = || memchr::memchr_iter(b'{', line).any(|at| matches!(line[..at], [.., b'}' | 0xbf]));
        let is_whole = line.starts_with(b"{") && line.ends_with(b"}") && window.get(end + 1) == Some(&b'{');
        (is_whole && !is_joined()).then_some(line.len())
    }

    /// Widens the window until it holds the value that starts it, or `limit` bytes.
    pub(crate) fn extent(&mut self, limit: usize) -> Extent {
        loop {
            match extent_within(self.window(), self.at_end) {
                Some(extent) => return extent,
                None if self.at_end => return Extent::CutShort,
                None if self.window().len() >= limit => return Extent::OverLimit,
                None => self.widen(),
            };
        }
    }

    /// Drops the window and reads on, until it holds a line break.
    fn slide(&mut self) -> Option<usize> {
        loop {
            self.advance(self.window().len());
            if !self.widen() {
                return None;
            }
            if let Some(found) = memchr::memchr(b'\n', self.window()) {
                return Some(found);
            }
        }
    }

    /// At least doubles the window, so that scanning it again from its start stays linear. False at the end.
    pub(crate) fn widen(&mut self) -> bool {
        if self.at_end {
            return false;
        }
        self.buffer.drain(..std::mem::take(&mut self.start));
        let (before, wanted) = (self.buffer.len(), self.buffer.len().max(1 << 18));
        self.error = self.reader.by_ref().take(wanted as u64).read_to_end(&mut self.buffer).err();
        self.at_end = self.error.is_some() || self.buffer.len() - before < wanted;
        self.buffer.len() > before
    }
}

/// None if the window ends first.
fn extent_within(bytes: &[u8], at_end: bool) -> Option<Extent> {
    if !matches!(bytes.first()?, b'{' | b'[' | b'"') {
        let end = bytes.iter().skip(1).position(|byte| b",]}\r\n".contains(byte)).map(|length| length + 1);
        return end.or(at_end.then_some(bytes.len())).map(Extent::Bytes);
    }
    let (mut at, mut depth, mut previous) = (0, 0usize, b',');
    loop {
        let byte = *bytes.get(at)?;
        match byte {
            b' ' | b'\t' | b'\r' | b'\n' => {
                at += 1;
                continue;
            }
            b'"' => loop {
                at += 1 + memchr::memchr3(b'"', b'\\', b'\n', bytes.get(at + 1..)?)?;
                match bytes[at] {
                    b'"' => break,
                    b'\n' => return Some(Extent::Broken),
                    _ => at += usize::from(*bytes.get(at + 1)? != b'\n'),
                }
            },
            b'{' | b'[' if depth > 256 || !matches!(previous, b',' | b':' | b'[') => return Some(Extent::Broken),
            b'{' | b'[' => depth += 1,
            b'}' | b']' => depth -= 1,
            _ => {}
        }
        (at, previous) = (at + 1, byte);
        if depth == 0 {
            return Some(Extent::Bytes(at));
        }
    }
}
