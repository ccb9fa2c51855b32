//! Local stand-ins for the independent services: archive, chain, calendar, time stamps, IPFS and revocation lists.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};

use data_encoding::BASE32_NOPAD;
use der::{Any, Decode as _, Encode as _, Tag};
use x509_tsp::TimeStampReq;

use super::http::{Reply, Request};
use super::{Conduct, Lie, Routes, archive, blocks, listing};
use crate::clock::{DAY, now};
use crate::digest::sha256;
use crate::error::{Result, at};
use crate::tsa::Tsa;

pub(super) struct Witnesses {
    dir: PathBuf,
    base: String,
    withdraws: bool,
    authority: Tsa,
    serial: AtomicU64,
}

impl Witnesses {
    /// The authority is new each time, and its root goes to `access/tsa-root.pem`.
    pub(super) fn new(dir: &Path, base: &str, conduct: &Conduct) -> Result<Self> {
        let life = now() - DAY..now() + 365 * DAY;
        let (authority, root) =
            (Tsa::lasting("Practice Online TSA", life.clone(), life)?, dir.join("access").join("tsa-root.pem"));
        fs::write(&root, authority.root_pem()).map_err(at(&root))?;
        let withdraws = conduct.lies.contains(&Lie::DepositWithdrawn);
        Ok(Self { dir: dir.to_owned(), base: base.to_owned(), withdraws, authority, serial: AtomicU64::new(1) })
    }

    /// A `services.toml` that names these and nothing else.
    pub(super) fn settings(&self) -> String {
        let base = &self.base;
        let address = |list: &PathBuf| Some(format!("{base}crls/{}", list.file_name()?.to_str()?));
        let lists: Vec<String> = self.revocation_lists().iter().filter_map(address).collect();
        format!(
            "# The practice witnesses, for as long as this run of `assayer-sandbox serve` lasts.\n\
             version = 1\nresolver = \"{base}doi/\"\ndatacite = \"{base}datacite/\"\nzenodo = \"{base}zenodo/\"\n\
             bitcoin_core = \"{base}bitcoin/rest/\"\nesplora = \"{base}esplora/\"\ncalendars = \"{base}calendar/\"\n\
             ipfs = \"{base}\"\ntsa = \"{base}tsa\"\ncrls = {lists:?}\n"
        )
    }

    fn revocation_lists(&self) -> Vec<PathBuf> {
        listing(&self.dir.join("trust").join("crls"))
    }

    /// A `TimeStampResp`: the status 0 and a token, or the status 2, a rejection.
    fn stamp(&self, query: &[u8]) -> Option<Vec<u8>> {
        let request = TimeStampReq::from_der(query).ok();
        let serial = self.serial.fetch_add(1, Ordering::Relaxed);
        let token = request.and_then(|request| {
            self.authority.stamp_imprint(request.message_imprint, request.nonce, now(), serial).ok()
        });
        let status = vec![if token.is_some() { 0u8 } else { 2 }].to_der().ok()?;
        Any::new(Tag::Sequence, [status, token.unwrap_or_default()].concat()).and_then(|reply| reply.to_der()).ok()
    }

    /// The file that a raw CIDv1 addresses.
    fn payload(&self, cid: &str) -> Option<Vec<u8>> {
        let address = BASE32_NOPAD.decode(cid.strip_prefix('b')?.to_ascii_uppercase().as_bytes()).ok()?;
        let digest = address.strip_prefix(&[0x01, 0x55, 0x12, 0x20])?;
        let mut waiting = vec![self.dir.join("evidence"), self.dir.join("ipfs")];
        while let Some(path) = waiting.pop() {
            match fs::read(&path) {
                Ok(content) if sha256(&content) == digest => return Some(content),
                Ok(_) => {}
                Err(_) => waiting.extend(listing(&path).into_iter().filter(|path| !path.is_symlink())),
            }
        }
        None
    }
}

impl Routes for Witnesses {
    fn answer(&self, request: &Request) -> Option<Reply> {
        let segments = request.segments("/")?;
        let route: Vec<&str> = segments.iter().map(String::as_str).collect();
        let named = |files: Vec<PathBuf>, name: &str| {
            fs::read(files.iter().find(|file| file.file_name().is_some_and(|own| own == name))?).ok()
        };
        let (kind, body) = match (request.method.as_str(), &route[..]) {
            ("POST", ["tsa"]) => ("application/timestamp-reply", self.stamp(&request.body)),
            ("GET", ["calendar", "timestamp", commitment]) => {
                ("application/vnd.opentimestamps.v1", named(listing(&self.dir.join("calendar")), commitment))
            }
            ("GET", ["crls", name]) => ("application/pkix-crl", named(self.revocation_lists(), name)),
            ("GET", ["ipfs", cid]) => ("application/octet-stream", self.payload(cid)),
            ("GET", ["bitcoin" | "esplora", ..]) => return blocks::answer(&self.dir, &route, request),
            ("GET", _) => return archive::answer(&self.dir, &self.base, self.withdraws, &route),
            _ => return None,
        };
        body.map(|body| Reply::bytes(200, kind, body))
    }
}
