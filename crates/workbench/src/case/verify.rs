//! Verifying a case: always afresh, from the bytes that it holds.

use std::collections::HashSet;
use std::sync::atomic::Ordering::Relaxed;

use assayer_casefile::{Holdings, Keeping};
use assayer_intake::{InputFile, Inputs, Stage, Store, load_trust_files};
use assayer_protocols::{Outcome, Remembered, Trust};

use super::heads::last_delivery;
use super::journal::unless_read_only;
use super::{Case, CaseError, Notebook, journal, run};
use crate::examine::{now, verify_inputs};
use crate::{Examination, Monitor, Time};

impl Case {
    /// Checks the case file, verifies all of its evidence at this time or now, and stores the results as its run.
    pub fn verify(&self, at: Option<Time>, monitor: &Monitor) -> Result<Examination, CaseError> {
        let (holdings, time) = (self.check(monitor)?, at.unwrap_or_else(now));
        let (trust_files, evidence) = (self.trust_files(&holdings), self.evidence_at_hand(&holdings, 0, monitor));
        let mut trust = load_trust_files(&trust_files)?;
        self.record_outside_heads(&holdings.log, &mut trust)?;
        let (outcome, store) = self.verify_files(after(&evidence, 0), &trust, time, monitor)?;
        let mut outcome = outcome.ok_or(CaseError::NoEvidence(evidence.len()))?;
        self.hold_to_memory(&holdings, &evidence, &mut outcome, trust, time, monitor)?;
        unless_read_only(self.store_run(&holdings, &outcome, &store, monitor))?;
        let notebook = Notebook::read(self)?;
        Ok(Examination::of_case(outcome, store, trust_files, self.clone(), notebook))
    }

    /// What a case was never verified with must still be remembered, or the next evidence would be held to nothing.
    pub(super) fn remember_before_adding(&self, monitor: &Monitor) -> Result<(), CaseError> {
        let holdings = self.file().holdings()?;
        if holdings.evidence.is_empty() || self.memory(&holdings.log)?.contains_key(&last_delivery(&holdings.log)) {
            return self.check_once(monitor);
        }
        self.check(monitor)?;
        let mut trust = load_trust_files(&self.trust_files(&holdings))?;
        self.record_outside_heads(&holdings.log, &mut trust)?;
        let (outcome, _) =
            self.verify_files(after(&self.evidence_at_hand(&holdings, 0, monitor), 0), &trust, now(), monitor)?;
        let sources = outcome.map(|outcome| Remembered::all(outcome.report())).unwrap_or_default();
        self.remembrance(&holdings.log, sources)?.map_or(Ok(()), |deed| self.record(&deed))
    }

    /// So that a damaged file is refused before it is written to. A large one is left to the next verification.
    pub(super) fn check_once(&self, monitor: &Monitor) -> Result<(), CaseError> {
        if self.shared.is_checked.load(Relaxed) || self.is_large()? { Ok(()) } else { self.check(monitor).map(drop) }
    }

    /// Damage to the case must never be taken for a fault of the evidence.
    pub(super) fn check(&self, monitor: &Monitor) -> Result<Holdings, CaseError> {
        self.shared.is_checked.store(false, Relaxed);
        let holdings = self.file().holdings()?;
        self.file().check_pages()?;
        self.check_digests(&holdings, 0, monitor)?;
        self.shared.is_checked.store(true, Relaxed);
        Ok(holdings)
    }

    /// Of the trust, and of the evidence that came after this delivery.
    pub(super) fn check_digests(&self, holdings: &Holdings, delivery: u32, monitor: &Monitor) -> Result<(), CaseError> {
        let later = holdings.evidence.iter().filter(|file| file.delivery > delivery);
        let evidence = later.filter_map(|file| match &file.keeping {
            Keeping::Stored(blob) => Some((&file.name, blob)),
            _ => None,
        });
        let mut blobs: Vec<_> = evidence.chain(holdings.trust.iter().map(|file| (&file.name, &file.blob))).collect();
        let mut seen = HashSet::new();
        blobs.retain(|(_, blob)| seen.insert(*blob));
        monitor.start(Stage::Checking, blobs.iter().fold(0, |sum, (_, blob)| blob.size.saturating_add(sum)));
        for (name, blob) in blobs {
            self.file().each_chunk(blob, name, |chunk| {
                monitor.add_bytes(chunk.len() as u64);
                monitor.proceed().map_err(CaseError::from)
            })?;
        }
        Ok(())
    }

    /// The verifier takes a file that it cannot read for a gap in the evidence, but here the case would be at fault.
    pub(super) fn verify_files(
        &self,
        inputs: Inputs,
        trust: &Trust,
        time: Time,
        monitor: &Monitor,
    ) -> Result<(Option<Outcome>, Store), CaseError> {
        Ok(self.file().reading(|| verify_inputs(inputs, trust, time, monitor))??)
    }

    /// Each file that came after this delivery, with the one that brought it.
    pub(super) fn evidence_at_hand(
        &self,
        holdings: &Holdings,
        delivery: u32,
        monitor: &Monitor,
    ) -> Vec<(u32, InputFile)> {
        let evidence = self.evidence(holdings, u32::MAX).into_iter().filter(|(file, _)| file.delivery > delivery);
        evidence.map(|(file, input)| (file.delivery, self.find_linked(file, monitor).unwrap_or(input))).collect()
    }

    fn hold_to_memory(
        &self,
        holdings: &Holdings,
        evidence: &[(u32, InputFile)],
        outcome: &mut Outcome,
        mut trust: Trust,
        time: Time,
        monitor: &Monitor,
    ) -> Result<(), CaseError> {
        let mut before: Vec<Remembered> = Vec::new();
        for (&delivery, (_, sources)) in self.memory(&holdings.log)?.range(..last_delivery(&holdings.log)) {
            let doubted: Vec<&Remembered> = sources.iter().filter(|own| own.is_in_doubt(outcome.report())).collect();
            trust.forget_heads();
            for source in &doubted {
                let recorded = trust.record_head(&source.source, &source.newest(&before));
                recorded.map_err(|cause| self.file().damaged(cause.to_string()))?;
            }
            if !doubted.is_empty()
                && let (Some(later), _) = self.verify_files(after(evidence, delivery), &trust, time, monitor)?
            {
                doubted.iter().for_each(|source| source.judge(outcome, later.report()));
            }
            sources.iter().for_each(|source| source.compare_readings(outcome));
            before.clone_from(sources);
        }
        Ok(())
    }

    fn store_run(
        &self,
        holdings: &Holdings,
        outcome: &Outcome,
        store: &Store,
        monitor: &Monitor,
    ) -> Result<(), CaseError> {
        let (basis, remembrance) =
            (journal::basis(&holdings.log), self.remembrance(&holdings.log, Remembered::all(outcome.report()))?);
        self.file().change(|change| {
            remembrance.map(|deed| change.log(&deed)).transpose()?;
            run::write(change, basis, outcome, store, monitor)
        })
    }
}

pub(super) fn after(evidence: &[(u32, InputFile)], delivery: u32) -> Inputs {
    Inputs::new(evidence.iter().filter(|(own, _)| *own > delivery).map(|(_, file)| file.clone()).collect())
}
