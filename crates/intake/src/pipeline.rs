//! Streams the files through the checks: one thread reads and cuts, all cores check, and the results come in order.

use std::collections::HashSet;
use std::io::{self, BufReader, Read, Seek};
use std::ops::Range;
use std::sync::Arc;
use std::sync::mpsc::{Receiver, SyncSender, channel, sync_channel};

use assayer_proofs::digest::{Algorithm, Hasher};
use assayer_protocols::{Collation, FileFacts, Place, Reader, Readout};
use rayon::prelude::*;
use zip::ZipArchive;

use crate::file::{Content, Obstacle};
use crate::inputs::Inputs;
use crate::monitor::{CancelledError, Monitor, Stage};
use crate::sniff::{self, Format, read_head};
use crate::store::{Origin, Store};
use crate::unpack::{self, Allowance, Step};
use crate::{sequence, split, text};

/// Reads every input, and checks each record alone. [`Collation::finish`] does the rest.
pub fn read<'t>(
    inputs: Inputs,
    reader: &Reader<'t>,
    monitor: &Monitor,
) -> Result<(Collation<'t>, Store), CancelledError> {
    monitor.start(Stage::Reading, inputs.0.iter().map(|input| input.size).sum());
    let (sender, batches) = sync_channel::<Batch>(1);
    let (give_back, spare) = channel();
    let mut collation = Collation::new(reader);
    let store = std::thread::scope(|scope| {
        let feeder =
            Feeder { store: Store::new(inputs.0, monitor.clone()), batch: Batch::default(), sender, spare, monitor };
        let feeding = scope.spawn(|| feeder.run());
        let mut collate = |checked: Vec<Readout>| {
            checked.into_iter().for_each(|readout| collation.add(readout));
            monitor.set_records(collation.objects());
        };
        // Collating takes one thread, so the others check the next batch meanwhile.
        let wanted = batches.into_iter().take_while(|_| monitor.proceed().is_ok());
        let last = wanted.fold(Vec::new(), |checked, mut batch| {
            let ((), next) = rayon::join(|| collate(checked), || batch.check(reader));
            // Fresh memory costs a page fault for every other record. The feeder may have ended.
            let _ = batch.emptied().map(|batch| give_back.send(batch));
            next
        });
        collate(last);
        feeding.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })?;
    monitor.proceed()?;
    monitor.enter(Stage::Linking);
    Ok((collation, store))
}

const BATCH_BYTES: usize = 4 << 20;

#[derive(Default)]
struct Batch {
    bytes: Vec<u8>,
    /// Each with the name of its file.
    entries: Vec<(Place, Arc<str>, Entry)>,
}

enum Entry {
    Json(Range<usize>),
    Cbor(Range<usize>),
    Text(Range<usize>),
    Proof(Range<usize>),
    Unreadable(String),
}

impl Batch {
    /// None if an unusually large entry has swollen it.
    fn emptied(mut self) -> Option<Self> {
        self.bytes.clear();
        (self.bytes.capacity() <= 4 * BATCH_BYTES).then_some(self)
    }

    fn check(&mut self, reader: &Reader<'_>) -> Vec<Readout> {
        let check = |(place, name, entry): (_, Arc<str>, _)| match entry {
            Entry::Json(range) => reader.json(&self.bytes[range], place, &name),
            Entry::Cbor(range) => reader.cbor(&self.bytes[range], place, &name),
            Entry::Text(range) => reader.text(&self.bytes[range], place),
            Entry::Proof(range) => reader.proof(&self.bytes[range], place),
            Entry::Unreadable(cause) => Readout::unreadable(place, cause),
        };
        self.entries.par_drain(..).with_max_len(16).map(check).collect()
    }
}

struct Feeder<'m> {
    store: Store,
    batch: Batch,
    sender: SyncSender<Batch>,
    spare: Receiver<Batch>,
    monitor: &'m Monitor,
}

impl Feeder<'_> {
    fn run(mut self) -> Result<Store, CancelledError> {
        let (mut done, payloads) = (0, payload_names(self.store.inputs.iter().map(|input| &input.name)));
        for (index, input) in self.store.inputs.clone().into_iter().enumerate() {
            let is_payload = payloads.contains(&input.name);
            let file = self.register(input.name.clone(), None, index, Vec::new());
            let result = match input.obstacle.clone() {
                Some(Obstacle::Special) => Ok(()),
                Some(Obstacle::Unlistable(cause)) => Err(io::Error::other(cause)),
                None if is_payload => Ok(()),
                None => input.open().and_then(|opened| self.feed_from_disk(file, opened, input.size)),
            };
            self.conclude(file, result)?;
            done += input.size;
            self.monitor.set_bytes(done);
        }
        self.flush()?;
        Ok(self.store)
    }

    fn feed_from_disk(&mut self, file: u32, opened: Box<dyn Content>, size: u64) -> io::Result<()> {
        let mut reader = Counted { file: opened, monitor: self.monitor };
        let (head, allowance) = (read_head(&mut reader)?, Allowance::for_size(size));
        if self.sniff(file, &head) == Format::Zip {
            return self.feed_members(file, unpack::open_zip(BufReader::new(reader))?, &allowance);
        }
        self.feed_as(file, &head, &mut reader, &allowance)
    }

    fn feed(&mut self, file: u32, reader: &mut dyn Read, allowance: &Allowance) -> io::Result<()> {
        let head = read_head(reader)?;
        self.feed_as(file, &head, reader, allowance)
    }

    fn feed_as(&mut self, file: u32, head: &[u8], rest: &mut dyn Read, allowance: &Allowance) -> io::Result<()> {
        const MOST_FOR_A_PROOF: u64 = 4 << 20;
        let format = self.sniff(file, head);
        let mut reader =
            Measured { reader: head.chain(rest), hasher: Algorithm::Sha256.hasher(), size: 0, ended: false };
        match format {
            Format::Zip | Format::Gzip if self.store.origins[file as usize].steps.len() == unpack::MOST_NESTED => {
                return Err(io::Error::other("it lies within four other archives; unpack it yourself"));
            }
            Format::Zip => return self.feed_members(file, unpack::open_nested_zip(&mut reader.reader)?, allowance),
            Format::Gzip => {
                let name = &self.store.facts[file as usize].name;
                let stem = name.rsplit_once('.').filter(|(_, extension)| extension.eq_ignore_ascii_case("gz"));
                let inner = self.register_within(
                    file,
                    stem.map_or_else(|| format!("{name}/content"), |(stem, _)| stem.to_owned()),
                    Step::Gunzip,
                );
                let result = self.feed(inner, &mut unpack::gunzip(&mut reader.reader, allowance), allowance);
                return self.conclude(inner, result).map_err(io::Error::other);
            }
            Format::Json | Format::Tokens => {
                let mut sink = |place, entry: Result<&[u8], String>| self.push_cut(place, entry, Entry::Json);
                let text = text::decoded(head, &mut reader);
                if format == Format::Tokens {
                    crate::tokens::split(text, file, &mut sink)?;
                } else {
                    split::split(text, file, &mut sink).map_err(io::Error::other)?;
                }
            }
            Format::Cbor => {
                let mut sink = |place, entry: Result<&[u8], String>| self.push_cut(place, entry, Entry::Cbor);
                sequence::split(&mut reader, file, &mut sink).map_err(io::Error::other)?;
            }
            Format::Root => {
                let bytes = text::decode(&unpack::read_at_most(&mut reader, MOST_FOR_A_PROOF)?);
                self.push(Place::file(file), &bytes, Entry::Text).map_err(io::Error::other)?;
            }
            Format::Proof => {
                let bytes = unpack::read_at_most(&mut reader, MOST_FOR_A_PROOF)?;
                self.push(Place::file(file), &bytes, Entry::Proof).map_err(io::Error::other)?;
            }
            Format::Other => {
                let cause = "its content is not of the kind that its extension says".to_owned();
                self.push(Place::file(file), &[], |_| Entry::Unreadable(cause)).map_err(io::Error::other)?;
            }
        }
        let hash = reader.hasher.finish().try_into().ok().filter(|_| reader.ended);
        self.store.origins[file as usize].measured = hash.map(|hash| (reader.size, hash));
        Ok(())
    }

    fn feed_members(
        &mut self,
        file: u32,
        mut archive: ZipArchive<impl Read + Seek>,
        allowance: &Allowance,
    ) -> io::Result<()> {
        self.store.facts[file as usize].is_container = true;
        let name_of = |index| archive.name_for_index(index).and_then(Result::ok).unwrap_or_default().replace('\\', "/");
        let mut members: Vec<(String, usize)> = (0..archive.len()).map(|index| (name_of(index), index)).collect();
        members.sort();
        let payloads = payload_names(members.iter().map(|(name, _)| name));
        for (name, index) in members.into_iter().filter(|(name, _)| !name.ends_with('/')) {
            let is_payload = payloads.contains(&name);
            let name = format!("{}/{name}", self.store.facts[file as usize].name);
            let member = self.register_within(file, name, Step::Member(index));
            allowance.charge_member()?;
            if is_payload {
                continue;
            }
            let opened = archive.by_index(index).map_err(io::Error::other);
            let result = opened.and_then(|opened| self.feed(member, &mut allowance.limit(opened), allowance));
            self.conclude(member, result).map_err(io::Error::other)?;
        }
        if archive.has_duplicate_names() {
            return Err(io::Error::other("it has two members of one name, so two programs can unpack it differently"));
        }
        Ok(())
    }

    /// A file that could not be opened or unpacked may be anything, so it counts as evidence.
    fn conclude(&mut self, file: u32, result: io::Result<()>) -> Result<(), CancelledError> {
        self.monitor.proceed()?;
        let Err(cause) = result else { return Ok(()) };
        self.store.facts[file as usize].looks_like_evidence = true;
        self.push(Place::file(file), &[], |_| Entry::Unreadable(cause.to_string()))
    }

    fn sniff(&mut self, file: u32, head: &[u8]) -> Format {
        let facts = &mut self.store.facts[file as usize];
        let format;
        (format, facts.looks_like_evidence) = sniff::sniff(&facts.name, head);
        format
    }

    fn register_within(&mut self, container: u32, name: String, step: Step) -> u32 {
        self.store.facts[container as usize].is_container = true;
        let origin = &self.store.origins[container as usize];
        self.register(name, Some(container), origin.input, [origin.steps.as_slice(), &[step]].concat())
    }

    fn register(&mut self, name: String, container: Option<u32>, input: usize, steps: Vec<Step>) -> u32 {
        let mut facts = FileFacts::default();
        (facts.name, facts.container) = (name, container);
        self.store.facts.push(facts);
        self.store.origins.push(Origin { input, steps, measured: None });
        self.store.facts.len() as u32 - 1
    }

    fn push(
        &mut self,
        place: Place,
        bytes: &[u8],
        entry: impl FnOnce(Range<usize>) -> Entry,
    ) -> Result<(), CancelledError> {
        let start = self.batch.bytes.len();
        self.batch.bytes.extend_from_slice(bytes);
        let name = match self.batch.entries.last() {
            Some((last, name, _)) if last.file == place.file => name.clone(),
            _ => self.store.facts[place.file as usize].name.as_str().into(),
        };
        self.batch.entries.push((place, name, entry(start..self.batch.bytes.len())));
        if self.batch.bytes.len() >= BATCH_BYTES || self.batch.entries.len() >= 4096 { self.flush() } else { Ok(()) }
    }

    /// Pushes what a splitter cut out, or why it could not.
    fn push_cut(
        &mut self,
        place: Place,
        cut: Result<&[u8], String>,
        entry: fn(Range<usize>) -> Entry,
    ) -> Result<(), CancelledError> {
        match cut {
            Ok(bytes) => self.push(place, bytes, entry),
            Err(cause) => self.push(place, &[], |_| Entry::Unreadable(cause)),
        }
    }

    /// The other end hangs up only when cancelled.
    fn flush(&mut self) -> Result<(), CancelledError> {
        self.sender.send(std::mem::take(&mut self.batch)).map_err(|_| CancelledError)?;
        self.batch = self.spare.try_recv().unwrap_or_default();
        Ok(())
    }
}

/// The files that an RSP package beside them describes. They may be huge, or look like anything, so they are only hashed.
pub(crate) fn payload_names<'a>(names: impl Iterator<Item = &'a String>) -> HashSet<String> {
    let described = |name: &String| {
        let (stem, suffix) = name.split_at_checked(name.len().checked_sub(".rsp.json".len())?)?;
        [".rsp.json", ".rsp.cbor"].iter().any(|known| suffix.eq_ignore_ascii_case(known)).then(|| stem.to_owned())
    };
    names.filter_map(described).collect()
}

/// Reports what is read from disk as progress.
struct Counted<'m> {
    file: Box<dyn Content>,
    monitor: &'m Monitor,
}

impl Read for Counted<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.monitor.proceed().map_err(io::Error::other)?;
        self.file.read(buffer).inspect(|&count| self.monitor.add_bytes(count as u64))
    }
}

impl Seek for Counted<'_> {
    fn seek(&mut self, to: io::SeekFrom) -> io::Result<u64> {
        self.file.seek(to)
    }
}

/// Hashes what passes, so that the report's digest of a file is of the very bytes that were checked.
struct Measured<R> {
    reader: R,
    hasher: Hasher,
    size: u64,
    ended: bool,
}

impl<R: Read> Read for Measured<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.reader.read(buffer)?;
        self.hasher.update(&buffer[..count]);
        self.size += count as u64;
        self.ended = count == 0 && !buffer.is_empty();
        Ok(count)
    }
}
