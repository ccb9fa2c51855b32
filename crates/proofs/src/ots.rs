//! OpenTimestamps proofs. Parsing runs the proof's operations, and keeps where each branch ends.

use bitcoin::Transaction;

use crate::MalformedError;
use crate::digest::{Algorithm, Hash, sha256};

/// The bytes with which every `.ots` file starts.
pub const MAGIC: &[u8] = b"\0OpenTimestamps\0\0Proof\0\xbf\x89\xe2\xe8\x84\xe8\x92\x94";

/// A whole `.ots` file.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Proof {
    /// How the stamped file was hashed.
    pub algorithm: Algorithm,
    /// The digest from which the proof starts.
    pub digest: Vec<u8>,
    /// Where its branches end.
    pub attestations: Vec<Attestation>,
    /// The first few calendars that promised to anchor it.
    pub promises: Vec<Promise>,
}

/// What it takes to ask a calendar for the rest of a proof.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Promise {
    /// The calendar's address.
    pub calendar: String,
    /// The value that it promised to anchor.
    pub commitment: Vec<u8>,
    /// A file as far as that value, without the other branches. The calendar's reply completes it.
    pub start: Vec<u8>,
}

/// A claim about the value at a branch's end.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Attestation {
    /// It is the Merkle root of a Bitcoin block.
    Bitcoin {
        /// The block's height.
        height: u32,
        /// The value, in a header's byte order.
        merkle_root: Vec<u8>,
        /// The id of the last transaction on the way there, in the order in which explorers show it.
        transaction: Option<Hash>,
    },
    /// The calendar at this address promised to anchor it.
    Pending(String),
    /// Another chain, or an unknown notary.
    Other,
}

/// One branch of a proof, operation by operation.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Route {
    /// The digest from which it starts.
    pub digest: Vec<u8>,
    /// Its operations.
    pub steps: Vec<Step>,
    /// Where it ends.
    pub end: Attestation,
}

/// One operation of a [`Route`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Step {
    /// `Append`, `Prepend`, `Reverse`, `Hexlify`, or a hash function's name.
    pub operation: &'static str,
    /// The bytes that it adds.
    pub added: Vec<u8>,
    /// The value after it.
    pub result: Vec<u8>,
    /// If that is a Bitcoin transaction, its id.
    pub transaction: Option<Hash>,
}

impl Route {
    /// The branch that ends in the block at `height`; failing that, in any block; failing that, the first.
    pub fn parse(bytes: &[u8], height: Option<u32>) -> Result<Self, MalformedError> {
        let proof = Proof::parse(bytes)?;
        let rank = |(_, end): &(usize, &Attestation)| match end {
            Attestation::Bitcoin { height: own, .. } => (Some(*own) != height, *own),
            _ => (true, u32::MAX),
        };
        let (wanted, end) =
            proof.attestations.iter().enumerate().min_by_key(rank).ok_or(MalformedError("it has no end"))?;
        let (_, steps) = Proof::walk(bytes, Some(wanted))?;
        Ok(Self { end: end.clone(), digest: proof.digest, steps })
    }
}

impl Proof {
    /// Parses a file, within the limits of the reference client.
    pub fn parse(bytes: &[u8]) -> Result<Self, MalformedError> {
        Self::walk(bytes, None).map(|(proof, _)| proof)
    }

    /// Also gives the steps to the attestation at the place `wanted`.
    fn walk(bytes: &[u8], wanted: Option<usize>) -> Result<(Self, Vec<Step>), MalformedError> {
        let mut reader = Reader(bytes.strip_prefix(MAGIC).ok_or(MalformedError("it is not an OpenTimestamps proof"))?);
        if reader.number()? != 1 {
            return Err(MalformedError("it is of an unknown version of the OpenTimestamps format"));
        }
        let algorithm = hash_operation(reader.byte()?).ok_or(MalformedError("it names an unknown hash function"))?;
        let digest = reader.take(algorithm.of(&[]).len())?.to_vec();
        let (way, (attestations, promises, trail)) = (vec![&bytes[..bytes.len() - reader.0.len()]], Default::default());
        let mut walk = Walk { reader, attestations, promises, way, steps: 0, wanted, trail };
        walk.branches(&digest, None, 0)?;
        if !walk.reader.0.is_empty() {
            return Err(MalformedError("bytes follow the end of the proof"));
        }
        Ok((Self { algorithm, digest, attestations: walk.attestations, promises: walk.promises }, walk.trail))
    }
}

impl Step {
    fn new(tag: u8, message: &[u8], result: &[u8]) -> Self {
        let (operation, added) = match tag {
            0xf0 => ("Append", &result[message.len()..]),
            0xf1 => ("Prepend", &result[..result.len() - message.len()]),
            0xf2 => ("Reverse", &[][..]),
            _ => (hash_operation(tag).map_or("Hexlify", Algorithm::name), &[][..]),
        };
        Self { operation, added: added.to_vec(), result: result.to_vec(), transaction: transaction_id(result) }
    }
}

struct Walk<'a> {
    reader: Reader<'a>,
    attestations: Vec<Attestation>,
    promises: Vec<Promise>,
    /// The file's head, then each operation on the way to this branch.
    way: Vec<&'a [u8]>,
    steps: usize,
    wanted: Option<usize>,
    /// The steps to the present branch, until the wanted one is reached.
    trail: Vec<Step>,
}

impl Walk<'_> {
    fn branches(&mut self, message: &[u8], transaction: Option<Hash>, depth: usize) -> Result<(), MalformedError> {
        loop {
            let rest = self.reader.0;
            let first = self.reader.byte()?;
            let more = first == 0xff;
            let tag = if more { self.reader.byte()? } else { first };
            self.steps += 1;
            if depth > MAX_DEPTH || self.steps > MAX_STEPS {
                return Err(MalformedError("it has more steps than a proof may"));
            }
            if tag == 0 {
                let attestation = self.attestation(message, transaction)?;
                if let Attestation::Pending(calendar) = &attestation {
                    self.promise(calendar, message);
                }
                self.attestations.push(attestation);
            } else {
                let next = self.operation(tag, message)?;
                let hashed = (hash_operation(tag) == Some(Algorithm::Sha256)).then(|| transaction_id(message));
                if self.is_seeking() {
                    self.trail.push(Step::new(tag, message, &next));
                }
                self.way.push(&rest[usize::from(more)..rest.len() - self.reader.0.len()]);
                self.branches(&next, hashed.flatten().or(transaction), depth + 1)?;
                self.way.pop();
                if self.is_seeking() {
                    self.trail.pop();
                }
            }
            if !more {
                return Ok(());
            }
        }
    }

    fn is_seeking(&self) -> bool {
        self.wanted.is_some_and(|wanted| self.attestations.len() <= wanted)
    }

    fn promise(&mut self, calendar: &str, commitment: &[u8]) {
        let size = self.way.iter().map(|part| part.len()).sum::<usize>() + calendar.len();
        if self.promises.len() < MAX_PROMISES && size <= MAX_MESSAGE {
            let (calendar, commitment) = (calendar.to_owned(), commitment.to_vec());
            self.promises.push(Promise { calendar, commitment, start: self.way.concat() });
        }
    }

    fn operation(&mut self, tag: u8, message: &[u8]) -> Result<Vec<u8>, MalformedError> {
        let result = match tag {
            0xf0 => [message, self.reader.bytes()?].concat(),
            0xf1 => [self.reader.bytes()?, message].concat(),
            0xf2 => message.iter().rev().copied().collect(),
            0xf3 => hex::encode(message).into_bytes(),
            _ => hash_operation(tag).ok_or(MalformedError("it has an unknown operation"))?.of(message),
        };
        if result.len() > MAX_MESSAGE {
            Err(MalformedError("a step makes a value over 4096 bytes"))
        } else {
            Ok(result)
        }
    }

    fn attestation(&mut self, message: &[u8], transaction: Option<Hash>) -> Result<Attestation, MalformedError> {
        let kind = self.reader.take(8)?;
        let mut payload = Reader(self.reader.bytes()?);
        let attestation = match kind {
            b"\x05\x88\x96\x0d\x73\xd7\x19\x01" => {
                Attestation::Bitcoin { height: payload.number()?, merkle_root: message.to_vec(), transaction }
            }
            b"\x83\xdf\xe3\x0d\x2e\xf9\x0c\x8e" => {
                Attestation::Pending(String::from_utf8_lossy(payload.bytes()?).into())
            }
            _ => return Ok(Attestation::Other),
        };
        if payload.0.is_empty() { Ok(attestation) } else { Err(MalformedError("an attestation has spare bytes")) }
    }
}

struct Reader<'a>(&'a [u8]);

impl<'a> Reader<'a> {
    fn take(&mut self, count: usize) -> Result<&'a [u8], MalformedError> {
        self.0.split_off(..count).ok_or(MalformedError("it is cut short"))
    }

    fn byte(&mut self) -> Result<u8, MalformedError> {
        Ok(self.take(1)?[0])
    }

    /// An unsigned LEB128 number.
    fn number(&mut self) -> Result<u32, MalformedError> {
        const TOO_LARGE: MalformedError = MalformedError("it holds a number that is too large");
        let mut value = 0u64;
        for shift in (0..35).step_by(7) {
            let byte = self.byte()?;
            value |= u64::from(byte & 0x7f) << shift;
            if byte < 0x80 {
                return u32::try_from(value).map_err(|_| TOO_LARGE);
            }
        }
        Err(TOO_LARGE)
    }

    fn bytes(&mut self) -> Result<&'a [u8], MalformedError> {
        let length = self.number()?;
        self.take(length as usize)
    }
}

fn hash_operation(tag: u8) -> Option<Algorithm> {
    match tag {
        0x02 => Some(Algorithm::Sha1),
        0x03 => Some(Algorithm::Ripemd160),
        0x08 => Some(Algorithm::Sha256),
        0x67 => Some(Algorithm::Keccak256),
        _ => None,
    }
}

fn transaction_id(message: &[u8]) -> Option<Hash> {
    // 64 bytes are two nodes of a block's tree, even when they happen to parse.
    if message.len() <= 64 || bitcoin::consensus::deserialize::<Transaction>(message).is_err() {
        return None;
    }
    let mut id = sha256(&[&sha256(&[message])]);
    id.reverse();
    Some(id)
}

const MAX_MESSAGE: usize = 4096;
const MAX_PROMISES: usize = 8;
const MAX_DEPTH: usize = 256;
const MAX_STEPS: usize = 20_000;
