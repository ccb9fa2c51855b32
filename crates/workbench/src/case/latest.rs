//! Verifying only the evidence that was added last, against the heads that the case remembers.

use assayer_casefile::{Holdings, Keeping};
use assayer_intake::load_trust_files;
use assayer_protocols::{Code, Outcome, Remembered, Report, Verdict};

use super::heads::last_delivery;
use super::journal::{basis, unless_read_only};
use super::verify::after;
use super::{Action, Case, CaseError};
use crate::examine::now;
use crate::{Monitor, Time};

/// Up to this much evidence, reading all of it again takes a few seconds at most.
const SMALL: u64 = 256 << 20;

const NOT_READ: &str = "That the earlier evidence is sound, and that these records keep its rules and links and \
                        repeat none of its ids: it was not read again.";

impl Case {
    /// Verifies the last addition alone, and logs the result. The stored run stays as it is, and so out of date.
    ///
    /// There is no report unless the addition has no failure and plainly continues every chain that it touches. Only
    /// [`Self::verify`] can tell a rewritten history from a repeated or an earlier part.
    pub fn verify_latest(&self, at: Option<Time>, monitor: &Monitor) -> Result<Option<Report>, CaseError> {
        let holdings = self.file().holdings()?;
        let (log, latest) = (&holdings.log, last_delivery(&holdings.log));
        let earlier = last_delivery(&log[..log.partition_point(|entry| entry.number < latest)]);
        let Some((_, known)) = self.memory(log)?.remove(&earlier) else { return Ok(None) };
        let Some(mut outcome) = self.continuation(&holdings, earlier, &known, at.unwrap_or_else(now), monitor)? else {
            return Ok(None);
        };
        let report = outcome.report();
        let said = report.summary.split_once(". ").map_or("", |(_, rest)| rest).to_owned();
        (0..report.sources.len()).for_each(|source| outcome.add_limit(source, NOT_READ.to_owned()));
        outcome.restate(&format!("This covers the last addition alone, which continues what the case held. {said}"));

        let report = outcome.report();
        let remembrance = self.remembrance(log, Remembered::continued(&known, report))?;
        let deed = Action::VerifyLatest.deed("", report.summary.clone(), &basis(log));
        unless_read_only(self.file().change(|change| {
            remembrance.iter().chain([&deed]).try_for_each(|deed| change.log(deed).map(drop))?;
            Ok(())
        }))?;
        Ok(Some(report.clone()))
    }

    /// What [`Self::verify_latest`] said, if nothing has been changed or verified since.
    pub fn latest_verdict(&self) -> Result<Option<String>, CaseError> {
        let log = self.file().log()?;
        let run = log.iter().rfind(|entry| Action::Verify.is_of(entry)).map_or(0, |entry| entry.number);
        let last = self.details::<u32>(&log, Action::VerifyLatest)?.pop();
        let current = last.filter(|(entry, own)| entry.number > run && *own == basis(&log));
        Ok(current.map(|(entry, _)| entry.deed.summary.clone()))
    }

    /// Whether it holds so much that an addition should not wait for all of it to be read again.
    pub fn is_large(&self) -> Result<bool, CaseError> {
        let size = |keeping: Keeping| if let Keeping::Stored(blob) = keeping { blob.size } else { 0 };
        let sizes = self.file().holdings()?.evidence.into_iter().map(|file| size(file.keeping));
        Ok(sizes.fold(0, u64::saturating_add) > SMALL)
    }

    /// The first pass shows which chains the addition has, and the second holds it to their heads.
    fn continuation(
        &self,
        holdings: &Holdings,
        earlier: u32,
        known: &[Remembered],
        time: Time,
        monitor: &Monitor,
    ) -> Result<Option<Outcome>, CaseError> {
        self.check_digests(holdings, earlier, monitor)?;
        let evidence = self.evidence_at_hand(holdings, earlier, monitor);
        let mut trust = load_trust_files(&self.trust_files(holdings))?;
        trust.forget_heads();
        let (Some(alone), _) = self.verify_files(after(&evidence, earlier), &trust, time, monitor)? else {
            return Ok(None);
        };
        let Some(heads) = Remembered::heads_to_continue(known, alone.report()) else { return Ok(None) };
        for (source, head) in heads {
            trust.record_head(source, &head.hash).map_err(|cause| self.file().damaged(cause.to_string()))?;
        }
        let (held, _) = self.verify_files(after(&evidence, earlier), &trust, time, monitor)?;
        Ok(held.filter(|outcome| {
            let report = outcome.report();
            report.verdict != Verdict::Failed && report.findings.iter().all(|finding| finding.code != Code::HeadUnseen)
        }))
    }
}
