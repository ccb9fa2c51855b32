//! From the paths that the examiner gave to a list of files, each with the name that reports use.

use std::collections::BTreeMap;
use std::io;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use walkdir::WalkDir;

/// The files on disk that a verification reads, in a fixed order.
#[derive(Debug)]
pub struct Inputs(pub(crate) Vec<Input>);

#[derive(Clone, Debug)]
pub(crate) struct Input {
    pub(crate) path: PathBuf,
    pub(crate) name: String,
    pub(crate) size: u64,
    pub(crate) modified: Option<SystemTime>,
    /// Why it is not to be opened.
    pub(crate) obstacle: Option<Obstacle>,
}

#[derive(Clone, Debug)]
pub(crate) enum Obstacle {
    /// A pipe or a device, which could block for ever.
    Special,
    Unlistable(String),
}

/// A path that cannot be used at all.
#[derive(Debug, thiserror::Error)]
#[error("cannot read {}: {cause}. Check the path, and that you may read it", path.display())]
pub struct InputError {
    path: PathBuf,
    cause: io::Error,
}

impl Inputs {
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
        for root in &roots {
            let walk = WalkDir::new(root).follow_links(true).into_iter();
            for entry in walk.filter_entry(|entry| entry.depth() == 0 || Some(entry.path()) != trust.as_deref()) {
                let (path, listed) = match entry {
                    Ok(entry) if entry.file_type().is_dir() => continue,
                    Ok(entry) => (entry.path().to_owned(), entry.metadata()),
                    Err(error) if error.loop_ancestor().is_some() => continue,
                    Err(error) => (error.path().unwrap_or(root).to_owned(), Err(error)),
                };
                let (size, modified, obstacle) = match listed {
                    Ok(metadata) => {
                        (metadata.len(), metadata.modified().ok(), (!metadata.is_file()).then_some(Obstacle::Special))
                    }
                    Err(error) => (0, None, Some(Obstacle::Unlistable(io::Error::from(error).kind().to_string()))),
                };
                found.insert(path.clone(), Input { name: relative_name(&path, &base), path, size, modified, obstacle });
            }
        }
        Ok(Self(found.into_values().collect()))
    }
}

/// `NAME` for a given `NAME.ots`, if it is there: naming a proof means checking the file that it stamps.
fn described_file(proof: &Path) -> Option<PathBuf> {
    let is_proof =
        ["ots", "tsr", "tst"].iter().any(|known| proof.extension().is_some_and(|own| own.eq_ignore_ascii_case(known)));
    Some(proof.with_extension("")).filter(|file| is_proof && proof.is_file() && file.is_file())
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
