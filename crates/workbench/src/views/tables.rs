//! Everything that passes a filter, as a CSV or JSON file.

use std::fmt::Write as _;
use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::Path;

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};
use ts_rs::TS;

use super::findings::Findings;
use super::{FindingFilter, RecordFilter, ViewError};
use crate::{Case, Run, counted};

/// A kind of file to export to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, TS)]
#[serde(rename_all = "lowercase")]
pub enum TableFormat {
    /// For a spreadsheet. No cell can be taken for a formula, and hidden characters are written as their numbers.
    Csv,
    /// An array of objects, with every value exactly as it is.
    Json,
}

/// A file that was written.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, TS)]
#[non_exhaustive]
pub struct ExportedTable {
    /// Where it is.
    pub path: String,
    /// How many rows it has, not counting the headings.
    pub rows: usize,
    /// Its SHA-256, in hex.
    pub sha256: String,
}

/// Writes every finding that passes the filter, with its status and note, in place of any file called `out`.
pub fn export_findings(
    run: &Run,
    filter: &FindingFilter,
    format: TableFormat,
    out: &Path,
) -> Result<ExportedTable, ViewError> {
    let findings = Findings::of(run)?;
    let rows = findings.passing(filter).map(|place| {
        let view = findings.view(place);
        let finding = view.finding;
        let changes = finding.changes.iter().map(|change| {
            let [signed, now] = [&change.signed, &change.now].map(|value| value.as_deref().unwrap_or("(absent)"));
            format!("{}: signed {signed}, now {now}", change.field)
        });
        let lines: Vec<&str> = view.note.lines().collect();
        [
            Some(format!("{:?}", finding.severity).to_lowercase()),
            Some(finding.code.to_string()),
            Some(finding.title),
            finding.source.and_then(|source| run.report().sources.get(source)).map(|source| source.id.clone()),
            finding.record,
            finding.location,
            Some(finding.message),
            Some(finding.meaning),
            Some(finding.action),
            finding.expected,
            finding.found,
            changes.reduce(|all, next| format!("{all} | {next}")),
            Some(view.status.word().to_owned()),
            Some(if format == TableFormat::Csv { lines.join(" ") } else { view.note.clone() }),
            view.noted_at,
        ]
    });
    let headings = [
        "severity", "code", "title", "source", "record", "location", "message", "meaning", "action", "expected",
        "found", "changes", "status", "note", "noted_at",
    ];
    export(run.case(), "finding", headings, rows, format, out)
}

/// Writes every record that passes the filter, in brief, in place of any file called `out`.
pub fn export_records(
    run: &Run,
    filter: &RecordFilter,
    format: TableFormat,
    out: &Path,
) -> Result<ExportedTable, ViewError> {
    let rows = filter.passing(run)?.map(|record| {
        let source = &run.report().sources[record.key.source];
        [
            Some(source.id.clone()),
            Some(record.id.to_owned()),
            Some(record.kind.to_owned()),
            Some(record.lane.to_owned()),
            record.time.map(|time| time.to_string()),
            Some(record.verdict.word().to_lowercase()),
            record.bundle.and_then(|bundle| source.bundles.get(bundle)).map(|bundle| bundle.id.clone()),
        ]
    });
    export(
        run.case(),
        "record",
        ["source", "id", "kind", "lane", "claimed_time", "verdict", "bundle"],
        rows,
        format,
        out,
    )
}

fn export<const WIDTH: usize>(
    case: &Case,
    noun: &str,
    headings: [&str; WIDTH],
    rows: impl Iterator<Item = [Option<String>; WIDTH]>,
    format: TableFormat,
    out: &Path,
) -> Result<ExportedTable, ViewError> {
    let path = std::path::absolute(out).unwrap_or_else(|_| out.to_owned());
    let unwritable = |cause: String| ViewError::Unwritable { path: path.display().to_string(), cause };
    let extension = if format == TableFormat::Csv { "csv" } else { "json" };
    if !path.extension().is_some_and(|own| own.eq_ignore_ascii_case(extension)) {
        return Err(unwritable(format!("its name must end in .{extension}")));
    }
    if is_input(case, &path)? {
        return Err(unwritable("it is a case, or a file that evidence or trust came from".to_owned()));
    }
    let mut count = 0;
    let rows = rows.inspect(|_| count += 1);
    let write = || {
        // Made as any new file is, since a temporary file's own permissions would hide it from colleagues.
        let mut builder = tempfile::Builder::new();
        let draft = builder.prefix(".assayer-").make_in(path.parent().unwrap_or(&path), |at| File::create_new(at))?;
        let mut hashing = Hashing { file: BufWriter::new(draft), hasher: Sha256::new() };
        match format {
            TableFormat::Csv => write_csv(&mut hashing, headings, rows)?,
            TableFormat::Json => write_json(&mut hashing, headings, rows)?,
        }
        let Hashing { file, hasher } = hashing;
        let draft = file.into_inner()?;
        draft.as_file().sync_all()?;
        draft.persist(&path)?;
        Ok::<_, io::Error>(hex::encode(hasher.finalize()))
    };
    let sha256 = write().map_err(|cause| unwritable(cause.kind().to_string()))?;
    let path = path.display().to_string();
    case.log_export(&counted(count, noun), &path, &sha256)?;
    Ok(ExportedTable { path, rows: count, sha256 })
}

fn is_input(case: &Case, out: &Path) -> Result<bool, crate::CaseError> {
    let Ok(target) = out.canonicalize() else { return Ok(false) };
    let holdings = case.file().holdings()?;
    let mut origins =
        holdings.evidence.iter().map(|file| &file.origin).chain(holdings.trust.iter().map(|file| &file.origin));
    Ok(Case::is_case(out) || origins.any(|origin| Path::new(origin) == target))
}

fn write_csv<const WIDTH: usize>(
    out: &mut impl Write,
    headings: [&str; WIDTH],
    rows: impl Iterator<Item = [Option<String>; WIDTH]>,
) -> io::Result<()> {
    // Without the mark, Excel reads UTF-8 in a legacy code page.
    out.write_all("\u{feff}".as_bytes())?;
    let mut csv = csv::WriterBuilder::new()
        .terminator(csv::Terminator::CRLF)
        .quote_style(csv::QuoteStyle::Always)
        .from_writer(out);
    csv.write_record(headings)?;
    for row in rows {
        csv.write_record(row.map(|value| cell(&value.unwrap_or_default())))?;
    }
    csv.flush()
}

fn write_json<const WIDTH: usize>(
    out: &mut impl Write,
    headings: [&str; WIDTH],
    rows: impl Iterator<Item = [Option<String>; WIDTH]>,
) -> io::Result<()> {
    out.write_all(b"[")?;
    for (place, row) in rows.enumerate() {
        let member = |(heading, value)| Ok(format!("\"{heading}\": {}", serde_json::to_string(&value)?));
        let members = headings.iter().zip(row).map(member).collect::<io::Result<Vec<_>>>()?.join(", ");
        let mut line = String::from(if place == 0 { "\n{" } else { ",\n{" });
        for character in members.chars() {
            if is_hidden(character) {
                line.extend(character.encode_utf16(&mut [0; 2]).iter().map(|unit| format!("\\u{unit:04x}")));
            } else {
                line.push(character);
            }
        }
        write!(out, "{line}}}")?;
    }
    out.write_all(b"\n]\n")
}

/// An apostrophe keeps a formula from running. Where lists are separated by semicolons, a spreadsheet starts a cell
/// after each of those too, whatever the quotes say.
fn cell(text: &str) -> String {
    let (mut cell, mut may_start) = (String::with_capacity(text.len()), true);
    for character in text.chars() {
        if is_hidden(character) {
            let _ = write!(cell, "<U+{:04X}>", u32::from(character));
            may_start = false;
            continue;
        }
        if may_start && "=+-@＝＋－＠".contains(character) {
            cell.push('\'');
        }
        cell.push(character);
        may_start = character == ';' || (may_start && (character.is_whitespace() || character == '"'));
    }
    cell
}

/// Control characters, and those that are invisible or reorder their neighbours.
fn is_hidden(character: char) -> bool {
    character.is_control()
        || matches!(character, '\u{ad}' | '\u{61c}' | '\u{180e}' | '\u{200b}'..='\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2060}'..='\u{206f}' | '\u{feff}' | '\u{fff9}'..='\u{fffb}' | '\u{e0000}'..='\u{e007f}')
}

struct Hashing<W> {
    file: W,
    hasher: Sha256,
}

impl<W: Write> Write for Hashing<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.file.write(bytes).inspect(|&count| self.hasher.update(&bytes[..count]))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}

#[cfg(test)]
mod tests {
    use super::{cell, write_json};

    #[test]
    fn no_cell_is_a_formula_or_hides_a_character() {
        let cases = [
            ("=1+2", "'=1+2"),
            ("  @SUM(A1)", "  '@SUM(A1)"),
            ("\t-2", "<U+0009>-2"),
            ("a;\"+cmd", "a;\"'+cmd"),
            ("＝1", "'＝1"),
            ("LOC-1\u{202e}\r\n=2", "LOC-1<U+202E><U+000D><U+000A>=2"),
            ("Müller, 2026-01-01", "Müller, 2026-01-01"),
        ];
        for (text, expected) in cases {
            assert_eq!(cell(text), expected);
        }
    }

    #[test]
    fn json_keeps_each_value_and_shows_no_hidden_character() {
        let (text, mut out) = ("=a\u{202e}\u{9b}\u{e0041}\n\"", Vec::new());
        write_json(&mut out, ["id", "time"], [[Some(text.to_owned()), None]].into_iter()).unwrap();
        assert!(out.is_ascii());
        let read: serde_json::Value = serde_json::from_slice(&out).unwrap();
        assert_eq!(read, serde_json::json!([{ "id": text, "time": null }]));
    }
}
