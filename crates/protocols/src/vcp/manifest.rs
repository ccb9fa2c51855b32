//! A pack's list of its files' digests.

use assayer_proofs::digest::Algorithm;

use super::claims::Claims;
use crate::dossier::Dossier;
use crate::files::LineEnds;
use crate::log::Subject;
use crate::payloads::Payloads;
use crate::sheet::Note;
use crate::{Code, Place};

pub(super) fn check(claims: &Claims, dossier: &mut Dossier, payloads: &Payloads<'_>) {
    let manifest = payloads.name(claims.place.file);
    for (path, stated) in &claims.files {
        let files = payloads.relative_to(claims.place.file, path);
        if files.is_empty() {
            let note = Note::new(Code::PayloadAbsent, format!("{manifest} lists {path}, which was not supplied."));
            dossier.log.add(Subject::at(claims.place), None, note);
        }
        // A manifest cannot hold its own digest.
        for &file in files.iter().filter(|&&file| file != claims.place.file) {
            let note = match payloads.files.digests(file, &[Algorithm::Sha256], LineEnds::Kept) {
                Ok(found) if found[0] == stated => continue,
                Ok(found) => payloads.mismatch(file, Algorithm::Sha256, stated, &found[0]),
                Err(cause) => {
                    Note::new(Code::FileUnreadable, format!("{} cannot be read: {cause}.", payloads.name(file)))
                }
            };
            dossier.log.add(Subject::at(Place::file(file)), None, note);
        }
    }
}
