//! Events as the draft has them: SCITT statements in one CBOR sequence, with a transparency service's receipts.

use rayon::prelude::*;
use serde_json::{Value, json};

use super::actor::Event;
use super::{DESK, Export, Keys};
use crate::clock::{SECOND, Time};
use crate::cose::{self, CONTENT_TYPE, Sign1};
use crate::error::Result;
use crate::folder::{Folder, Stream};
use crate::jws::Signer;
use crate::options::{Algorithm, Options, Witness};
use crate::tampering::Tampering;
use crate::transparency::Log;

/// An event, with its `Security`, as a Signed Statement about its chain.
pub(crate) fn statement(signer: &Signer, issuer: &str, event: &Value) -> Result<Sign1> {
    let chain = event["Header"]["ChainID"].as_str().unwrap_or_default();
    let mut parameters = cose::identity(signer, issuer, chain, None);
    parameters.push((CONTENT_TYPE, "application/vcp+json".into()));
    Sign1::sign(signer, parameters, serde_json::to_vec(event)?)
}

pub(super) struct Statements<'a> {
    options: &'a Options,
    out: &'a Folder,
    keys: &'a Keys,
    file: Stream,
    log: Log,
    /// When the service last gave receipts.
    time: Time,
}

impl<'a> Statements<'a> {
    pub(super) fn open(options: &'a Options, out: &'a Folder, keys: &'a Keys) -> Result<Self> {
        let (log, file) = (Log::new(options.vcp_leaf)?, out.stream("evidence/vcp/statements.cbor")?);
        if options.vcp_witness != Witness::Batches || options.sbom {
            out.write("trust/services/practice-log.jwks", format!("{:#}\n", json!({"keys": [log.jwk()]})))?;
        }
        Ok(Self { options, out, keys, file, log, time: 0 })
    }

    /// The statement as it is handed over, which is not always as it was logged.
    fn hand_over(&self, event: &Event, mut signed: Sign1, index: Option<usize>) -> Result<Vec<u8>> {
        match event.fault {
            Some(Tampering::PriceEdited) => {
                signed.payload = Some(serde_json::to_vec(&event.repriced(false, self.options).0)?);
            }
            Some(Tampering::EventResigned) => {
                signed = statement(&self.keys.desk, DESK, &event.repriced(true, self.options).0)?;
            }
            _ => {}
        }
        if let Some(index) = index {
            signed.attach(self.log.receipt(index, event.chain(), self.time)?);
        }
        Ok(if event.is_handed_over() { signed.encode() } else { Vec::new() })
    }

    /// A statement that is not VCP, from another issuer: the bill of materials of the desk's software.
    fn write_sbom(&mut self) -> Result<()> {
        const BUILDER: &str = "practice-build-service";
        let signer = Signer::new(Algorithm::Es256, false)?;
        self.out.write(&format!("trust/signers/{BUILDER}/key.jwk"), format!("{:#}\n", signer.jwk()))?;
        let component = json!({"type": "application", "name": "practice-trading-engine", "version": "2.3.1"});
        let sbom = json!({"bomFormat": "CycloneDX", "specVersion": "1.6", "components": [component]});
        let mut parameters = cose::identity(&signer, BUILDER, "practice-trading-engine", Some(self.time));
        parameters.push((CONTENT_TYPE, "application/vnd.cyclonedx+json".into()));
        let mut signed = Sign1::sign(&signer, parameters, serde_json::to_vec(&sbom)?)?;
        let index = self.log.register(&signed.encode());
        signed.attach(self.log.receipt(index, "practice-trading-engine", self.time + SECOND)?);
        self.out.write("evidence/vcp/trading-engine-sbom.cose", signed.encode())
    }
}

impl Export for Statements<'_> {
    fn write(&mut self, events: &[Event]) -> Result<()> {
        let sign = |event: &Event| statement(self.keys.of(event), DESK, &event.value);
        let signed = events.par_iter().map(sign).collect::<Result<Vec<Sign1>>>()?;
        let (old_size, is_logged) = (self.log.size(), self.options.vcp_witness != Witness::Batches);
        let indexes: Vec<_> = signed.iter().map(|one| is_logged.then(|| self.log.register(&one.encode()))).collect();
        self.time = events.last().map_or(self.time, |last| last.time() + SECOND);
        let handed = events.par_iter().zip(signed).zip(indexes);
        let handed = handed.map(|((event, signed), index)| self.hand_over(event, signed, index));
        handed.collect::<Result<Vec<_>>>()?.into_iter().try_for_each(|bytes| self.file.write(bytes))?;
        if old_size > 0 {
            let name = format!("evidence/vcp/consistency/{old_size}-to-{}.cose", self.log.size());
            self.out.write(&name, self.log.consistency(old_size, self.time)?)?;
        }
        Ok(())
    }

    fn finish(mut self: Box<Self>) -> Result<()> {
        if self.options.sbom {
            self.write_sbom()?;
        }
        self.file.finish()
    }
}
