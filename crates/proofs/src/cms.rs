//! CMS SignedData, RFC 5652, in DER or BER.

use std::borrow::Cow;

use crate::MalformedError;
use crate::ber::{self, Cursor, Element};
use crate::digest::Algorithm;
use crate::key::{PublicKey, Scheme};
use crate::x509::{Certificate, Name};

/// A parsed SignedData. Parsing it vouches for nothing.
#[derive(Debug)]
pub struct SignedData<'a> {
    pub(crate) content_type: &'a [u8],
    content: Option<Cow<'a, [u8]>>,
    certificates: Vec<&'a [u8]>,
    signers: Vec<SignerInfo<'a>>,
}

impl<'a> SignedData<'a> {
    /// Parses a ContentInfo that holds SignedData.
    pub fn parse(bytes: &'a [u8]) -> Result<Self, MalformedError> {
        let mut info = Cursor(bytes).enter(ber::SEQUENCE)?;
        if info.take(ber::OID)?.content != SIGNED_DATA {
            return Err(MalformedError("it is not CMS signed data"));
        }
        let mut fields = info.enter(ber::CONTEXT_0)?.enter(ber::SEQUENCE)?;
        fields.take(ber::INTEGER)?;
        fields.take(ber::SET)?;
        let mut encapsulated = fields.enter(ber::SEQUENCE)?;
        let content_type = encapsulated.take(ber::OID)?.content;
        let content = encapsulated.optional(ber::CONTEXT_0)?.map(|wrapped| wrapped.children().any()?.octets());
        let choices = fields.optional(ber::CONTEXT_0)?.map_or(Cursor(&[]), Element::children).rest()?;
        fields.optional(ber::CONTEXT_1)?;
        let signers = fields.enter(ber::SET)?.rest()?;
        Ok(Self {
            content_type,
            content: content.transpose()?,
            // The other choices are attribute certificates, which certify no key.
            certificates: choices.iter().filter(|choice| choice.tag == ber::SEQUENCE).map(|c| c.raw).collect(),
            signers: signers.into_iter().map(SignerInfo::parse).collect::<Result<_, _>>()?,
        })
    }

    /// The content, unless it is detached.
    pub fn content(&self) -> Option<&[u8]> {
        self.content.as_deref()
    }

    /// The certificates that it carries, in DER.
    pub fn certificates(&self) -> &[&'a [u8]] {
        &self.certificates
    }

    /// Its signatures.
    pub fn signers(&self) -> &[SignerInfo<'a>] {
        &self.signers
    }
}

/// One signature of a [`SignedData`].
#[derive(Debug)]
pub struct SignerInfo<'a> {
    pub(crate) id: Element<'a>,
    pub(crate) digest: Option<Algorithm>,
    attributes: Option<Element<'a>>,
    scheme: Option<Scheme>,
    signature: Cow<'a, [u8]>,
    unsigned: Option<Element<'a>>,
}

impl<'a> SignerInfo<'a> {
    /// The algorithm; none if Assayer does not know it.
    pub fn scheme(&self) -> Option<Scheme> {
        self.digest.and(self.scheme)
    }

    /// The signature's bytes.
    pub fn signature(&self) -> &[u8] {
        &self.signature
    }

    /// Whether this is the certificate that the signer names.
    pub fn names(&self, certificate: &Certificate) -> bool {
        if self.id.tag != ber::SEQUENCE {
            return certificate.key_id.as_deref() == Some(self.id.content);
        }
        let mut fields = self.id.children();
        fields.any().is_ok_and(|issuer| Name::parse(issuer.raw).as_ref() == Some(&certificate.issuer))
            && fields.take(ber::INTEGER).is_ok_and(|serial| serial.content == certificate.serial)
    }

    /// What the signature must be over if it covers `content`.
    pub fn signing_input<'c>(&self, data: &SignedData<'_>, content: &'c [u8]) -> Result<Cow<'c, [u8]>, MalformedError> {
        let Some(attributes) = self.attributes else { return Ok(Cow::Borrowed(content)) };
        if self.attribute(CONTENT_TYPE)?.map(|value| value.content) != Some(data.content_type) {
            return Err(MalformedError("its signed content type is not the content's"));
        }
        let stated = self.attribute(MESSAGE_DIGEST)?.ok_or(MalformedError("it signs no message digest"))?.octets()?;
        if self.digest.is_some_and(|digest| digest.of(content) != *stated) {
            return Err(MalformedError("its signed message digest is not the content's"));
        }
        // The attributes are signed as a SET, though they are stored under an implicit tag.
        Ok(Cow::Owned([&[ber::SET], &attributes.raw[1..]].concat()))
    }

    /// Whether `key` made the signature over a [`Self::signing_input`].
    #[must_use]
    pub fn is_by(&self, key: &PublicKey, input: &[u8]) -> bool {
        self.scheme().is_some_and(|scheme| key.verifies(scheme, input, &self.signature))
    }

    /// Whether its signing-certificate attribute, if it has one, names this certificate.
    pub fn is_bound_to(&self, certificate: &Certificate) -> Result<bool, MalformedError> {
        let named = crate::rfc3161::ess_digests(self)?;
        Ok(named.iter().all(|(algorithm, digest)| algorithm.of(&certificate.der) == *digest))
    }

    /// The first RFC 3161 token among its unsigned attributes, which should stamp [`Self::signature`].
    pub fn time_stamp(&self) -> Result<Option<&'a [u8]>, MalformedError> {
        let mut attributes = self.unsigned.map_or(Cursor(&[]), Element::children);
        while !attributes.is_empty() {
            let mut fields = attributes.enter(ber::SEQUENCE)?;
            if fields.take(ber::OID)?.content == TIME_STAMP_TOKEN {
                return Ok(Some(fields.enter(ber::SET)?.any()?.raw));
            }
        }
        Ok(None)
    }

    /// The one value of a signed attribute.
    pub(crate) fn attribute(&self, oid: &[u8]) -> Result<Option<Element<'a>>, MalformedError> {
        let mut attributes = self.attributes.map_or(Cursor(&[]), Element::children);
        let mut found = None;
        while !attributes.is_empty() {
            let mut fields = attributes.enter(ber::SEQUENCE)?;
            if fields.take(ber::OID)?.content == oid {
                let mut values = fields.enter(ber::SET)?;
                if found.replace(values.any()?).is_some() || !values.is_empty() {
                    return Err(MalformedError("it signs two values of one attribute"));
                }
            }
        }
        Ok(found)
    }

    fn parse(element: Element<'a>) -> Result<Self, MalformedError> {
        let mut fields = element.children();
        fields.take(ber::INTEGER)?;
        let id = fields.any()?;
        let digest = Algorithm::from_oid(fields.algorithm()?.0);
        let attributes = fields.optional(ber::CONTEXT_0)?;
        let scheme = Scheme::from_identifier(fields.algorithm()?, digest);
        let signature = fields.any()?.octets()?;
        Ok(Self { id, digest, attributes, scheme, signature, unsigned: fields.optional(ber::CONTEXT_1).ok().flatten() })
    }
}

const SIGNED_DATA: &[u8] = b"\x2a\x86\x48\x86\xf7\x0d\x01\x07\x02";
const CONTENT_TYPE: &[u8] = b"\x2a\x86\x48\x86\xf7\x0d\x01\x09\x03";
const TIME_STAMP_TOKEN: &[u8] = b"\x2a\x86\x48\x86\xf7\x0d\x01\x09\x10\x02\x0e";
const MESSAGE_DIGEST: &[u8] = b"\x2a\x86\x48\x86\xf7\x0d\x01\x09\x04";
