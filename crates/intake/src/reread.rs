//! Reading records again from their files, to show them.

use std::io::{self, Read, Seek, SeekFrom};

use assayer_protocols::{FileFacts, Place};
use serde::{Deserialize, Serialize};

use crate::scan::{Extent, Scanner};
use crate::store::Origin;
use crate::unpack::Step;
use crate::{InputFile, Monitor, Store, sequence, split, text};

/// The way from a verification's inputs to each of its files, which a case keeps with a run.
#[derive(Debug, Serialize, Deserialize)]
pub struct Layout(Vec<(String, usize, Vec<Step>)>);

/// A record that can no longer be read from its file.
#[derive(Debug, thiserror::Error)]
#[error("cannot read the record from {name} again: {cause}. Put the file back, or verify again")]
pub struct RereadError {
    name: String,
    cause: io::Error,
}

type Take<'a> = dyn FnMut(usize, Option<&str>) -> io::Result<()> + 'a;

impl Store {
    /// What [`Store::restore`] needs.
    pub fn layout(&self) -> Layout {
        let way = |(facts, origin): (&FileFacts, &Origin)| (facts.name.clone(), origin.input, origin.steps.clone());
        Layout(self.facts.iter().zip(&self.origins).map(way).collect())
    }

    /// The store of an earlier verification of these inputs, for reading records again.
    pub fn restore(inputs: Vec<InputFile>, layout: Layout) -> Self {
        let mut store = Self::new(inputs, Monitor::default());
        for (name, input, steps) in layout.0 {
            let mut facts = FileFacts::default();
            facts.name = name;
            store.facts.push(facts);
            store.origins.push(Origin { input, steps, measured: None });
        }
        store
    }

    /// The JSON text of the record at a place; none for a binary proof.
    pub fn text_at(&self, place: Place) -> Result<Option<String>, RereadError> {
        let mut found = None;
        self.each_text(&[place], &mut |_, text| {
            found = text.map(str::to_owned);
            Ok(())
        })?;
        Ok(found)
    }

    /// Hands over the text at each place, with its position among `places`, in one pass over each file.
    pub fn each_text(&self, places: &[Place], take: &mut Take<'_>) -> Result<(), RereadError> {
        let mut order: Vec<usize> = (0..places.len()).collect();
        order.sort_by_key(|&position| (places[position].file, places[position].offset));
        for group in order.chunk_by(|&a, &b| places[a].file == places[b].file) {
            let first = places[group[0]];
            let read = self.open_at(first, &mut |reader| read_each(reader, places, group, take));
            read.map_err(|cause| self.reread_error(first.file, cause))?;
        }
        Ok(())
    }

    /// A file's first bytes, after any unpacking.
    pub fn head(&self, file: u32, most: u64) -> Result<Vec<u8>, RereadError> {
        let mut head = Vec::new();
        let read = self.open(file, &mut |reader| reader.take(most).read_to_end(&mut head));
        read.map(|_| head).map_err(|cause| self.reread_error(file, cause))
    }

    /// Opens a file at a place: by seeking if it is neither packed nor in UTF-16, and otherwise by reading up to it.
    fn open_at(&self, place: Place, read: &mut dyn FnMut(&mut dyn Read) -> io::Result<()>) -> io::Result<()> {
        let loose = self.origins.get(place.file as usize).filter(|origin| origin.steps.is_empty());
        if let Some(input) = loose.and_then(|origin| self.inputs.get(origin.input)) {
            let mut content = input.open()?;
            let start = match first_bytes(&mut content)?[..] {
                _ if place.line == 0 => Some(0),
                [0xef, 0xbb, 0xbf, ..] => Some(3),
                [1..=0x7f, 1..=0xff, ..] => Some(0),
                _ => None,
            };
            if let Some(start) = start {
                content.seek(SeekFrom::Start(place.offset.saturating_add(start)))?;
                return read(&mut content);
            }
        }
        self.open(place.file, &mut |reader| {
            let head = first_bytes(reader)?;
            let whole = head.as_slice().chain(reader);
            let mut content: Box<dyn Read> =
                if place.line == 0 { Box::new(whole) } else { Box::new(text::decoded(&head, whole)) };
            io::copy(&mut content.by_ref().take(place.offset), &mut io::sink())?;
            read(&mut content)
        })
    }

    fn reread_error(&self, file: u32, cause: io::Error) -> RereadError {
        RereadError { name: self.facts.get(file as usize).map(|facts| facts.name.clone()).unwrap_or_default(), cause }
    }
}

fn first_bytes(reader: &mut dyn Read) -> io::Result<Vec<u8>> {
    let mut head = Vec::new();
    reader.take(4).read_to_end(&mut head)?;
    Ok(head)
}

/// `reader` stands at the first of `group`. One record may lie within another, as items do in a bundle.
fn read_each(reader: &mut dyn Read, places: &[Place], group: &[usize], take: &mut Take<'_>) -> io::Result<()> {
    let mut scanner = Scanner::new(reader);
    scanner.offset = places[group[0]].offset;
    for same in group.chunk_by(|&a, &b| places[a].offset == places[b].offset) {
        let place = places[same[0]];
        while scanner.offset < place.offset && (!scanner.window().is_empty() || scanner.widen()) {
            scanner.advance((place.offset - scanner.offset).min(scanner.window().len() as u64) as usize);
        }
        let text = if place.line == 0 {
            let length = sequence::next_item(&mut scanner).ok().flatten();
            let item = length.map(|length| &scanner.window()[..length]).filter(|item| item[0] >= 0x80);
            item.and_then(sequence::shown).map(Into::into)
        } else if let Extent::Bytes(length) = scanner.extent(split::MOST) {
            Some(String::from_utf8_lossy(&scanner.window()[..length]))
        } else {
            return Err(scanner.error.unwrap_or_else(|| io::Error::other("the record is not there")));
        };
        same.iter().try_for_each(|&position| take(position, text.as_deref()))?;
    }
    Ok(())
}
