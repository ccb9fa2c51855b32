//! A record's own text, laid out for reading.

use serde::Serialize;
use ts_rs::TS;

use super::{Subject, SubjectKind, ViewError};
use crate::Run;

/// A record's JSON, a member a line.
#[derive(Clone, Debug, Serialize, TS)]
pub struct Content {
    lines: Vec<String>,
    /// Whether it was too long to give whole.
    cut: bool,
}

/// Reads one record or bundle again from the evidence.
pub fn content(run: &Run, subject: Subject) -> Result<Content, ViewError> {
    Ok(lay_out(&match subject.kind {
        SubjectKind::Record => run.content(subject.key()?)?,
        SubjectKind::Bundle => run.bundle_content(subject.source, subject.index)?.unwrap_or_default(),
    }))
}

/// Changes only the space between tokens. Parsing would round long numbers and hide a member that appears twice.
fn lay_out(json: &str) -> Content {
    let indent = |depth: usize| "  ".repeat(depth.min(DEEPEST_INDENT));
    let (mut lines, mut line) = (Vec::new(), String::new());
    let (mut depth, mut in_string, mut escaped) = (0_usize, false, false);
    let mut break_line = |line: &mut String, depth| {
        let finished = std::mem::replace(line, indent(depth));
        lines.extend((!finished.trim().is_empty()).then_some(finished));
    };
    let mut characters = json.chars();
    for character in characters.by_ref().take(MOST_CHARACTERS) {
        if in_string {
            line.push(character);
            (in_string, escaped) = (escaped || character != '"', !escaped && character == '\\');
            continue;
        }
        match character {
            ' ' | '\t' | '\r' | '\n' => {}
            ':' => line.push_str(": "),
            '{' | '[' | ',' => {
                line.push(character);
                depth += usize::from(character != ',');
                break_line(&mut line, depth);
            }
            '}' | ']' => {
                depth = depth.saturating_sub(1);
                break_line(&mut line, depth);
                line.push(character);
            }
            _ => {
                in_string = character == '"';
                line.push(character);
            }
        }
    }
    break_line(&mut line, 0);
    Content { lines, cut: characters.next().is_some() }
}

const MOST_CHARACTERS: usize = 50_000;
const DEEPEST_INDENT: usize = 12;

#[cfg(test)]
mod tests {
    use super::{MOST_CHARACTERS, lay_out};

    #[test]
    fn numbers_strings_and_repeated_members_are_kept_as_written() {
        let content = lay_out(r#"{"a":1742034600123456789, "a":[1.50],"b":"x\", {y}\\"}"#);
        let expected =
            ["{", r#"  "a": 1742034600123456789,"#, r#"  "a": ["#, "    1.50", "  ],", r#"  "b": "x\", {y}\\""#, "}"];
        assert_eq!(content.lines, expected);
        assert!(!content.cut);
    }

    #[test]
    fn a_huge_record_is_cut_and_says_so() {
        let content = lay_out(&format!("\"{}\"", "é".repeat(MOST_CHARACTERS)));
        assert!(content.cut);
        assert_eq!(content.lines.concat().chars().count(), MOST_CHARACTERS);
    }
}
