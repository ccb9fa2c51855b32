//! What a trading algorithm does: signals, orders, fills, and now and then a risk event or a client's erasure.

use std::collections::VecDeque;

use aws_lc_rs::aead::{AES_256_GCM, Aad, RandomizedNonceKey};
use base64::prelude::{BASE64_STANDARD, Engine as _};
use serde_json::{Value, json};

use crate::dice::Dice;
use crate::error::Result;

pub(super) const ACTORS: [&str; 4] = ["algo-momentum", "algo-market-maker", "algo-pairs", "algo-client-vwap"];

/// An event's type and payload.
pub(super) type Deed = (&'static str, Value);

pub(super) struct Trader {
    actor: &'static str,
    dice: Dice,
    /// What is still to happen to the open order.
    plan: VecDeque<Deed>,
    orders: u64,
    /// In cents, for each of [`SYMBOLS`].
    prices: [i64; 4],
    /// The client's key. It is never written down, so its fields are as good as shredded.
    key: RandomizedNonceKey,
    erasures: u64,
}

impl Trader {
    pub(super) fn new(actor: &'static str, seed: u64) -> Result<Self> {
        let (dice, prices) = (Dice::new(seed, actor), [18_550, 4_212, 96_740, 1_308]);
        Ok(Self { actor, dice, plan: VecDeque::new(), orders: 0, prices, key: new_key()?, erasures: 0 })
    }

    pub(super) fn start(&self) -> Deed {
        let governance = json!({"AlgoID": self.actor, "AlgoVersion": "2.3.1", "Note": "Practice data"});
        ("INIT", json!({"VCP-GOV": governance, "VCP-RISK": {"MaxLeverage": 2.0, "MaxOrderSize": "5000"}}))
    }

    pub(super) fn is_busy(&self) -> bool {
        !self.plan.is_empty()
    }

    /// With `must_fill`, the next order is not cancelled.
    pub(super) fn next(&mut self, must_fill: bool) -> Result<Deed> {
        if self.plan.is_empty() {
            self.plan_order(must_fill)?;
        }
        Ok(self.plan.pop_front().expect("an order has events"))
    }

    fn plan_order(&mut self, must_fill: bool) -> Result<()> {
        self.orders += 1;
        let (client, key_id) = (self.encrypt("CLIENT-0042")?, format!("dek-{}-{}", self.actor, self.erasures));
        let dice = &mut self.dice;
        let stock = dice.pick(&[0, 1, 2, 3]);
        self.prices[stock] = (self.prices[stock] + dice.number(-9..=9)).max(100);
        let (symbol, side, quantity) = (SYMBOLS[stock], dice.pick(&["BUY", "SELL"]), 100 * dice.number(1..=20));
        let id = format!("{}-{:06}", self.actor.replace("algo", "ord"), self.orders);
        let trade = |cents: i64| {
            json!({
                "VCP-TRADE": {
                    "OrderID": id,
                    "Symbol": symbol,
                    "Side": side,
                    "Quantity": quantity.to_string(),
                    "Price": format!("{}.{:02}", cents / 100, cents % 100),
                    "OrderType": "LIMIT",
                    "ClientID": client,
                },
                "VCP-PRIVACY": {
                    "EncryptedFields": ["VCP-TRADE.ClientID"],
                    "KeyID": key_id,
                    "Algorithm": "AES-256-GCM",
                    "RetentionPolicy": "GDPR-5Y",
                },
            })
        };
        let signal = json!({"VCP-GOV": {
            "AlgoID": self.actor,
            "Symbol": symbol,
            "DecisionFactors": [dice.pick(&["volume_spike", "spread_widened", "book_imbalance"]), "within_limits"],
            "ConfidenceScore": dice.number(55..=97) as f64 / 100.0,
        }});
        let mut price = self.prices[stock];
        let acknowledged = json!({"VCP-TRADE": {"OrderID": id, "Venue": "PRACTICE-EXCHANGE"}});
        self.plan.extend([("SIG", signal), ("ORD", trade(price)), ("ACK", acknowledged)]);
        if dice.percent(20) {
            price += if side == "BUY" { 2 } else { -2 };
            self.plan.push_back(("MOD", trade(price)));
        }
        if dice.percent(20) && !must_fill {
            self.plan.push_back(("CXL", json!({"VCP-TRADE": {"OrderID": id, "Reason": "signal_expired"}})));
            return Ok(());
        }
        self.plan.push_back(("EXE", trade(price)));
        if dice.percent(6) {
            let risk = json!({"Symbol": symbol, "Limit": "gross_exposure", "Utilisation": "0.95", "Action": "reduce"});
            let close = json!({"Symbol": symbol, "Quantity": quantity.to_string(), "Reason": "exposure_limit"});
            self.plan.extend([("RSK", json!({"VCP-RISK": risk})), ("CLS", json!({"VCP-TRADE": close}))]);
        }
        if dice.percent(3) {
            self.plan.push_back(("ERASURE", json!({"VCP-PRIVACY": {"KeyID": key_id, "Reason": "subject_request"}})));
            (self.key, self.erasures) = (new_key()?, self.erasures + 1);
        }
        Ok(())
    }

    fn encrypt(&self, text: &str) -> Result<String> {
        let mut sealed = text.as_bytes().to_vec();
        let nonce = self.key.seal_in_place_append_tag(Aad::empty(), &mut sealed)?;
        Ok(BASE64_STANDARD.encode([&nonce.as_ref()[..], &sealed].concat()))
    }
}

fn new_key() -> Result<RandomizedNonceKey> {
    let mut key = [0; 32];
    aws_lc_rs::rand::fill(&mut key)?;
    Ok(RandomizedNonceKey::new(&AES_256_GCM, &key)?)
}

const SYMBOLS: [&str; 4] = ["PRAC.A", "PRAC.B", "PRAC.C", "PRAC.D"];
