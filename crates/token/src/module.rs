//! A PKCS#11 library, and the search of its tokens.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use cryptoki::context::{CInitializeArgs, CInitializeFlags, Pkcs11};
use cryptoki::error::{Error, RvError};
use cryptoki::slot::Slot;

use crate::error::brief;
use crate::token::{Object, Token};
use crate::{Identity, TokenError, TokenFacts, certificate};

/// A loaded PKCS#11 library. It is initialised once and stays loaded until the process ends.
#[derive(Clone, Debug)]
pub struct Module {
    path: PathBuf,
    loaded: &'static Loaded,
}

#[derive(Debug)]
struct Loaded {
    file: PathBuf,
    library: Pkcs11,
    /// The slots that are logged in.
    claimed: Mutex<BTreeSet<u64>>,
}

impl Module {
    /// Loads the library at `path`, or finds it already loaded.
    pub fn open(path: &Path) -> Result<Self, TokenError> {
        static LOADED: Mutex<BTreeMap<PathBuf, &Loaded>> = Mutex::new(BTreeMap::new());

        // A full path, so that the loader never searches for a library of that name.
        let file = path.canonicalize().map_err(|_| TokenError::ModuleNotFound(path.to_owned()))?;
        let mut all = LOADED.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(loaded) = all.get(&file) {
            return Ok(Self { path: path.to_owned(), loaded });
        }
        let unusable = |error: Error| TokenError::ModuleUnusable { path: path.to_owned(), cause: brief(&error) };
        let library = Pkcs11::new(&file).map_err(unusable)?;
        match library.initialize(CInitializeArgs::new(CInitializeFlags::OS_LOCKING_OK)) {
            Ok(()) | Err(Error::Pkcs11(RvError::CryptokiAlreadyInitialized, _)) => {}
            Err(error) => return Err(unusable(error)),
        }
        let loaded: &Loaded = Box::leak(Box::new(Loaded { file: file.clone(), library, claimed: Mutex::default() }));
        all.insert(file, loaded);
        Ok(Self { path: path.to_owned(), loaded })
    }

    /// Its tokens and their certificates. No PIN is needed.
    pub fn tokens(&self) -> Result<Vec<TokenFacts>, TokenError> {
        Ok(self.read_tokens()?.iter().map(Token::facts).collect())
    }

    /// Everyone who could sign now, on all tokens. No PIN is needed.
    pub fn identities(&self) -> Result<Vec<Identity>, TokenError> {
        Ok(self.signers(&self.read_tokens()?))
    }

    /// The identity whose certificate has this label or SHA-256, on whichever token holds it. No PIN is needed.
    pub fn identity(&self, label: &str) -> Result<Identity, TokenError> {
        self.identity_on(None, label)
    }

    pub(crate) fn identity_on(&self, token: Option<&str>, label: &str) -> Result<Identity, TokenError> {
        let mut tokens = self.read_tokens()?;
        if let Some(wanted) = token {
            let available = tokens.iter().map(|token| token.label().to_owned()).collect();
            tokens.retain(|token| token.label() == wanted);
            if tokens.is_empty() {
                return Err(TokenError::NoSuchToken { label: wanted.to_owned(), available });
            }
        }
        let digest = label.trim().replace(':', "").to_ascii_lowercase();
        let is_named = |object: &Object| object.label == label || certificate::fingerprint(object) == digest;
        let mut named: Vec<_> = certificates(&tokens).filter(|(_, object)| is_named(object)).collect();
        // A token may hold a mere copy of a colleague's certificate; the PIN must not go there.
        if named.iter().any(|(token, object)| token.shows_key_of(object)) {
            named.retain(|(token, object)| token.shows_key_of(object));
        }
        let (usable, unusable): (Vec<_>, Vec<_>) =
            named.into_iter().map(|(token, object)| Identity::new(self, token, object)).partition(Result::is_ok);
        if usable.len() > 1 {
            let tokens = usable.iter().flatten().map(|identity| identity.token().to_owned()).collect();
            return Err(TokenError::AmbiguousLabel { label: label.to_owned(), tokens });
        }
        usable.into_iter().chain(unusable).next().unwrap_or_else(|| {
            let available = self.signers(&tokens).iter().map(|identity| identity.label().to_owned()).collect();
            Err(TokenError::NoSuchLabel { label: label.to_owned(), available })
        })
    }

    pub(crate) fn library(&self) -> &Pkcs11 {
        &self.loaded.library
    }

    pub(crate) fn file(&self) -> &Path {
        &self.loaded.file
    }

    /// A login holds for the whole process, so a token has one user at a time: none rides on another's PIN.
    pub(crate) fn claim(&self, slot: Slot) -> Option<Claim> {
        let is_free = self.loaded.claimed.lock().unwrap_or_else(PoisonError::into_inner).insert(slot.id());
        is_free.then(|| Claim { loaded: self.loaded, slot })
    }

    fn signers(&self, tokens: &[Token]) -> Vec<Identity> {
        let mut found: Vec<Identity> =
            certificates(tokens).filter_map(|(token, object)| Identity::new(self, token, object).ok()).collect();
        found.sort_by(|a, b| (a.label(), a.token()).cmp(&(b.label(), b.token())));
        found
    }

    fn read_tokens(&self) -> Result<Vec<Token>, TokenError> {
        let (mut tokens, mut failure) = (Vec::new(), None);
        for slot in self.library().get_slots_with_token().map_err(TokenError::device)? {
            match Token::read(self.library(), slot) {
                Ok(token) => tokens.extend(token),
                // An unreadable card in another reader must not hide the one that is wanted.
                Err(error) => failure = Some(TokenError::device(error)),
            }
        }
        if tokens.is_empty() {
            return Err(failure.unwrap_or_else(|| TokenError::NoToken(self.path.clone())));
        }
        tokens.sort_by(|a, b| a.label().cmp(b.label()));
        Ok(tokens)
    }
}

/// The sole right to log in to a slot, until it is dropped.
pub(crate) struct Claim {
    loaded: &'static Loaded,
    slot: Slot,
}

impl Drop for Claim {
    fn drop(&mut self) {
        self.loaded.claimed.lock().unwrap_or_else(PoisonError::into_inner).remove(&self.slot.id());
    }
}

fn certificates(tokens: &[Token]) -> impl Iterator<Item = (&Token, &Object)> {
    tokens.iter().flat_map(|token| token.certificates.iter().map(move |object| (token, object)))
}
