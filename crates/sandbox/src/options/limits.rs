//! What cannot be produced.

use super::{EventLayout, Layout, Options, RspVersion, Witness};
use crate::error::{Result, SandboxError};
use crate::tampering::Tampering;
use crate::{rsp, vcp};

impl Options {
    /// Refuses, before anything is written, what cannot be produced as asked.
    pub(crate) fn check(&self) -> Result<()> {
        let days = self.days();
        let refuse = |reason: String| Err(SandboxError::Options(reason));
        if [self.items, self.traces, self.packages, self.events] == [0; 4] {
            return refuse("there is nothing to produce; raise --items, --traces, --packages or --events".into());
        }
        if !(1..=365).contains(&days) {
            return refuse("--days must be from 1 to 365".into());
        }
        if self.items > 0 && self.items < 15 * days {
            return refuse(format!("a day takes 15 items; raise --items to {} or lower --days", 15 * days));
        }
        for (index, one) in self.tamperings.iter().enumerate() {
            if let Some(other) = self.tamperings[..index].iter().find(|other| one.clashes_with(**other)) {
                return refuse(format!("{one} cannot be planted together with {other}; leave one out"));
            }
        }
        // Faults are kept apart, so that each causes the finding that it promises.
        let count = |protocol: &str| self.tamperings.iter().filter(|one| one.protocol() == protocol).count();
        let (needed_days, needed_traces) = (3 * count("rbip") + 1, 10 * count("omp") + 10);
        if count("rbip") > 0 && (self.items == 0 || days < needed_days) {
            return refuse(format!("these tamperings need --days {needed_days} and --items {}", 30 * needed_days));
        }
        if count("omp") > 0 && self.traces < needed_traces {
            return refuse(format!("these tamperings need --traces {needed_traces} or more"));
        }
        if count("rsp") > 0 && (self.packages < rsp::GENERATION || self.rsp_version != RspVersion::V1_1) {
            return refuse(format!("these tamperings need --packages {} or more, of version 1.1", rsp::GENERATION));
        }
        if count("vcp") > vcp::MOST_FAULTS {
            return refuse(format!("at most {} VCP tamperings can be planted together", vcp::MOST_FAULTS));
        }
        if count("vcp") > 0 && self.events < 160 {
            return refuse("these tamperings need --events 160 or more".into());
        }
        if let Some((fault, need)) = self.tamperings.iter().find_map(|one| Some((one, self.unmet_need(*one)?))) {
            return refuse(format!("{fault} needs {need}"));
        }
        self.contradiction().map_or(Ok(()), |reason| refuse(reason.into()))
    }

    fn unmet_need(&self, fault: Tampering) -> Option<&'static str> {
        let is_pack = self.vcp_layout == EventLayout::Pack;
        match fault {
            Tampering::DuplicateMember if self.layout == Layout::Cbor => Some("JSON; choose another --layout"),
            Tampering::EventResigned | Tampering::DayEndCutOff if is_pack || self.vcp_witness == Witness::Batches => {
                Some("receipts; leave out --vcp-layout and --vcp-witness")
            }
            Tampering::BatchShort | Tampering::BatchAnchoredLate if self.vcp_witness == Witness::Receipts => {
                Some("batches; leave out --vcp-witness")
            }
            _ => None,
        }
    }

    fn contradiction(&self) -> Option<&'static str> {
        let is_pack = self.vcp_layout == EventLayout::Pack;
        let contradictions = [
            (self.events == 1, "a chain takes two events; raise --events"),
            (self.events > 100_000_000, "--events must be 100000000 or fewer"),
            (self.payload_mib == Some(0), "--payload-mib must be 1 or more"),
            (self.packages == 0 && (self.payload_mib.is_some() || self.second_chain), "RSP's options need --packages"),
            (
                self.second_chain && self.packages > 1000 * self.days(),
                "--second-chain takes 1000 packages a day; raise --days",
            ),
            (is_pack && self.vcp_witness == Witness::Receipts, "a pack has no receipts; leave out --vcp-witness"),
            (self.sbom && (is_pack || self.events == 0), "--sbom needs --events, as statements"),
        ];
        contradictions.into_iter().find(|(holds, _)| *holds).map(|(_, reason)| reason)
    }
}
