//! Writing a Proof-Point, signed with a key on a token.

use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use assayer_workbench::{
    CertificateView, Export, ExportOptions, Exported, Pin, Pins, SigningKey, TokenView, TwoPins, tokens,
};
use eframe::egui::{Id, Modal, RadioButton, ScrollArea, Ui};

use crate::job::Job;
use crate::opened::Opened;
use crate::picker::{PathField, Wanted};
use crate::text::{self, Text as _};

pub(crate) struct ExportDialog {
    out: PathField,
    /// The existing file that the user has agreed to replace.
    replaces: Option<PathBuf>,
    with_evidence: bool,
    module: PathField,
    keys: Vec<(TokenView, CertificateView)>,
    /// A place in `keys`.
    chosen: Option<usize>,
    pin: String,
    signature_pin: Option<String>,
    problem: Option<String>,
    listing: Option<Job<Vec<TokenView>>>,
    writing: Option<Job<Exported>>,
    written: Option<Exported>,
}

impl ExportDialog {
    pub(crate) fn new() -> Self {
        const NAME: &str = "proof-point.pdf";
        Self {
            out: PathField::new("Write to", Wanted::New(NAME), std::path::absolute(NAME).ok()),
            replaces: None,
            with_evidence: true,
            module: PathField::new("PKCS#11 library (empty means OpenSC or SoftHSM)", Wanted::File, None),
            keys: Vec::new(),
            chosen: None,
            pin: String::new(),
            signature_pin: None,
            problem: None,
            listing: None,
            writing: None,
            written: None,
        }
    }

    /// Breaks when the user closes it.
    pub(crate) fn show(&mut self, ui: &Ui, opened: &mut Opened) -> ControlFlow<()> {
        if let Some(result) = Job::watch(&mut self.writing, ui) {
            opened.refresh();
            match result {
                Ok(exported) => self.written = Some(exported),
                Err(problem) => {
                    self.problem = Some(problem);
                    // A wrong PIN changes what the token says of the tries that are left.
                    if self.chosen.is_some() {
                        self.list_tokens();
                    }
                }
            }
        }
        if let Some(result) = Job::watch(&mut self.listing, ui) {
            self.take_tokens(result);
        }
        if self.writing.is_some() || self.listing.is_some() {
            return ControlFlow::Continue(());
        }
        let modal = Modal::new(Id::unique("export")).show(ui.ctx(), |ui| {
            ui.set_width(600.0);
            match &self.written {
                Some(exported) => written(ui, exported),
                None => self.form(ui, opened),
            }
        });
        if modal.should_close() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }

    fn form(&mut self, ui: &mut Ui, opened: &Opened) {
        ui.heading("Proof-Point");
        let existing = self.out.path().filter(|path| path.exists());
        ScrollArea::vertical().max_height(ui.ctx().content_rect().height() - 180.0).show(ui, |ui| {
            self.out.show(ui);
            let mut agrees = self.replaces == existing;
            if existing.is_some() && ui.checkbox(&mut agrees, "Replace the file that has this name").changed() {
                self.replaces = existing.clone().filter(|_| agrees);
            }
            ui.checkbox(
                &mut self.with_evidence,
                "Attach the evidence, so that whoever gets the file can read and verify it",
            );
            ui.separator();
            self.key_fields(ui);
        });
        ui.problem(self.problem.as_deref());
        let is_placed = self.out.path().is_some() && (existing.is_none() || self.replaces == existing);
        let key = self.chosen.map(|place| self.keys[place].clone());
        let has_pins = !self.pin.is_empty() && self.signature_pin.as_ref().is_none_or(|pin| !pin.is_empty());
        let can_sign = is_placed && key.as_ref().is_some_and(|(token, _)| token.pin_pad || has_pins);
        ui.horizontal(|ui| {
            if ui.add_enabled_ui(can_sign, |ui| ui.main_button("Sign and write")).inner.clicked() {
                self.write(opened.clone(), key);
            } else if ui.add_enabled_ui(is_placed, |ui| ui.button("Write unsigned")).inner.clicked() {
                self.write(opened.clone(), None);
            }
            if ui.button("Cancel").clicked() {
                ui.close();
            }
        });
    }

    fn key_fields(&mut self, ui: &mut Ui) {
        self.module.show(ui);
        if ui.button("Look for keys to sign with").clicked() {
            self.problem = None;
            self.list_tokens();
        }
        for (place, (token, key)) in self.keys.iter().enumerate() {
            let name = ui.safe(&format!("{} ({} on {})", key.subject, key.label, token.label));
            if ui.add_enabled(is_usable(token, key), RadioButton::new(self.chosen == Some(place), name)).clicked() {
                self.chosen = Some(place);
            }
            ui.problem(key.obstacle.as_deref().or(token.warning.as_deref()));
        }
        match self.chosen.map(|place| self.keys[place].0.pin_pad) {
            Some(true) => ui.faint("Type the PIN on the reader's keypad when it asks."),
            Some(false) => {
                text::field(ui, "PIN (it is tried once)", &mut self.pin, true);
                let mut has_two = self.signature_pin.is_some();
                if ui.checkbox(&mut has_two, "This key has a second PIN for signing").changed() {
                    self.signature_pin = has_two.then(String::new);
                }
                if let Some(pin) = &mut self.signature_pin {
                    text::field(ui, "Signing PIN", pin, true);
                }
            }
            None => {}
        }
    }

    fn list_tokens(&mut self) {
        let module = self.module.path();
        self.listing = Some(Job::start("Looking for keys", move |_| Ok(tokens(module.as_deref())?)));
    }

    fn take_tokens(&mut self, result: Result<Vec<TokenView>, String>) {
        let before = self.chosen.map(|place| self.keys[place].1.fingerprint.clone());
        self.problem = self.problem.take().or(result.as_ref().err().cloned());
        let keys_of = |token: TokenView| token.certificates.clone().into_iter().map(move |key| (token.clone(), key));
        self.keys = result.into_iter().flatten().flat_map(keys_of).collect();
        let is_only = self.keys.len() == 1;
        let is_meant = |key: &CertificateView| is_only || Some(&key.fingerprint) == before.as_ref();
        self.chosen = self.keys.iter().position(|(token, key)| is_usable(token, key) && is_meant(key));
    }

    fn write(&mut self, opened: Opened, key: Option<(TokenView, CertificateView)>) {
        let take = |text: &mut String| Pin::from(std::mem::take(text));
        let pins: Box<dyn Pins> = match (take(&mut self.pin), self.signature_pin.as_mut().map(take)) {
            (login, Some(signature)) => Box::new(TwoPins { login, signature }),
            (login, None) => Box::new(login),
        };
        let (out, mut options) = (self.out.path().unwrap_or_default(), ExportOptions::default());
        options.without_evidence = !self.with_evidence;
        self.problem = None;
        self.writing = Some(Job::start("Writing the Proof-Point", move |monitor| {
            let key = key.map(|(token, key)| {
                SigningKey::find(Some(Path::new(&token.module)), Some(&token.label), &key.fingerprint)
            });
            let (key, examination) = (key.transpose()?, opened.examination(monitor)?);
            let export = Export::with(&examination, &out, &options, monitor)?;
            monitor.proceed()?;
            Ok(match key {
                Some(key) => export.signed(&key, pins)?,
                None => export.unsigned()?,
            })
        }));
    }
}

fn is_usable(token: &TokenView, key: &CertificateView) -> bool {
    !token.locked && key.obstacle.is_none()
}

fn written(ui: &mut Ui, exported: &Exported) {
    ui.heading("The Proof-Point was written");
    ui.plain(
        &exported.signed_by.as_ref().map_or("It is UNSIGNED.".to_owned(), |name| format!("It is signed by {name}.")),
    );
    ui.fact("File", Some(&exported.path));
    ui.fact("SHA-256", Some(&exported.sha256));
    ui.problem(exported.warning.as_deref());
    if ui.main_button("Done").clicked() {
        ui.close();
    }
}
