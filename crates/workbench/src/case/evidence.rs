//! Evidence into a case, and out of it again for verification.

use std::collections::{HashMap, HashSet};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use assayer_casefile::{Change, Evidence, Holdings, Keeping};
use assayer_intake::{InputFile, Inputs, Stage};
use serde::Serialize;
use sha2::{Digest, Sha256};
use ts_rs::TS;

use super::{Action, Case, CaseError};
use crate::{Monitor, counted, grouped};

/// A payload larger than this stays where it is.
const MOST_FOR_A_PAYLOAD: u64 = 64 << 20;

/// What came of adding evidence or trust.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, TS)]
#[non_exhaustive]
pub struct Added {
    /// The files that were added.
    pub files: usize,
    /// Their size.
    #[ts(type = "number")]
    pub bytes: u64,
    /// Those that the case held already.
    pub unchanged: usize,
    /// Trust files that were replaced, or are gone from the folder that they came from.
    pub removed: usize,
    /// Large payloads among those added, which are kept by digest and path.
    pub linked: usize,
}

impl Added {
    /// It in a sentence or two.
    pub fn sentence(&self) -> String {
        let bytes = grouped(usize::try_from(self.bytes).unwrap_or(usize::MAX));
        let mut text = match self.files {
            0 => "Added nothing".to_owned(),
            files => format!("Added {} ({bytes} bytes)", counted(files, "file")),
        };
        let more = [
            (self.unchanged, "file", "held already"),
            (self.removed, "earlier file", "no longer trusted"),
            (self.linked, "large payload", "kept by digest and path only"),
        ];
        for (count, noun, fate) in more.into_iter().filter(|(count, ..)| *count > 0) {
            text += &format!("; {} {fate}", counted(count, noun));
        }
        text + "."
    }
}

impl Case {
    /// Copies files and folders in, all or none. `origin` says where they came from, if their paths do not.
    pub fn add(&self, paths: &[PathBuf], origin: Option<&str>, monitor: &Monitor) -> Result<Added, CaseError> {
        self.add_inputs(&Inputs::list(paths, None)?, paths, origin, monitor)
    }

    pub(super) fn add_inputs(
        &self,
        inputs: &Inputs,
        paths: &[PathBuf],
        origin: Option<&str>,
        monitor: &Monitor,
    ) -> Result<Added, CaseError> {
        if let Some(kit) = paths.iter().find(|path| crate::kit::Kit::is_kit(path)) {
            return Err(CaseError::Kit(kit.clone()));
        }
        let whole = |path: &PathBuf| std::path::absolute(path).unwrap_or_else(|_| path.clone()).display().to_string();
        let given = paths.iter().map(whole).collect::<Vec<_>>().join(", ");
        let own = self.path().canonicalize().ok();
        let files: Vec<&InputFile> =
            inputs.files().iter().filter(|file| !file.is_special() && file.path() != own.as_deref()).collect();
        if files.is_empty() {
            return Err(CaseError::NothingGiven(given));
        }
        self.remember_before_adding(monitor)?;
        monitor.start(Stage::Copying, files.iter().map(|file| file.size()).sum());
        let payloads = inputs.payload_names();
        self.file().change(|change| {
            let held = change.holdings()?.evidence;
            let mut kept = Vec::new();
            for file in files {
                let keeping = keep(change, file, payloads.contains(file.name()), monitor);
                monitor.proceed()?;
                kept.push((file, keeping?));
            }
            let added = list(change, &held, kept, origin)?;
            if added.files > 0 {
                let origin = origin.unwrap_or(&given);
                change.log(&Action::Add.deed(origin, format!("Evidence from {origin}. {}", added.sentence()), &()))?;
            }
            Ok(added)
        })
    }

    /// The evidence up to a delivery, each file with its own. A linked payload stands as unreadable.
    pub(super) fn evidence<'h>(&self, holdings: &'h Holdings, through: u32) -> Vec<(&'h Evidence, InputFile)> {
        let all = || holdings.evidence.iter().filter(|file| file.delivery <= through);
        let read: HashSet<(&str, &str)> = all()
            .filter(|file| file.keeping.measure().is_some())
            .map(|file| (given_name(file), &*file.origin))
            .collect();
        let input = |file: &'h Evidence| match &file.keeping {
            Keeping::Stored(blob) => Some((file, self.held(&file.name, blob))),
            Keeping::Linked { path, .. } => {
                let cause = format!(
                    "the case keeps only its digest, and no file with that digest is at {path} or beside the case"
                );
                Some((file, InputFile::unreadable(&file.name, &cause)))
            }
            Keeping::Unread(_) if read.contains(&(given_name(file), &file.origin)) => None,
            Keeping::Unread(cause) => Some((file, InputFile::unreadable(&file.name, cause))),
        };
        all().filter_map(input).collect()
    }

    /// A linked payload, if it is where it was or beside the case, and is as it was.
    pub(super) fn find_linked(&self, file: &Evidence, monitor: &Monitor) -> Option<InputFile> {
        let Keeping::Linked { path, size, sha256 } = &file.keeping else { return None };
        let beside = self.path().with_file_name(Path::new(&file.name).file_name()?);
        let candidates = [Path::new(path), &beside].map(|at| InputFile::on_disk(&file.name, at).ok());
        let is_same =
            |found: &InputFile| found.size() == *size && digest(found, monitor).is_ok_and(|own| own == *sha256);
        candidates.into_iter().flatten().find(is_same)
    }
}

fn keep(change: &mut Change<'_>, file: &InputFile, is_payload: bool, monitor: &Monitor) -> Result<Keeping, CaseError> {
    if let Some(cause) = file.obstacle() {
        return Ok(Keeping::Unread(cause.to_owned()));
    }
    let name = file.path().map_or_else(|| file.name().to_owned(), |path| path.display().to_string());
    let unreadable = |cause| CaseError::Unreadable { name: name.clone(), cause };
    let large = file.path().and_then(Path::to_str).filter(|_| file.size() > MOST_FOR_A_PAYLOAD);
    let keeping = match large {
        Some(path) if is_payload || !file.may_be_evidence().map_err(unreadable)? => {
            let sha256 = digest(file, monitor).map_err(unreadable)?;
            Keeping::Linked { path: path.to_owned(), size: file.size(), sha256 }
        }
        _ => {
            let mut content = Watched { content: file.open().map_err(unreadable)?, monitor };
            Keeping::Stored(change.store(&mut content)?.map_err(unreadable)?)
        }
    };
    // Opening fails if the file changed while it was being copied.
    file.open().map_err(unreadable)?;
    Ok(keeping)
}

/// Files keep their names, so that a proof stays beside what it stamps. If one would take the name of a different
/// file, they all go into a folder of their own.
fn list(
    change: &mut Change<'_>,
    held: &[Evidence],
    mut kept: Vec<(&InputFile, Keeping)>,
    origin: Option<&str>,
) -> Result<Added, CaseError> {
    let ever: HashSet<_> = held.iter().map(|file| (given_name(file), file.keeping.measure())).collect();
    let by_name: HashMap<&str, _> = held.iter().map(|file| (&*file.name, file.keeping.measure())).collect();
    let mut added = Added { unchanged: kept.len(), ..Added::default() };
    if kept.iter().all(|(file, keeping)| ever.contains(&(file.name(), keeping.measure()))) {
        return Ok(added);
    }
    let clashes =
        kept.iter().any(|(file, keeping)| by_name.get(file.name()).is_some_and(|own| *own != keeping.measure()));
    if !clashes {
        kept.retain(|(file, _)| !by_name.contains_key(file.name()));
    }
    let folder = if clashes { own_folder(change.number()) } else { String::new() };
    let mut taken: HashSet<String> = by_name.keys().map(|name| (*name).to_owned()).collect();
    for (file, keeping) in &kept {
        let mut name = format!("{folder}{}", file.name());
        // Names that are not valid text can come out alike.
        while !taken.insert(name.clone()) {
            name.push('~');
        }
        let path = file.path().map(|path| path.display().to_string());
        change.add_evidence(&name, origin.or(path.as_deref()).unwrap_or_default(), keeping)?;
        if !ever.contains(&(file.name(), keeping.measure())) {
            added.files += 1;
            added.unchanged -= 1;
            added.bytes += keeping.measure().map_or(0, |(size, _)| size);
            added.linked += usize::from(matches!(keeping, Keeping::Linked { .. }));
        }
    }
    Ok(added)
}

fn own_folder(delivery: u32) -> String {
    format!("added-{delivery}/")
}

fn given_name(file: &Evidence) -> &str {
    file.name.strip_prefix(&own_folder(file.delivery)).unwrap_or(&file.name)
}

fn digest(file: &InputFile, monitor: &Monitor) -> io::Result<String> {
    let (mut content, mut hasher) = (Watched { content: file.open()?, monitor }, Sha256::new());
    let mut chunk = vec![0; 1 << 20];
    loop {
        match content.read(&mut chunk)? {
            0 => return Ok(hex::encode(hasher.finalize())),
            count => hasher.update(&chunk[..count]),
        }
    }
}

/// Reports what is read as progress, and stops when cancelled.
struct Watched<'m, R> {
    content: R,
    monitor: &'m Monitor,
}

impl<R: Read> Read for Watched<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.monitor.proceed().map_err(io::Error::other)?;
        self.content.read(buffer).inspect(|&count| self.monitor.add_bytes(count as u64))
    }
}
