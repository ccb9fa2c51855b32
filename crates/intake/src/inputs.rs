//! From the paths that the examiner gave to a list of files, each with the name that reports use.

use std::collections::BTreeMap;
use std::fs::Metadata;
use std::io;
use std::path::{Path, PathBuf};

use walkdir::WalkDir;

use crate::file::{InputFile, Obstacle};

/// The files that a verification reads, in a fixed order.
#[derive(Debug)]
pub struct Inputs(pub(crate) Vec<InputFile>);

/// A path that cannot be used at all.
#[derive(Debug, thiserror::Error)]
#[error("cannot read {}: {cause}. Check the path, and that you may read it", path.display())]
pub struct InputError {
    path: PathBuf,
    cause: io::Error,
}

impl Inputs {
    /// These files, in this order.
    pub fn new(files: Vec<InputFile>) -> Self {
        Self(files)
    }

    /// The files.
    pub fn files(&self) -> &[InputFile] {
        &self.0
    }

    /// The names of the files that an RSP package beside them describes, and that are therefore only hashed.
    pub fn payload_names(&self) -> std::collections::HashSet<String> {
        crate::pipeline::payload_names(self.0.iter().map(|file| &file.name))
    }

    /// Lists files and folders, leaving out the `trust` folder if it lies within them.
    pub fn list(paths: &[PathBuf], trust: Option<&Path>) -> Result<Self, InputError> {
        let mut roots = Vec::new();
        for path in paths {
            let fail = |cause| InputError { path: path.clone(), cause };
            let metadata = path.metadata().map_err(fail)?;
            if !metadata.is_dir() && !metadata.is_file() {
                return Err(fail(io::Error::other("it is neither a file nor a folder")));
            }
            // A link keeps its own name, by which a proof finds the file beside it.
            let root = match (path.parent(), path.file_name()) {
                (Some(parent), Some(name)) if metadata.is_file() => {
                    Path::new(".").join(parent).canonicalize().map(|at| at.join(name))
                }
                _ => path.canonicalize(),
            };
            let root = root.map_err(fail)?;
            roots.extend(described_file(&root));
            roots.push(root);
        }
        let base = common_folder(&roots);
        let trust = trust.and_then(|trust| trust.canonicalize().ok());
        let mut found = BTreeMap::new();
        let given: Vec<PathBuf> = paths.iter().filter_map(|path| path.canonicalize().ok()).collect();
        for root in &roots {
            let walk = WalkDir::new(root).into_iter();
            for entry in walk.filter_entry(|entry| entry.depth() == 0 || Some(entry.path()) != trust.as_deref()) {
                let (path, listed) = match entry {
                    Ok(entry) if entry.path_is_symlink() => {
                        (entry.path().to_owned(), follow(entry.path(), &given, trust.as_deref()))
                    }
                    Ok(entry) => (entry.path().to_owned(), entry.metadata().map_err(|error| brief(error.into()))),
                    Err(error) => (error.path().unwrap_or(root).to_owned(), Err(brief(error.into()))),
                };
                let (size, modified, obstacle) = match listed {
                    // A linked folder is among those given, and so is listed under its own name.
                    Ok(metadata) if metadata.is_dir() => continue,
                    Ok(metadata) => {
                        (metadata.len(), metadata.modified().ok(), (!metadata.is_file()).then_some(Obstacle::Special))
                    }
                    Err(cause) => (0, None, Some(Obstacle::Unlistable(cause))),
                };
                let name = relative_name(&path, &base);
                found.insert(path.clone(), InputFile { name, path, size, modified, obstacle, holder: None });
            }
        }
        Ok(Self(found.into_values().collect()))
    }
}

/// What a link leads to. The producer made it, so it may not lead to the examiner's own files.
fn follow(link: &Path, given: &[PathBuf], trust: Option<&Path>) -> Result<Metadata, String> {
    let target = link.canonicalize().map_err(|_| "it is a link that leads nowhere".to_owned())?;
    let is_trust = trust.is_some_and(|trust| target.starts_with(trust));
    if !given.contains(&target) && (is_trust || !given.iter().any(|path| target.starts_with(path))) {
        return Err("it is a link that leads out of the evidence; give its target too, if that is evidence".to_owned());
    }
    target.metadata().map_err(brief)
}

fn brief(error: io::Error) -> String {
    error.kind().to_string()
}

/// `NAME` for a given `NAME.ots`, if it is there: naming a proof means checking the file that it stamps.
fn described_file(proof: &Path) -> Option<PathBuf> {
    let stem = |path: &Path, known: &[&str]| {
        let extension = path.extension()?;
        known.iter().any(|known| extension.eq_ignore_ascii_case(known)).then(|| path.with_extension(""))
    };
    let file = stem(proof, &["ots", "tsr", "tst"]).or_else(|| stem(&stem(proof, &["json"])?, &["bitcoin", "ethereum"]));
    file.filter(|file| proof.is_file() && file.is_file())
}

fn common_folder(roots: &[PathBuf]) -> PathBuf {
    let folders: Vec<&Path> =
        roots.iter().filter_map(|root| if root.is_dir() { Some(root.as_path()) } else { root.parent() }).collect();
    let mut ancestors = folders.first().into_iter().flat_map(|first| first.ancestors());
    ancestors
        .find(|ancestor| folders.iter().all(|folder| folder.starts_with(ancestor)))
        .unwrap_or(Path::new(""))
        .to_owned()
}

pub(crate) fn relative_name(path: &Path, base: &Path) -> String {
    let parts = path.strip_prefix(base).unwrap_or(path).iter().map(|part| part.to_string_lossy());
    parts.collect::<Vec<_>>().join("/")
}
