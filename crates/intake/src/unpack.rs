//! Opens ZIP and gzip files, within limits: a small file must not be able to fill the memory or take a day.

use std::cell::Cell;
use std::io::{self, Cursor, Read, Seek};

use flate2::read::MultiGzDecoder;
use zip::ZipArchive;

/// How many containers deep a file may lie.
pub(crate) const MOST_NESTED: usize = 4;
/// A ZIP within another container has to be held in memory.
const MOST_IN_MEMORY: u64 = 256 << 20;

/// How one file comes out of its container.
#[derive(Clone, Copy, Debug, serde::Serialize, serde::Deserialize)]
pub(crate) enum Step {
    Gunzip,
    Member(usize),
}

/// How much more may be unpacked from one file on disk. Evidence shrinks about tenfold; a bomb, a thousandfold.
pub(crate) struct Allowance(Cell<u64>);

impl Allowance {
    pub(crate) fn for_size(size: u64) -> Self {
        Self(Cell::new(size.saturating_mul(200).saturating_add(256 << 20)))
    }

    /// Each member costs memory however empty it is, and nesting multiplies their number.
    pub(crate) fn charge_member(&self) -> io::Result<()> {
        let left = self
            .0
            .get()
            .checked_sub(1024)
            .ok_or_else(|| io::Error::other("it holds too many files; unpack it yourself"))?;
        self.0.set(left);
        Ok(())
    }

    pub(crate) fn limit<R: Read>(&self, reader: R) -> Limited<'_, R> {
        Limited { reader, allowance: self }
    }
}

pub(crate) struct Limited<'a, R> {
    reader: R,
    allowance: &'a Allowance,
}

impl<R: Read> Read for Limited<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let too_much = || io::Error::other("it unpacks to over 256 MiB and 200 times its size; unpack it yourself");
        self.allowance.0.get().checked_sub(1).ok_or_else(too_much)?;
        let count = self.reader.read(buffer)?;
        self.allowance.0.set(self.allowance.0.get().saturating_sub(count as u64));
        Ok(count)
    }
}

pub(crate) fn gunzip<'a>(reader: &'a mut dyn Read, allowance: &'a Allowance) -> impl Read + 'a {
    allowance.limit(MultiGzDecoder::new(reader))
}

pub(crate) fn open_zip<R: Read + Seek>(reader: R) -> io::Result<ZipArchive<R>> {
    let damaged = |cause| io::Error::other(format!("it is a damaged ZIP file ({cause})"));
    let archive = ZipArchive::new(reader).map_err(damaged)?;
    let name_length = |index| archive.name_for_index(index).and_then(Result::ok).map_or(0, |name| name.len());
    check_directory((0..archive.len()).map(name_length))?;
    Ok(archive)
}

/// Each member's name is kept, and repeats its container's, so empty members could fill the memory.
fn check_directory(mut name_lengths: impl ExactSizeIterator<Item = usize>) -> io::Result<()> {
    if name_lengths.len() > 1_000_000 {
        return Err(io::Error::other("it has over a million members; unpack it yourself"));
    }
    if name_lengths.any(|length| length > 1024) {
        return Err(io::Error::other("it has a member whose name is over 1,024 bytes long; unpack it yourself"));
    }
    Ok(())
}

pub(crate) fn open_nested_zip(reader: &mut dyn Read) -> io::Result<ZipArchive<Cursor<Vec<u8>>>> {
    let bytes = read_at_most(reader, MOST_IN_MEMORY)?;
    open_zip(Cursor::new(bytes))
}

pub(crate) fn read_at_most(reader: &mut dyn Read, limit: u64) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    reader.take(limit + 1).read_to_end(&mut bytes)?;
    if bytes.len() as u64 > limit {
        return Err(io::Error::other(format!("it is over the limit of {} MiB for its kind", limit >> 20)));
    }
    Ok(bytes)
}

/// Follows `steps` from a container down to one file, and hands that to `use_file`.
pub(crate) fn descend<T>(
    reader: &mut dyn Read,
    steps: &[Step],
    allowance: &Allowance,
    use_file: &mut dyn FnMut(&mut dyn Read) -> io::Result<T>,
) -> io::Result<T> {
    match steps.split_first() {
        None => use_file(reader),
        Some((Step::Gunzip, rest)) => descend(&mut gunzip(reader, allowance), rest, allowance, use_file),
        Some((Step::Member(index), rest)) => {
            let mut archive = open_nested_zip(reader)?;
            descend(&mut allowance.limit(archive.by_index(*index)?), rest, allowance, use_file)
        }
    }
}

#[cfg(test)]
mod tests {
    use std::iter::repeat_n;

    use super::check_directory;

    #[test]
    fn a_zip_may_have_a_million_members_and_no_more() {
        assert!(check_directory(repeat_n(1024, 1_000_000)).is_ok());
        assert!(check_directory(repeat_n(1, 1_000_001)).unwrap_err().to_string().contains("a million members"));
    }
}
