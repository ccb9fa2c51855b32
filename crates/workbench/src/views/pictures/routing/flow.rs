//! The flow from intent class, through the governing Watchtower, to the recorded path.

use std::collections::BTreeMap;

use assayer_protocols::Verdict;
use assayer_protocols::explain::RoutingPath;
use serde::Serialize;
use ts_rs::TS;

use super::DecisionFilter;
use super::ledger::{Entry, Ledger};
use crate::StoredRecord;

#[derive(Clone, Debug, Serialize, TS)]
pub(super) struct Flow {
    /// Column by column, from the top.
    nodes: Vec<FlowNode>,
    links: Vec<FlowLink>,
}

#[derive(Clone, Debug, Serialize, TS)]
struct FlowNode {
    column: usize,
    name: String,
    /// A Watchtower's severity.
    detail: Option<String>,
    decisions: usize,
    failed: usize,
    /// What lists its decisions; none where it stands for several, or for none.
    filter: Option<DecisionFilter>,
}

/// Failed traces have links of their own.
#[derive(Clone, Debug, Serialize, TS)]
struct FlowLink {
    from: usize,
    to: usize,
    decisions: usize,
    failed: bool,
    /// The path, on the way into one.
    path: Option<RoutingPath>,
}

/// A column, and a place in it. Each column's last place gathers what is left over.
type Spot = (usize, usize);

impl Flow {
    /// `classes` are all of them, the busiest first.
    pub(super) fn new<'r>(
        ledger: &Ledger,
        entries: impl Iterator<Item = (StoredRecord<'r>, Entry)>,
        classes: &[&str],
    ) -> Self {
        let mut towers: Vec<usize> = (0..ledger.watchtowers.len().min(MOST)).collect();
        towers.sort_by_key(|&at| (&ledger.watchtowers[at].1, &ledger.watchtowers[at].0));
        let mut counts: BTreeMap<[usize; 3], [usize; 2]> = BTreeMap::new();
        for (record, entry) in entries {
            let class = classes.iter().take(MOST).position(|class| *class == record.kind).unwrap_or(MOST);
            let tower = entry.watchtower.map_or(0, |at| 1 + towers.iter().position(|own| *own == at).unwrap_or(MOST));
            let failed = usize::from(record.verdict == Verdict::Failed);
            counts.entry([class, tower, entry.recorded as usize]).or_default()[failed] += 1;
        }
        let mut spots: BTreeMap<Spot, (usize, usize)> = BTreeMap::new();
        let mut links: BTreeMap<(Spot, Spot, bool), usize> = BTreeMap::new();
        for (places, [sound, failed]) in counts {
            let way = [0, 1, 2].map(|column| (column, places[column]));
            for spot in way {
                let sum = spots.entry(spot).or_default();
                *sum = (sum.0 + sound + failed, sum.1 + failed);
            }
            for (pair, (is_failed, count)) in
                way.windows(2).flat_map(|pair| [(pair, (false, sound)), (pair, (true, failed))])
            {
                *links.entry((pair[0], pair[1], is_failed)).or_default() += count;
            }
        }
        let number = |spot: Spot| spots.range(..spot).count();
        let link = |((from, to, failed), decisions): ((Spot, Spot, bool), usize)| FlowLink {
            from: number(from),
            to: number(to),
            decisions,
            failed,
            path: (to.0 == 2).then(|| RoutingPath::ALL[to.1]),
        };
        let node = |(&(column, place), &(decisions, failed)): (&Spot, &(usize, usize))| {
            let any = DecisionFilter::default();
            let (name, detail, filter) = match (column, place) {
                (0, MOST) => (format!("{} more classes", classes.len().saturating_sub(MOST)), None, None),
                (0, _) => {
                    let class = classes[place].to_owned();
                    (class.clone(), None, Some(DecisionFilter { class: Some(class), ..any }))
                }
                (1, 0) => ("None fired".to_owned(), None, None),
                (1, _) if place > MOST => (format!("{} more Watchtowers", ledger.watchtowers.len() - MOST), None, None),
                (1, _) => {
                    let (id, severity) = ledger.watchtowers[towers[place - 1]].clone();
                    (id.clone(), Some(severity), Some(DecisionFilter { watchtower: Some(id), ..any }))
                }
                _ => {
                    let path = RoutingPath::ALL[place];
                    (format!("{path:?}"), None, Some(DecisionFilter { path: Some(path), ..any }))
                }
            };
            FlowNode { column, name, detail, decisions, failed, filter }
        };
        Self {
            links: links.into_iter().filter(|(_, count)| *count > 0).map(link).collect(),
            nodes: spots.iter().map(node).collect(),
        }
    }
}

/// Classes, or Watchtowers, that are drawn by name.
const MOST: usize = 8;
