//! Getting back out of a case what went in.

use std::fs::{self, File};
use std::io::Write;
use std::path::{Component, Path};

use assayer_casefile::Keeping;

use super::{Action, Case, CaseError, journal};
use crate::counted;

impl Case {
    /// Writes the stored evidence to `evidence/` and the trust to `trust/` in a new folder, and gives their number.
    pub fn extract(&self, folder: &Path) -> Result<usize, CaseError> {
        let holdings = self.check(&crate::Monitor::default())?;
        let evidence = holdings.evidence.iter().filter_map(|file| match &file.keeping {
            Keeping::Stored(blob) => Some(("evidence", &file.name, blob)),
            _ => None,
        });
        let files: Vec<_> = evidence.chain(holdings.trusted().map(|file| ("trust", &file.name, &file.blob))).collect();
        let unwritable = |path: &Path, cause| CaseError::Unwritable { path: path.to_owned(), cause };
        // A case may come from anyone, so no name in it may lead out of the folder.
        let is_plain = |name: &str| Path::new(name).components().all(|part| matches!(part, Component::Normal(_)));
        if let Some((_, name, _)) = files.iter().find(|(_, name, _)| !is_plain(name)) {
            return Err(self.file().damaged(format!("it holds a file with the impossible name {name}")).into());
        }
        fs::create_dir(folder).map_err(|cause| unwritable(folder, cause))?;
        for (part, name, blob) in &files {
            let path = folder.join(part).join(name);
            let made = fs::create_dir_all(path.parent().unwrap_or(folder)).and_then(|()| File::create_new(&path));
            let mut out = made.map_err(|cause| unwritable(&path, cause))?;
            self.file()
                .each_chunk(blob, name, |chunk| out.write_all(chunk).map_err(|cause| unwritable(&path, cause)))?;
        }
        let summary = format!("Extracted {} to {}.", counted(files.len(), "file"), folder.display());
        journal::unless_read_only(self.record(&Action::Export.deed("", summary, &())))?;
        Ok(files.len())
    }
}
