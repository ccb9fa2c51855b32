//! Rules that span items: the life of a loan, of a case, and of a reserve snapshot.

use std::collections::{HashMap, HashSet};

use assayer_proofs::json::Value;
use rust_decimal::Decimal;

use super::amount::{Amount, decimal, is_rounding_of};
use crate::dossier::Dossier;
use crate::ids::Ids;
use crate::rbip::item::Module;
use crate::sheet::Note;
use crate::{Check, Code};

/// What these rules need of one item: the loan, collateral, case or snapshot that it concerns, and what happened.
pub(crate) struct Fact(String, Event);

/// Millions are kept, so the rare large ones are boxed.
enum Event {
    Decided {
        declined: bool,
        approved: Option<Amount>,
    },
    Disbursed(Option<Amount>),
    Repaid(Amount),
    Secured(Box<Valuation>),
    /// With the valuation before.
    Revalued(Box<(Amount, Valuation)>),
    Escalated,
    Closed,
    Attested,
}

#[derive(Clone, Copy)]
struct Valuation {
    valuation: Amount,
    ratio: Decimal,
}

impl Fact {
    pub(super) fn read(event: &str, data: Value<'_>) -> Option<Self> {
        let (amount, ratio) = (|name| Amount::of(data, name), |name| decimal(data.get(name)?));
        let (subject, event) = match event {
            "UnderwritingDecision" => {
                let decision = data.text("decision")?;
                let approved = amount("approved_amount").filter(|_| decision.ends_with("approved"));
                ("application_id", Event::Decided { declined: decision == "declined", approved })
            }
            "LoanDisbursement" => ("loan_id", Event::Disbursed(amount("amount"))),
            "PaymentReceipt" => ("loan_id", Event::Repaid(amount("principal_component")?)),
            "CollateralBinding" => {
                let secured =
                    Event::Secured(Box::new(Valuation { valuation: amount("valuation")?, ratio: ratio("ltv_ratio")? }));
                return Some(Self(
                    format!("{}{SEPARATOR}{}", data.text("loan_id")?, data.text("collateral_id")?),
                    secured,
                ));
            }
            "CollateralRevaluation" => {
                let (prior, valuation) = (amount("prior_valuation")?, amount("new_valuation")?);
                (
                    "collateral_id",
                    Event::Revalued(Box::new((prior, Valuation { valuation, ratio: ratio("updated_ltv_ratio")? }))),
                )
            }
            "CaseEscalation" => ("case_id", Event::Escalated),
            "CaseClosure" => ("case_id", Event::Closed),
            "ReserveAttestation" => ("attests_to_snapshot_id", Event::Attested),
            _ => return None,
        };
        Some(Self(data.text(subject)?.to_owned(), event))
    }
}

#[derive(Default)]
pub(crate) struct Facts {
    subjects: Ids,
    /// Row, subject and event.
    events: Vec<(u32, u32, Event)>,
}

impl Facts {
    pub(crate) fn add(&mut self, row: usize, fact: Option<Fact>) {
        self.events.extend(fact.map(|Fact(subject, event)| (row as u32, self.subjects.intern(&subject), event)));
    }

    /// That something never happened can be said only of the modules whose chain is `whole`.
    pub(crate) fn check(&mut self, dossier: &mut Dossier, whole: &[Module]) {
        self.events.sort_unstable_by_key(|(row, ..)| (dossier.rows[*row as usize].time, *row));
        let cases: HashSet<u32> = self
            .events
            .iter()
            .filter(|(.., event)| matches!(event, Event::Escalated))
            .map(|(_, case, _)| *case)
            .collect();
        let mut book = LoanBook::default();
        for (row, number, event) in std::mem::take(&mut self.events) {
            let (row, subject) = (row as usize, self.subjects.get(number));
            let is_snapshot = || {
                let snapshot = dossier.ids.find(subject).and_then(|id| dossier.first_row(id));
                snapshot.is_some_and(|row| dossier.labels.get(dossier.rows[row].kind) == "ReserveSnapshot")
            };
            let note = match event {
                _ if dossier.rows[row].marks.is_damaged() => book.forget(subject),
                Event::Closed if whole.contains(&Module::Customers) && !cases.contains(&number) => {
                    Some(lifecycle(format!("It closes case {subject}, which was never escalated.")))
                }
                Event::Attested if whole.contains(&Module::Reserves) && !is_snapshot() => {
                    Some(lifecycle(format!("It attests to {subject}, which is no reserve snapshot in this evidence.")))
                }
                _ => book.enter(subject, event),
            };
            if let Some(note) = note {
                dossier.note(row, Check::Rules, note);
            }
        }
    }
}

#[derive(Default)]
struct LoanBook<'f> {
    loans: HashMap<&'f str, Loan>,
    /// Each collateral's loan, and its last loan-to-value ratio.
    collateral: HashMap<&'f str, (&'f str, Decimal)>,
}

#[derive(Default)]
struct Loan {
    declined: bool,
    approved: Option<Amount>,
    disbursed: Option<Amount>,
    repaid: Option<Amount>,
    security: Option<Amount>,
}

impl<'f> LoanBook<'f> {
    fn enter(&mut self, subject: &'f str, event: Event) -> Option<Note> {
        match event {
            Event::Decided { declined, approved } => {
                let loan = self.loans.entry(subject).or_default();
                (loan.declined, loan.approved) = (declined, approved.or(loan.approved));
                None
            }
            Event::Disbursed(amount) => self.loans.get_mut(subject)?.disburse(subject, amount),
            Event::Repaid(principal) => {
                let loan = self.loans.get_mut(subject)?;
                loan.repaid = add(loan.repaid, principal);
                None
            }
            Event::Secured(secured) => {
                let Valuation { valuation, ratio } = *secured;
                let (id, collateral) = subject.split_once(SEPARATOR)?;
                self.collateral.insert(collateral, (id, ratio));
                let loan = self.loans.get_mut(id)?;
                loan.security = add(loan.security, valuation);
                loan.check_ratio("ltv_ratio", ratio, valuation, None)
            }
            Event::Revalued(revalued) => {
                let (prior, Valuation { valuation, ratio }) = *revalued;
                let (id, last_ratio) = self.collateral.get_mut(subject)?;
                let last_ratio = std::mem::replace(last_ratio, ratio);
                let loan = self.loans.get_mut(id)?;
                loan.security = loan.security.and_then(|security| security.minus(prior)?.plus(valuation));
                loan.check_ratio("updated_ltv_ratio", ratio, valuation, last_ratio.checked_mul(prior.value))
            }
            Event::Escalated | Event::Closed | Event::Attested => None,
        }
    }

    /// Drops a loan with a damaged item, whose later figures would all look wrong.
    fn forget(&mut self, subject: &str) -> Option<Note> {
        self.loans.remove(subject.split(SEPARATOR).next()?);
        None
    }
}

impl Loan {
    fn disburse(&mut self, id: &str, amount: Option<Amount>) -> Option<Note> {
        if self.declined {
            return Some(lifecycle(format!("Money was paid out on application {id}, which had been declined.")));
        }
        self.disbursed = add(self.disbursed, amount?);
        let (approved, disbursed) = (self.approved?, self.disbursed?);
        (approved.currency == disbursed.currency && disbursed.value > approved.value).then(|| {
            lifecycle(format!("More has been paid out on loan {id} than was approved."))
                .comparing(format!("{approved} at most"), disbursed)
        })
    }

    /// The draft does not define loan-to-value, so any usual basis will do: the amount approved, paid out, still owed
    /// or `implied` by the last ratio, over this collateral or all of the loan's, as a fraction or a percentage.
    fn check_ratio(&self, name: &str, stated: Decimal, valuation: Amount, implied: Option<Decimal>) -> Option<Note> {
        let approved = self.approved.filter(|approved| approved.currency == valuation.currency)?;
        let owed = |lent: Option<Amount>| lent?.minus(self.repaid?);
        let debts = [Some(approved), self.disbursed, owed(Some(approved)), owed(self.disbursed)];
        let debts = debts.into_iter().flatten().map(|debt| debt.value).chain(implied);
        let over = |debt: Decimal| {
            [Some(valuation), self.security]
                .into_iter()
                .flatten()
                .filter_map(move |value| debt.checked_div(value.value))
        };
        let fits = |ratio: Decimal| {
            is_rounding_of(stated, ratio)
                || ratio.checked_mul(Decimal::ONE_HUNDRED).is_some_and(|percent| is_rounding_of(stated, percent))
        };
        let due = approved.value.checked_div(valuation.value)?.round_dp(4).normalize();
        (!debts.flat_map(over).any(fits)).then(|| {
            let message =
                format!("The {name} does not follow from a loan of {approved} and a valuation of {valuation}.");
            Note::new(Code::RuleArithmetic, message).comparing(due, stated)
        })
    }
}

fn add(total: Option<Amount>, amount: Amount) -> Option<Amount> {
    total.map_or(Some(amount), |total| total.plus(amount).or(Some(total)))
}

fn lifecycle(message: String) -> Note {
    Note::new(Code::RuleLifecycle, message)
}

/// Joins a loan's id and its collateral's.
const SEPARATOR: char = '\0';
