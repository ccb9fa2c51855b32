//! A PKCS#11 library, and the search of its tokens.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use cryptoki::context::{CInitializeArgs, CInitializeFlags, Pkcs11};
use cryptoki::error::{Error, RvError};
use cryptoki::object::{Attribute, AttributeType, ObjectClass};
use cryptoki::session::Session;
use cryptoki::slot::Slot;

use crate::error::brief;
use crate::{Identity, TokenError};

/// A loaded PKCS#11 library. It is initialised once and stays loaded until the process ends.
#[derive(Clone, Debug)]
pub struct Module {
    path: PathBuf,
    context: &'static Mutex<Pkcs11>,
}

impl Module {
    /// Loads the library at `path`, or finds it already loaded.
    pub fn open(path: &Path) -> Result<Self, TokenError> {
        static LOADED: Mutex<BTreeMap<PathBuf, &Mutex<Pkcs11>>> = Mutex::new(BTreeMap::new());

        // A full path, so that the loader never searches for a library of that name.
        let file = path.canonicalize().map_err(|_| TokenError::ModuleNotFound(path.to_owned()))?;
        let mut loaded = LOADED.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(context) = loaded.get(&file) {
            return Ok(Self { path: path.to_owned(), context });
        }
        let unusable = |error: Error| TokenError::ModuleUnusable { path: path.to_owned(), cause: brief(&error) };
        let library = Pkcs11::new(&file).map_err(unusable)?;
        match library.initialize(CInitializeArgs::new(CInitializeFlags::OS_LOCKING_OK)) {
            Ok(()) | Err(Error::Pkcs11(RvError::CryptokiAlreadyInitialized, _)) => {}
            Err(error) => return Err(unusable(error)),
        }
        let context: &Mutex<Pkcs11> = Box::leak(Box::new(Mutex::new(library)));
        loaded.insert(file, context);
        Ok(Self { path: path.to_owned(), context })
    }

    /// Everyone who could sign now, on all tokens. No PIN is needed.
    pub fn identities(&self) -> Result<Vec<Identity>, TokenError> {
        Ok(self.signers(&self.tokens()?))
    }

    /// The identity whose certificate has this label, on whichever token holds it. No PIN is needed.
    pub fn identity(&self, label: &str) -> Result<Identity, TokenError> {
        let tokens = self.tokens()?;
        let mut labelled: Vec<_> = certificates(&tokens).filter(|(_, object)| object.label == label).collect();
        // A token may hold a mere copy of a colleague's certificate; the PIN must not go there.
        if labelled.iter().any(|(token, object)| token.shows_key_of(object)) {
            labelled.retain(|(token, object)| token.shows_key_of(object));
        }
        let (usable, unusable): (Vec<_>, Vec<_>) =
            labelled.into_iter().map(|(token, object)| Identity::new(self, token, object)).partition(Result::is_ok);
        if usable.len() > 1 {
            let tokens = usable.iter().flatten().map(|identity| identity.token().to_owned()).collect();
            return Err(TokenError::AmbiguousLabel { label: label.to_owned(), tokens });
        }
        usable.into_iter().chain(unusable).next().unwrap_or_else(|| {
            let available = self.signers(&tokens).iter().map(|identity| identity.label().to_owned()).collect();
            Err(TokenError::NoSuchLabel { label: label.to_owned(), available })
        })
    }

    /// A login holds for the whole process, so users of a module take turns: none rides on another's PIN.
    pub(crate) fn lock(&self) -> MutexGuard<'_, Pkcs11> {
        self.context.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn signers(&self, tokens: &[Token]) -> Vec<Identity> {
        let mut found: Vec<Identity> = certificates(tokens)
            .filter_map(|(token, object)| {
                let identity = Identity::new(self, token, object).ok()?;
                (token.shows_key_of(object) || !identity.is_authority()).then_some(identity)
            })
            .collect();
        found.sort_by(|a, b| (a.label(), a.token()).cmp(&(b.label(), b.token())));
        found
    }

    fn tokens(&self) -> Result<Vec<Token>, TokenError> {
        let context = self.lock();
        let (mut tokens, mut failure) = (Vec::new(), None);
        for slot in context.get_slots_with_token().map_err(TokenError::device)? {
            match Token::read(&context, slot) {
                Ok(token) => tokens.extend(token),
                // An unreadable card in another reader must not hide the one that is wanted.
                Err(error) => failure = Some(TokenError::device(error)),
            }
        }
        if tokens.is_empty() {
            return Err(failure.unwrap_or_else(|| TokenError::NoToken(self.path.clone())));
        }
        Ok(tokens)
    }
}

/// What a token shows without a PIN.
pub(crate) struct Token {
    pub(crate) slot: Slot,
    pub(crate) label: String,
    pub(crate) serial: String,
    pub(crate) certificates: Vec<Object>,
    keys: Vec<Object>,
}

impl Token {
    fn read(context: &Pkcs11, slot: Slot) -> Result<Option<Self>, Error> {
        let info = context.get_token_info(slot)?;
        if !info.token_initialized() {
            return Ok(None);
        }
        let session = context.open_ro_session(slot)?;
        let mut keys = Object::all(&session, ObjectClass::PUBLIC_KEY)?;
        keys.extend(Object::all(&session, ObjectClass::PRIVATE_KEY)?);
        Ok(Some(Self {
            slot,
            label: info.label().to_owned(),
            serial: info.serial_number().to_owned(),
            certificates: Object::all(&session, ObjectClass::CERTIFICATE)?,
            keys,
        }))
    }

    /// Most tokens hide private keys until login, so "no" proves nothing.
    fn shows_key_of(&self, certificate: &Object) -> bool {
        self.keys.iter().any(|key| key.label == certificate.label || (!key.id.is_empty() && key.id == certificate.id))
    }
}

/// A key or certificate on a token. Only a certificate's value is read.
#[derive(Default)]
pub(crate) struct Object {
    pub(crate) label: String,
    pub(crate) id: Vec<u8>,
    pub(crate) value: Vec<u8>,
}

impl Object {
    fn all(session: &Session, class: ObjectClass) -> Result<Vec<Self>, Error> {
        let mut wanted = vec![AttributeType::Label, AttributeType::Id];
        wanted.extend((class == ObjectClass::CERTIFICATE).then_some(AttributeType::Value));
        let mut objects = Vec::new();
        for handle in session.find_objects(&[Attribute::Class(class)])? {
            let mut object = Self::default();
            for attribute in session.get_attributes(handle, &wanted)? {
                match attribute {
                    Attribute::Label(label) => object.label = String::from_utf8_lossy(&label).into_owned(),
                    Attribute::Id(id) => object.id = id,
                    Attribute::Value(value) => object.value = value,
                    _ => {}
                }
            }
            objects.push(object);
        }
        Ok(objects)
    }
}

fn certificates(tokens: &[Token]) -> impl Iterator<Item = (&Token, &Object)> {
    tokens.iter().flat_map(|token| token.certificates.iter().map(move |object| (token, object)))
}
