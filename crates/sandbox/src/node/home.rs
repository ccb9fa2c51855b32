//! The served folder, and what the services share in it: keys, the time-stamping authority and the chain.

use std::fs::{self, File};
use std::io::Write as _;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::thread;
use std::time::Duration;

use rcgen::KeyPair;

use crate::chain::{Anchor, Chain};
use crate::clock::{DAY, HOUR, Time, now, seconds};
use crate::dice::Dice;
use crate::digest::{Digest, sha256};
use crate::error::{Result, SandboxError, at};
use crate::jws::Signer;
use crate::options::Algorithm;
use crate::tsa::Tsa;

pub(super) struct Home {
    dir: PathBuf,
    /// Keeps other servers from writing here, which would fork the chains.
    lock: Option<File>,
    tsa: Option<Tsa>,
    pub(super) dice: Dice,
}

impl Home {
    pub(super) fn new(dir: &Path) -> Self {
        Self { dir: dir.to_owned(), lock: None, tsa: None, dice: Dice::new(fastrand::u64(..), &now().to_string()) }
    }

    pub(super) fn claim(&mut self) -> Result<()> {
        if self.lock.is_some() {
            return Ok(());
        }
        let (folder, path) = (self.path("access/node"), self.path("access/node/lock"));
        if !folder.is_dir() {
            fs::create_dir(&folder).map_err(at(&folder))?;
        }
        let file = File::create(&path).map_err(at(&path))?;
        // A server that has just been stopped may need a moment to let go.
        for _ in 0..100 {
            if file.try_lock().is_ok() {
                self.lock = Some(file);
                return Ok(());
            }
            thread::sleep(Duration::from_millis(20));
        }
        Err(self.unusable("", "another server is taking submissions into it"))
    }

    pub(super) fn path(&self, name: &str) -> PathBuf {
        self.dir.join(name)
    }

    pub(super) fn has(&self, name: &str) -> bool {
        self.path(name).exists()
    }

    pub(super) fn read(&self, name: &str) -> Result<Vec<u8>> {
        fs::read(self.path(name)).map_err(at(&self.path(name)))
    }

    /// The names in a folder, in order; none if it is not there.
    pub(super) fn list(&self, folder: &str) -> Vec<String> {
        let entries = fs::read_dir(self.path(folder)).into_iter().flatten().flatten();
        let mut names: Vec<String> = entries.filter_map(|entry| entry.file_name().into_string().ok()).collect();
        names.sort();
        names
    }

    pub(super) fn unusable(&self, name: &str, reason: &str) -> SandboxError {
        SandboxError::NotServable { path: self.path(name), reason: reason.to_owned() }
    }

    /// Makes or replaces a file in one step, so that no reader sees half of it.
    pub(super) fn write(&self, name: &str, content: &[u8]) -> Result<()> {
        let (draft, path) = (self.path("access/node/draft"), self.path(name));
        let write = || {
            let mut file = File::create(&draft)?;
            #[cfg(unix)]
            if name.ends_with(".key") {
                file.set_permissions(std::os::unix::fs::PermissionsExt::from_mode(0o600))?;
            }
            file.write_all(content)?;
            drop(file);
            path.parent().map(fs::create_dir_all).transpose()?;
            fs::rename(&draft, &path)
        };
        write().map_err(at(&path))
    }

    pub(super) fn remove(&self, name: &str) -> Result<()> {
        if self.has(name) { fs::remove_file(self.path(name)).map_err(at(&self.path(name))) } else { Ok(()) }
    }

    /// The key of this name, which is made on first use and then vouched for in that folder of `trust/`.
    pub(super) fn signer(&self, name: &str, algorithm: Algorithm, role: &str) -> Result<Signer> {
        let file = format!("access/node/{name}.key");
        if self.has(&file) {
            let key = KeyPair::from_pem(&String::from_utf8_lossy(&self.read(&file)?));
            let signer = key.ok().and_then(|key| Signer::with_key(algorithm, key, false).ok());
            return signer.ok_or_else(|| self.unusable(&file, "it is not the key that the sandbox wrote"));
        }
        let signer = Signer::new(algorithm, false)?;
        self.write(&format!("trust/{role}/live-{name}.jwk"), format!("{:#}\n", signer.jwk()).as_bytes())?;
        self.write(&file, signer.key().serialize_pem().as_bytes())?;
        Ok(signer)
    }

    /// A certificate is made anew for each run, so that none has expired. Earlier roots stay trusted.
    pub(super) fn trust_root(&self, role: &str, pem: &str) -> Result<()> {
        self.write(&format!("trust/{role}/live-root-{}.pem", hex::encode(&sha256(pem)[..6])), pem.as_bytes())
    }

    pub(super) fn tsa(&mut self) -> Result<&Tsa> {
        let tsa = match self.tsa.take() {
            Some(tsa) => tsa,
            None => {
                let tsa = Tsa::lasting("Practice Live Time Stamps", certificate_life(), certificate_life())?;
                self.trust_root("tsa", &tsa.root_pem())?;
                tsa
            }
        };
        Ok(self.tsa.insert(tsa))
    }

    pub(super) fn serial(&mut self) -> u64 {
        self.dice.number(1..=i64::MAX).unsigned_abs()
    }

    /// Mines the digest into the practice chain, with six confirmations.
    pub(super) fn anchor(&mut self, digest: &Digest) -> Result<Anchor> {
        let headers = if self.has(HEADERS) { self.read(HEADERS)? } else { Chain::new(0).headers() };
        let chain = Chain::resume(&headers, self.serial());
        let mut chain = chain.ok_or_else(|| self.unusable(HEADERS, "it does not hold regtest headers"))?;
        if chain.time() > now() + HOUR {
            let tip = seconds(chain.time());
            return Err(SandboxError::Sealing(format!(
                "the chain's tip is dated {tip}; ask again within an hour of that"
            )));
        }
        let anchor = chain.anchor(digest, now(), 6);
        self.write(HEADERS, &chain.headers())?;
        Ok(anchor)
    }
}

pub(super) fn certificate_life() -> Range<Time> {
    now() - DAY..now() + 365 * DAY
}

const HEADERS: &str = "trust/headers/regtest.bin";
