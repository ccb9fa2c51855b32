//! `C_Sign` on its own.
//!
//! A key that asks for the PIN at each signature wants it between `C_SignInit` and `C_Sign`. `cryptoki` makes those two
//! calls as one, and its multi-part calls are not allowed for the mechanisms that take a digest.
#![allow(unsafe_code, reason = "the one PKCS#11 call that cryptoki does not wrap")]

use std::ptr;

use cryptoki::context::Function;
use cryptoki::error::{Error, Rv};
use cryptoki::session::Session;

use crate::Module;

/// Completes the signature that `session`, a session of `module`, has begun.
pub(crate) fn sign(module: &Module, session: &Session, input: &[u8]) -> Result<Vec<u8>, Error> {
    /// Room for RSA of 8192 bits. Asking for the length first would use up the PIN on some cards.
    const LONGEST: usize = 1024;
    // SAFETY: `module` keeps this very file loaded, so the loader runs nothing and returns the same library.
    let library = unsafe { cryptoki_sys::Pkcs11::new(module.file()) }?;
    let list_functions = *library.C_GetFunctionList.as_ref().map_err(|_| Error::NullFunctionPointer)?;
    let mut functions = ptr::null_mut();
    // SAFETY: the argument is a place for one pointer, as the call requires.
    Rv::from(unsafe { list_functions(&raw mut functions) }).into_result(Function::GetFunctionList)?;
    // SAFETY: the list belongs to the library, and lives as long as that is loaded.
    let sign = unsafe { functions.as_ref() }.and_then(|list| list.C_Sign).ok_or(Error::NullFunctionPointer)?;

    let (mut input, mut signature) = (input.to_vec(), vec![0; LONGEST]);
    let (input_length, mut length) = (input.len().try_into()?, LONGEST.try_into()?);
    // SAFETY: both buffers are as long as is stated, and outlive the call.
    let code =
        unsafe { sign(session.handle(), input.as_mut_ptr(), input_length, signature.as_mut_ptr(), &raw mut length) };
    Rv::from(code).into_result(Function::Sign)?;
    signature.truncate(length.try_into()?);
    Ok(signature)
}
