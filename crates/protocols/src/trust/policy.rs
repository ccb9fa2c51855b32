//! The examiner's `policy.toml`.

use std::collections::BTreeMap;
use std::time::Duration;

use assayer_proofs::bitcoin::{Checkpoint, Network};
use serde::Deserialize;

use crate::readings;

/// The examiner's settings. It deserialises from the layout of `policy.toml`, and refuses a misspelt key, which would
/// otherwise switch a check off without a word.
#[derive(Clone, Debug, Deserialize)]
#[serde(try_from = "Written")]
pub struct Policy {
    pub(crate) practice: bool,
    pub(crate) network: Network,
    pub(crate) confirmations: u32,
    pub(crate) checkpoints: Vec<Checkpoint>,
    pub(crate) late_anchor: Duration,
    pub(crate) late_autonomous_token: Duration,
    pub(crate) late_reviewed_token: Duration,
    pub(crate) heads: Vec<Head>,
    pins: BTreeMap<String, String>,
}

/// A chain's newest value as the examiner saw it earlier.
#[derive(Clone, Debug)]
pub(crate) struct Head {
    pub(crate) source: String,
    pub(crate) written: Vec<String>,
    pub(crate) values: Vec<Vec<u8>>,
}

/// A setting that makes no sense.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct PolicyError(String);

impl Policy {
    pub(crate) fn pin(&self, point: &str) -> Option<&str> {
        self.pins.get(point).map(String::as_str)
    }

    /// The values recorded for a source, each with its head's place in the policy.
    pub(crate) fn heads_of<'a>(&'a self, source: &str) -> Vec<(usize, &'a [u8])> {
        let own = self.heads.iter().enumerate().filter(|(_, head)| head.source == source);
        own.flat_map(|(index, head)| head.values.iter().map(move |value| (index, value.as_slice()))).collect()
    }
}

impl super::Trust {
    /// Records a head, as `[[heads]]` in the policy does. Any one of `hash` meets it.
    pub fn record_head(&mut self, source: &str, hash: &[String]) -> Result<(), PolicyError> {
        let written = WrittenHead { source: source.to_owned(), hash: OneOrMore::More(hash.to_vec()) };
        self.policy.heads.push(head(written)?);
        Ok(())
    }

    /// Forgets every recorded head.
    pub fn forget_heads(&mut self) {
        self.policy.heads.clear();
    }
}

impl Default for Policy {
    fn default() -> Self {
        Self::try_from(Written::default()).expect("the defaults are valid")
    }
}

impl TryFrom<Written> for Policy {
    type Error = PolicyError;

    fn try_from(written: Written) -> Result<Self, PolicyError> {
        let network = match written.bitcoin.network.as_deref().map(str::to_lowercase).as_deref() {
            None | Some("mainnet") => Network::Mainnet,
            Some("regtest") => Network::Regtest,
            Some(other) => return Err(PolicyError(format!("the network is \"{other}\"; write mainnet or regtest"))),
        };
        let checkpoint = |written: &WrittenCheckpoint| {
            let cause = || PolicyError(format!("the checkpoint at {} needs a hash of 64 hex digits", written.height));
            Checkpoint::new(written.height, written.hash.trim()).ok_or_else(cause)
        };
        Ok(Self {
            practice: written.practice,
            network,
            confirmations: written.bitcoin.confirmations.unwrap_or(6),
            checkpoints: written.bitcoin.checkpoints.iter().map(checkpoint).collect::<Result<_, _>>()?,
            late_anchor: hours("anchor", written.late.anchor.unwrap_or(26.0))?,
            late_autonomous_token: hours("autonomous_token", written.late.autonomous_token.unwrap_or(1.0))?,
            late_reviewed_token: hours("reviewed_token", written.late.reviewed_token.unwrap_or(72.0))?,
            heads: written.heads.into_iter().map(head).collect::<Result<_, _>>()?,
            pins: pins(written.readings)?,
        })
    }
}

fn hours(key: &str, hours: f64) -> Result<Duration, PolicyError> {
    const CENTURY: f64 = 876_600.0;
    let span = (0.0..=CENTURY).contains(&hours).then(|| Duration::from_secs_f64(hours * 3600.0));
    span.ok_or_else(|| PolicyError(format!("late.{key} must be a number of hours from 0 to {CENTURY}")))
}

fn head(WrittenHead { source, hash }: WrittenHead) -> Result<Head, PolicyError> {
    let written = match hash {
        OneOrMore::One(one) => vec![one],
        OneOrMore::More(more) => more,
    };
    let value =
        |text: &String| hex::decode(text.trim().rsplit(':').next()?).ok().filter(|v| matches!(v.len(), 32 | 64));
    match written.iter().map(value).collect::<Option<Vec<_>>>() {
        Some(values) if !values.is_empty() => Ok(Head { source, written, values }),
        _ => Err(PolicyError(format!("the head of {source} must be a whole digest in hex, as a report gives it"))),
    }
}

fn pins(written: BTreeMap<String, Pin>) -> Result<BTreeMap<String, String>, PolicyError> {
    let mut pins = BTreeMap::new();
    for (key, pin) in written {
        match pin {
            Pin::Reading(reading) => pins.extend([(key, reading)]),
            Pin::Dotted(points) => {
                pins.extend(points.into_iter().map(|(point, name)| (format!("{key}.{point}"), name)))
            }
        }
    }
    let points = readings::all_points();
    for (point, reading) in &pins {
        let Some((_, names)) = points.iter().find(|(name, _)| name == point) else {
            let known: Vec<_> = points.iter().map(|(name, _)| *name).collect();
            return Err(PolicyError(format!(
                "\"{point}\" is not a point with readings; those are {}",
                known.join(", ")
            )));
        };
        if !names.contains(&reading.as_str()) {
            return Err(PolicyError(format!(
                "\"{reading}\" is no reading of {point}; write one of {}",
                names.join(", ")
            )));
        }
    }
    Ok(pins)
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Written {
    practice: bool,
    bitcoin: WrittenBitcoin,
    late: WrittenLate,
    readings: BTreeMap<String, Pin>,
    heads: Vec<WrittenHead>,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct WrittenBitcoin {
    network: Option<String>,
    confirmations: Option<u32>,
    checkpoints: Vec<WrittenCheckpoint>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct WrittenCheckpoint {
    height: u32,
    hash: String,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct WrittenLate {
    anchor: Option<f64>,
    autonomous_token: Option<f64>,
    reviewed_token: Option<f64>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct WrittenHead {
    source: String,
    hash: OneOrMore,
}

#[derive(Deserialize)]
#[serde(untagged, expecting = "a hash in quotes, or a list of them")]
enum OneOrMore {
    One(String),
    More(Vec<String>),
}

/// `rbip.link = "item"` without quotes around the key is a table in TOML.
#[derive(Deserialize)]
#[serde(untagged, expecting = "a reading's name in quotes")]
enum Pin {
    Reading(String),
    Dotted(BTreeMap<String, String>),
}
