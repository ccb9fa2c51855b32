//! The files that a PDF carries.

use lopdf::{Dictionary, Object, Stream, dictionary};

use super::{Objects, State, inflate};

/// A kind of attachment.
#[derive(Clone, Copy)]
pub(crate) struct Attachment {
    pub(crate) name: &'static str,
    pub(crate) description: &'static str,
    /// The most bytes that are written or read.
    pub(crate) most: usize,
}

/// Embeds the files, which must be in the order of their names.
pub(crate) fn embed(objects: &mut Objects, catalog: &mut Dictionary, files: &[(Attachment, &[u8])]) {
    let (mut names, mut associated) = (Vec::new(), Vec::new());
    for (attachment, content) in files {
        let is_zip = attachment.name.ends_with(".zip");
        let entries = dictionary! {
            "Type" => "EmbeddedFile",
            "Subtype" => if is_zip { "application/zip" } else { "application/json" },
            "Params" => dictionary! { "Size" => content.len() as i64 },
        };
        let stream = objects.add(Stream::new(entries, content.to_vec()).with_compression(!is_zip));
        let name = Object::string_literal(attachment.name);
        let specification = objects.add(dictionary! {
            "Type" => "Filespec",
            "F" => name.clone(),
            "UF" => name.clone(),
            "Desc" => Object::string_literal(attachment.description),
            "AFRelationship" => "Data",
            "EF" => dictionary! { "F" => stream },
        });
        names.extend([name, specification.clone()]);
        associated.push(specification);
    }
    catalog.set("Names", dictionary! { "EmbeddedFiles" => dictionary! { "Names" => names } });
    catalog.set("AF", associated);
}

/// The attachment's content, unless it is absent, damaged or too large.
pub(crate) fn extract(state: &State<'_>, attachment: Attachment) -> Option<Vec<u8>> {
    let tree = state.dictionary(state.dictionary(state.catalog()?.1, "Names")?, "EmbeddedFiles")?;
    let is_named = |pair: &&[Object]| pair[0].as_str().is_ok_and(|name| name == attachment.name.as_bytes());
    let specification = state.resolve(&state.array(tree, "Names").chunks_exact(2).find(is_named)?[1])?;
    let stream = state.get(state.dictionary(specification.as_dict().ok()?, "EF")?, "F")?;
    inflate(stream.as_stream().ok()?, attachment.most)
}
