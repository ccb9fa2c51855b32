//! One issuer's events, and the order in which they are checked.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use assayer_proofs::digest::Hash;
use assayer_proofs::merkle::Tree;

use super::batch::{self, Batch, TREE, Witnessing};
use super::chain;
use super::claims::{Path, Signed};
use super::event::{Event, Kind, ReadEvent};
use super::pack::Pack;
use super::receipts::{self, Register};
use super::recipe::{INPUT, Input, JSON, Recipes};
use super::rules::{self, OrderBook};
use super::signed::{Message, SIGNED};
use crate::dossier::Dossier;
use crate::ids::Ids;
use crate::links::Links;
use crate::log::Subject;
use crate::readings::{self, ENOUGH_TO_DOUBT};
use crate::sheet::{Note, Sheet};
use crate::signature::{Signing, invalid};
use crate::witness::Witnesses;
use crate::{Audit, Check, Code, Place, Protocol};

pub(super) struct Desk {
    pub(super) dossier: Dossier,
    pub(super) register: Register,
    /// By row.
    pub(super) events: Vec<Event>,
    /// Each chain's rows in order, once they are checked.
    pub(super) chains: Vec<Vec<usize>>,
    chain_ids: Ids,
    links: Links,
    /// By row, for bare events: what the signature is over.
    signed: Vec<Option<Message>>,
    roots: BTreeMap<usize, Hash>,
    paths: Vec<(usize, Path)>,
    orders: OrderBook,
    exposure: Exposure,
}

/// What the events hold that a recipe might leave unprotected.
#[derive(Default)]
struct Exposure {
    long_integers: bool,
    /// Of bare events; a statement's signature covers all of it.
    members: BTreeSet<String>,
    links_beside_header: bool,
}

impl Desk {
    pub(super) fn new(id: &str, rank: usize) -> Self {
        let (register, events, chains, chain_ids, signed, roots, paths, orders, exposure) = Default::default();
        Self {
            dossier: Dossier::new(Protocol::Vcp, id, REQUIRED).ranked(rank),
            register,
            events,
            chains,
            chain_ids,
            links: Links::default(),
            signed,
            roots,
            paths,
            orders,
            exposure,
        }
    }

    pub(super) fn add(&mut self, mut read: ReadEvent) {
        // A copy's envelope may differ: it can bring a receipt, or a bad signature.
        if let Some(row) = self.dossier.copy_of(&read.record.id, &read.record.fingerprint) {
            let (own, marks) = (&mut read.record.sheet, self.dossier.rows[row].marks);
            own.notes.retain(|(check, note)| note.is_failure() && !marks.failed(*check));
            own.signers.retain(|_| !read.is_bare && marks.passed(Check::Signature));
            self.dossier.check(row, |sheet| {
                own.notes.drain(..).for_each(|(check, note)| sheet.note(check, note));
                sheet.signers.append(&mut own.signers);
            });
            return self.register.add(row, read.receipts);
        }
        let chain = read.chain.unwrap_or_else(|| format!("\0{}", read.record.place.file));
        let Some(row) = self.dossier.admit(read.record) else { return };
        self.dossier.rows[row].lane = self.dossier.labels.intern(&read.actor);
        let chain = self.chain_ids.intern(&chain);
        self.links.push(chain as usize, read.previous, |row| [self.events[row].hash]);
        self.events.push(Event { chain, ..read.event });
        self.signed.push(read.signed);
        self.register.add(row, read.receipts);
        self.roots.extend(read.root.map(|root| (row, root)));
        self.paths.extend(read.path.map(|path| (row, path)));
        self.orders.add(row, read.event.kind, read.orders);
        self.exposure.long_integers |= read.has_long_integer;
        if read.is_bare && self.exposure.members.len() < 32 {
            self.exposure.members.extend(read.members);
        }
        self.exposure.links_beside_header |= read.is_bare && read.previous.is_some() && !read.links_from_header;
    }

    /// The checks that need nothing but the events.
    pub(super) fn check_events(&mut self, audit: Audit<'_>) {
        let is_known = self.check_hashes(audit);
        self.check_signatures(audit);
        self.chains = chain::check(&mut self.dossier, &self.events, &self.links, self.chain_ids.len(), audit);
        self.orders.check(&mut self.dossier);
        self.dossier.is_whole &= is_known;
        for (chain, number) in self.chains.iter().zip(0..) {
            rules::check_clock(&mut self.dossier, &self.events, chain);
            let name = Some(self.chain_ids.get(number)).filter(|name| !name.starts_with('\0')).unwrap_or("Event log");
            if let Some(newest) = chain.last().and_then(|&row| self.events[row].hash) {
                self.dossier.add_head(name, vec![hex::encode(newest)]);
            }
        }
    }

    pub(super) fn finish(mut self, pack: Pack<'_>, witnesses: &Witnesses, audit: Audit<'_>) -> Dossier {
        let (untrusted, is_leaf_unknown) = std::mem::take(&mut self.register).settle(&mut self.dossier, audit);
        let mut witnessing = Witnessing { witnesses, audit, excused: vec![is_leaf_unknown; self.events.len()] };
        let mut batches = batch::of_chains(&mut self.dossier, &self.events, &self.chains, &self.roots, &mut witnessing);
        batches.extend(pack.batches);
        let holding = |tree| batches.iter().filter(|batch| batch.leaves.root(tree) == batch.root).count();
        let distinct = batches.iter().map(|batch| batch.root).collect::<BTreeSet<_>>().len();
        let tree = readings::best(TREE.candidates(&audit.trust.policy), batches.len(), holding)
            .filter(|_| !batches.is_empty());
        let tree = tree.and_then(|(tree, held)| {
            TREE.conclude(&audit.trust.policy, &mut self.dossier, tree, held == 0 && distinct >= ENOUGH_TO_DOUBT)
        });
        batches.iter().for_each(|batch| witnessing.check(batch, tree, &mut self.dossier, &self.events));
        self.check_paths(&pack.paths, &batches, tree, &mut witnessing);
        pack.signed.iter().for_each(|(place, signed)| self.check_signed(*place, signed, audit));
        for (&row, root) in
            self.roots.iter().filter(|(row, _)| self.events[**row].kind != Kind::Anchor && !batches.is_empty())
        {
            if batches.iter().all(|batch| batch.root != *root) {
                let message =
                    format!("The event announces the root {}, which is that of no batch here.", hex::encode(root));
                self.dossier.note(row, Check::Rules, Note::new(Code::RuleLifecycle, message));
            }
        }
        let mut dossier = self.dossier;
        receipts::report_unwitnessed(&mut dossier, untrusted, |row| witnessing.excused[row]);
        dossier.claim(&[Check::Digest, Check::Signature], "is unchanged since a trusted key signed it");
        dossier.claim(&[Check::Digest, Check::Chain], "is in its place in its chain");
        dossier.claim(&[Check::Digest, Check::Witness], "is witnessed by a trusted receipt or an anchored batch");
        dossier.not_proved.extend(LIMITS.map(str::to_owned));
        dossier
    }

    /// Chooses the form and the input together. False if the recipe is unknown.
    fn check_hashes(&mut self, audit: Audit<'_>) -> bool {
        let (policy, dossier) = (&audit.trust.policy, &mut self.dossier);
        let mut tally: HashMap<Recipes, usize> = HashMap::new();
        self.events
            .iter()
            .filter(|event| event.hash.is_some())
            .for_each(|event| *tally.entry(event.recipes).or_default() += 1);
        let comparisons = tally.values().sum();
        let pairings =
            JSON.candidates(policy).flat_map(|json| INPUT.candidates(policy).map(move |input| (json, input)));
        let holding = |(json, input)| {
            tally.iter().filter(|(recipes, _)| recipes.contains(json, input)).map(|(_, count)| count).sum()
        };
        let Some(((json, input), _)) = readings::best(pairings, comparisons, holding) else { return false };
        let nothing_fits = comparisons >= ENOUGH_TO_DOUBT && tally.keys().all(|recipes| *recipes == Recipes::default());
        if INPUT.conclude(policy, dossier, input, nothing_fits && policy.pin(JSON.name).is_none()).is_none() {
            if self.events.iter().filter(|event| event.looks_rounded).count() * 2 > comparisons {
                let message = format!("The recipe may be sound and the log changed: {ROUNDED}.");
                dossier.note_source(Check::Digest, Note::new(Code::ReadingUnknown, message));
            }
            return false;
        }
        JSON.conclude(policy, dossier, json, false);
        for (row, event) in self.events.iter().enumerate().filter(|(_, event)| event.hash.is_some()) {
            let differs = || {
                let cause = if event.looks_rounded { format!(": {ROUNDED}") } else { String::new() };
                Note::new(Code::DigestMismatch, format!("The event does not hash to its EventHash{cause}."))
            };
            dossier.check(row, |sheet| sheet.require(Check::Digest, event.recipes.contains(json, input), differs));
        }
        self.exposure.report(json, input, dossier);
        true
    }

    fn check_signatures(&mut self, audit: Audit<'_>) {
        let policy = &audit.trust.policy;
        self.dossier.settle_signatures();
        let holding = |message| self.signed.iter().filter(|over| **over == Some(message)).count();
        let chosen = readings::best(SIGNED.candidates(policy), usize::MAX, holding)
            .filter(|_| self.signed.iter().any(Option::is_some));
        let Some(chosen) = chosen.and_then(|(message, _)| SIGNED.conclude(policy, &mut self.dossier, message, false))
        else {
            return;
        };
        for row in (0..self.signed.len()).filter(|&row| self.signed[row].is_some_and(|over| over != chosen)) {
            self.dossier.note(
                row,
                Check::Signature,
                invalid("is over another form of the hash than this source's others"),
            );
        }
    }

    /// A path that holds ties its event to a root, even one whose other events are not here.
    fn check_paths(
        &mut self,
        stated: &[&Path],
        batches: &[Batch],
        tree: Option<Tree>,
        witnessing: &mut Witnessing<'_>,
    ) {
        let sound: HashMap<Hash, &Batch> = batches
            .iter()
            .filter(|batch| tree.is_some_and(|tree| batch.leaves.root(tree) == batch.root))
            .map(|batch| (batch.root, batch))
            .collect();
        let dossier = &mut self.dossier;
        let mut under: BTreeMap<Hash, (Place, Vec<usize>)> = BTreeMap::new();
        let own = self.paths.iter().map(|(row, path)| (Some(*row), path));
        for (own_row, path) in own.chain(stated.iter().map(|path| (None, *path))) {
            let row = own_row.or_else(|| dossier.first_row(dossier.ids.find(path.event_id.as_ref()?)?));
            let hash = row.and_then(|row| self.events[row].hash);
            let result = match hash.zip(path.leaf).filter(|(hash, leaf)| hash != leaf) {
                Some(_) => Err(Note::new(
                    Code::MerkleMismatch,
                    "An inclusion proof gives its event another hash than the event has.",
                )),
                None => path.check(path.leaf.or(hash), sound.get(&path.root).copied(), tree),
            };
            match (result, own_row) {
                (Ok(leads), _) => {
                    under.entry(path.root).or_insert((path.place, Vec::new())).1.extend(row.filter(|_| leads))
                }
                (Err(note), Some(row)) => dossier.note(row, Check::Witness, note),
                (Err(note), None) => dossier.log.add(Subject::at(path.place), Some(Check::Witness), note),
            }
        }
        for (root, (place, rows)) in
            under.into_iter().filter(|(root, (_, rows))| !sound.contains_key(root) && !rows.is_empty())
        {
            let mut sheet = Sheet::default();
            witnessing.anchor(&root, &rows, None, dossier, &self.events, &mut sheet);
            dossier.log.add_sheet(Subject::at(place), sheet);
        }
    }

    fn check_signed(&mut self, place: Place, signed: &Signed, audit: Audit<'_>) {
        let dossier = &mut self.dossier;
        let time = dossier
            .rows
            .iter()
            .filter(|row| !row.marks.is_damaged())
            .filter_map(|row| row.time())
            .max()
            .or(Some(audit.time));
        let mut sheet = Sheet::default();
        let inputs: Vec<&[u8]> = signed.inputs.iter().map(Vec::as_slice).collect();
        signed.signature.check(Signing { keyring: audit.trust.keyring(&dossier.id), time }, &inputs, &mut sheet);
        dossier.signers.settle_sheet(&mut sheet);
        sheet.require(Check::Digest, signed.object_holds, || {
            Note::new(Code::DigestMismatch, "It does not hash to its ObjectHash.")
        });
        for (_, note) in sheet.notes {
            let about = format!("The statement of root {}", hex::encode(signed.root));
            dossier.log.add(Subject::at(place), None, note.about(&about));
        }
    }
}

impl Exposure {
    fn report(&self, json: usize, input: Input, dossier: &mut Dossier) {
        let mut warn = |message: String| dossier.note_source(Check::Digest, Note::new(Code::ReadingWeak, message));
        if self.long_integers && json == JSON.readings[0].1 {
            warn("RFC 8785 rounds integers beyond 2^53, so EventHash does not cover the last digits of nanosecond times.".to_owned());
        }
        let link = (self.links_beside_header && !input.appends_previous()).then_some("PrevHash");
        let open: Vec<&str> =
            self.members.iter().map(String::as_str).filter(|member| !input.covers(member)).chain(link).collect();
        if !open.is_empty() {
            warn(format!("Neither the hash nor the signature covers {}, which anyone could change.", open.join(", ")));
        }
    }
}

const REQUIRED: &[Check] = &[Check::Form, Check::Digest, Check::Signature, Check::Time, Check::Chain, Check::Witness];

const ROUNDED: &str = "TimestampInt has lost its last digits, probably in a spreadsheet or a JavaScript tool";

const LIMITS: [&str; 2] = [
    "That the events are true, or that every trade was recorded: an issuer can keep a second chain, or none.",
    "That nothing was cut off the end: only a head recorded at an earlier visit can show that, up to that head.",
];
