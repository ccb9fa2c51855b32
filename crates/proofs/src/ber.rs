//! A cursor over ASN.1 elements. Real time-stamp tokens use BER, which the typed CMS crates refuse.

use std::borrow::Cow;

use x509_parser::asn1_rs::{Any, FromBer};

use crate::MalformedError;

pub(crate) const INTEGER: u8 = 0x02;
pub(crate) const OCTET_STRING: u8 = 0x04;
pub(crate) const OID: u8 = 0x06;
pub(crate) const GENERALIZED_TIME: u8 = 0x18;
pub(crate) const SEQUENCE: u8 = 0x30;
pub(crate) const SET: u8 = 0x31;
pub(crate) const CONTEXT_0: u8 = 0xa0;
pub(crate) const CONTEXT_1: u8 = 0xa1;
pub(crate) const CONTEXT_2: u8 = 0xa2;
const CONSTRUCTED: u8 = 0x20;

const DAMAGED: MalformedError = MalformedError("its ASN.1 structure is damaged or cut short");

#[derive(Clone, Copy, Debug)]
pub(crate) struct Element<'a> {
    /// The identifier octet.
    pub(crate) tag: u8,
    pub(crate) content: &'a [u8],
    /// The whole encoding, header included.
    pub(crate) raw: &'a [u8],
}

impl<'a> Element<'a> {
    pub(crate) fn children(self) -> Cursor<'a> {
        Cursor(self.content)
    }

    /// An OCTET STRING's bytes, which BER may split into pieces.
    pub(crate) fn octets(self) -> Result<Cow<'a, [u8]>, MalformedError> {
        if self.tag == OCTET_STRING {
            return Ok(Cow::Borrowed(self.content));
        }
        if self.tag != OCTET_STRING | CONSTRUCTED {
            return Err(DAMAGED);
        }
        let (mut pieces, mut joined) = (self.children(), Vec::new());
        while !pieces.is_empty() {
            joined.extend_from_slice(pieces.take(OCTET_STRING)?.content);
        }
        Ok(Cow::Owned(joined))
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Cursor<'a>(pub(crate) &'a [u8]);

impl<'a> Cursor<'a> {
    pub(crate) fn is_empty(self) -> bool {
        self.0.is_empty()
    }

    pub(crate) fn any(&mut self) -> Result<Element<'a>, MalformedError> {
        let (rest, any) = Any::from_ber(self.0).map_err(|_| DAMAGED)?;
        let raw = &self.0[..self.0.len() - rest.len()];
        self.0 = rest;
        Ok(Element { tag: raw[0], content: any.data, raw })
    }

    pub(crate) fn take(&mut self, tag: u8) -> Result<Element<'a>, MalformedError> {
        self.optional(tag)?.ok_or(DAMAGED)
    }

    pub(crate) fn optional(&mut self, tag: u8) -> Result<Option<Element<'a>>, MalformedError> {
        if self.0.first() == Some(&tag) { self.any().map(Some) } else { Ok(None) }
    }

    /// The inside of the next element.
    pub(crate) fn enter(&mut self, tag: u8) -> Result<Self, MalformedError> {
        self.take(tag).map(Element::children)
    }

    /// An AlgorithmIdentifier: its OID's content, and its parameters.
    pub(crate) fn algorithm(&mut self) -> Result<(&'a [u8], Self), MalformedError> {
        let mut fields = self.enter(SEQUENCE)?;
        Ok((fields.take(OID)?.content, fields))
    }

    pub(crate) fn rest(mut self) -> Result<Vec<Element<'a>>, MalformedError> {
        let mut elements = Vec::new();
        while !self.is_empty() {
            elements.push(self.any()?);
        }
        Ok(elements)
    }
}

/// An unsigned big-endian integer without its leading zeros.
pub(crate) fn trim_zeros(bytes: &[u8]) -> &[u8] {
    &bytes[bytes.iter().take_while(|&&byte| byte == 0).count()..]
}
