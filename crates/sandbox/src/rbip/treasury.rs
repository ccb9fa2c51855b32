//! The PRL module: a reserve snapshot and its attestation every day, and a stress test every Monday.

use serde_json::{Value, json};

use super::INSTITUTION;
use super::events::{Entry, Event, Module, hundredths, money, reference};
use crate::clock::{HOUR, MINUTE, Time, date, midnight, millis, weekday};
use crate::dice::Dice;

pub(super) struct Treasury {
    dice: Dice,
    /// Whole dollars held of each of [`ASSETS`], so that every haircut comes out in whole cents.
    holdings: [i64; 4],
}

impl Treasury {
    pub(super) fn new(dice: Dice) -> Self {
        Self { dice, holdings: [412_000_000, 655_000_000, 188_000_000, 64_000_000] }
    }

    pub(super) fn day(&mut self, day: usize) -> Vec<Event> {
        let close = midnight(day) + 21 * HOUR + self.dice.number(0..=5 * MINUTE);
        let (snapshot, coverage) = self.snapshot(close);
        let snapshot = Event::new(&mut self.dice, Module::Prl, close, snapshot);
        let attestation = json!({
            "attests_to_snapshot_id": snapshot.id,
            "attestor_name": "Office of the Chief Financial Officer",
            "attestor_role": "CFO",
            "attestor_institution": INSTITUTION,
            "attestation_scope": format!("Liquidity coverage at the close of {}", date(close)),
            "pgp_signature": null,
            "certificate_ref": reference("CERT", 1),
        });
        let attested = close + self.dice.number(10 * MINUTE..=50 * MINUTE);
        let attestation = Event::new(&mut self.dice, Module::Prl, attested, ("ReserveAttestation", attestation));
        let mut events = vec![snapshot, attestation];
        if weekday(day) == 0 {
            let test = self.stress_test(day, close + HOUR, coverage);
            events.push(Event::new(&mut self.dice, Module::Prl, close + HOUR, test));
        }
        events
    }

    /// The snapshot, and its liquidity coverage ratio in hundredths.
    fn snapshot(&mut self, time: Time) -> (Entry, i64) {
        let mut total = 0;
        let mut assets: Vec<Value> = Vec::new();
        for (dollars, (class, name, haircut)) in self.holdings.iter_mut().zip(ASSETS) {
            *dollars += self.dice.number(-*dollars / 100..=*dollars / 100);
            let counted = *dollars * (100 - haircut);
            total += counted;
            assets.push(json!({
                "asset_class": class,
                "asset_id": format!("PRACTICE-{name}"),
                "market_value": money(*dollars * 100),
                "haircut_pct": hundredths(haircut * 100),
                "post_haircut_value": money(counted),
            }));
        }
        let coverage = total / NET_OUTFLOW_DOLLARS;
        let fields = json!({
            "snapshot_type": "daily_close",
            "reporting_date": date(time),
            "reserve_assets": assets,
            "total_hqla": money(total),
            "lcr_ratio": hundredths(coverage),
            "nsfr_ratio": hundredths(self.dice.number(116..=119)),
            "tier1_capital_ratio": format!("0.{}", self.dice.number(141..=144)),
            "attestation_officer": reference("EMP", 417),
            "attestation_method": "automated_system",
        });
        (("ReserveSnapshot", fields), coverage)
    }

    fn stress_test(&mut self, day: usize, time: Time, coverage: i64) -> Entry {
        let (scenario, runoff) =
            self.dice.pick(&[("regulatory_standard", 5), ("adverse", 10), ("severely_adverse", 15)]);
        let stressed = coverage * (100 - 2 * runoff) / 100;
        let fields = json!({
            "stress_scenario": scenario,
            "scenario_id": reference("ST", day as u64),
            "horizon_days": 30,
            "baseline_lcr": hundredths(coverage),
            "stressed_lcr": hundredths(stressed),
            "survival_days": stressed * 30 / 100,
            "assumptions": [{"parameter": "retail_runoff", "value": format!("{runoff}%"), "basis": "supervisory"}],
            "model_version": "2.6.0",
            "run_timestamp": millis(time),
        });
        ("LiquidityStressTest", fields)
    }
}

/// Class, name and haircut in percent.
const ASSETS: [(&str, &str, i64); 4] = [
    ("hqla_l1", "CENTRAL-BANK-RESERVES", 0),
    ("hqla_l1", "TREASURY-BILLS", 0),
    ("hqla_l2a", "AGENCY-BONDS", 15),
    ("hqla_l2b", "CORPORATE-BONDS", 50),
];
const NET_OUTFLOW_DOLLARS: i64 = 905_000_000;
