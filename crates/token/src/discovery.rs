//! Finding OpenSC and SoftHSM where their installers put them.

use std::env;
use std::path::{Path, PathBuf};

use crate::{Identity, Module, TokenError};

/// The PKCS#11 libraries of OpenSC and SoftHSM, as far as they are installed. It loads neither.
pub fn installed_modules() -> Vec<PathBuf> {
    let multiarch = format!("/usr/lib/{}-linux-gnu", env::consts::ARCH);
    let unix = [&multiarch, "/usr/lib", "/usr/lib64", "/usr/local/lib", "/opt/homebrew/lib", "/Library/OpenSC/lib"];
    let find = |unix_name: &str, windows_path: &str| {
        if cfg!(windows) {
            return Some(PathBuf::from(windows_path)).filter(|path| path.is_file());
        }
        let folders = unix.iter().flat_map(|lib| ["", "pkcs11", "softhsm"].map(|within| Path::new(lib).join(within)));
        folders.map(|folder| folder.join(unix_name)).find(|path| path.is_file())
    };
    let opensc = find("opensc-pkcs11.so", r"C:\Program Files\OpenSC Project\OpenSC\pkcs11\opensc-pkcs11.dll");
    opensc.into_iter().chain(find("libsofthsm2.so", r"C:\SoftHSM2\lib\softhsm2-x64.dll")).collect()
}

/// The identity whose certificate has this label or SHA-256: in `module`, or else in any that is installed; on the
/// token with the label `token`, or else on any. No PIN is needed.
pub fn find_identity(module: Option<&Path>, token: Option<&str>, label: &str) -> Result<Identity, TokenError> {
    let modules = module.map_or_else(installed_modules, |module| vec![module.to_owned()]);
    let (mut found, mut errors) = (Vec::new(), Vec::new());
    for path in modules {
        match Module::open(&path).and_then(|module| module.identity_on(token, label)) {
            Ok(identity) => found.push(identity),
            Err(error) => errors.push(error),
        }
    }
    if found.len() > 1 {
        let tokens = found.iter().map(|identity| identity.token().to_owned()).collect();
        return Err(TokenError::AmbiguousLabel { label: label.to_owned(), tokens });
    }
    // The module that came nearest has the most useful thing to say.
    let distance = |error: &TokenError| match error {
        TokenError::ModuleUnusable { .. } => 4,
        TokenError::NoToken(_) => 3,
        TokenError::NoSuchToken { .. } => 2,
        TokenError::NoSuchLabel { .. } => 1,
        _ => 0,
    };
    found.pop().ok_or_else(|| errors.into_iter().min_by_key(distance).unwrap_or(TokenError::NoModule))
}
