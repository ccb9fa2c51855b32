//! Times browsing a large case: `cargo bench --workspace --bench million`. It fails if an answer takes over 200 ms.
//!
//! `ASSAYER_BENCH_RECORDS` sets the size. `ASSAYER_BENCH_DIR` names a folder in which the evidence is kept for next time.

use std::error::Error;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::{Duration, Instant};

use assayer_sandbox::Options;
use assayer_workbench::{Case, Monitor, RecordKey, Request, Run, grouped, parse_audit_time, views};
use serde::Serialize;
use serde_json::{Value, from_value, json};

type Outcome<T> = Result<T, Box<dyn Error>>;

const LIMIT: Duration = Duration::from_millis(200);

fn main() -> Outcome<ExitCode> {
    // `cargo test --all-targets` runs this too, unoptimised, and only to see that it works.
    let is_timed = std::env::args().any(|argument| argument == "--bench");
    let usual = if is_timed { 1_000_000 } else { 600 };
    let records = std::env::var("ASSAYER_BENCH_RECORDS").map_or(Ok(usual), |text| text.parse())?;
    let scratch = tempfile::tempdir()?;
    let folder = std::env::var_os("ASSAYER_BENCH_DIR").map_or_else(|| scratch.path().to_owned(), PathBuf::from);
    let request = evidence(&folder.join(format!("bank-{records}")), records)?;
    let path = scratch.path().join("bank.assayer");

    let verdict = Case::create(&path)?.import(&request, &Monitor::default())?.report().verdict;
    println!("{} records, {verdict:?}; the case has {} MB", grouped(records), path.metadata()?.len() / 1_000_000);

    let slowest = browse(&path, records)?;
    println!("slowest answer: {slowest:.1?}");
    Ok(if slowest <= LIMIT || !is_timed { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

/// A year of a bank's items, with a hundredth of the records being AI decisions.
fn evidence(folder: &Path, records: usize) -> Outcome<Request> {
    if !folder.exists() {
        let mut options = Options::default();
        options.traces = records / 100;
        options.items = records - options.traces;
        options.days = Some((options.items / 30).clamp(1, 365));
        assayer_sandbox::generate(folder, &options)?;
    }
    Ok(Request::new([folder.join("evidence")]).trust(folder.join("trust")).at(parse_audit_time("2027-06-01")?))
}

/// Each answer is timed once, as the window would first ask for it, up to its JSON.
fn browse(path: &Path, records: usize) -> Outcome<Duration> {
    let mut clock = Clock(Duration::ZERO);
    let mut opened = None;
    clock.time("open, with the overview", || {
        let run = opened.insert(Case::open(path)?.run()?.ok_or("the case has no run")?);
        Ok(views::overview(run)?)
    })?;
    let run: &Run = &*opened.ok_or("the case has no run")?;
    let page = |filter: Value, offset| Ok(views::records(run, &from_value(filter)?, offset, 100)?);
    clock.time("first page, which loads the rows", || page(json!({}), 0))?;
    clock.time("records and findings over time", || Ok(views::activity(run)?))?;
    clock.time("findings", || Ok(views::findings(run, &Default::default(), 0, 100)?))?;
    let last = clock.time("scroll to the end", || page(json!({}), records.saturating_sub(100)))?;
    let filter = json!({ "source": 0, "lane": "LOC", "verdict": "verified", "from": "2026-01-02" });
    clock.time("scroll under four filters", || page(filter, records / 4))?;
    clock.time("scroll under a common word", || page(json!({ "text": "sha256" }), records / 2))?;
    clock.time("inspect a record", || Ok(views::record(run, from_value(last["rows"][0]["subject"].clone())?)?))?;

    let key = RecordKey { source: 0, index: records * 2 / 3 };
    let item: Value =
        from_value(clock.time("read a record's content", || Ok(serde_json::from_str::<Value>(&run.content(key)?)?))?)?;
    let text = |member: &str| item[member].as_str().unwrap_or_default();
    let doi = run.report().sources[0].bundles.last().and_then(|bundle| bundle.doi.clone()).unwrap_or_default();
    let searches = [
        ("an id", text("evidence_id")),
        ("part of an id", &text("evidence_id")[6..16]),
        ("a hash", text("data_digest")),
        ("the start of a hash", &text("data_digest")[7..19]),
        ("a DOI", &doi),
        ("words", &format!("{} {}", text("event_type"), text("institution_id"))),
        ("one letter", "a"),
    ];
    for (what, text) in searches {
        let hits = clock.time(&format!("search for {what}"), || Ok(views::search(run, text)?))?;
        assert_ne!(hits, json!([]), "{text}");
    }

    let mut span = None;
    loop {
        let timeline = clock.time("zoom the lanes", || Ok(views::timeline(run, 0, span.as_ref())?))?;
        let cells =
            timeline["lanes"].as_array().into_iter().flatten().flat_map(|lane| lane["cells"].as_array()).flatten();
        let fullest = cells.max_by_key(|cell| cell["totals"]["records"].as_u64()).ok_or("the lanes are empty")?;
        println!("    a column is {}, with up to {} records", timeline["step"], fullest["totals"]["records"]);
        if !fullest["only"].is_null() || timeline["step"] == "one microsecond" {
            return Ok(clock.0);
        }
        let column = from_value::<usize>(fullest["column"].clone())?;
        span = Some(from_value(json!({ "from": timeline["edges"][column], "before": timeline["edges"][column + 1] }))?);
    }
}

/// The slowest answer so far.
struct Clock(Duration);

impl Clock {
    fn time<T: Serialize>(&mut self, what: &str, answer: impl FnOnce() -> Outcome<T>) -> Outcome<Value> {
        let start = Instant::now();
        let sent = serde_json::to_value(answer()?)?;
        self.0 = self.0.max(start.elapsed());
        println!("{what:<36}{:>8.1} ms", start.elapsed().as_secs_f64() * 1000.0);
        Ok(sent)
    }
}
