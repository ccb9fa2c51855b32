//! Writing a revision, with bytes that depend on its objects alone.

use lopdf::{Dictionary, Object, Stream};

use super::Objects;
use super::syntax::is_regular;

/// Appends the objects, their table and the trailer.
pub(crate) fn write_revision(out: &mut Vec<u8>, objects: &Objects, mut trailer: Dictionary) {
    let mut entries = vec![(0, "0000000000 65535 f \n".to_owned())];
    for (id, object) in &objects.by_number {
        entries.push((*id, format!("{:010} 00000 n \n", out.len())));
        out.extend(format!("{id} 0 obj\n").bytes());
        write(out, object);
        out.extend(b"\nendobj\n");
    }
    let table = out.len();
    out.extend(b"xref\n");
    for run in entries.chunk_by(|(id, _), (next, _)| id + 1 == *next) {
        out.extend(format!("{} {}\n", run[0].0, run.len()).bytes());
        out.extend(run.iter().flat_map(|(_, entry)| entry.bytes()));
    }
    trailer.set("Size", objects.size);
    out.extend(b"trailer\n");
    write_dictionary(out, &trailer);
    out.extend(format!("\nstartxref\n{table}\n%%EOF\n").bytes());
}

/// A compressed stream. `like` is used as it is if it holds the same content: compressors differ from version to
/// version, and a document that is set again must not differ for that reason.
pub(crate) fn deflated(mut entries: Dictionary, content: &[u8], like: Option<&Stream>) -> Stream {
    let reusable = like.filter(|like| inflate(like, content.len()).is_some_and(|own| own == content));
    let compress = || miniz_oxide::deflate::compress_to_vec_zlib(content, 6);
    entries.set("Filter", "FlateDecode");
    Stream::new(
        entries,
        reusable.filter(|like| like.dict.has(b"Filter")).map_or_else(compress, |like| like.content.clone()),
    )
}

/// A stream's content, if it has no more than `most` bytes.
pub(crate) fn inflate(stream: &Stream, most: usize) -> Option<Vec<u8>> {
    match stream.dict.get(b"Filter").ok() {
        None => (stream.content.len() <= most).then(|| stream.content.clone()),
        Some(Object::Name(filter)) if filter == b"FlateDecode" => {
            // With no room to spare, the end of the stream could not be told from an overflow.
            let content = miniz_oxide::inflate::decompress_to_vec_zlib_with_limit(&stream.content, most + 1);
            content.ok().filter(|content| content.len() <= most)
        }
        Some(_) => None,
    }
}

fn write(out: &mut Vec<u8>, object: &Object) {
    match object {
        Object::Null => out.extend(b"null"),
        Object::Boolean(value) => out.extend(value.to_string().bytes()),
        Object::Integer(value) => out.extend(value.to_string().bytes()),
        Object::Real(value) => out.extend(value.to_string().bytes()),
        Object::Name(name) => write_name(out, name),
        Object::String(text, _) if text.iter().all(|byte| matches!(byte, b' '..=b'~') && !b"()\\".contains(byte)) => {
            out.extend([b"(", text.as_slice(), b")"].concat());
        }
        Object::String(bytes, _) => out.extend(format!("<{}>", hex::encode(bytes)).bytes()),
        Object::Array(items) => {
            out.push(b'[');
            for (place, item) in items.iter().enumerate() {
                out.extend((place > 0).then_some(b' '));
                write(out, item);
            }
            out.push(b']');
        }
        Object::Dictionary(entries) => write_dictionary(out, entries),
        Object::Stream(stream) => {
            write_dictionary(out, &stream.dict);
            out.extend(b"\nstream\n");
            out.extend_from_slice(&stream.content);
            out.extend(b"\nendstream");
        }
        Object::Reference((id, _)) => out.extend(format!("{id} 0 R").bytes()),
    }
}

fn write_dictionary(out: &mut Vec<u8>, entries: &Dictionary) {
    let mut sorted: Vec<_> = entries.iter().collect();
    sorted.sort_by_key(|(key, _)| *key);
    out.extend(b"<<");
    for (key, value) in sorted {
        write_name(out, key);
        out.push(b' ');
        write(out, value);
    }
    out.extend(b">>");
}

fn write_name(out: &mut Vec<u8>, name: &[u8]) {
    out.push(b'/');
    for &byte in name {
        if byte.is_ascii_graphic() && is_regular(byte) && byte != b'#' {
            out.push(byte);
        } else {
            out.extend(format!("#{byte:02X}").bytes());
        }
    }
}
