//! The files that were read, and the way back to each: for payloads' digests, and for showing a record.

use std::io::{self, BufReader, Read};
use std::path::Path;
use std::sync::{Mutex, PoisonError};

use assayer_proofs::digest::{Algorithm, Hash, Hasher};
use assayer_protocols::{FileFacts, Files, LineEnds};
use zip::ZipArchive;

use crate::file::{Content, InputFile};
use crate::monitor::Monitor;
use crate::unpack::{self, Allowance, Step};

/// Every file of one verification, those within containers too.
pub struct Store {
    pub(crate) inputs: Vec<InputFile>,
    pub(crate) facts: Vec<FileFacts>,
    pub(crate) origins: Vec<Origin>,
    monitor: Monitor,
    /// Reading a ZIP's directory again for each member would be quadratic.
    last_zip: Mutex<Option<(usize, Zip)>>,
}

type Zip = ZipArchive<BufReader<Box<dyn Content>>>;

pub(crate) struct Origin {
    pub(crate) input: usize,
    pub(crate) steps: Vec<Step>,
    /// Its size and SHA-256, if it was read to its end.
    pub(crate) measured: Option<(u64, Hash)>,
}

impl Store {
    pub(crate) fn new(inputs: Vec<InputFile>, monitor: Monitor) -> Self {
        Self { inputs, facts: Vec::new(), origins: Vec::new(), monitor, last_zip: Mutex::default() }
    }

    /// The files on disk.
    pub fn paths(&self) -> impl Iterator<Item = &Path> {
        self.inputs.iter().filter_map(InputFile::path)
    }

    /// The files as they were given.
    pub fn inputs(&self) -> &[InputFile] {
        &self.inputs
    }

    pub(crate) fn open<T>(&self, file: u32, use_file: &mut dyn FnMut(&mut dyn Read) -> io::Result<T>) -> io::Result<T> {
        let no_file = || io::Error::other("there is no such file");
        let origin = self.origins.get(file as usize).ok_or_else(no_file)?;
        let input = self.inputs.get(origin.input).ok_or_else(no_file)?;
        let mut on_disk = input.open()?;
        let allowance = Allowance::for_size(input.size);
        let Some((Step::Member(index), rest)) = origin.steps.split_first() else {
            return unpack::descend(&mut on_disk, &origin.steps, &allowance, use_file);
        };
        let mut last_zip = self.last_zip.lock().unwrap_or_else(PoisonError::into_inner);
        let archive = match last_zip.take() {
            Some((last, archive)) if last == origin.input => archive,
            _ => unpack::open_zip(BufReader::new(on_disk))?,
        };
        let (_, archive) = last_zip.insert((origin.input, archive));
        unpack::descend(&mut allowance.limit(archive.by_index(*index)?), rest, &allowance, use_file)
    }

    /// A file's size and its digests.
    fn hash(&self, file: u32, algorithms: &[Algorithm], line_ends: LineEnds) -> io::Result<(u64, Vec<Vec<u8>>)> {
        let mut hashers: Vec<Hasher> = algorithms.iter().map(|algorithm| algorithm.hasher()).collect();
        let (mut size, mut converter) = (0, Converter { line_ends, after_return: false });
        self.each_chunk(file, &mut |chunk| {
            size += chunk.len() as u64;
            converter.convert(chunk);
            hashers.iter_mut().for_each(|hasher| hasher.update(chunk));
        })?;
        Ok((size, hashers.into_iter().map(Hasher::finish).collect()))
    }

    /// The last chunk is empty.
    fn each_chunk(&self, file: u32, take: &mut dyn FnMut(&mut Vec<u8>)) -> io::Result<()> {
        self.open(file, &mut |reader| {
            let mut chunk = Vec::new();
            loop {
                self.monitor.proceed().map_err(io::Error::other)?;
                chunk.clear();
                let count = reader.take(1 << 20).read_to_end(&mut chunk)?;
                take(&mut chunk);
                if count == 0 {
                    return Ok(());
                }
            }
        })
    }
}

impl Files for Store {
    fn list(&self) -> &[FileFacts] {
        &self.facts
    }

    fn digests(&self, file: u32, algorithms: &[Algorithm], line_ends: LineEnds) -> Result<Vec<Vec<u8>>, String> {
        match (self.origins.get(file as usize).and_then(|origin| origin.measured), algorithms, line_ends) {
            (Some((_, hash)), [Algorithm::Sha256], LineEnds::Kept) => Ok(vec![hash.to_vec()]),
            _ => self.hash(file, algorithms, line_ends).map(|(_, digests)| digests).map_err(|cause| cause.to_string()),
        }
    }

    fn stream(&self, file: u32, sink: &mut dyn FnMut(&[u8])) -> Result<(), String> {
        self.each_chunk(file, &mut |chunk| sink(chunk)).map_err(|cause| cause.to_string())
    }

    fn measure(&self, file: u32) -> Option<(u64, Hash)> {
        self.origins.get(file as usize)?.measured.or_else(|| {
            let (size, mut digests) = self.hash(file, &[Algorithm::Sha256], LineEnds::Kept).ok()?;
            Some((size, digests.pop()?.try_into().ok()?))
        })
    }
}

/// Converts line ends in a stream that comes in chunks; an empty chunk ends it.
struct Converter {
    line_ends: LineEnds,
    after_return: bool,
}

impl Converter {
    fn convert(&mut self, chunk: &mut Vec<u8>) {
        if self.line_ends == LineEnds::Kept {
            return;
        }
        let mut converted = Vec::with_capacity(chunk.len() + 1);
        for &byte in chunk.iter() {
            let held_return = std::mem::replace(&mut self.after_return, byte == b'\r');
            if if byte == b'\n' { self.line_ends == LineEnds::Windows } else { held_return } {
                converted.push(b'\r');
            }
            converted.extend((byte != b'\r').then_some(byte));
        }
        converted.extend((chunk.is_empty() && self.after_return).then_some(b'\r'));
        *chunk = converted;
    }
}
