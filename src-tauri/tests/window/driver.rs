//! The real window on a display of its own, driven through WebKitWebDriver on loopback.

use std::ffi::OsStr;
use std::io::{BufRead, BufReader};
use std::net::{Ipv4Addr, TcpListener, TcpStream};
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use reqwest::blocking::Client;
use serde_json::{Value, json};
use tempfile::TempDir;

pub(crate) const ENTER: &str = "\u{e007}";
pub(crate) const ESCAPE: &str = "\u{e00c}";
pub(crate) const CONTROL: &str = "\u{e009}";
pub(crate) const END: &str = "\u{e010}";
pub(crate) const RIGHT: &str = "\u{e014}";
pub(crate) const DOWN: &str = "\u{e015}";

/// Only a hang takes this long; nothing is being timed.
const PATIENCE: Duration = Duration::from_secs(180);
const ELEMENT: &str = "element-6066-11e4-a52e-4f735466cecf";

/// Fields are dropped in order: the driver before its display, and both before their folder.
pub(crate) struct Window {
    client: Client,
    url: String,
    display: String,
    theme: Theme,
    _driver: Process,
    _display: Process,
    home: Arc<TempDir>,
    _turn: MutexGuard<'static, ()>,
}

#[derive(Clone, Copy)]
pub(crate) enum Theme {
    Light,
    Dark,
}

impl Window {
    pub(crate) fn open(args: &[&OsStr]) -> Self {
        Self::open_in(Arc::new(tempfile::tempdir().unwrap()), args, Theme::Light)
    }

    /// Ends the program, and starts it again in the same home.
    pub(crate) fn restart(self, args: &[&OsStr], theme: Theme) -> Self {
        let home = Arc::clone(&self.home);
        drop(self);
        Self::open_in(home, args, theme)
    }

    fn open_in(home: Arc<TempDir>, args: &[&OsStr], theme: Theme) -> Self {
        // One at a time: each window is several busy processes.
        static TURN: Mutex<()> = Mutex::new(());
        let turn = TURN.lock().unwrap_or_else(PoisonError::into_inner);

        let mut xvfb = Command::new("Xvfb");
        xvfb.args(["-displayfd", "1", "-nolisten", "tcp", "-screen", "0", "1280x720x24", "-terminate"]);
        let mut display = Process(xvfb.stdout(Stdio::piped()).spawn().expect("the xvfb package is installed"));
        let number = BufReader::new(display.0.stdout.take().unwrap()).lines().next().unwrap().unwrap();

        let port = TcpListener::bind((Ipv4Addr::LOCALHOST, 0)).unwrap().local_addr().unwrap().port();
        let mut driver = Command::new("WebKitWebDriver");
        driver.args([format!("--port={port}"), "--host=127.0.0.1".into()]);
        driver.env("DISPLAY", format!(":{number}")).env("GDK_BACKEND", "x11").env("TAURI_WEBVIEW_AUTOMATION", "true");
        for name in ["HOME", "TMPDIR", "XDG_CACHE_HOME", "XDG_CONFIG_HOME", "XDG_DATA_HOME", "XDG_RUNTIME_DIR"] {
            driver.env(name, home.path());
        }
        driver.env("ASSAYER_CONFIG_DIR", home.path().join("assayer"));
        driver.env("GTK_THEME", if let Theme::Dark = theme { "Adwaita:dark" } else { "Adwaita" });
        driver.env("NO_AT_BRIDGE", "1").env_remove("DBUS_SESSION_BUS_ADDRESS").env_remove("SOFTHSM2_CONF");
        let driver = Process(driver.spawn().expect("the webkit2gtk-driver package is installed"));
        eventually(|| TcpStream::connect((Ipv4Addr::LOCALHOST, port)).map_err(|error| error.to_string()));

        let client = Client::builder().no_proxy().pool_max_idle_per_host(0).timeout(PATIENCE).build().unwrap();
        let url = format!("http://127.0.0.1:{port}/session");
        let mut window = Self {
            client,
            url,
            display: format!(":{number}"),
            theme,
            _driver: driver,
            _display: display,
            home,
            _turn: turn,
        };
        let args: Vec<_> = args.iter().map(|arg| arg.to_str().unwrap()).collect();
        let program = json!({ "binary": env!("CARGO_BIN_EXE_assayer-desktop"), "args": args });
        let session =
            window.post("", json!({ "capabilities": { "alwaysMatch": { "webkitgtk:browserOptions": program } } }));
        window.url = format!("{}/{}", window.url, session.unwrap()["sessionId"].as_str().unwrap());
        window
    }

    /// If `PHOTOGRAPHS` names a folder, saves the screen there with ImageMagick. WebDriver's own screenshots hang.
    pub(crate) fn photograph(&self, name: &str) {
        let Some(folder) = std::env::var_os("PHOTOGRAPHS") else { return };
        let file = PathBuf::from(folder).join(if let Theme::Dark = self.theme {
            format!("{name}-dark.png")
        } else {
            format!("{name}.png")
        });
        thread::sleep(Duration::from_secs(1));
        let import = Command::new("import").args(["-display", &self.display, "-window", "root"]).arg(file).status();
        assert!(import.expect("the imagemagick package is installed").success());
    }

    /// A path in the window's own temporary home.
    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.home.path().join(name)
    }

    pub(crate) fn click(&self, selector: &str) {
        eventually(|| self.post(&format!("{}/click", self.element(selector)?), json!({})));
    }

    /// Replaces a field's text by typing.
    pub(crate) fn fill(&self, selector: &str, text: &str) {
        self.click(selector);
        self.press(&[CONTROL, "a"]);
        eventually(|| self.post(&format!("{}/value", self.element(selector)?), json!({ "text": text })));
    }

    /// Picks the option of a list that has this text.
    pub(crate) fn choose(&self, selector: &str, text: &str) {
        let pick = format!(
            "const list = document.querySelector(arguments[0]);
             list.value = [...list.options].find(option => option.text === {}).value;
             list.dispatchEvent(new Event('change', {{ bubbles: true }}))",
            json!(text)
        );
        eventually(|| self.script(&pick, selector));
    }

    /// Drags the mouse to the right from the middle of an element.
    pub(crate) fn drag(&self, selector: &str, pixels: i32) {
        let middle = "const box = document.querySelector(arguments[0]).getBoundingClientRect();
                      return [box.x + box.width / 2, box.y + box.height / 2].map(Math.round)";
        let (x, y): (i32, i32) = serde_json::from_value(self.script(middle, selector).unwrap()).unwrap();
        let to = |x| json!({ "type": "pointerMove", "x": x, "y": y });
        let [down, up] = ["pointerDown", "pointerUp"].map(|kind| json!({ "type": kind, "button": 0 }));
        let actions = [to(x), down, to(x + pixels / 2), to(x + pixels), up];
        self.post("/actions", json!({ "actions": [{ "type": "pointer", "id": "mouse", "actions": actions }] }))
            .unwrap();
    }

    /// Holds the keys down together, wherever the focus is.
    pub(crate) fn press(&self, keys: &[&str]) {
        let down = keys.iter().map(|key| json!({ "type": "keyDown", "value": key }));
        let up = keys.iter().rev().map(|key| json!({ "type": "keyUp", "value": key }));
        let keyboard = json!({ "type": "key", "id": "keyboard", "actions": down.chain(up).collect::<Vec<_>>() });
        self.post("/actions", json!({ "actions": [keyboard] })).unwrap();
    }

    /// Waits until an element that matches holds the text, and returns all of that element's text.
    #[track_caller]
    pub(crate) fn sees(&self, selector: &str, wanted: &str) -> String {
        eventually(|| {
            let texts =
                self.script("return [...document.querySelectorAll(arguments[0])].map(e => e.textContent)", selector)?;
            let found =
                texts.as_array().into_iter().flatten().filter_map(Value::as_str).find(|text| text.contains(wanted));
            found.map(str::to_owned).ok_or_else(|| format!("{selector} does not hold {wanted:?}, but {texts}"))
        })
    }

    /// Waits until an element's text is no longer this.
    #[track_caller]
    pub(crate) fn sees_other(&self, selector: &str, old: &str) {
        eventually(|| (self.sees(selector, "") != old).then_some(()).ok_or(format!("{selector} still holds {old:?}")));
    }

    #[track_caller]
    pub(crate) fn sees_count(&self, selector: &str, wanted: u64) {
        eventually(|| match self.count(selector) {
            count if count == wanted => Ok(()),
            count => Err(format!("{selector} matches {count} elements, not {wanted}")),
        });
    }

    pub(crate) fn count(&self, selector: &str) -> u64 {
        self.script("return document.querySelectorAll(arguments[0]).length", selector).unwrap().as_u64().unwrap()
    }

    pub(crate) fn script(&self, script: &str, argument: &str) -> Result<Value, String> {
        self.post("/execute/sync", json!({ "script": script, "args": [argument] }))
    }

    fn element(&self, selector: &str) -> Result<String, String> {
        let found = self.post("/element", json!({ "using": "css selector", "value": selector }))?;
        Ok(format!("/element/{}", found[ELEMENT].as_str().unwrap()))
    }

    fn post(&self, route: &str, body: Value) -> Result<Value, String> {
        let request = self.client.post(format!("{}{route}", self.url)).header("content-type", "application/json");
        let reply = request.body(body.to_string()).send().unwrap();
        let succeeded = reply.status().is_success();
        let value = serde_json::from_str::<Value>(&reply.text().unwrap()).unwrap()["value"].take();
        if succeeded { Ok(value) } else { Err(format!("{route} {body}: {value}")) }
    }
}

impl Drop for Window {
    fn drop(&mut self) {
        // Ends the program. If the driver is gone already, the program goes with its display.
        let _ = self.client.delete(&self.url).send();
    }
}

struct Process(Child);

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

#[track_caller]
fn eventually<T>(mut attempt: impl FnMut() -> Result<T, String>) -> T {
    let start = Instant::now();
    loop {
        match attempt() {
            Ok(value) => return value,
            Err(reason) => assert!(start.elapsed() < PATIENCE, "gave up waiting: {reason}"),
        }
        thread::sleep(Duration::from_millis(100));
    }
}
