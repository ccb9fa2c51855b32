//! Gets what a verification lacked: straight into the trust folder and the evidence, or into a kit.

use std::collections::HashMap;
use std::fs;
use std::path::{Path, PathBuf};

use assayer_proofs::encoding::base64;
use assayer_proofs::json::Document;
use assayer_proofs::ots::{Attestation, Proof};
use assayer_protocols::{Finality, Need, counted};
use assayer_remote::{RemoteError, Watcher};
use assayer_settings::Services;

use super::connection::ensure_online;
use super::pull::sentence;
use super::witnesses::{self, Witnesses};
use super::{Job, OnlineError, Transfer};
use crate::kit::{self, Destination, Entry, KitError, Piece, Shelf, Wanted, describe};

/// Fetches what is wanted, and the configured revocation lists. What cannot be had is listed, and stops nothing else.
///
/// To resume, verify again and fetch what is wanted then.
pub fn fetch(
    wanted: &Wanted,
    services: &Services,
    destination: &Destination,
    job: &mut Job<'_>,
) -> Result<Transfer, OnlineError> {
    ensure_online()?;
    let witnesses = Witnesses::new(services)?;
    destination.fill("Fetched from the configured services", |shelf| {
        let (_, mut transfer) = Round::new(shelf, Vec::new(), job).answer(wanted, &witnesses)?;
        transfer.added = shelf.added;
        transfer.summary = match (shelf.added, transfer.problems.is_empty()) {
            (0, true) => "There is nothing new to fetch.".to_owned(),
            (0, false) => "Nothing could be fetched.".to_owned(),
            (added, _) => format!("Fetched {}.", counted(added, "file")),
        };
        Ok(transfer)
    })
}

/// Answers a request with one new file, `out`. The files and folders of evidence in `carried` travel in it too.
///
/// Until the kit is written, its parts are kept in a folder beside it, so that making it again resumes.
pub fn make_kit(
    wanted: &Wanted,
    carried: &[PathBuf],
    services: &Services,
    out: &Path,
    job: &mut Job<'_>,
) -> Result<Transfer, OnlineError> {
    ensure_online()?;
    if out.symlink_metadata().is_ok() {
        return Err(KitError::Exists(out.to_owned()).into());
    }
    let witnesses = Witnesses::new(services)?;
    let mut files = carried.iter().map(|path| kit::carry(path)).collect::<Result<Vec<_>, _>>()?.concat();
    let parts = out.with_added_extension("assayer-parts");
    let mut shelf = Shelf::new(&parts.join("trust"), Some(&parts.join("evidence")));
    let earlier = shelf.earlier();
    let (entries, mut transfer) = Round::new(&mut shelf, earlier, job).answer(wanted, &witnesses)?;
    for entry in entries {
        let place = shelf.place(&entry.path)?;
        files.push((entry, place));
    }
    files.sort_by(|(a, _), (b, _)| a.path.cmp(&b.path));
    files.dedup_by(|(a, _), (b, _)| a.path == b.path && a.sha256 == b.sha256);
    if let Some(pair) = files.windows(2).find(|pair| pair[0].0.path == pair[1].0.path) {
        return Err(kit::unusable(&pair[0].1, "has the name of another file for the kit; rename its folder").into());
    }
    let fingerprint =
        (!files.is_empty()).then(|| job.run("The kit", None, |_| kit::pack(&files, &transfer, out))).transpose()?;
    // The kit is whole, so parts that cannot be removed are only clutter.
    let _ = fs::remove_dir_all(&parts);
    transfer.fingerprint = Some(fingerprint.ok_or_else(|| OnlineError::NothingFetched(transfer.problems.clone()))?);
    (transfer.added, transfer.summary) = (files.len(), format!("Wrote a kit of {}.", counted(files.len(), "file")));
    Ok(transfer)
}

/// One pass over the needs.
struct Round<'a, 'j> {
    shelf: &'a mut Shelf,
    job: &'a mut Job<'j>,
    earlier: Vec<Entry>,
    entries: Vec<Entry>,
    notes: Vec<String>,
    /// Each cause, with what could not be had because of it.
    problems: Vec<(String, Vec<String>)>,
    /// Why a kind of service is not worth asking again.
    down: HashMap<String, String>,
    count: (usize, usize),
}

impl<'a, 'j> Round<'a, 'j> {
    fn new(shelf: &'a mut Shelf, earlier: Vec<Entry>, job: &'a mut Job<'j>) -> Self {
        let (entries, notes, problems, down, count) = Default::default();
        Self { shelf, job, earlier, entries, notes, problems, down, count }
    }

    fn answer(mut self, wanted: &Wanted, witnesses: &Witnesses) -> Result<(Vec<Entry>, Transfer), OnlineError> {
        let is_for_evidence =
            |need: &Need| matches!(need, Need::Upgrade { .. } | Need::EthereumProof { .. } | Need::Payload { .. });
        if !self.shelf.takes_evidence() && wanted.needs.iter().any(is_for_evidence) {
            return Err(KitError::NoEvidenceFolder.into());
        }
        let (mut headers, others): (Vec<Need>, Vec<Need>) =
            wanted.needs.iter().cloned().partition(|need| matches!(need, Need::BitcoinHeaders { .. }));
        self.count.1 = others.len() + witnesses.crls.len() + usize::from(!headers.is_empty());
        for need in &others {
            headers.extend(self.one(need, witnesses)?);
        }
        for client in &witnesses.crls {
            self.earlier.retain(|entry| !entry.need.starts_with("The revocation list"));
            self.get(client.base(), &format!("The revocation list at {}", client.base()), |_, watcher| {
                witnesses::revocation_list(client, watcher)
            })?;
        }
        for need in Need::merged(headers) {
            self.headers(&need, witnesses)?;
        }
        let line = |(cause, subjects): (String, Vec<String>)| match &subjects[..] {
            [only] => format!("{only}: {cause}."),
            all => format!("{} and {} more: {cause}.", all[0], all.len() - 1),
        };
        let mut problems: Vec<String> = self.problems.into_iter().map(line).collect();
        if wanted.unknown > 0 {
            problems.push(sentence(&format!(
                "the request has {} that this Assayer does not know; update it",
                counted(wanted.unknown, "need")
            )));
        }
        Ok((self.entries, Transfer { notes: self.notes, problems, ..Transfer::default() }))
    }

    /// Answers a need, and gives the headers that the answer needs in its turn.
    fn one(&mut self, need: &Need, witnesses: &Witnesses) -> Result<Vec<Need>, OnlineError> {
        let (subject, mut notes) = (describe(need), Vec::new());
        let (service, anchor) = match need {
            Need::Deposit { anchor, .. } => ("archive", anchor.as_ref()),
            Need::Upgrade { anchor, .. } => ("calendar", Some(anchor)),
            Need::Payload { .. } => ("ipfs", None),
            _ => ("ethereum", None),
        };
        let entries = self.get(service, &subject, |scratch, watcher| match need {
            Need::Deposit { doi, .. } => witnesses.deposit(doi, scratch, &mut notes, watcher),
            Need::Upgrade { promises, .. } => witnesses.upgrade(promises, watcher),
            Need::EthereumProof { transaction, digests } => witnesses.ethereum_proof(transaction, digests, watcher),
            Need::EthereumBlock { chain_id, number } => witnesses.ethereum_block(*chain_id, *number, watcher),
            Need::Payload { cid, sha256 } => witnesses.payload(cid, sha256, scratch, watcher),
            _ => Ok(Vec::new()),
        })?;
        self.notes.append(&mut notes);
        let small = entries.iter().filter(|entry| entry.bytes < 256 << 20);
        let contents = small.filter_map(|entry| Some((anchor?, fs::read(self.shelf.place(&entry.path).ok()?).ok()?)));
        Ok(contents.filter_map(|(finality, content)| headers_for(&content, finality)).collect())
    }

    /// Saves a difficulty period at a time, so that a long run can be resumed.
    fn headers(&mut self, need: &Need, witnesses: &Witnesses) -> Result<(), OnlineError> {
        const PERIOD: u32 = 2016;
        let Need::BitcoinHeaders { network, first, last } = need else { return Ok(()) };
        let subject = describe(need);
        let Some(tip) = self.ask("bitcoin", &subject, |_, watcher| witnesses.bitcoin_tip(network, watcher))? else {
            return Ok(());
        };
        if tip < *last {
            self.problem(&subject, format!("the chain ends at block {tip} for now; fetch again when it has grown"));
        }
        let (mut start, last) = (*first, tip.min(*last));
        while start <= last {
            let end = last.min(start.saturating_add(PERIOD - 1 - start % PERIOD));
            let subject = format!("Bitcoin headers {start} to {end}");
            let got = self.get("bitcoin", &subject, |_, watcher| witnesses.headers(start, end, watcher))?;
            let Some(next) = end.checked_add(1).filter(|_| !got.is_empty()) else { break };
            start = next;
        }
        Ok(())
    }

    /// Puts the answer on the shelf, unless an earlier round has.
    fn get(
        &mut self,
        service: &str,
        subject: &str,
        work: impl FnOnce(&Path, &mut Watcher<'_>) -> Result<Vec<Piece>, RemoteError>,
    ) -> Result<Vec<Entry>, OnlineError> {
        let mut entries: Vec<Entry> = self.earlier.extract_if(.., |entry| entry.need == subject).collect();
        if entries.is_empty()
            && let Some(pieces) = self.ask(service, subject, work)?
        {
            entries = self.shelf.put_pieces(subject, pieces)?;
        }
        self.count.0 += 1;
        self.entries.extend(entries.iter().cloned());
        Ok(entries)
    }

    /// None, with the problem noted, if the service does not answer.
    fn ask<T>(
        &mut self,
        service: &str,
        subject: &str,
        work: impl FnOnce(&Path, &mut Watcher<'_>) -> Result<T, RemoteError>,
    ) -> Result<Option<T>, OnlineError> {
        if let Some(cause) = self.down.get(service).cloned() {
            self.problem(subject, cause);
            return Ok(None);
        }
        let count = (self.count.0, self.count.1.max(self.count.0 + 1));
        match self.job.run(subject, Some(count), |watcher| work(self.shelf.scratch(), watcher)) {
            Ok(answer) => return Ok(Some(answer)),
            Err(error @ (RemoteError::Cancelled | RemoteError::Offline { .. } | RemoteError::File { .. })) => {
                return Err(error.into());
            }
            Err(error) => {
                if !error.concerns_one_request() && !matches!(error, RemoteError::TooLarge { .. }) {
                    self.down.insert(service.to_owned(), error.to_string());
                }
                self.problem(subject, error.to_string());
            }
        }
        Ok(None)
    }

    fn problem(&mut self, subject: &str, cause: String) {
        match self.problems.iter_mut().find(|(known, _)| *known == cause) {
            Some((_, subjects)) => subjects.push(subject.to_owned()),
            None => self.problems.push((cause, vec![subject.to_owned()])),
        }
    }
}

/// The headers for an OpenTimestamps proof, or for the one in a bundle.
fn headers_for(content: &[u8], finality: &Finality) -> Option<Need> {
    let in_bundle = || {
        let document = Document::parse(str::from_utf8(content).ok()?).ok()?;
        Proof::parse(&base64(document.root().get("blockchain_anchor")?.text("proof")?)?).ok()
    };
    let proof = Proof::parse(content).ok().or_else(in_bundle)?;
    let heights = proof
        .attestations
        .iter()
        .filter_map(|end| if let Attestation::Bitcoin { height, .. } = end { Some(*height) } else { None });
    heights.min().map(|height| finality.headers(height))
}
