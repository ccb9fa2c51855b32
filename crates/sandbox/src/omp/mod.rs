//! The practice bank's OMP ledger: traces are decided and stamped in parallel batches, then chained in order.

mod decision;
mod original;

use base64::prelude::{BASE64_STANDARD, Engine as _};
use rayon::prelude::*;
use serde_json::{Value, json};

use self::decision::{APPROVED_CHANGE, Config};
use crate::Produced;
use crate::clock::{DAY, HOUR, MINUTE, SECOND, Time, midnight, millis};
use crate::dice::Dice;
use crate::digest::{Digest, sha256};
use crate::error::Result;
use crate::folder::{Folder, Stream};
use crate::options::{Options, TraceContent, TraceLink};
use crate::tampering::Tampering;
use crate::tsa::Tsa;

const DEPLOYMENT: &str = "practice-bank-lending-assistant";
const BATCH: usize = 2048;

pub(crate) fn produce(options: &Options, out: &Folder) -> Result<Produced> {
    let pipeline = Pipeline {
        options,
        tsa: Tsa::new("Practice Time Stamps")?,
        faults: options.spread("omp", options.traces),
        effective: midnight(0) + options.days() as Time * DAY / 2,
    };
    out.write("trust/tsa/practice-root.pem", pipeline.tsa.root_pem())?;
    pipeline.record_change(out)?;

    let mut produced = Produced::default();
    let mut ledger = out.stream("evidence/omp/ledger.jsonl")?;
    let mut originals = pipeline.has_originals().then(|| out.stream("evidence/omp/originals.jsonl")).transpose()?;
    // The chain as it is handed over, and as the examiner saw it before any trace was removed.
    let mut head = sha256(format!("VERIDOM-GENESIS-{DEPLOYMENT}"));
    let mut seen_head = head;
    let mut after_gap = false;
    for start in (0..options.traces).step_by(BATCH) {
        let batch = (start..options.traces.min(start + BATCH)).into_par_iter().map(|index| pipeline.trace(index));
        for trace in batch.collect::<Result<Vec<Stamped>>>()? {
            seen_head = pipeline.link(&trace.content_hash, &seen_head);
            if let Some(fault @ (Tampering::TraceDeletedAndRechained | Tampering::TailCutOff)) = trace.fault {
                produced.faults.push(fault.on_source());
                continue;
            }
            head = pipeline.link(&trace.content_hash, &head);
            if std::mem::replace(&mut after_gap, trace.fault == Some(Tampering::TraceDeleted)) {
                produced.faults.push(Tampering::TraceDeleted.on(&trace.id));
            }
            if !after_gap {
                produced.faults.extend(trace.fault.map(|fault| fault.on(&trace.id)));
                if let Some((file, original)) = originals.as_mut().zip(trace.original) {
                    file.line(&original)?;
                }
                ledger.write(&trace.text[..trace.text.len() - 1])?;
                ledger.line(&format!(r#","trace_chain_hash":"{}"}}"#, hex::encode(head)))?;
            }
        }
    }
    ledger.finish()?;
    originals.map(Stream::finish).transpose()?;
    if seen_head != head {
        produced.heads.push((DEPLOYMENT, vec![hex::encode(seen_head)]));
    }
    out.write("evidence/omp/ledger-head.tst", pipeline.tsa.stamp(&head, midnight(options.days()) + MINUTE, 2)?)?;
    Ok(produced)
}

/// Stamps a trace's content hash, and adds every sealing field but the chain hash.
pub(crate) fn seal(trace: &mut Value, tsa: &Tsa, content_hash: &Digest, sealed: Time, serial: u64) -> Result<()> {
    let seal: [(&str, String); 10] = [
        ("tst_hash_alg", "SHA-256".into()),
        ("tst_time", millis(sealed - sealed % SECOND)),
        ("tst_tsa_identity", tsa.subject()),
        ("tst_raw", BASE64_STANDARD.encode(tsa.stamp(content_hash, sealed, serial)?)),
        ("tst_serial", serial.to_string()),
        ("tst_message_imprint", hex::encode(content_hash)),
        ("tst_certificate", BASE64_STANDARD.encode(tsa.certificate())),
        ("trace_content_hash", hex::encode(content_hash)),
        ("sealed_at", millis(sealed)),
        ("seal_version", "SHA256-RFC3161-CHAIN-v1".into()),
    ];
    for (member, value) in seal {
        trace[member] = Value::String(value);
    }
    Ok(())
}

struct Pipeline<'a> {
    options: &'a Options,
    tsa: Tsa,
    faults: Vec<(usize, Tampering)>,
    /// When the approved threshold change takes effect.
    effective: Time,
}

/// A trace that lacks only its chain hash.
struct Stamped {
    id: String,
    fault: Option<Tampering>,
    content_hash: Digest,
    text: String,
    original: Option<String>,
}

impl Pipeline<'_> {
    /// The change record, stamped when notice was given so that it cannot have been written afterwards.
    fn record_change(&self, out: &Folder) -> Result<()> {
        let (class, from, to) = APPROVED_CHANGE;
        let notice = self.effective - 35 * DAY;
        let mut record = json!({
            "tcr_id": Dice::new(self.options.seed, "change").uuid(),
            "deployment_id": DEPLOYMENT,
            "officer_id": "PRACTICE-OFFICER-01",
            "change": {"field": "routing_threshold", "intent_class": class, "from": from, "to": to},
            "rationale": "Practice data: reviewers approved nearly every decision just below the old threshold.",
            "validation_data": {"decisions_reviewed": 18_400, "approved_unchanged": 18_327},
            "notice_at": millis(notice),
            "effective_at": millis(self.effective),
        });
        let digest = sha256(serde_jcs::to_vec(&record)?);
        record["tcr_hash"] = hex::encode(digest).into();
        out.write("evidence/omp/threshold-change.json", format!("{record:#}\n"))?;
        out.write("evidence/omp/threshold-change.tst", self.tsa.stamp(&digest, notice + MINUTE, 1)?)
    }

    fn has_originals(&self) -> bool {
        let needs_them = |(_, fault): &(_, _)| matches!(fault, Tampering::RequestDiffers | Tampering::SourceDiffers);
        self.options.originals || self.faults.iter().any(needs_them)
    }

    fn trace(&self, index: usize) -> Result<Stamped> {
        let mut dice = Dice::new(self.options.seed, &format!("trace {index}"));
        let step = ((self.options.days() as Time * DAY - HOUR) / self.options.traces as Time).max(1);
        let sealed = midnight(0) + HOUR + index as Time * step + dice.number(0..=step - 1);
        let fault = self.faults.iter().find(|(place, _)| *place == index).map(|(_, fault)| *fault);
        let begun = |lasting: Tampering| self.faults.iter().any(|(place, fault)| *fault == lasting && *place <= index);
        let config = Config {
            // The margin outlasts any review, so no trace decided before the change shows the new value.
            changed: sealed > self.effective + 5 * MINUTE,
            silently_lowered: begun(Tampering::SilentThresholdChange),
            watchtower_off: begun(Tampering::WatchtowerSwitchedOff),
        };
        let age = if fault == Some(Tampering::TraceBackdated) { 5 * DAY } else { 2 * SECOND };
        let mut trace = decision::decide(&mut dice, index, sealed - age, config, fault);
        let queried = sealed - age - 30;
        let original =
            self.has_originals().then(|| original::commit(&mut trace, &mut dice, queried, fault)).transpose()?;

        if self.options.omp_content == TraceContent::WithAlg {
            trace["tst_hash_alg"] = "SHA-256".into();
        }
        let stamped_hash = sha256(serde_jcs::to_vec(&trace)?);
        let mut content_hash = stamped_hash;
        if matches!(fault, Some(Tampering::TraceEdited | Tampering::TraceRehashed)) {
            trace["requester_id"] = "practice-someone-else".into();
        }
        if fault == Some(Tampering::TraceRehashed) {
            content_hash = sha256(serde_jcs::to_vec(&trace)?);
        }

        let own_tsa = (fault == Some(Tampering::OwnTsa)).then(|| Tsa::new("Practice Bank Clock")).transpose()?;
        let tsa = own_tsa.as_ref().unwrap_or(&self.tsa);
        let serial = 1000 + index as u64;
        let lie = if fault == Some(Tampering::StampTimeEdited) { 10 * MINUTE } else { 0 };
        seal(&mut trace, tsa, &stamped_hash, sealed, serial)?;
        trace["tst_time"] = millis(sealed - sealed % SECOND - lie).into();
        for member in ["tst_message_imprint", "trace_content_hash"] {
            trace[member] = hex::encode(content_hash).into();
        }
        let id = trace["trace_id"].as_str().unwrap_or_default().to_owned();
        Ok(Stamped { id, fault, content_hash, text: trace.to_string(), original })
    }

    fn link(&self, content: &Digest, previous: &Digest) -> Digest {
        let bar = if self.options.omp_link == TraceLink::Pipe { "|" } else { "" };
        sha256([hex::encode(content), hex::encode(previous)].join(bar))
    }
}
