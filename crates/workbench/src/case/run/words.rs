//! Cuts a record's values, and what is searched for, into words, and hashes each. This is part of the run's format.

/// A digest is also found by this many of its first digits.
pub(super) const PREFIX: usize = 8;

/// Hands over the hash of each word in a JSON text's values. Without `with_lists`, arrays are passed over.
pub(super) fn of_json(json: &str, with_lists: bool, take: &mut impl FnMut(u64)) {
    let (bytes, mut at, mut lists) = (json.as_bytes(), 0, 0_usize);
    while let Some(&byte) = bytes.get(at) {
        let start = at;
        at += 1;
        match byte {
            b'[' => lists += 1,
            b']' => lists = lists.saturating_sub(1),
            b'"' => {
                let mut is_escaped = false;
                while let Some(found) = bytes.get(at..).and_then(|rest| memchr::memchr2(b'"', b'\\', rest)) {
                    at += found + 1;
                    if bytes[at - 1] == b'"' {
                        break;
                    }
                    (is_escaped, at) = (true, at + 1);
                }
                let is_name = bytes.get(at..).is_some_and(|rest| rest.trim_ascii_start().starts_with(b":"));
                let Some(quoted) = json.get(start..at).filter(|_| !is_name && (with_lists || lists == 0)) else {
                    continue;
                };
                match is_escaped.then(|| serde_json::from_str::<String>(quoted)) {
                    Some(Ok(text)) => of_value(&text, take),
                    _ => of_value(quoted, take),
                }
            }
            b'0'..=b'9' => {
                at += bytes[at..].iter().take_while(|byte| byte.is_ascii_alphanumeric()).count();
                if with_lists || lists == 0 {
                    take(hash(&json[start..at]));
                }
            }
            _ => {}
        }
    }
}

/// A word, as it is searched for.
pub(super) struct Sought {
    pub(super) whole: u64,
    /// What to look for instead if nothing has it, where it may be the start of a digest.
    pub(super) start: Option<u64>,
}

pub(super) fn of_query(text: &str) -> Vec<Sought> {
    let mut sought = Vec::new();
    each_word(text, &mut |word| {
        let may_be_cut = is_hex(word) && word.len() > PREFIX && ![64, 96, 128].contains(&word.len());
        sought.push(Sought { whole: hash(word), start: may_be_cut.then(|| hash(&word[..PREFIX])) });
    });
    sought
}

fn of_value(text: &str, take: &mut impl FnMut(u64)) {
    // A signature, a token or a proof.
    if text.len() > 300 && text.is_ascii() && memchr::memchr(b' ', text.as_bytes()).is_none() {
        return;
    }
    each_word(text, &mut |word| {
        take(hash(word));
        if word.len() >= 32 && is_hex(word) {
            take(hash(&word[..PREFIX]));
        }
    });
}

/// A word is a run of letters and digits. In scripts that are written without spaces, each character is one.
fn each_word(text: &str, take: &mut impl FnMut(&str)) {
    let stands_alone = |own: char| matches!(own, '\u{e00}'..='\u{eff}' | '\u{3040}'..='\u{9fff}');
    for run in text.split(|own: char| !own.is_alphanumeric()).filter(|run| !run.is_empty()) {
        if run.is_ascii() {
            take(run.strip_prefix("0x").filter(|digits| digits.len() >= PREFIX && is_hex(digits)).unwrap_or(run));
        } else {
            run.split(stands_alone)
                .chain(run.matches(stands_alone))
                .filter(|word| !word.is_empty())
                .for_each(&mut *take);
        }
    }
}

fn is_hex(word: &str) -> bool {
    word.bytes().all(|byte| byte.is_ascii_hexdigit())
}

/// FNV-1a of the word in lower case, mixed so that every bit serves. A collision can only add a hit, never hide one.
fn hash(word: &str) -> u64 {
    let step = |hash: u64, byte: u8| (hash ^ u64::from(byte.to_ascii_lowercase())).wrapping_mul(0x100_0000_01b3);
    let start = 0xcbf2_9ce4_8422_2325;
    let hash =
        if word.is_ascii() { word.bytes().fold(start, step) } else { word.to_lowercase().bytes().fold(start, step) };
    let hash = (hash ^ (hash >> 32)).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    hash ^ (hash >> 29)
}

#[cfg(test)]
mod tests {
    use super::{of_json, of_query};

    fn finds(json: &str, query: &str) -> bool {
        let mut words = Vec::new();
        of_json(json, true, &mut |word| words.push(word));
        of_query(query)
            .iter()
            .all(|own| words.contains(&own.whole) || own.start.is_some_and(|start| words.contains(&start)))
    }

    #[test]
    fn values_are_found_however_they_are_written_and_names_are_not() {
        let json = r#"{"name" : "M\u00dcller \"AG\"\\", "n": [1742034600123456789, -0.25], "city": "東京都"}"#;
        for query in ["müller", "ag MÜLLER", "1742034600123456789", "0.25", "東京"] {
            assert!(finds(json, query), "{query}");
        }
        for query in ["name", "müller bank", "1742034600123456788", "大阪"] {
            assert!(!finds(json, query), "{query}");
        }
    }

    #[test]
    fn a_digest_is_found_whole_or_by_its_start_and_a_near_miss_is_not() {
        let digest = "ab12cd34".repeat(8);
        let json = format!(r#"{{"digest": "sha256:{digest}"}}"#);
        assert!(
            finds(&json, &digest.to_uppercase()) && finds(&json, &format!("0x{digest}")) && finds(&json, &digest[..13])
        );
        assert!(!finds(&json, &format!("{}5", &digest[..63])));
    }

    #[test]
    fn damaged_text_is_cut_without_a_panic() {
        for json in ["\"\\", "\"a\\é", "]]\"", "\"\\ud800 word\""] {
            assert!(!finds(json, "absent"));
        }
    }
}
