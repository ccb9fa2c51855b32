//! The KAL module: identity checks, and alerts that become cases, reports and closures.

use serde_json::json;

use super::events::{Diary, Entry, money, reference};
use crate::clock::{DAY, HOUR, Time, date, millis};
use crate::dice::Dice;

pub(super) struct Compliance {
    dice: Dice,
    diary: Diary<Step>,
}

/// What is next for the file of that number.
enum Step {
    Verify(u64),
    Escalate(u64),
    Report { case: u64, opened: Time },
    Close { case: u64, opened: Time, reported: bool },
}

impl Compliance {
    pub(super) fn new(dice: Dice) -> Self {
        Self { dice, diary: Diary::new() }
    }

    pub(super) fn next(&mut self, now: Time) -> Entry {
        match self.diary.take_due(now) {
            Some(Step::Verify(submission)) => self.verify(now, submission),
            Some(Step::Escalate(alert)) => self.escalate(now, alert),
            Some(Step::Report { case, opened }) => self.report(now, case, opened),
            Some(Step::Close { case, opened, reported }) => {
                let fields = json!({
                    "case_id": reference("CASE", case),
                    "closure_date": millis(now),
                    "closure_outcome": if reported { "sar_filed" } else { "no_action" },
                    "investigation_duration_days": now / DAY - opened / DAY,
                    "disposition_hash": self.dice.reference(),
                });
                ("CaseClosure", fields)
            }
            None if self.dice.percent(60) => self.submit(now),
            None => self.alert(now),
        }
    }

    fn submit(&mut self, now: Time) -> Entry {
        let submission = self.diary.open_file();
        self.diary.plan(now + self.dice.number(0..=6 * HOUR), Step::Verify(submission));
        let entity = self.dice.percent(20);
        let document = self.dice.pick(&["passport", "national_id", "drivers_license"]);
        let fields = json!({
            "submission_id": reference("KYC", submission),
            "submission_date": millis(now),
            "customer_type": if entity { "entity" } else { "individual" },
            "identity_doc_type": if entity { "entity_registration" } else { document },
            "doc_hash": self.dice.reference(),
            "liveness_check_result": if entity { "not_required" } else { "pass" },
            "submission_channel": self.dice.pick(&["branch", "digital_onboarding", "api_partner"]),
        });
        ("IdentitySubmission", fields)
    }

    fn verify(&mut self, now: Time, submission: u64) -> Entry {
        let score = self.dice.number(20..=900).min(self.dice.number(20..=900));
        let (result, tier, method, years) = match score {
            ..400 => ("verified", "low", "third_party_bureau", 3),
            400..700 => ("verified", "medium", "manual_review", 2),
            _ => ("referred", "high", "manual_review", 1),
        };
        let fields = json!({
            "submission_id": reference("KYC", submission),
            "verification_date": millis(now),
            "result": result,
            "verification_method": method,
            "risk_score": score,
            "risk_tier": tier,
            "sanctions_checked": true,
            "pep_checked": true,
            "adverse_media_checked": true,
            "next_review_date": date(now + years * 365 * DAY),
        });
        ("IdentityVerificationResult", fields)
    }

    fn alert(&mut self, now: Time) -> Entry {
        let alert = self.diary.open_file();
        let score = self.dice.number(200..=900);
        let serious = score >= 700;
        if serious {
            self.diary.plan(now + self.dice.number(HOUR..=2 * DAY), Step::Escalate(alert));
        }
        let kinds = [("structuring", 11), ("layering", 14), ("unusual_velocity", 23), ("high_risk_jurisdiction", 31)];
        let (kind, rule) = self.dice.pick(&kinds);
        let transactions = self.dice.number(3..=24);
        let fields = json!({
            "alert_id": reference("ALERT", alert),
            "alert_generated_at": millis(now),
            "alert_type": kind,
            "rule_id": reference("RULE", rule),
            "customer_hash": self.dice.reference(),
            "transaction_count": transactions,
            "aggregate_amount": money(transactions * self.dice.number(400_000..=990_000)),
            "risk_score": score,
            "auto_disposition": if serious { "escalated_to_analyst" } else { "auto_cleared" },
        });
        ("TransactionMonitorAlert", fields)
    }

    fn escalate(&mut self, now: Time, case: u64) -> Entry {
        let step = match self.dice.percent(35) {
            true => Step::Report { case, opened: now },
            false => Step::Close { case, opened: now, reported: false },
        };
        self.diary.plan(now + self.dice.number(2 * DAY..=12 * DAY), step);
        let fields = json!({
            "case_id": reference("CASE", case),
            "escalation_date": millis(now),
            "from_tier": "l1_analyst",
            "to_tier": "l2_investigator",
            "escalation_reason": "The activity does not fit the customer's profile.",
            "linked_alert_ids": [reference("ALERT", case)],
            "linked_sar_hashes": [],
        });
        ("CaseEscalation", fields)
    }

    fn report(&mut self, now: Time, case: u64, opened: Time) -> Entry {
        self.diary.plan(now + DAY, Step::Close { case, opened, reported: true });
        let fields = json!({
            "sar_reference_hash": self.dice.reference(),
            "submission_date": millis(now),
            "jurisdiction": "US",
            "fiu_agency": "FinCEN",
            "activity_type": self.dice.pick(&["money_laundering", "structuring", "fraud"]),
            "subject_count": self.dice.number(1..=3),
            "reporting_period_start": date(opened - 30 * DAY),
            "reporting_period_end": date(opened),
            "filing_status": "initial",
        });
        ("SARSubmission", fields)
    }
}
