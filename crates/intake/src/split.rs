//! Cuts a stream of JSON into entries small enough to parse on any thread.
//!
//! It takes one value, JSON Lines, an array, or an object that wraps lists of records, of any length. After a damaged
//! entry it finds the next one, so that the rest is still read.

use std::io::Read;

use assayer_protocols::{Place, WRAPPERS};

use crate::monitor::CancelledError;
use crate::scan::{Extent, Scanner};

/// An object up to this size is one entry. A larger one has its lists of records streamed.
const WHOLE: usize = 4 << 20;
/// The most that one record, or one bundle without its items, may take.
pub(crate) const MOST: usize = 256 << 20;

/// An entry's text, or why none could be cut out at that place.
pub(crate) type Sink<'a> = dyn FnMut(Place, Result<&[u8], String>) -> Result<(), CancelledError> + 'a;

pub(crate) fn split(reader: impl Read, file: u32, sink: &mut Sink<'_>) -> Result<(), CancelledError> {
    let mut splitter = Splitter { scanner: Scanner::new(reader), file, sink };
    if splitter.scanner.peek().is_none() && splitter.scanner.error.is_none() {
        return (splitter.sink)(Place::file(file), Err("it is empty".to_owned()));
    }
    while splitter.scanner.peek().is_some() {
        match splitter.value(0) {
            Ok(()) => {}
            Err(Halt::Damaged) => splitter.scanner.skip_to_object(0),
            Err(Halt::Cancelled(cancelled)) => return Err(cancelled),
        }
    }
    match splitter.scanner.error.take() {
        Some(error) => (splitter.sink)(Place::file(file), Err(error.to_string())),
        None => Ok(()),
    }
}

struct Splitter<'s, 'a, R> {
    scanner: Scanner<R>,
    file: u32,
    sink: &'s mut Sink<'a>,
}

enum Halt {
    /// It is reported already; the caller looks for a place to go on.
    Damaged,
    Cancelled(CancelledError),
}

impl<R: Read> Splitter<'_, '_, R> {
    fn value(&mut self, depth: usize) -> Result<(), Halt> {
        let first = self.scanner.peek();
        if first == Some(b'[') && depth == 0 {
            return self.array(depth);
        }
        let line = self.scanner.whole_line().filter(|_| depth == 0);
        match line.map_or_else(|| self.scanner.extent(WHOLE), Extent::Bytes) {
            Extent::Bytes(length) => {
                let place = self.place();
                (self.sink)(place, Ok(&self.scanner.window()[..length])).map_err(Halt::Cancelled)?;
                self.scanner.advance(length);
                // What is not a value at all, such as a title, ends with its line.
                if depth == 0 && first != Some(b'{') { Err(Halt::Damaged) } else { Ok(()) }
            }
            Extent::CutShort | Extent::OverLimit if first == Some(b'{') && depth < 4 => self.object(depth),
            Extent::OverLimit if first == Some(b'[') && depth < 4 => self.array(depth),
            Extent::OverLimit => Err(self.report(format!("it holds over {} MiB that is no record", WHOLE >> 20))),
            extent => Err(self.damaged(extent)),
        }
    }

    fn array(&mut self, depth: usize) -> Result<(), Halt> {
        self.scanner.eat(b'[');
        if self.scanner.eat(b']') {
            return Ok(());
        }
        let mut lacks_commas = false;
        loop {
            let indent = self.scanner.indent();
            let read = self.value(depth + 1);
            // As after a stray bracket in JSON Lines: the next record is whole, and skipping would lose it.
            if read.is_ok() && self.scanner.peek() == Some(b'{') {
                if !std::mem::replace(&mut lacks_commas, true) {
                    let cause = "it is within a list, and no comma comes before it".to_owned();
                    let place = self.place();
                    (self.sink)(place, Err(cause)).map_err(Halt::Cancelled)?;
                }
                continue;
            }
            let ended = read.and_then(|()| self.separator(b']'));
            match (ended, indent) {
                (Ok(true), _) => return Ok(()),
                (Ok(false), _) => {}
                (Err(Halt::Damaged), Some(indent)) => {
                    self.scanner.skip_to_object(indent);
                    self.scanner.peek().ok_or(Halt::Damaged)?;
                }
                (Err(halt), _) => return Err(halt),
            }
        }
    }

    /// Streams the lists of records out of an object, and gives the rest of it as an entry, with those lists empty.
    fn object(&mut self, depth: usize) -> Result<(), Halt> {
        let (place, mut rest) = (self.place(), b"{".to_vec());
        self.scanner.eat(b'{');
        loop {
            let start = rest.len();
            self.copy_value(&mut rest)?;
            let is_list = WRAPPERS.iter().any(|name| rest[start..] == *format!("\"{name}\"").as_bytes());
            if !self.scanner.eat(b':') {
                return Err(self.unexpected());
            }
            rest.push(b':');
            if is_list && self.scanner.peek() == Some(b'[') {
                self.array(depth + 1)?;
                rest.extend(b"[]");
            } else {
                self.copy_value(&mut rest)?;
            }
            if self.separator(b'}')? {
                rest.push(b'}');
                return (self.sink)(place, Ok(&rest)).map_err(Halt::Cancelled);
            }
            rest.push(b',');
        }
    }

    fn copy_value(&mut self, out: &mut Vec<u8>) -> Result<(), Halt> {
        self.scanner.peek();
        match self.scanner.extent(MOST.saturating_sub(out.len())) {
            Extent::Bytes(length) if out.len() + length <= MOST => {
                out.extend_from_slice(&self.scanner.window()[..length]);
                self.scanner.advance(length);
                Ok(())
            }
            Extent::Bytes(_) => Err(self.damaged(Extent::OverLimit)),
            extent => Err(self.damaged(extent)),
        }
    }

    /// Steps past a comma, or past `close`, for which it gives true.
    fn separator(&mut self, close: u8) -> Result<bool, Halt> {
        if self.scanner.eat(b',') {
            return Ok(false);
        }
        if self.scanner.eat(close) { Ok(true) } else { Err(self.unexpected()) }
    }

    fn unexpected(&mut self) -> Halt {
        let extent = if self.scanner.peek().is_some() { Extent::Broken } else { Extent::CutShort };
        self.damaged(extent)
    }

    fn damaged(&mut self, extent: Extent) -> Halt {
        let cause = match extent {
            Extent::CutShort => "it ends in the middle of a value, so the file was cut short".to_owned(),
            Extent::OverLimit => format!("it holds a value over the limit of {} MiB", MOST >> 20),
            Extent::Broken | Extent::Bytes(_) => "the value that starts there is not JSON, or breaks off".to_owned(),
        };
        self.report(cause)
    }

    fn report(&mut self, cause: String) -> Halt {
        let place = self.place();
        (self.sink)(place, Err(cause)).map_or_else(Halt::Cancelled, |()| Halt::Damaged)
    }

    fn place(&self) -> Place {
        Place::new(self.file, self.scanner.line, self.scanner.offset)
    }
}
