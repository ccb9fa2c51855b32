//! An event as people read it, in any spelling.

use assayer_proofs::Time;
use assayer_proofs::digest::sha256;
use assayer_proofs::json::Value;

use super::recipe::{self, INPUT, JSON};
use super::spelling::{self, field};
use super::{event, rules};
use crate::Check;
use crate::explain::{Readings, Workings, parsed, shown};

/// What an event says of a trade. Prices and quantities stay as they are written.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct TradeEvent {
    /// Its time in nanoseconds since 1970, from its integer; none if it has only a written time.
    pub nanos: Option<i128>,
    /// The ids of its order.
    pub orders: Vec<String>,
    /// The ids of the trace or the signal that it belongs to.
    pub traces: Vec<String>,
    /// What was traded.
    pub symbol: Option<String>,
    /// Buy or sell.
    pub side: Option<String>,
    /// How much.
    pub quantity: Option<String>,
    /// At what price.
    pub price: Option<String>,
    /// The algorithm behind it.
    pub algorithm: Option<String>,
    /// The reason or the factors that it gives.
    pub reason: Option<String>,
}

impl TradeEvent {
    /// `claimed` is the record's time, by which the verifier has settled the integer's unit.
    pub fn read(json: &str, claimed: Option<Time>) -> Option<Self> {
        parsed(json, |value| {
            let (header, payload) = (field(value, &["header"])?, field(value, &["payload"]));
            let module = |names| payload.into_iter().chain([value]).find_map(|part| field(part, names));
            let trade = rules::trade(value).or(module(&["tradedata"]));
            let governance = module(&["vcpgov", "governance"]);
            let shared = module(&["vcpxref"]).and_then(|xref| field(xref, &["sharedeventkey"]));
            let parts: Vec<Value<'_>> =
                [trade, payload, governance, shared, Some(header)].into_iter().flatten().collect();
            let first = |names: &[&str]| parts.iter().find_map(|part| field(*part, names)).map(shown);
            let all = |names: &[&str]| {
                let found = names.iter().flat_map(|name| parts.iter().filter_map(|part| field(*part, &[*name])));
                found.map(shown).filter(|id| !id.is_empty()).collect::<Vec<_>>()
            };
            let factors = governance.and_then(|governance| field(governance, &["decisionfactors"]));
            let factors: Vec<&str> =
                factors.into_iter().flat_map(Value::elements).filter_map(Value::as_str).take(8).collect();
            Some(Self {
                nanos: nanos(header, claimed),
                orders: [all(&rules::ORDER_IDS), all(&["orderref"])].concat(),
                traces: all(&["traceid", "signalref", "signalid"]),
                symbol: first(&["symbol"]),
                side: first(&["side", "direction", "consensusdirection"]),
                quantity: first(&QUANTITY),
                price: first(&PRICE),
                algorithm: first(&["algoid", "algorithmname"]),
                reason: first(&REASON).or((!factors.is_empty()).then(|| factors.join(", "))),
            })
        })
    }
}

fn nanos(header: Value<'_>, claimed: Option<Time>) -> Option<i128> {
    let (number, second) = (i128::from(spelling::number(header, &event::TIME_NUMBER)?), i128::from(claimed?.unix()));
    [1_000_000, 1_000, 1].into_iter().map(|unit| number * unit).find(|nanos| nanos / 1_000_000_000 == second)
}

pub(crate) fn workings(value: Value<'_>, readings: &Readings, workings: &mut Workings) {
    let (header, security) = (field(value, &["header"]), field(value, &["security"]));
    let sealed = |name| event::sealed_hash(header, security, name).ok().flatten();
    let (stated, previous) = (sealed("EventHash"), sealed("PrevHash"));
    if let (Some(stated), Some(json), Some(input)) = (stated, JSON.chosen(readings), INPUT.chosen(readings)) {
        let text = recipe::text(value, (json, input), &stated, previous.as_ref());
        workings.compare(Check::Digest, "EventHash", hex::encode(stated), hex::encode(sha256(&[text.as_bytes()])));
        let (form, parts) = (&readings[JSON.name], &readings[INPUT.name]);
        workings.covers(format!("EventHash covers this text (readings {form} and {parts})"), text);
    }
    let in_header = |names: &[&str]| field(header?, names).map(shown);
    workings.state(Check::Time, "TimestampISO", in_header(&["timestampiso"]));
    workings.state(Check::Time, "TimestampInt", in_header(&event::TIME_NUMBER));
    workings.state(Check::Chain, "Sequence number", in_header(&event::SEQUENCE));
    workings.state(Check::Chain, "Links from (PrevHash)", previous.map(hex::encode));
}

/// What was executed comes before what was ordered, since a fill may repeat its order's terms.
const QUANTITY: [&str; 9] = [
    "fillqty",
    "lastqty",
    "executedqty",
    "executedquantity",
    "filledquantity",
    "closequantity",
    "quantity",
    "volume",
    "orderqty",
];
const PRICE: [&str; 7] = ["fillprice", "lastpx", "executedprice", "executionprice", "closeprice", "exitprice", "price"];
const REASON: [&str; 4] = ["rejectreason", "exitreason", "decisionreason", "reason"];
