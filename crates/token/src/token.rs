//! What a token shows without a PIN.

use cryptoki::context::Pkcs11;
use cryptoki::error::Error;
use cryptoki::mechanism::MechanismType;
use cryptoki::object::{Attribute, AttributeType, ObjectClass};
use cryptoki::session::Session;
use cryptoki::slot::{Slot, TokenInfo};

use crate::{CertificateFacts, PinStatus};

/// A token, as a list shows it. Every string comes from the token, and must be shown as text.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct TokenFacts {
    /// Its label. A card with two PINs appears as two tokens, which this tells apart.
    pub label: String,
    /// Its maker and model.
    pub model: String,
    /// Its serial number.
    pub serial: String,
    /// The reader that it is in.
    pub reader: String,
    /// The state of its PIN.
    pub pin: PinStatus,
    /// Its certificates, by label.
    pub certificates: Vec<CertificateFacts>,
}

pub(crate) struct Token {
    pub(crate) slot: Slot,
    pub(crate) info: TokenInfo,
    /// Those with which it signs.
    pub(crate) mechanisms: Vec<MechanismType>,
    pub(crate) certificates: Vec<Object>,
    reader: String,
    keys: Vec<Object>,
}

impl Token {
    pub(crate) fn read(library: &Pkcs11, slot: Slot) -> Result<Option<Self>, Error> {
        let info = library.get_token_info(slot)?;
        if !info.token_initialized() {
            return Ok(None);
        }
        let session = library.open_ro_session(slot)?;
        let mut keys = Object::all(&session, ObjectClass::PUBLIC_KEY)?;
        keys.extend(Object::all(&session, ObjectClass::PRIVATE_KEY)?);
        let mut certificates = Object::all(&session, ObjectClass::CERTIFICATE)?;
        certificates.sort_by(|a, b| a.label.cmp(&b.label));
        let mut mechanisms = library.get_mechanism_list(slot)?;
        // A module that will not describe a mechanism may still perform it.
        mechanisms.retain(|&listed| library.get_mechanism_info(slot, listed).map_or(true, |about| about.sign()));
        let reader = library.get_slot_info(slot)?.slot_description().to_owned();
        Ok(Some(Self { slot, info, mechanisms, certificates, reader, keys }))
    }

    pub(crate) fn label(&self) -> &str {
        self.info.label()
    }

    /// Most tokens hide private keys until login, so "no" proves nothing.
    pub(crate) fn shows_key_of(&self, certificate: &Object) -> bool {
        self.keys.iter().any(|key| key.label == certificate.label || (!key.id.is_empty() && key.id == certificate.id))
    }

    pub(crate) fn facts(&self) -> TokenFacts {
        TokenFacts {
            label: self.label().to_owned(),
            model: format!("{} {}", self.info.manufacturer_id(), self.info.model()),
            serial: self.info.serial_number().to_owned(),
            reader: self.reader.clone(),
            pin: PinStatus::of(&self.info),
            certificates: self.certificates.iter().filter_map(|object| CertificateFacts::of(self, object)).collect(),
        }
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
