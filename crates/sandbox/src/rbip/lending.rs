//! The LOC module: new loans from application to repayment, and the older book's payments and defaults.

use serde_json::{Value, json};

use super::events::{Diary, Entry, hundredths, money, reference};
use crate::clock::{DAY, Time, date, millis};
use crate::dice::Dice;

pub(super) struct Lending {
    dice: Dice,
    diary: Diary<(Step, Loan)>,
}

#[derive(Clone, Copy)]
enum Step {
    Decide,
    Bind,
    Disburse,
    Revalue,
    Repay,
    Recover,
}

/// Amounts are cents; the rate is in hundredths of a percent.
#[derive(Clone, Copy)]
struct Loan {
    number: u64,
    product: &'static Product,
    instant: bool,
    amount: i64,
    balance: i64,
    rate: i64,
    valuation: i64,
}

struct Product {
    name: &'static str,
    thousands: (i64, i64),
    months: i64,
    rate: i64,
    collateral: Option<&'static str>,
}

impl Lending {
    pub(super) fn new(dice: Dice) -> Self {
        Self { dice, diary: Diary::new() }
    }

    /// An `instant` loan's decision and disbursement are the next two events.
    pub(super) fn next(&mut self, now: Time, instant: bool) -> Entry {
        if instant {
            return self.apply(now, true);
        }
        match self.diary.take_due(now) {
            Some((Step::Decide, loan)) => self.decide(now, loan),
            Some((Step::Bind, loan)) => self.bind(now, loan),
            Some((Step::Disburse, loan)) => self.disburse(now, loan),
            Some((Step::Revalue, loan)) => self.revalue(now, loan),
            Some((Step::Repay, loan)) => self.repay(now, loan),
            Some((Step::Recover, loan)) => self.write_down(now, loan, true),
            None if self.dice.percent(40) => self.apply(now, false),
            None => {
                let mut older = self.open(false);
                older.balance = older.amount * self.dice.number(30..=90) / 100;
                if self.dice.percent(4) { self.write_down(now, older, false) } else { self.repay(now, older) }
            }
        }
    }

    fn open(&mut self, instant: bool) -> Loan {
        let product = if instant { &CREDIT_LINE } else { self.dice.pick(&PRODUCTS) };
        let amount = self.dice.number(product.thousands.0..=product.thousands.1) * 100_000;
        let rate = product.rate + 5 * self.dice.number(0..=20);
        let valuation = amount / 100 * self.dice.number(125..=190);
        Loan { number: self.diary.open_file(), product, instant, amount, balance: amount, rate, valuation }
    }

    fn plan(&mut self, now: Time, days: (i64, i64), step: Step, loan: Loan) {
        let at_once = loan.instant && matches!(step, Step::Decide | Step::Disburse);
        let due = if at_once { 0 } else { now + self.dice.number(days.0 * DAY..=days.1 * DAY) };
        self.diary.plan(due, (step, loan));
    }

    fn apply(&mut self, now: Time, instant: bool) -> Entry {
        let loan = self.open(instant);
        self.plan(now, (0, 3), Step::Decide, loan);
        let fields = json!({
            "application_id": loan.id(),
            "application_date": date(now),
            "loan_type": loan.product.name,
            "requested_amount": money(loan.amount),
            "requested_term_months": loan.product.months,
            "applicant_hash": self.dice.reference(),
            "origination_channel": self.dice.pick(&["branch", "digital", "digital", "broker"]),
            "jurisdiction": "US",
        });
        ("LoanApplication", fields)
    }

    fn decide(&mut self, now: Time, loan: Loan) -> Entry {
        let approved = loan.instant || self.dice.percent(78);
        let secured = approved && loan.product.collateral.is_some();
        if approved {
            self.plan(now, (1, 4), if secured { Step::Bind } else { Step::Disburse }, loan);
        }
        let lien = secured.then(|| {
            let id = reference("COND", loan.number);
            json!({"condition_id": id, "description_hash": self.dice.reference(), "deadline": date(now + 45 * DAY)})
        });
        let fields = json!({
            "application_id": loan.id(),
            "decision": if secured { "conditionally_approved" } else if approved { "approved" } else { "declined" },
            "decision_date": date(now),
            "decision_rationale_hash": self.dice.reference(),
            "approved_amount": money(if approved { loan.amount } else { 0 }),
            "approved_rate": hundredths(if approved { loan.rate } else { 0 }),
            "approved_term_months": if approved { loan.product.months } else { 0 },
            "conditions": Value::from_iter(lien),
            "decision_model_id": "practice-scorecard-7.1",
            "underwriter_hash": self.dice.reference(),
        });
        ("UnderwritingDecision", fields)
    }

    fn bind(&mut self, now: Time, loan: Loan) -> Entry {
        self.plan(now, (1, 3), Step::Disburse, loan);
        let fields = json!({
            "loan_id": loan.id(),
            "collateral_id": reference("COL", loan.number),
            "collateral_type": loan.product.collateral,
            "collateral_ref": reference("TITLE", loan.number),
            "valuation": money(loan.valuation),
            "valuation_method": self.dice.pick(&["full_appraisal", "desktop_appraisal"]),
            "valuation_date": date(now - DAY),
            "ltv_ratio": ratio(loan.amount, loan.valuation),
            "lien_position": "first",
            "binding_date": date(now),
            "perfection_ref": reference("LIEN", loan.number),
        });
        ("CollateralBinding", fields)
    }

    fn disburse(&mut self, now: Time, loan: Loan) -> Entry {
        self.plan(now, (30, 30), Step::Repay, loan);
        if loan.product.collateral.is_some() && self.dice.percent(25) {
            self.plan(now, (10, 25), Step::Revalue, loan);
        }
        let met = |_| json!({"condition_id": reference("COND", loan.number), "satisfied_date": date(now)});
        let fields = json!({
            "loan_id": loan.id(),
            "disbursement_id": reference("DIS", loan.number),
            "disbursement_date": millis(now),
            "amount": money(loan.amount),
            "disbursement_method": self.dice.pick(&["wire_transfer", "wire_transfer", "ach", "internal_credit"]),
            "destination_hash": self.dice.reference(),
            "conditions_satisfied": Value::from_iter(loan.product.collateral.map(met)),
        });
        ("LoanDisbursement", fields)
    }

    fn revalue(&mut self, now: Time, loan: Loan) -> Entry {
        let valuation = loan.valuation / 100 * self.dice.number(88..=104);
        let fields = json!({
            "collateral_id": reference("COL", loan.number),
            "prior_valuation": money(loan.valuation),
            "new_valuation": money(valuation),
            "revaluation_date": date(now),
            "trigger": self.dice.pick(&["scheduled_review", "market_event"]),
            "revaluation_method": "automated_valuation",
            "updated_ltv_ratio": ratio(loan.amount, valuation),
            "margin_call_triggered": loan.amount * 100 > valuation * 85,
        });
        ("CollateralRevaluation", fields)
    }

    fn repay(&mut self, now: Time, mut loan: Loan) -> Entry {
        let principal = (loan.amount / loan.product.months).min(loan.balance);
        let interest = loan.balance * loan.rate / 120_000;
        let days_late = if self.dice.percent(6) { self.dice.number(1..=20) } else { 0 };
        let fees = if days_late > 0 { 3500 } else { 0 };
        loan.balance -= principal;
        if loan.balance > 0 {
            self.plan(now, (30, 30), Step::Repay, loan);
        }
        let fields = json!({
            "loan_id": loan.id(),
            "payment_id": format!("{}-{}", reference("PAY", loan.number), date(now)),
            "payment_date": millis(now),
            "amount": money(principal + interest + fees),
            "principal_component": money(principal),
            "interest_component": money(interest),
            "fees_component": money(fees),
            "days_past_due": days_late,
            "payment_channel": self.dice.pick(&["ach", "ach", "ach", "wire", "internal", "check"]),
        });
        ("PaymentReceipt", fields)
    }

    /// A default, or the partial recovery that follows it.
    fn write_down(&mut self, now: Time, loan: Loan, recovered: bool) -> Entry {
        let loss_percent = if loan.product.collateral.is_some() { 35 } else { 70 };
        if !recovered {
            self.plan(now, (21, 21), Step::Recover, loan);
        }
        let fields = json!({
            "loan_id": loan.id(),
            "event_subtype": if recovered { "recovery_partial" } else { "default_declaration" },
            "event_date": date(now),
            "days_past_due_at_default": 90,
            "outstanding_balance": money(loan.balance),
            "recovery_amount": money(if recovered { loan.balance * (100 - loss_percent) / 100 } else { 0 }),
            "lgd_estimate": hundredths(loss_percent),
            "resolution_timeline_days": 21,
        });
        (if recovered { "RecoveryEvent" } else { "DefaultEvent" }, fields)
    }
}

impl Loan {
    /// A loan keeps its application's id.
    fn id(&self) -> String {
        reference("LOAN", self.number)
    }
}

/// Rounded to four places.
fn ratio(part: i64, whole: i64) -> String {
    let scaled = (part * 10_000 + whole / 2) / whole;
    format!("{}.{:04}", scaled / 10_000, scaled % 10_000)
}

const CREDIT_LINE: Product = Product { name: "sme", thousands: (60, 480), months: 48, rate: 840, collateral: None };
const PRODUCTS: [&Product; 5] = [
    &Product { name: "personal", thousands: (3, 40), months: 36, rate: 1090, collateral: None },
    &Product { name: "auto", thousands: (14, 70), months: 60, rate: 690, collateral: Some("vehicle") },
    &Product { name: "sme", thousands: (80, 900), months: 84, rate: 760, collateral: Some("equipment") },
    &Product {
        name: "residential_mortgage",
        thousands: (160, 780),
        months: 360,
        rate: 580,
        collateral: Some("residential_property"),
    },
    &Product {
        name: "commercial_real_estate",
        thousands: (700, 4800),
        months: 180,
        rate: 650,
        collateral: Some("commercial_property"),
    },
];
