//! Holds evidence that was added to a case against what the case held before.
//!
//! All of a case's evidence is verified together, so a rewritten record meets its original. That alone does not show
//! that the later evidence joins up, since a chain may start midway or anew. Where a source has gained a break, a loose
//! end or a chain, the later evidence is verified alone against the remembered heads, which tells the two apart.

use std::collections::{BTreeMap, BTreeSet};

use assayer_proofs::Time;
use serde::{Deserialize, Serialize};

use crate::{Code, Finding, Head, Outcome, Protocol, Report, Source};

/// What a case remembers of one source.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Remembered {
    /// The source's protocol.
    pub protocol: Protocol,
    /// Its id.
    pub source: String,
    /// Its chains' newest values.
    pub heads: Vec<Head>,
    /// The readings that fitted it.
    pub readings: BTreeMap<String, String>,
    from: Option<String>,
    breaks: usize,
    loose_ends: usize,
}

impl Remembered {
    /// Of each source that has a chain.
    pub fn all(report: &Report) -> Vec<Self> {
        let chained = (0..report.sources.len()).filter(|&place| !report.sources[place].heads.is_empty());
        chained.map(|place| Self::of(report, place)).collect()
    }

    /// Whether `report`, on this and later evidence together, leaves it open that the later does not continue this.
    pub fn is_in_doubt(&self, report: &Report) -> bool {
        self.find(report).map(|(place, _)| Self::of(report, place)).is_some_and(|now| {
            now.breaks > self.breaks || now.loose_ends > self.loose_ends || now.heads.len() > self.heads.len()
        })
    }

    /// The values that later evidence may continue. Those remembered `before` have been continued already.
    pub fn newest(&self, before: &[Self]) -> Vec<String> {
        let is_new = |head: &&Head| !before.iter().any(|old| old.source == self.source && old.heads.contains(head));
        let has_new = self.heads.iter().any(|head| is_new(&head));
        self.heads.iter().filter(|head| !has_new || is_new(head)).flat_map(|head| head.hash.clone()).collect()
    }

    /// The head that each chain of `added`, the report on later evidence alone, has to continue. There are none if it
    /// has a source or a chain that is not `known`, or is read in another way.
    pub fn heads_to_continue<'k>(known: &'k [Self], added: &Report) -> Option<Vec<(&'k str, &'k Head)>> {
        let mut heads = Vec::new();
        for source in &added.sources {
            let old = known.iter().find(|old| old.protocol == source.protocol && old.source == source.id)?;
            let is_kept = |(point, is): (&String, &String)| old.readings.get(point).is_none_or(|was| was == is);
            let chains: BTreeSet<&String> = source.heads.iter().map(|head| &head.chain).collect();
            if chains.is_empty() || chains.len() < source.heads.len() || !source.readings.iter().all(is_kept) {
                return None;
            }
            for chain in chains {
                heads.push((old.source.as_str(), old.heads.iter().find(|head| head.chain == *chain)?));
            }
        }
        Some(heads).filter(|heads| !heads.is_empty())
    }

    /// What is `known`, with its heads moved on by `added`, which continues them.
    pub fn continued(known: &[Self], added: &Report) -> Vec<Self> {
        let mut known = known.to_vec();
        for old in &mut known {
            for new in old.find(added).map_or(&[][..], |(_, source)| &source.heads) {
                old.heads.iter_mut().filter(|head| head.chain == new.chain).for_each(|head| head.clone_from(new));
            }
        }
        known
    }

    /// Takes over what `later`, the report on the later evidence alone, found of this source's heads.
    pub fn judge(&self, outcome: &mut Outcome, later: &Report) {
        let (Some((place, _)), Some((alone, added))) = (self.find(outcome.report()), self.find(later)) else { return };
        let time = |text: &Option<String>| text.as_deref().and_then(Time::parse);
        // The earlier part of a history that began midway is not expected to reach its end.
        if self.loose_ends > 0 && time(&added.to).zip(time(&self.from)).is_some_and(|(to, from)| to <= from) {
            return;
        }
        let is_of_heads = |finding: &&Finding| matches!(finding.code, Code::HeadMissing | Code::HeadUnseen);
        let Some(found) = later.findings.iter().filter(is_of_heads).find(|own| own.source == Some(alone)) else {
            return;
        };
        let is_same_chain = added.heads.iter().any(|new| self.heads.iter().any(|old| old.chain == new.chain));
        let (code, message) = if found.code == Code::HeadMissing && is_same_chain {
            (Code::HeadMissing, "runs from its genesis, and never passes")
        } else {
            (Code::HeadUnseen, "does not join up with")
        };
        let message = format!("The evidence that was added later {message} the head that this case remembers.");
        let mut finding = Finding::on_file(code, "", message);
        (finding.source, finding.location) = (Some(place), None);
        (finding.expected, finding.found) = (found.expected.clone(), found.found.clone());
        if outcome.report().findings.contains(&finding) {
            return;
        }
        let verdict = &mut outcome.report_mut().sources[place].verdict;
        *verdict =
            (*verdict).min(if code == Code::HeadMissing { crate::Verdict::Failed } else { crate::Verdict::Incomplete });
        outcome.amend(|_| false, vec![finding]);
    }

    /// Says so where the source is now read another way, since that can move the blame onto the earlier records.
    pub fn compare_readings(&self, outcome: &mut Outcome) {
        let Some((place, now)) = self.find(outcome.report()) else { return };
        let changed = |(point, was): (&String, &String)| {
            let is = now.readings.get(point).filter(|is| *is != was)?;
            let sentence = format!(
                "That one recipe was used throughout: the earlier evidence alone reads {point} as {was}, and all of it as {is}."
            );
            (!now.not_proved.contains(&sentence)).then_some(sentence)
        };
        let has_faults = now.verdict != crate::Verdict::Verified;
        let sentences: Vec<String> = self.readings.iter().filter(|_| has_faults).filter_map(changed).collect();
        sentences.into_iter().for_each(|sentence| outcome.add_limit(place, sentence));
    }

    fn of(report: &Report, place: usize) -> Self {
        let source = &report.sources[place];
        let own = report.findings.iter().filter(|finding| finding.source == Some(place));
        let count = |codes: &[Code]| own.clone().filter(|finding| codes.contains(&finding.code)).count();
        Self {
            protocol: source.protocol,
            source: source.id.clone(),
            heads: source.heads.clone(),
            readings: source.readings.clone(),
            from: source.from.clone(),
            breaks: count(&[Code::ChainBroken, Code::RecordConflict]),
            loose_ends: count(&[Code::StartsMidway]),
        }
    }

    fn find<'r>(&self, report: &'r Report) -> Option<(usize, &'r Source)> {
        report.sources.iter().enumerate().find(|(_, own)| own.protocol == self.protocol && own.id == self.source)
    }
}
