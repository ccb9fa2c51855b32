//! Lists bundles, and pulls those that are new.

use std::collections::HashSet;
use std::fs::{self, File};

use jiff::Timestamp;
use jiff::civil::Date;
use jiff::tz::Offset;
use serde_json::{Value, json};

use super::outline::Outline;
use super::{Node, Question, Selection, named, tolerate};
use crate::error::{RemoteError, Result, file_error};
use crate::store::Name;
use crate::{Progress, Watcher};

/// The bundles met so far.
#[derive(Default)]
struct Tally {
    seen: HashSet<String>,
    done: usize,
    /// Each selected bundle's id, and its interval's ends where they are known.
    pulled: Vec<(String, [Option<Timestamp>; 2])>,
}

impl Node<'_> {
    pub(super) fn bundles(
        &mut self,
        selection: &Selection,
        failures: &mut Vec<RemoteError>,
        watcher: &mut Watcher<'_>,
    ) -> Result<()> {
        let mut tally = Tally::default();
        if selection.ids.is_empty() {
            self.listed(selection, &mut tally, failures, watcher)?;
        } else {
            let summaries = selection.ids.iter().map(|id| json!({"bundle_id": id})).collect();
            self.each(summaries, selection, &mut tally, failures, watcher)?;
        }
        if failures.is_empty() {
            fs::create_dir_all(self.out).map_err(file_error(self.out))?;
        }
        if selection.claims { self.claims(selection, &tally, watcher) } else { Ok(()) }
    }

    fn listed(
        &mut self,
        selection: &Selection,
        tally: &mut Tally,
        failures: &mut Vec<RemoteError>,
        watcher: &mut Watcher<'_>,
    ) -> Result<()> {
        let (mut stale_pages, pages) = (0, self.api.access.limits.pages);
        for page in 1..=pages {
            let summaries = self.page(page, selection, watcher)?;
            if summaries.is_empty() {
                return Ok(());
            }
            // One page with nothing new can be honest: the list shifts when a bundle is added meanwhile.
            stale_pages =
                if self.each(summaries, selection, tally, failures, watcher)? == 0 { stale_pages + 1 } else { 0 };
            if stale_pages == STALE_PAGES {
                return Err(RemoteError::EndlessList(page));
            }
        }
        Err(RemoteError::EndlessList(pages))
    }

    fn page(&self, page: u32, selection: &Selection, watcher: &mut Watcher<'_>) -> Result<Vec<Value>> {
        let (what, lister) = (format!("page {page} of the list of bundles"), self.reader.unwrap_or(self.api));
        let call = (lister.call(&["bundles"], &what)?.query("module", selection.module.as_ref()))
            .query("start", selection.start())
            .query("end", selection.end())
            .query("page", Some(page));
        let reply = lister.json(&call, watcher)?;
        let summaries = reply.get("bundles").unwrap_or(&reply).as_array();
        let summaries = summaries.filter(|summaries| summaries.iter().all(|summary| summary["bundle_id"].is_string()));
        summaries.cloned().ok_or_else(|| RemoteError::wrong(&what, "is not a JSON list of objects with a bundle_id"))
    }

    /// Deals with those that were not met before, and counts them.
    fn each(
        &mut self,
        mut summaries: Vec<Value>,
        selection: &Selection,
        tally: &mut Tally,
        failures: &mut Vec<RemoteError>,
        watcher: &mut Watcher<'_>,
    ) -> Result<usize> {
        let id_of = |summary: &Value| summary["bundle_id"].as_str().unwrap_or_default().to_owned();
        summaries.retain(|summary| tally.seen.insert(id_of(summary)));
        for summary in &summaries {
            watcher.tell(Progress::Fetching { done: tally.done, known: tally.seen.len() });
            tally.done += 1;
            // A node may ignore the query.
            if selection.admits(summary) {
                let id = id_of(summary);
                let interval = tolerate(self.bundle(&id, summary, selection.again, watcher), failures)?;
                tally.pulled.extend(interval.map(|interval| (id, interval)));
            }
        }
        Ok(summaries.len())
    }

    fn bundle(
        &mut self,
        id: &str,
        summary: &Value,
        again: bool,
        watcher: &mut Watcher<'_>,
    ) -> Result<[Option<Timestamp>; 2]> {
        let name = Name::new(self.out, "bundle", id, "json");
        let held =
            name.newest().filter(|_| !again).and_then(|path| Outline::read(&mut File::open(path).ok()?, id).ok()?.ok());
        let outline = match held.filter(|held| held.is_final(summary)) {
            Some(held) => {
                self.saved.held += 1;
                held
            }
            None => {
                let (mut reply, outline) = self.download_bundle(id, watcher)?;
                self.saved.file(&name, &mut reply, watcher)?;
                outline
            }
        };
        self.complete(id, &outline.absent_items(), again, watcher)?;
        Ok(interval(&outline.summary.into()))
    }

    pub(super) fn download_bundle(&self, id: &str, watcher: &mut Watcher<'_>) -> Result<(File, Outline)> {
        let what = named("bundle", id);
        let call = self.api.call(&["bundles", id], &what)?;
        let mut reply = self.api.download(&call, self.api.access.limits.bundle_bytes, self.out, watcher)?;
        let outline = Outline::read(&mut reply, id).map_err(file_error(self.out))?;
        outline.map(|outline| (reply, outline)).map_err(|problem| RemoteError::wrong(&what, problem))
    }

    /// Asks the node for its own verdict on what was pulled. A node that will not give one has still handed it over.
    fn claims(&mut self, selection: &Selection, tally: &Tally, watcher: &mut Watcher<'_>) -> Result<()> {
        let day = |time: Timestamp| Offset::UTC.to_datetime(time).date();
        let first = tally.pulled.iter().filter_map(|(_, [start, _])| *start).min().map(day);
        let last =
            tally.pulled.iter().filter_map(|(_, [_, end])| end.as_ref()?.checked_sub(SECOND).ok()).max().map(day);
        let modules = selection.module.as_deref().map_or(MODULES.to_vec(), |module| vec![module]);
        let chain = |module: &str| Some(Question::Chain { module: module.to_owned(), from: first?, to: last? });
        let anchors = tally.pulled.iter().map(|(id, _)| Question::Anchor { bundle: id.clone() });
        let questions: Vec<Question> = modules.into_iter().filter_map(chain).chain(anchors).collect();
        let mut refusals = Vec::new();
        for (done, question) in questions.iter().enumerate() {
            watcher.tell(Progress::Fetching { done, known: questions.len() });
            tolerate(self.answer(question, watcher), &mut refusals)?;
            if refusals.len() > MODULES.len() + 2 {
                break;
            }
        }
        self.saved.notes.extend(
            refusals.first().map(|first| format!("The node did not answer every question about itself: {first}.")),
        );
        Ok(())
    }
}

impl Selection {
    fn admits(&self, summary: &Value) -> bool {
        let [start, end] = interval(summary);
        let modules = summary["modules_included"].as_array();
        self.module.as_ref().zip(modules).is_none_or(|(own, listed)| listed.iter().any(|module| module == own))
            && self.start().zip(end).is_none_or(|(from, end)| end > from)
            && self.end().zip(start).is_none_or(|(to, start)| start < to)
    }

    fn start(&self) -> Option<Timestamp> {
        midnight(self.from?)
    }

    fn end(&self) -> Option<Timestamp> {
        midnight(self.to?.tomorrow().ok()?)
    }
}

pub(super) fn midnight(day: Date) -> Option<Timestamp> {
    Offset::UTC.to_timestamp(day.into()).ok()
}

fn interval(summary: &Value) -> [Option<Timestamp>; 2] {
    ["interval_start", "interval_end"].map(|name| summary[name].as_str()?.parse().ok())
}

const MODULES: [&str; 3] = ["PRL", "LOC", "KAL"];
const STALE_PAGES: u32 = 3;
const SECOND: jiff::SignedDuration = jiff::SignedDuration::from_secs(1);
