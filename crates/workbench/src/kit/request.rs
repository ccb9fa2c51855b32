//! A request: what a verification lacked, with no record's content in it.

use std::collections::BTreeMap;
use std::io::{Read as _, Write as _};
use std::path::Path;

use assayer_protocols::{Code, Need, Protocol, Report, Severity, counted};
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::{KitError, at, create, now, unusable};
use crate::Examination;
use crate::online::Transfer;

/// What to fetch for one body of evidence.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Wanted {
    /// What independent services can supply.
    pub needs: Vec<Need>,
    /// The gaps that no service can close, counted by their codes.
    pub other_gaps: BTreeMap<String, usize>,
    /// How many needs in a request's file are of kinds that this version does not know.
    pub unknown: usize,
}

#[derive(Serialize, Deserialize)]
struct Stored {
    format: String,
    version: u32,
    #[serde(default)]
    made: String,
    needs: Vec<Value>,
    #[serde(default)]
    other_gaps: BTreeMap<String, usize>,
}

impl Wanted {
    /// What this verification lacked.
    pub fn of(report: &Report) -> Self {
        const FETCHABLE: [Code; 3] = [Code::ArchiveMissing, Code::AnchorPending, Code::HeaderMissing];
        let mut other_gaps = BTreeMap::new();
        let gaps = report.findings.iter().filter(|finding| finding.severity == Severity::Gap);
        for finding in gaps.filter(|finding| report.needs.is_empty() || !FETCHABLE.contains(&finding.code)) {
            *other_gaps.entry(finding.code.to_string()).or_default() += 1;
        }
        Self { needs: report.needs.clone(), other_gaps, unknown: 0 }
    }

    /// The same, and every DOI that has a snapshot already, since a deposit can be withdrawn or added to later.
    pub fn again(examination: &Examination) -> Self {
        let (sources, wanted) = (&examination.report().sources, Self::of(examination.report()));
        let of_bundles = sources.iter().flat_map(|source| &source.bundles).filter_map(|bundle| bundle.doi.as_deref());
        let packages = examination.records().filter(|record| sources[record.key.source].protocol == Protocol::Rsp);
        let deposit =
            |doi: &str| Some(Need::Deposit { doi: doi[doi.find("10.")?..].trim().to_ascii_lowercase(), anchor: None });
        let deposits = of_bundles.chain(packages.map(|package| package.id)).filter_map(deposit);
        Self { needs: Need::merged(wanted.needs.into_iter().chain(deposits)), ..wanted }
    }

    /// Reads a request's file.
    pub fn read(path: &Path) -> Result<Self, KitError> {
        const MOST_BYTES: u64 = 256 << 20;
        let mut bytes = Vec::new();
        std::fs::File::open(path).and_then(|file| file.take(MOST_BYTES).read_to_end(&mut bytes)).map_err(at(path))?;
        let other = || unusable(path, "is not a request, or is damaged; write one with `assayer kit request`");
        let value: Value = serde_json::from_str(&assayer_settings::decode_text(&bytes)).map_err(|_| other())?;
        if value["format"] == FORMAT && value["version"].as_u64().is_some_and(|version| version > 1) {
            return Err(unusable(path, "is a request of a newer version; update Assayer on this computer"));
        }
        let stored = Stored::deserialize(value).ok().filter(|stored| stored.format == FORMAT).ok_or_else(other)?;
        let needs: Vec<Need> = stored.needs.iter().filter_map(|need| Need::deserialize(need).ok()).collect();
        Ok(Self {
            unknown: stored.needs.len() - needs.len(),
            needs: Need::merged(needs),
            other_gaps: stored.other_gaps,
        })
    }

    /// Writes a request's file. It replaces nothing.
    pub fn write(&self, path: &Path) -> Result<Transfer, KitError> {
        let needs = self.needs.iter().filter_map(|need| serde_json::to_value(need).ok()).collect();
        let stored =
            Stored { format: FORMAT.to_owned(), version: 1, made: now(), needs, other_gaps: self.other_gaps.clone() };
        create(path, |file| file.write_all(&[serde_json::to_vec_pretty(&stored)?, b"\n".to_vec()].concat()))?;
        let next = match self.lines().join(", ") {
            lines if lines.is_empty() => {
                "The evidence needs no witness, so a kit could bring only revocation lists.".to_owned()
            }
            lines => format!("It asks for {lines}. Next, make a kit from it on a connected computer."),
        };
        let others = self.other_lines().into_iter().map(|line| format!("No kit can close this gap: {line}"));
        let summary = format!("Wrote {}, with no record's content in it.", path.display());
        Ok(Transfer { summary, notes: [next].into_iter().chain(others).collect(), ..Transfer::default() })
    }

    /// A line for each kind of need, such as "3 DOI snapshots".
    pub fn lines(&self) -> Vec<String> {
        let mut counts: Vec<(&str, usize)> = Vec::new();
        for need in &self.needs {
            let (noun, count) = match need {
                Need::Deposit { .. } => ("DOI snapshot", 1),
                Need::Upgrade { .. } => ("OpenTimestamps upgrade", 1),
                Need::EthereumProof { .. } => ("Ethereum proof", 1),
                Need::EthereumBlock { .. } => ("Ethereum block", 1),
                Need::Payload { .. } => ("IPFS payload", 1),
                Need::BitcoinHeaders { first, last, .. } => {
                    ("Bitcoin header", (last.saturating_sub(*first) as usize).saturating_add(1))
                }
                _ => ("other witness", 1),
            };
            match counts.last_mut() {
                Some((last, sum)) if *last == noun => *sum = sum.saturating_add(count),
                _ => counts.push((noun, count)),
            }
        }
        counts.into_iter().map(|(noun, count)| counted(count, noun)).collect()
    }

    /// A line for each cause of the gaps that no service can close, with what to do.
    pub fn other_lines(&self) -> Vec<String> {
        let line = |(code, count): (&String, &usize)| match Code::ALL.iter().find(|known| known.as_str() == code) {
            Some(known) => format!("{} ({}). {}", known.title(), counted(*count, "finding"), known.action()),
            None => format!("{code} ({})", counted(*count, "finding")),
        };
        self.other_gaps.iter().map(line).collect()
    }
}

/// A need in a few words.
pub fn describe(need: &Need) -> String {
    match need {
        Need::Deposit { doi, .. } => format!("DOI {doi}"),
        Need::Upgrade { promises, .. } => {
            format!(
                "The pending proof {}",
                promises.first().and_then(|promise| promise.commitment.get(..16)).unwrap_or_default()
            )
        }
        Need::EthereumProof { transaction, .. } => format!("Ethereum transaction 0x{transaction}"),
        Need::EthereumBlock { number, .. } => format!("Ethereum block {number}"),
        Need::Payload { cid, .. } => format!("Payload {cid}"),
        Need::BitcoinHeaders { first, last, .. } => format!("Bitcoin headers {first} to {last}"),
        _ => "A witness".to_owned(),
    }
}

const FORMAT: &str = "assayer-request";
