//! One producer's three hash chains, block by block.

use std::collections::{BTreeSet, HashMap, HashSet};

use assayer_protocols::explain::ChainBlock;
use assayer_protocols::{Code, Protocol, RecordKey, Verdict};
use serde::Serialize;
use ts_rs::TS;

use super::super::{findings_with, source_of};
use crate::views::{Page, Subject, ViewError};
use crate::{ObjectKind, Run};

/// One proof object.
#[derive(Clone, Debug, Serialize, TS)]
pub struct ChainRow {
    index: String,
    /// How many blocks before it are not here, if any.
    missing_before: Option<String>,
    /// Its package; none if that was not supplied.
    package: Option<ChainPackage>,
    chains: Vec<ChainCell>,
    cross: String,
    /// Whether `cross` binds the three; none if that could not be computed.
    binds: Option<bool>,
}

#[derive(Clone, Debug, Serialize, TS)]
struct ChainPackage {
    subject: Subject,
    doi: String,
    kind: String,
    verdict: Verdict,
}

#[derive(Clone, Debug, Serialize, TS)]
struct ChainCell {
    algorithm: &'static str,
    hash: String,
    /// Whether it is the hash of its package; none if that could not be computed.
    holds: Option<bool>,
    link: ChainLink,
}

#[derive(Clone, Copy, Debug, Serialize, TS)]
#[serde(rename_all = "lowercase")]
enum ChainLink {
    Genesis,
    Linked,
    Broken,
    /// The block before it is not here.
    Unseen,
}

/// A page of a source's blocks, oldest first.
pub fn chains(run: &Run, source: usize, offset: usize) -> Result<Page<ChainRow>, ViewError> {
    let readings = &source_of(run, source, Protocol::Rsp)?.readings;
    let (packages, records) = (super::packages(run)?, run.records()?);
    let own = packages.iter().rev().filter(|package| package.key.source == source);
    let owners: HashMap<&str, RecordKey> = own.filter_map(|own| Some((own.remid.as_deref()?, own.key))).collect();
    let orphans: HashSet<&str> =
        findings_with(run, source, Code::ItemMissing).filter_map(|finding| finding.record.as_deref()).collect();
    let identified = run.objects(ObjectKind::Cpo)?.into_iter().filter_map(|json| {
        let (remid, index) = ChainBlock::identify(&json)?;
        (owners.contains_key(remid.as_str()) || orphans.contains(remid.as_str())).then_some((index, remid, json))
    });
    let blocks: Vec<(u64, String, String)> = identified.collect::<BTreeSet<_>>().into_iter().collect();

    let page = Page::of(blocks.iter(), offset, ROWS);
    let mut rows = Vec::new();
    for (index, remid, json) in page.rows {
        let package = owners.get(remid.as_str()).and_then(|key| records.get(*key));
        let package_json = package.as_ref().map(|package| run.content(package.key)).transpose()?;
        let Some(block) = ChainBlock::read(json, remid, package_json.as_deref(), readings) else { continue };
        let earlier = &blocks[..blocks.partition_point(|(other, ..)| other < index)];
        let skipped = earlier.last().map_or(*index, |(last, ..)| index - last - 1);
        let versions = earlier.iter().rev().take_while(|(other, ..)| other + 1 == *index).take(ROWS);
        let before: Vec<_> =
            versions.filter_map(|(_, remid, json)| ChainBlock::read(json, remid, None, readings)).collect();
        let cells = block.chains.iter().enumerate().map(|(at, chain)| ChainCell {
            algorithm: chain.algorithm,
            hash: chain.hash.clone(),
            holds: chain.holds,
            link: match &before[..] {
                _ if block.is_genesis => ChainLink::Genesis,
                [] => ChainLink::Unseen,
                _ if before.iter().any(|other| other.chains[at].hash == chain.previous) => ChainLink::Linked,
                _ => ChainLink::Broken,
            },
        });
        rows.push(ChainRow {
            index: index.to_string(),
            missing_before: (skipped > 0).then(|| skipped.to_string()),
            package: package.map(|record| ChainPackage {
                subject: Subject::record(record.key),
                doi: record.id.to_owned(),
                kind: record.kind.to_owned(),
                verdict: record.verdict,
            }),
            chains: cells.collect(),
            cross: block.cross.clone(),
            binds: block.binds,
        });
    }
    Ok(Page { total: page.total, offset: page.offset, limit: page.limit, rows })
}

const ROWS: usize = 25;
