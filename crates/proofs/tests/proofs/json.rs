//! The parser and the canonical writer, held to RFC 8785's vectors and to serde.

use assayer_proofs::json::{Dialect, Document, Edit};
use fastrand::Rng;
use serde_json::{Value, json};

use crate::mutation::mutate;
use crate::vectors::Vectors;

fn canonical(text: &str) -> String {
    Document::parse(text).unwrap_or_else(|cause| panic!("{cause}: {text}")).root().canonical_text()
}

/// Characters at the edges of escaping, and of the difference between UTF-8 and UTF-16 order.
const AWKWARD: &str =
    "ab1{}:, \"\\/\0\u{8}\t\n\u{c}\r\u{1f}\u{7f}\u{80}é€\u{2028}\u{d7ff}\u{e000}\u{fb33}\u{ffff}\u{10000}😂\u{10ffff}";

fn random_string(rng: &mut Rng) -> String {
    let characters: Vec<char> = AWKWARD.chars().collect();
    (0..rng.usize(..4)).map(|_| characters[rng.usize(..characters.len())]).collect()
}

fn random_value(rng: &mut Rng, depth: usize) -> Value {
    match rng.u8(..if depth == 0 { 6 } else { 9 }) {
        0 => json!(rng.choice([None, Some(true), Some(false)])),
        1 => json!(f64::from_bits(rng.u64(..))),
        2 => json!(rng.i64(-(1 << 53)..1 << 53) >> rng.u8(..53)),
        3 => json!(f64::from(rng.i32(-999..999)) * 10f64.powi(rng.i32(-10..25))),
        4 | 5 => json!(random_string(rng)),
        6 => (0..rng.usize(..4)).map(|_| random_value(rng, depth - 1)).collect(),
        _ => random_object(rng, depth),
    }
}

fn random_object(rng: &mut Rng, depth: usize) -> Value {
    (0..rng.usize(..7)).map(|_| (random_string(rng), random_value(rng, depth - 1))).collect()
}

/// One of the many texts of a value: any order of members, any white space, needless escapes.
fn spell(value: &Value, rng: &mut Rng) -> String {
    let text = match value {
        Value::String(text) if rng.bool() => {
            format!("\"{}\"", text.encode_utf16().map(|unit| format!("\\u{unit:04X}")).collect::<String>())
        }
        Value::Number(number) if rng.bool() => format!("{:E}", number.as_f64().unwrap()),
        Value::Array(elements) => {
            format!("[{}]", elements.iter().map(|element| spell(element, rng)).collect::<Vec<_>>().join(","))
        }
        Value::Object(members) => {
            let member = |(name, value)| format!("{}:{}", spell(&json!(name), rng), spell(value, rng));
            let mut members: Vec<_> = members.iter().map(member).collect();
            rng.shuffle(&mut members);
            format!("{{{}}}", members.join(","))
        }
        plain => plain.to_string(),
    };
    let mut space = || rng.choice(["", "", "", " ", "\r\n\t"]).unwrap();
    format!("{}{text}{}", space(), space())
}

#[test]
fn the_rfc_8785_vectors_come_out_byte_for_byte() {
    let Some(vectors) = Vectors::open("jcs") else { return };
    let inputs = vectors.files("input");
    assert_eq!(inputs.len(), 6);
    for input in inputs {
        assert_eq!(canonical(&vectors.text(&input)), vectors.text(&input.replace("input", "output")), "{input}");
    }
}

#[test]
fn the_writer_agrees_with_serde_jcs_however_a_value_is_spelt() {
    let mut rng = Rng::with_seed(8785);
    for _ in 0..5000 {
        let value = random_value(&mut rng, 3);
        let text = spell(&value, &mut rng);
        assert_eq!(canonical(&text), serde_jcs::to_string(&value).unwrap(), "{text}");
    }
}

#[test]
fn short_decimals_are_written_as_serde_jcs_writes_them() {
    let mut rng = Rng::with_seed(15);
    for _ in 0..20_000 {
        let digits: String =
            (0..rng.usize(1..16)).map(|_| rng.choice(['0', '0', '0', '1', '2', '5', '9']).unwrap()).collect();
        let text = format!("{}{}.{digits}", rng.choice(["", "-"]).unwrap(), rng.u32(..) >> rng.u8(8..32));
        assert_eq!(canonical(&text), serde_jcs::to_string(&text.parse::<f64>().unwrap()).unwrap(), "{text}");
    }
}

#[test]
fn dialects_that_are_said_to_agree_write_the_same() {
    let python = |spaced, ascii| Dialect::Python { spaced, ascii };
    let dialects =
        [Dialect::Jcs, Dialect::ExactIntegers, python(false, false), python(false, true), python(true, true)];
    let (mut rng, mut agreements) = (Rng::with_seed(21), 0);
    for _ in 0..2000 {
        let text = spell(&random_value(&mut rng, 2), &mut rng);
        let document = Document::parse(&text).unwrap();
        for (one, other) in dialects.iter().flat_map(|one| dialects.map(|other| (*one, other))) {
            if one != other && one.agrees_with(other, document.root()) {
                assert_eq!(one.write(document.root()), other.write(document.root()), "{text}");
                agreements += 1;
            }
        }
    }
    assert!(agreements > 1000);
}

#[test]
fn python_spells_floats_and_text_in_its_own_way() {
    let document = Document::parse(r#"[1.0,0.00001,0.0001,-2.50,1e16,12345678901234567890,"é"]"#).unwrap();
    let written = Dialect::Python { spaced: false, ascii: true }.write(document.root());
    assert_eq!(written, r#"[1.0,1e-05,0.0001,-2.5,1e+16,12345678901234567890,"\u00e9"]"#);
}

#[test]
fn an_edit_while_writing_equals_an_edit_before_it() {
    let mut rng = Rng::with_seed(1);
    for _ in 0..2000 {
        let mut value = random_object(&mut rng, 2);
        let text = spell(&value, &mut rng);
        let members = value.as_object_mut().unwrap();
        let mut names: Vec<String> = members.keys().filter(|_| rng.bool()).cloned().collect();
        names.extend((0..3).map(|_| random_string(&mut rng)));
        names.sort();
        names.dedup();
        rng.shuffle(&mut names);
        let mut edits = Vec::new();
        for name in &names {
            if rng.bool() {
                members.remove(name);
                edits.push(Edit::Omit(name));
            } else {
                members.insert(name.clone(), json!({}));
                edits.push(Edit::Set(name, "{}"));
            }
        }
        let written = Document::parse(&text).unwrap().root().canonical_with(&edits);
        assert_eq!(written, serde_jcs::to_string(&value).unwrap(), "{text} with {edits:?}");
    }
}

#[test]
fn the_parser_accepts_what_serde_json_accepts() {
    let (mut rng, mut accepted, mut refused) = (Rng::with_seed(8259), 0, 0);
    for _ in 0..30_000 {
        let original = spell(&random_value(&mut rng, 2), &mut rng);
        let bytes = mutate(original.as_bytes(), b"{}[]\",:\\u-+.eE019dD8 \n\0tfn", &mut rng);
        let text = String::from_utf8_lossy(&bytes);
        match (Document::parse(&text), serde_json::from_str::<Value>(&text)) {
            (Ok(ours), Ok(theirs)) => {
                accepted += 1;
                let again: Value = serde_json::from_str(&ours.root().canonical_text()).unwrap();
                assert_eq!(serde_jcs::to_string(&again).unwrap(), serde_jcs::to_string(&theirs).unwrap(), "{text}");
            }
            (Err(error), Err(_)) => {
                refused += 1;
                assert!(error.offset() <= text.len());
            }
            (ours, theirs) => panic!("{text}: {:?} against {theirs:?}", ours.map(drop)),
        }
    }
    assert!(accepted > 1000 && refused > 1000, "{accepted} accepted, {refused} refused");
}

#[test]
fn numbers_keep_their_spelling_and_are_written_as_ecmascript_does() {
    for (spelt, written) in [
        ("-0", "0"),
        ("4.50", "4.5"),
        ("1e21", "1e+21"),
        ("1E20", "100000000000000000000"),
        ("0.0000001", "1e-7"),
        ("1e-400", "0"),
        ("9007199254740993", "9007199254740992"),
    ] {
        assert_eq!(Document::parse(spelt).unwrap().root().as_number(), Some(spelt));
        assert_eq!(canonical(spelt), written);
    }
}

#[test]
fn what_has_no_canonical_form_is_refused() {
    let huge = "9".repeat(400);
    for text in ["1e999", &huge, r#""\ud800""#, r#""\udc00\ud800""#, r#""\ud800\u0041""#, "NaN", "01", "[1,]", ""] {
        assert!(Document::parse(text).is_err(), "{text}");
    }
}

#[test]
fn nesting_stops_at_128_levels() {
    let nested = |depth| "[".repeat(depth) + &"]".repeat(depth);
    assert!(Document::parse(&nested(128)).is_ok());
    for depth in [129, 1_000_000] {
        assert!(Document::parse(&nested(depth)).unwrap_err().to_string().contains("128 levels"));
    }
}

#[test]
fn a_repeated_member_is_found_at_any_depth_and_in_any_spelling() {
    for (text, expected) in [
        (r#"{"a":1,"b":2,"a":1}"#, Some("a")),
        (r#"{"a":1,"\u0061":2}"#, Some("a")),
        (r#"[0,{"x":[{"":1,"":2}]}]"#, Some("")),
        (r#"{"a":{"a":1},"b":{"a":1},"A":1}"#, None),
    ] {
        assert_eq!(Document::parse(text).unwrap().root().repeated_member(&[]), expected, "{text}");
    }
}

#[test]
fn a_repeated_member_counts_only_against_the_value_that_holds_it() {
    let document = Document::parse(r#"{"z":{"p":1,"p":2},"clean":{"p":1},"a":{"q":1,"q":2}}"#).unwrap();
    let root = document.root();
    let [first, clean, last] = ["z", "clean", "a"].map(|name| root.get(name).unwrap());
    assert_eq!([first, clean, last].map(|value| value.repeated_member(&[])), [Some("p"), None, Some("q")]);
    assert_eq!(root.repeated_member(&[clean, first]), Some("q"));
    assert_eq!(root.repeated_member(&[last, clean]), Some("p"));
    assert_eq!(root.repeated_member(&[last, clean, first]), None);
    assert_eq!(root.repeated_member(&[clean, root]), None);
}

#[test]
fn integers_that_a_double_may_round_are_noted() {
    for (number, is_long) in [
        ("9007199254740991", false),
        ("9007199254740992", true),
        ("-9007199254740993", true),
        ("123456789012345678901234567890", true),
        ("0.1234567890123456789", false),
        ("\"9007199254740993\"", false),
    ] {
        let text = format!("[[1],[{number}],[2]]");
        let document = Document::parse(&text).unwrap();
        let noted: Vec<_> = document.root().elements().map(|element| element.long_integer()).collect();
        assert_eq!(noted, [None, is_long.then_some(number), None]);
    }
}
