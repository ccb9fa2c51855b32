//! A scripted public service on loopback, in plain HTTP.

use std::io::{BufRead as _, BufReader, Read as _, Write as _};
use std::net::TcpListener;
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Mutex};
use std::thread;

use assayer_remote::{Access, Client, Watcher};

pub(crate) struct Service {
    pub(crate) url: String,
    lines: Arc<Mutex<Vec<String>>>,
}

/// The status with any headers after it, and the body.
pub(crate) type Reply = (String, Vec<u8>);

impl Service {
    /// `script` gets the service's own URL, and each request's method and target, such as `GET /a?b`.
    pub(crate) fn start(script: impl Fn(&str, &str) -> Reply + Send + 'static) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let service = Self { url: format!("http://{}/", listener.local_addr().unwrap()), lines: Arc::default() };
        let (url, lines) = (service.url.clone(), Arc::clone(&service.lines));
        thread::spawn(move || {
            for mut socket in listener.incoming().flatten() {
                let (mut reader, mut head) = (BufReader::new(&socket), String::new());
                while reader.read_line(&mut head).unwrap() > 2 {}
                let length = head.lines().find_map(|line| line.strip_prefix("content-length: ")?.parse().ok());
                reader.read_exact(&mut vec![0; length.unwrap_or(0)]).unwrap();
                let line = head.split(" HTTP/").next().unwrap();
                lines.lock().unwrap().push(line.to_owned());
                let (status, body) = script(&url, line);
                let head = format!("HTTP/1.1 {status}\r\nConnection: close\r\nContent-Length: {}\r\n\r\n", body.len());
                let _ = socket.write_all(&[head.as_bytes(), &body].concat());
            }
        });
        service
    }

    pub(crate) fn client(&self) -> Client {
        Client::of_witness(&self.url, &Access::default()).unwrap()
    }

    pub(crate) fn requests(&self) -> Vec<String> {
        self.lines.lock().unwrap().clone()
    }
}

pub(crate) fn ok(body: impl Into<Vec<u8>>) -> Reply {
    ("200 OK".to_owned(), body.into())
}

pub(crate) fn bare(status: &str) -> Reply {
    (status.to_owned(), Vec::new())
}

pub(crate) fn watched<T>(work: impl FnOnce(&mut Watcher<'_>) -> T) -> T {
    work(&mut Watcher::new(&AtomicBool::new(false), &mut drop))
}
