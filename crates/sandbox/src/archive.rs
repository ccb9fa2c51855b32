//! A DOI archive, as the examiner's snapshots of it.

use serde_json::json;

use crate::error::Result;
use crate::folder::Folder;

pub(crate) const PUBLISHER: &str = "Practice Archive";

/// A DOI under the prefix that DataCite keeps for tests.
pub(crate) fn doi(suffix: &str) -> String {
    format!("10.5072/practice.{suffix}")
}

/// What a producer deposits under a DOI.
pub(crate) struct Deposit<'a> {
    pub(crate) doi: &'a str,
    pub(crate) title: &'a str,
    pub(crate) creator: &'a str,
    pub(crate) file_name: &'a str,
    pub(crate) content: &'a [u8],
}

impl Deposit<'_> {
    pub(crate) fn snapshot(&self, out: &Folder) -> Result<()> {
        self.write_with(|name, content| out.write(name, content))
    }

    /// Hands each file of the snapshot, with its name in the demo, to `write`.
    pub(crate) fn write_with(&self, write: impl Fn(&str, &[u8]) -> Result<()>) -> Result<()> {
        let record = json!({"data": {"id": self.doi, "type": "dois", "attributes": {
            "doi": self.doi,
            "titles": [{"title": self.title}],
            "creators": [{"name": self.creator}],
            "publisher": PUBLISHER,
            "publicationYear": 2026,
            "types": {"resourceTypeGeneral": "Dataset"},
            "state": "findable",
        }}});
        let folder = format!("trust/archive/{}", self.doi.replace('/', "_"));
        write(&format!("{folder}/datacite.json"), format!("{record:#}\n").as_bytes())?;
        write(&format!("{folder}/{}", self.file_name), self.content)
    }
}
