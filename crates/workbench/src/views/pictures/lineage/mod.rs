//! RSP packages as a graph, from dataset to inference, over all producers.

mod actions;
mod chains;

use std::collections::{BTreeSet, HashMap, VecDeque};
use std::sync::Arc;

use assayer_protocols::explain::Artifact;
use assayer_protocols::{Code, Protocol, RecordKey, Verdict};
use serde::{Deserialize, Serialize};
use ts_rs::TS;

pub use self::actions::{ActionTree, actions};
pub use self::chains::{ChainRow, chains};
use super::findings_with;
use crate::Run;
use crate::views::{Page, Subject, ViewError};

/// Some or all of the graph.
#[derive(Clone, Debug, Serialize, TS)]
pub struct Lineage {
    nodes: Vec<LineageNode>,
    edges: Vec<LineageEdge>,
    /// Packages and absent parents that are not drawn.
    undrawn_nodes: usize,
    /// Links between drawn ones that are not.
    undrawn_edges: usize,
    /// Of all packages, drawn or not.
    revoked: usize,
    descend_from_revoked: usize,
    /// The packages that hold an agent's log.
    logs: Page<(Subject, String)>,
}

#[derive(Clone, Debug, Serialize, TS)]
struct LineageNode {
    /// None, like its verdict, for a parent that was not supplied.
    subject: Option<Subject>,
    verdict: Option<Verdict>,
    doi: String,
    kind: String,
    name: Option<String>,
    /// What its revocation says.
    revocation: Option<String>,
    /// Whether it descends from a revoked package, or from another that failed. Neither changes its own verdict.
    from_revoked: bool,
    from_failed: bool,
}

#[derive(Clone, Debug, Serialize, TS)]
struct LineageEdge {
    parent: usize,
    child: usize,
    /// Whether the parent failed or was revoked, or descends from one that did.
    tainted: bool,
}

/// What is kept of each package.
#[derive(Serialize, Deserialize)]
struct Package {
    key: RecordKey,
    doi: String,
    parents: Vec<String>,
    remid: Option<String>,
    name: Option<String>,
    has_log: bool,
}

/// The graph. Where it is too large, it is what lies nearest to `focus`, or else to the failed packages.
pub fn lineage(run: &Run, focus: Option<Subject>) -> Result<Lineage, ViewError> {
    let packages = packages(run)?;
    let mut graph = Graph::new(run, &packages)?;
    let is_revoked = |node: &LineageNode| node.revocation.is_some();
    let from_revoked = graph.descendants(is_revoked);
    let from_failed = graph.descendants(|node| node.verdict == Some(Verdict::Failed) && !is_revoked(node));
    for (at, node) in graph.nodes.iter_mut().enumerate() {
        (node.from_revoked, node.from_failed) = (from_revoked[at], from_failed[at]);
    }

    let drawn = graph.nearest(focus);
    let places: HashMap<usize, usize> = drawn.iter().enumerate().map(|(place, node)| (*node, place)).collect();
    let edges = drawn.iter().flat_map(|&parent| {
        let own = &graph.nodes[parent];
        let tainted = own.verdict == Some(Verdict::Failed) || own.from_revoked || own.from_failed;
        let (places, children) = (&places, graph.children[parent].iter());
        children
            .filter_map(move |child| Some(LineageEdge { parent: places[&parent], child: *places.get(child)?, tainted }))
    });
    let edges = Page::of(edges, 0, MOST_EDGES);
    let logs = packages.iter().filter(|package| package.has_log);
    Ok(Lineage {
        undrawn_nodes: graph.nodes.len() - drawn.len(),
        undrawn_edges: edges.total - edges.rows.len(),
        revoked: graph.nodes.iter().filter(|node| is_revoked(node)).count(),
        descend_from_revoked: graph.nodes.iter().filter(|node| node.from_revoked).count(),
        nodes: drawn.iter().map(|&node| graph.nodes[node].clone()).collect(),
        edges: edges.rows,
        logs: Page::of(logs, 0, MOST_LOGS).map(|package| (Subject::record(package.key), package.doi.clone())),
    })
}

fn packages(run: &Run) -> Result<Arc<Vec<Package>>, ViewError> {
    Ok(run.cached("lineage/1", || {
        let mut packages = Vec::new();
        let sources = run.report().sources.iter().enumerate();
        for (source, _) in sources.filter(|(_, source)| source.protocol == Protocol::Rsp) {
            run.each_content(source, &mut |record, json| {
                let artifact = Artifact::read(json, record.id);
                packages.push(Package {
                    key: record.key,
                    doi: artifact.as_ref().map_or(record.id, |own| &own.doi).to_owned(),
                    parents: artifact.as_ref().map(|own| own.parents.clone()).unwrap_or_default(),
                    has_log: artifact.as_ref().is_some_and(|own| own.actions.is_some()),
                    remid: artifact.as_ref().and_then(|own| own.remid.clone()),
                    name: artifact.and_then(|own| own.name),
                });
            })?;
        }
        packages.sort_by_key(|package| (package.key.source, package.key.index));
        Ok(packages)
    })?)
}

/// The packages, then the parents that were not supplied. The evidence may make cycles.
struct Graph {
    nodes: Vec<LineageNode>,
    children: Vec<BTreeSet<usize>>,
    parents: Vec<BTreeSet<usize>>,
}

impl Graph {
    fn new(run: &Run, packages: &[Package]) -> Result<Self, ViewError> {
        let records = run.records()?;
        let revoked =
            (0..run.report().sources.len()).flat_map(|source| findings_with(run, source, Code::RecordRevoked));
        let revocations: HashMap<(usize, &str), &String> =
            revoked.filter_map(|found| Some(((found.source?, found.record.as_deref()?), &found.message))).collect();
        let mut nodes = Vec::new();
        let mut by_doi: HashMap<&str, Vec<usize>> = HashMap::new();
        for package in packages {
            let record = records.get(package.key).ok_or(ViewError::Unknown)?;
            by_doi.entry(&package.doi).or_default().push(nodes.len());
            nodes.push(LineageNode {
                subject: Some(Subject::record(package.key)),
                verdict: Some(record.verdict),
                kind: record.kind.to_owned(),
                name: package.name.clone(),
                revocation: revocations.get(&(package.key.source, record.id)).map(|message| (*message).clone()),
                ..LineageNode::absent(&package.doi)
            });
        }
        let mut links = Vec::new();
        for (child, package) in packages.iter().enumerate() {
            for doi in package.parents.iter().filter(|doi| !doi.is_empty() && **doi != package.doi) {
                let versions = by_doi.entry(doi).or_insert_with(|| {
                    nodes.push(LineageNode::absent(doi));
                    vec![nodes.len() - 1]
                });
                links.extend(versions.iter().map(|&parent| (parent, child)));
            }
        }
        let (mut children, mut parents) = (vec![BTreeSet::new(); nodes.len()], vec![BTreeSet::new(); nodes.len()]);
        for (parent, child) in links {
            children[parent].insert(child);
            parents[child].insert(parent);
        }
        Ok(Self { nodes, children, parents })
    }

    /// For each node, whether it descends from one that `is_origin`.
    fn descendants(&self, is_origin: impl Fn(&LineageNode) -> bool) -> Vec<bool> {
        let mut reached = vec![false; self.nodes.len()];
        let mut waiting: Vec<usize> = (0..self.nodes.len()).filter(|&node| is_origin(&self.nodes[node])).collect();
        while let Some(node) = waiting.pop() {
            waiting.extend(self.children[node].iter().filter(|&&child| !std::mem::replace(&mut reached[child], true)));
        }
        reached
    }

    fn nearest(&self, focus: Option<Subject>) -> Vec<usize> {
        let all = || 0..self.nodes.len();
        let focused = all().find(|&node| focus.is_some() && self.nodes[node].subject == focus);
        let failed = all().filter(|&node| self.nodes[node].verdict == Some(Verdict::Failed));
        let mut waiting: VecDeque<usize> = focused.map_or_else(|| failed.collect(), |node| [node].into());
        let (mut drawn, mut rest) = (BTreeSet::new(), all());
        while let Some(node) = waiting.pop_front().or_else(|| rest.next()).filter(|_| drawn.len() < MOST_NODES) {
            if drawn.insert(node) {
                waiting.extend(self.parents[node].iter().chain(&self.children[node]));
            }
        }
        drawn.into_iter().collect()
    }
}

impl LineageNode {
    fn absent(doi: &str) -> Self {
        let (subject, verdict, kind, name, revocation) = Default::default();
        Self { subject, verdict, doi: doi.to_owned(), kind, name, revocation, from_revoked: false, from_failed: false }
    }
}

const MOST_NODES: usize = 80;
const MOST_EDGES: usize = 240;
const MOST_LOGS: usize = 200;

#[cfg(test)]
mod tests {
    use super::*;

    fn graph(size: usize, links: &[(usize, usize)]) -> Graph {
        let nodes = (0..size).map(|at| LineageNode::absent(&at.to_string())).collect();
        let mut graph = Graph { nodes, children: vec![BTreeSet::new(); size], parents: vec![BTreeSet::new(); size] };
        for &(parent, child) in links {
            graph.children[parent].insert(child);
            graph.parents[child].insert(parent);
        }
        graph
    }

    #[test]
    fn descent_passes_through_a_cycle_and_never_upwards() {
        let graph = graph(5, &[(0, 1), (1, 2), (2, 3), (3, 2), (0, 4)]);
        assert_eq!(graph.descendants(|node| node.doi == "1"), [false, false, true, true, false]);
    }

    #[test]
    fn a_large_graph_keeps_what_lies_around_a_failure() {
        let links: Vec<_> = (1..1000).map(|child| (child - 1, child)).collect();
        let mut graph = graph(1000, &links);
        graph.nodes[700].verdict = Some(Verdict::Failed);
        let drawn = graph.nearest(None);
        assert_eq!(drawn.len(), MOST_NODES);
        assert!((670..730).all(|node| drawn.contains(&node)));
    }
}
