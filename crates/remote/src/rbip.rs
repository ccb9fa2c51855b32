//! Pulls bundles from an RBIP Auditor API.

use std::collections::HashSet;
use std::fmt;
use std::fs::{self, File};
use std::io::{self, BufRead as _, BufReader, Seek as _, Write as _};
use std::path::{Path, PathBuf};
use std::sync::atomic::AtomicBool;

use serde::Deserialize;
use serde::de::{Deserializer, IgnoredAny, MapAccess, Visitor};
use serde_json::Value;

use crate::Progress;
use crate::client::{Client, Watcher};
use crate::error::{RemoteError, Result, file_error, printable};
use crate::store::{Stored, scratch, store};

/// What a pull left in the folder.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Pulled {
    /// The bundles that were fetched.
    pub bundles: usize,
    /// How many of them the folder held already, byte for byte.
    pub unchanged: usize,
    /// The files of those that differ from a version that the folder held. Both versions are kept.
    pub other_versions: Vec<PathBuf>,
}

impl Client {
    /// Saves the bundles with these ids in `out`, byte for byte; with no ids, every bundle that the server lists.
    ///
    /// A bundle that cannot be had does not stop the others: they are saved, and the error names what is missing.
    pub fn pull_bundles(
        &self,
        ids: &[String],
        out: &Path,
        cancel: &AtomicBool,
        progress: &mut dyn FnMut(Progress),
    ) -> Result<Pulled> {
        let watcher = Watcher { cancel, progress };
        let mut pull =
            Pull { client: self, out, watcher, seen: HashSet::new(), pulled: Pulled::default(), failures: Vec::new() };
        let outcome = if ids.is_empty() { pull.everything() } else { pull.bundles(ids.to_vec()).map(drop) };
        let Pull { pulled, mut failures, .. } = pull;
        match outcome {
            Ok(()) if failures.is_empty() => return fs::create_dir_all(out).map(|()| pulled).map_err(file_error(out)),
            Ok(()) => {}
            Err(error) if failures.is_empty() || matches!(error, RemoteError::Cancelled) => return Err(error),
            Err(error) => failures.push(error),
        }
        if pulled.bundles == 0 && failures.len() == 1 {
            return Err(failures.remove(0));
        }
        Err(RemoteError::Incomplete { saved: pulled.bundles, failures })
    }
}

struct Pull<'a> {
    client: &'a Client,
    out: &'a Path,
    watcher: Watcher<'a>,
    seen: HashSet<String>,
    pulled: Pulled,
    failures: Vec<RemoteError>,
}

impl Pull<'_> {
    fn everything(&mut self) -> Result<()> {
        let mut stale_pages = 0;
        for page in 1..=self.client.limits.pages {
            let ids = self.page(page)?;
            if ids.is_empty() {
                return Ok(());
            }
            // One page with nothing new can be honest: the list shifts when a bundle is added meanwhile.
            stale_pages = if self.bundles(ids)? == 0 { stale_pages + 1 } else { 0 };
            if stale_pages == STALE_PAGES {
                return Err(RemoteError::EndlessList(page));
            }
        }
        Err(RemoteError::EndlessList(self.client.limits.pages))
    }

    fn page(&mut self, page: u32) -> Result<Vec<String>> {
        let what = format!("page {page} of the list of bundles");
        let mut url = self.client.url(&["bundles"]).expect("a plain word is a usable segment");
        url.set_query(Some(&format!("page={page}")));
        let response = self.client.get(&url, &what, &mut self.watcher)?;
        let mut body = Vec::new();
        self.client.download(response, &what, self.client.limits.page_bytes, &self.watcher, |piece| {
            body.extend_from_slice(piece);
            Ok(())
        })?;
        let ids = serde_json::from_slice(body.strip_prefix(BOM).unwrap_or(&body)).ok().and_then(|page: Value| {
            let entries = page.get("bundles").unwrap_or(&page).as_array()?;
            entries.iter().map(|entry| Some(entry.get("bundle_id")?.as_str()?.to_owned())).collect()
        });
        ids.ok_or(RemoteError::WrongReply { what, problem: "is not a JSON list of objects with a bundle_id".into() })
    }

    /// Fetches those that were not met before, and counts them.
    fn bundles(&mut self, mut ids: Vec<String>) -> Result<usize> {
        ids.retain(|id| self.seen.insert(id.clone()));
        for id in &ids {
            let (done, known) = (self.pulled.bundles + self.failures.len(), self.seen.len());
            (self.watcher.progress)(Progress::Fetching { done, known });
            match self.bundle(id) {
                Ok(()) => {}
                Err(error) if concerns_one_bundle(&error) && self.failures.len() < MAX_FAILURES => {
                    self.failures.push(error)
                }
                Err(error) => return Err(error),
            }
        }
        Ok(ids.len())
    }

    fn bundle(&mut self, id: &str) -> Result<()> {
        let what = format!("bundle \"{}\"", printable(id));
        let url = self.client.url(&["bundles", id]).filter(|_| id.len() <= MAX_ID_BYTES);
        let url = url.ok_or_else(|| RemoteError::UnusableId(what.clone()))?;
        let response = self.client.get(&url, &what, &mut self.watcher)?;
        let in_out = file_error(self.out);
        let mut reply = scratch(self.out).map_err(&in_out)?;
        let limit = self.client.limits.bundle_bytes;
        self.client.download(response, &what, limit, &self.watcher, |piece| reply.write_all(piece).map_err(&in_out))?;
        if let Some(problem) = objection(&mut reply, id).map_err(&in_out)? {
            return Err(RemoteError::WrongReply { what, problem });
        }
        match store(self.out, "bundle", id, &mut reply).map_err(&in_out)? {
            Stored::New => {}
            Stored::Unchanged => self.pulled.unchanged += 1,
            Stored::Beside(path) => {
                (self.watcher.progress)(Progress::OtherVersion(path.clone()));
                self.pulled.other_versions.push(path);
            }
        }
        self.pulled.bundles += 1;
        Ok(())
    }
}

fn concerns_one_bundle(error: &RemoteError) -> bool {
    use RemoteError::{Cut, Forbidden, NotFound, Status, UnusableId, WrongReply};
    matches!(error, Cut(_) | Forbidden(_) | NotFound(_) | Status { .. } | UnusableId(_) | WrongReply { .. })
}

/// Why the reply is not that bundle, if it is not. Whether the bundle is sound is for verification to say.
fn objection(reply: &mut File, id: &str) -> io::Result<Option<String>> {
    reply.rewind()?;
    let mut reader = BufReader::new(reply);
    if reader.fill_buf()?.starts_with(BOM) {
        reader.consume(BOM.len());
    }
    Ok(match serde_json::from_reader::<_, Outline>(reader) {
        Err(error) if error.is_io() => return Err(error.into()),
        Err(error) if error.is_eof() => Some("is empty or cut short".into()),
        Err(_) => Some("is not a JSON bundle".into()),
        Ok(outline) if outline.has_error && !outline.has_digest => Some("is an error message".into()),
        Ok(outline) if outline.ids.iter().any(|stated| stated == id) => None,
        Ok(outline) => Some(match outline.ids.first() {
            Some(other) => format!("is another bundle, \"{}\"", printable(other)),
            None => "has no bundle_id".into(),
        }),
    })
}

/// The little that is read of a reply. Unlike a derived reader it lets a member repeat, which is evidence to keep.
#[derive(Default)]
struct Outline {
    ids: Vec<String>,
    has_error: bool,
    has_digest: bool,
}

impl<'de> Deserialize<'de> for Outline {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> std::result::Result<Self, D::Error> {
        deserializer.deserialize_map(Self::default())
    }
}

impl<'de> Visitor<'de> for Outline {
    type Value = Self;

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("a bundle")
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut members: A) -> std::result::Result<Self, A::Error> {
        while let Some(name) = members.next_key::<String>()? {
            self.has_error |= name == "error";
            self.has_digest |= name == "bundle_digest";
            if name == "bundle_id" && self.ids.len() < 2 {
                self.ids.push(members.next_value()?);
            } else {
                members.next_value::<IgnoredAny>()?;
            }
        }
        Ok(self)
    }
}

const BOM: &[u8] = b"\xef\xbb\xbf";
const STALE_PAGES: u32 = 3;
const MAX_FAILURES: usize = 50;
const MAX_ID_BYTES: usize = 1024;
