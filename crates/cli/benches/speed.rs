//! Times whole runs of the programs on the sandbox's evidence, each beside its floor from the same run.
//!
//! `ASSAYER_BENCH_LARGE` is the number of records in the large runs, and `ASSAYER_BENCH_ONLY` picks rows by a word.

use std::error::Error;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Instant;
use std::{env, fs};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

const SMALL: usize = 100_000;

fn main() -> Result<()> {
    // `cargo test --all-targets` runs this too, unoptimised.
    if env::args().all(|argument| argument != "--bench") {
        return Ok(());
    }
    let large = env::var("ASSAYER_BENCH_LARGE").map_or(Ok(1_000_000), |number| number.parse())?;
    let only = env::var("ASSAYER_BENCH_ONLY").unwrap_or_default();
    let wanted = |word: &str| only.is_empty() || only.split(',').any(|own| own == word);
    let bench = Bench::new()?;
    println!("| Work | Seconds | Floor | Ratio | µs a record | Peak MB | Allowed MB |\n|---|---|---|---|---|---|---|");
    for (word, items) in [("small", SMALL), ("large", large)].into_iter().filter(|(word, _)| wanted(word)) {
        bench.generate(&rbip(items))?;
        let plain = bench.against_signatures("RBIP, ES256", items, "ecdsap256")?;
        if word == "large" && wanted("case") {
            bench.case(items, plain)?;
        }
    }
    if wanted("omp") {
        bench.omp()?;
    }
    if wanted("ed25519") {
        bench.generate(&format!("{} --algorithm EdDSA", rbip(SMALL)))?;
        bench.against_signatures("RBIP, Ed25519", SMALL, "ed25519")?;
        for layout in ["pack", "statements"] {
            bench.generate(&format!(
                "--items 0 --traces 0 --events {SMALL} --vcp-layout {layout} --vcp-witness batches"
            ))?;
            bench.against_signatures(&format!("VCP {layout}, Ed25519"), SMALL, "ed25519")?;
        }
    }
    if wanted("rsp") {
        bench.payload()?;
    }
    Ok(fs::remove_dir_all(&bench.folder)?)
}

fn rbip(items: usize) -> String {
    format!("--items {items} --traces 0 --days 365")
}

struct Bench {
    programs: PathBuf,
    folder: PathBuf,
}

#[derive(Default)]
struct Run {
    seconds: f64,
    peak_mb: f64,
    output: String,
}

const VERIFY: &str = "assayer verify data/evidence --trust data/trust --at 2027-06-01";

impl Bench {
    fn new() -> Result<Self> {
        let programs = Path::new(env!("CARGO_BIN_EXE_assayer")).parent().ok_or("the program is in no folder")?;
        let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("speed");
        let _ = fs::remove_dir_all(&folder);
        fs::create_dir_all(&folder)?;
        Ok(Self { programs: programs.to_owned(), folder })
    }

    fn generate(&self, options: &str) -> Result<()> {
        let _ = fs::remove_dir_all(self.folder.join("data"));
        self.run(&format!("assayer-sandbox generate --out data {options}"), &[])?;
        // Writing back to the disk would take CPU from the timed run.
        self.run("sync", &[]).map(drop)
    }

    /// Gives the seconds that verifying took.
    fn against_signatures(&self, work: &str, records: usize, algorithm: &str) -> Result<f64> {
        let (run, floor) = self.beside_floor(VERIFY, &[], records, algorithm)?;
        row(work, records, &run, floor, &format!("{:.2} of the floor's rate", floor / run.seconds));
        Ok(run.seconds)
    }

    /// The floor is measured before and after, since a shared machine's speed drifts.
    fn beside_floor(&self, line: &str, env: &[(&str, &str)], records: usize, algorithm: &str) -> Result<(Run, f64)> {
        let (before, run, after) = (self.rate(algorithm)?, self.run(line, env)?, self.rate(algorithm)?);
        Ok((run, records as f64 / before.midpoint(after)))
    }

    fn omp(&self) -> Result<()> {
        const TRACES: usize = 10_000;
        self.generate(&format!("--items 0 --traces {TRACES}"))?;
        self.against_signatures("OMP, P-256 tokens", TRACES, "ecdsap256")?;
        let token = self.run("assayer-sandbox token --out token", &[])?.output;
        let field = |name: &str| token.lines().find_map(|line| line.strip_prefix(name)).unwrap_or_default().trim();
        let line = VERIFY.replace("verify", "report");
        let line = format!("{line} --out report.pdf --pkcs11 {} --key {}", field("module:"), field("label:"));
        let env = [("SOFTHSM2_CONF", field("conf:")), ("ASSAYER_PIN", field("pin:"))];
        let (run, floor) = self.beside_floor(&line, &env, TRACES, "ecdsap256")?;
        row("OMP to a signed Proof-Point", TRACES, &run, floor, &format!("{:.2} times the floor", run.seconds / floor));
        Ok(())
    }

    fn payload(&self) -> Result<()> {
        self.generate("--items 0 --traces 0 --packages 1 --payload-mib 2048")?;
        let found = self.run("find data/evidence -size +1G", &[])?.output;
        let floor = self.run(&format!("openssl dgst -sha3-512 {}", found.trim()), &[])?.seconds;
        let run = self.run(VERIFY, &[])?;
        row("RSP payload of 2 GiB", 1, &run, floor, &format!("{:.2} times SHA3-512 alone", run.seconds / floor));
        Ok(())
    }

    /// Imports the year without its last day, then adds that day.
    fn case(&self, items: usize, plain: f64) -> Result<()> {
        const CASE: &str = "bench.assayer";
        self.run("mv data/evidence/rbip/bundle-2026-12-31.json data/last-day.json", &[])?;
        let verify = format!("verify {CASE} --at 2027-06-01");
        let fill = [format!("case new {CASE}"), format!("case trust {CASE} data/trust")];
        let import =
            self.in_turn(&[&fill[..], &[format!("case add {CASE} data/evidence"), verify.clone()]].concat())?;
        row("Import into a case", items, &import, plain, &format!("{:.2} times verifying", import.seconds / plain));
        self.run("sync", &[])?;
        let day = self.in_turn(&[format!("case add {CASE} data/last-day.json"), format!("{verify} --latest")])?;
        row("Adding a day", items / 365, &day, plain, &format!("{:.1}% of verifying", day.seconds / plain * 100.0));
        Ok(fs::remove_file(self.folder.join(CASE))?)
    }

    fn in_turn(&self, commands: &[String]) -> Result<Run> {
        commands.iter().try_fold(Run::default(), |sum, command| {
            let run = self.run(&format!("assayer {command}"), &[])?;
            Ok(Run { seconds: sum.seconds + run.seconds, peak_mb: sum.peak_mb.max(run.peak_mb), ..run })
        })
    }

    /// OpenSSL's verifications a second, on two cores.
    fn rate(&self, algorithm: &str) -> Result<f64> {
        let output = self.run(&format!("openssl speed -multi 2 -seconds 1 {algorithm}"), &[])?.output;
        Ok(output.split_whitespace().last().ok_or("openssl printed nothing")?.parse()?)
    }

    /// `line` is split at its spaces. Any verdict but "verified" is an error.
    fn run(&self, line: &str, env: &[(&str, &str)]) -> Result<Run> {
        let (program, arguments) = line.split_once(' ').unwrap_or((line, ""));
        let program = if program.starts_with("assayer") { self.programs.join(program) } else { program.into() };
        let mut command = Command::new("time");
        command.args(["-f", "%M"]).arg(program).args(arguments.split_whitespace());
        let start = Instant::now();
        let output = command.envs(env.iter().copied()).current_dir(&self.folder).output()?;
        let seconds = start.elapsed().as_secs_f64();
        let [printed, errors] = [output.stdout, output.stderr].map(|text| String::from_utf8_lossy(&text).into_owned());
        if !output.status.success() {
            return Err(format!("`{line}` failed:\n{printed}{errors}").into());
        }
        let peak_kib: f64 = errors.lines().last().unwrap_or_default().parse()?;
        Ok(Run { seconds, peak_mb: peak_kib * 1024.0 / 1e6, output: printed })
    }
}

fn row(work: &str, records: usize, run: &Run, floor: f64, ratio: &str) {
    let Run { seconds, peak_mb, .. } = run;
    let (each, allowed) = (seconds * 1e6 / records as f64, 100.0 + records as f64 * 300e-6);
    println!("| {work}, {records} | {seconds:.2} | {floor:.2} | {ratio} | {each:.0} | {peak_mb:.0} | {allowed:.0} |");
}
