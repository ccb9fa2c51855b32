//! Plants RBIP faults, each at the stage of the day's work where it would happen. Faults of anchoring and archiving
//! are made where those are done, and only noted here.

use serde_json::Value;

use super::bundle::Sealed;
use super::events::{Event, Module, change_money, reference};
use super::items::{Item, Links, certified};
use super::{Day, Node};
use crate::clock::{DAY, MINUTE, midnight, millis};
use crate::error::Result;
use crate::jws::{Signer, base64url};
use crate::pki::KEY_LIFE;
use crate::tampering::{Planted, Tampering};

impl Node<'_> {
    /// Faults that the bank then seals faithfully.
    pub(super) fn spoil_events(&mut self, day: &Day, events: &mut [Event]) -> Result<()> {
        let Some(fault) = day.fault else { return Ok(()) };
        let kind = if fault == Tampering::ReservesOverstated { "ReserveSnapshot" } else { DISBURSEMENT };
        let event = &mut events[first_event(events, kind)];
        let new_key = || Signer::new(self.options.algorithm, self.options.detached);
        match fault {
            Tampering::ReservesOverstated => change_money(&mut event.fields["total_hqla"], |sum| sum + 25 * MILLION),
            Tampering::LoanOverpaid => change_money(&mut event.fields["amount"], |amount| amount * 2),
            Tampering::UnknownSigner => event.signer = Some(new_key()?.into()),
            Tampering::ExpiredSigner => {
                let life = midnight(0) - 400 * DAY..midnight(0) - 30 * DAY;
                event.signer = Some(certified(&self.keys.root, new_key()?, "Practice Bank Retired Key", life)?.into());
            }
            Tampering::RevokedSigner => {
                let signer = certified(&self.keys.root, new_key()?, "Practice Bank Lost Key", KEY_LIFE)?;
                let list = self.keys.root.revoke(signer.key(), midnight(day.number))?;
                self.out.write("trust/crls/practice-bank.pem", list)?;
                event.signer = Some(signer.into());
            }
            _ => return Ok(()),
        }
        self.produced.faults.push(fault.on(&event.id));
        Ok(())
    }

    /// Faults between signing and bundling.
    pub(super) fn spoil_signed_items(&mut self, day: &Day, events: &[Event], items: &mut Vec<Item>) -> Result<()> {
        let Some(fault) = day.fault else { return Ok(()) };
        let (target, successor) = disbursement(items);
        let planted = match fault {
            Tampering::ItemDropped => {
                items.remove(target);
                fault.on(&successor)
            }
            Tampering::ItemUnbundled => {
                items[target].listed = false;
                fault.on(&items[target].id)
            }
            Tampering::ChainForked => {
                let mut fields = events[first_event(events, "LoanApplication")].fields.clone();
                fields["application_id"] = reference("SIDE", 1).into();
                let twin = Event::new(&mut self.dice, Module::Loc, items[target].time + 1, ("LoanApplication", fields));
                let planted = Planted { neighbours: vec![items[target].id.clone()], ..fault.on(&twin.id) };
                items.insert(target + 1, self.sign_one(&twin, &mut items[target].previous.clone())?);
                planted
            }
            _ => return Ok(()),
        };
        self.produced.faults.push(planted);
        Ok(())
    }

    /// Someone who holds the keys halves a disbursement and signs again, once the honest bundle is archived.
    pub(super) fn rewrite_as_insider(
        &mut self,
        day: &Day,
        events: &mut [Event],
        links_at_dawn: Links,
        items: &mut Vec<Item>,
        sealed: &mut Sealed,
    ) -> Result<()> {
        use Tampering::{InsiderAnchorsAgain, InsiderRebuilds, InsiderResigns, TwoVersions};
        let Some(fault @ (TwoVersions | InsiderResigns | InsiderRebuilds | InsiderAnchorsAgain)) = day.fault else {
            return Ok(());
        };
        let edited = first_event(events, DISBURSEMENT);
        change_money(&mut events[edited].fields["amount"], |amount| amount / 2);
        let (target, successor) = disbursement(items);
        if fault == TwoVersions {
            items.push(self.sign_one(&events[edited], &mut items[target].previous.clone())?);
            self.produced.faults.push(Planted { neighbours: vec![successor], ..fault.on(&events[edited].id) });
            return Ok(());
        }
        self.links = links_at_dawn;
        *items = self.sign(events)?;
        if fault == InsiderResigns {
            self.produced.faults.push(fault.on(&events[edited].id));
            return Ok(());
        }
        let draft = self.draft(day, items)?;
        let witness = if fault == InsiderRebuilds { sealed.witness.clone() } else { self.anchor(day, &draft, true)? };
        *sealed = self.finish(day, draft, witness)?;
        self.produced.faults.push(fault.on(&day.bundle_id));
        Ok(())
    }

    /// Faults in what is handed over, made without any key.
    pub(super) fn spoil_export(&mut self, day: &Day, items: &mut Vec<Item>, sealed: &mut Sealed) -> Result<()> {
        let Some(fault) = day.fault else { return Ok(()) };
        let (target, successor) = disbursement(items);
        let item = &mut items[target];
        let edited = Planted { neighbours: vec![successor], ..fault.on(&item.id) };
        let time = item.time;
        let planted = match fault {
            Tampering::AmountEdited => {
                item.edit(|item| change_money(&mut item["data_fields"]["amount"], |amount| amount + MILLION))?;
                edited
            }
            Tampering::TimeEdited => {
                item.edit(|item| item["timestamp"] = millis(time - MINUTE).into())?;
                edited
            }
            Tampering::SignatureStripped => {
                item.edit(|item| item["signature"] = format!("{}..", base64url(r#"{"alg":"none"}"#)).into())?;
                edited
            }
            Tampering::DuplicateMember => {
                item.text = item.text.replacen(r#""amount":"#, r#""amount":"1.00 USD","amount":"#, 1);
                edited
            }
            Tampering::ItemWithheld => fault.on(&items.remove(target).id),
            Tampering::TlpaWithheld => {
                sealed.tlpa = None;
                fault.on(&day.bundle_id)
            }
            Tampering::TlpaEdited => {
                if let Some(tlpa) = &mut sealed.tlpa {
                    tlpa["layer_2_blockchain"]["confirmations_at_finality"] = 60.into();
                }
                fault.on(&day.bundle_id)
            }
            Tampering::LastDayCutOff => fault.on_source(),
            Tampering::BundleMissigned
            | Tampering::AnchorLate
            | Tampering::BlockTimeMisreported
            | Tampering::FourConfirmations
            | Tampering::AnchorPending
            | Tampering::ArchiveMissing
            | Tampering::ArchiveDiffers
            | Tampering::TlpaForAnotherDigest => fault.on(&day.bundle_id),
            _ => return Ok(()),
        };
        self.produced.faults.push(planted);
        Ok(())
    }

    /// A removed day shows on the next bundle, and on the next item of each module.
    pub(super) fn note_gap(&mut self, day: &Day, items: &[Item]) {
        let first = |module: Module| items.iter().find(|item| item.module == module).map(|item| item.id.clone());
        let neighbours = Module::ALL.into_iter().filter_map(first).collect();
        self.produced.faults.push(Planted { neighbours, ..Tampering::DayRemoved.on(&day.bundle_id) });
    }
}

impl Item {
    fn edit(&mut self, change: impl FnOnce(&mut Value)) -> Result<()> {
        let mut item: Value = serde_json::from_str(&self.text)?;
        change(&mut item);
        self.text = item.to_string();
        Ok(())
    }
}

fn first_event(events: &[Event], kind: &str) -> usize {
    events.iter().position(|event| event.kind == kind).expect("every day has a snapshot and an instant loan")
}

/// The place of the day's first disbursement, and the id of the item that links to it. Once that disbursement has
/// been dropped, the answer is of no use, and no fault asks for it.
fn disbursement(items: &[Item]) -> (usize, String) {
    let target = items.iter().position(|item| item.kind == DISBURSEMENT).unwrap_or_default();
    let successor = items[target + 1..].iter().find(|item| item.module == Module::Loc);
    (target, successor.map(|item| item.id.clone()).unwrap_or_default())
}

const DISBURSEMENT: &str = "LoanDisbursement";
/// In cents.
const MILLION: i64 = 100_000_000;
