//! A scripted editor that talks to `rangerc lsp` over its standard input and output.

use std::collections::HashMap;
use std::io::BufReader;
use std::process::{Child, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;

use lsp_server::{Message, Notification, Request, ResponseError};
use serde_json::{Value, json};

use crate::support::Project;

/// Only a server that hangs takes this long.
const PATIENCE: Duration = Duration::from_secs(60);

pub(super) struct Editor {
    pub(super) project: Project,
    server: Child,
    messages: Receiver<Message>,
    /// The text of each open document.
    texts: HashMap<String, String>,
    /// Counts requests and versions alike.
    counter: i32,
    /// The diagnostics that are shown, by URI.
    shown: HashMap<String, Vec<Value>>,
    /// The server's last line in the log.
    pub(super) log: String,
}

impl Editor {
    pub(super) fn start(files: &[(&str, &str)]) -> Self {
        Self::start_with("", files)
    }

    pub(super) fn start_with(flags: &str, files: &[(&str, &str)]) -> Self {
        let project = Project::new(files);
        let mut command = project.command(&format!("lsp {flags}"));
        let mut server = command
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        let mut output = BufReader::new(server.stdout.take().unwrap());
        let (sender, messages) = mpsc::channel();
        std::thread::spawn(move || {
            while let Ok(Some(message)) = Message::read(&mut output) {
                let _ = sender.send(message);
            }
        });
        let (texts, shown, log) = Default::default();
        let mut editor = Self {
            project,
            server,
            messages,
            texts,
            counter: 0,
            shown,
            log,
        };
        editor
            .request(
                "initialize",
                json!({"capabilities": {}, "rootUri": editor.uri("")}),
            )
            .unwrap();
        editor.notify("initialized", json!({}));
        editor
    }

    pub(super) fn uri(&self, name: &str) -> String {
        format!("file://{}", self.project.path(name).display()).replace(' ', "%20")
    }

    pub(super) fn notify(&mut self, method: &str, params: Value) {
        self.send(Notification::new(method.to_owned(), params).into());
    }

    pub(super) fn request(&mut self, method: &str, params: Value) -> Result<Value, ResponseError> {
        self.counter += 1;
        self.send(Request::new(self.counter.into(), method.to_owned(), params).into());
        loop {
            if let Message::Response(response) = self.receive() {
                return response.response_result;
            }
        }
    }

    /// Asks about the place where `marker` first starts in a document.
    pub(super) fn ask(&mut self, method: &str, name: &str, marker: &str) -> Value {
        let range = self.range_of(name, marker);
        let params = json!({"textDocument": {"uri": self.uri(name)}, "position": range["start"]});
        self.request(&format!("textDocument/{method}"), params)
            .unwrap()
    }

    /// Asks about a whole document.
    pub(super) fn ask_about_all(&mut self, method: &str, name: &str) -> Vec<Value> {
        let range = self.range_of(name, &self.texts[name]);
        let params = json!({"textDocument": {"uri": self.uri(name)}, "range": range, "context": {"diagnostics": []}});
        serde_json::from_value(
            self.request(&format!("textDocument/{method}"), params)
                .unwrap(),
        )
        .unwrap()
    }

    /// Opens a file of the project, and waits for its diagnostics.
    pub(super) fn open(&mut self, name: &str) {
        self.open_with(
            name,
            &std::fs::read_to_string(self.project.path(name)).unwrap(),
        );
    }

    pub(super) fn open_with(&mut self, name: &str, text: &str) {
        self.counter += 1;
        self.texts.insert(name.to_owned(), text.to_owned());
        let document = json!({"uri": self.uri(name), "languageId": "licorne", "version": self.counter, "text": text});
        self.notify("textDocument/didOpen", json!({"textDocument": document}));
        self.settle();
    }

    /// Replaces the first `old` in a document, and waits for the diagnostics.
    pub(super) fn edit(&mut self, name: &str, old: &str, new: &str) {
        self.type_over(name, old, new);
        self.settle();
    }

    /// Replaces the first `old` in a document.
    pub(super) fn type_over(&mut self, name: &str, old: &str, new: &str) {
        let range = self.range_of(name, old);
        self.texts
            .insert(name.to_owned(), self.texts[name].replacen(old, new, 1));
        self.change(name, json!([{"range": range, "text": new}]));
    }

    pub(super) fn change(&mut self, name: &str, changes: Value) {
        self.counter += 1;
        let document = json!({"uri": self.uri(name), "version": self.counter});
        self.notify(
            "textDocument/didChange",
            json!({"textDocument": document, "contentChanges": changes}),
        );
    }

    /// Waits for the diagnostics of the latest version, and those that are published with them.
    pub(super) fn settle(&mut self) {
        let version = self.counter;
        while !matches!(self.receive(), Message::Notification(it) if it.params["version"] == version)
        {
        }
        self.request("unknown/method", Value::Null).unwrap_err();
    }

    /// Waits until a file shows errors on these lines.
    pub(super) fn await_errors(&mut self, name: &str, lines: &[u64]) {
        while self.error_lines(name) != lines {
            self.receive();
        }
    }

    pub(super) fn diagnostics(&self, name: &str) -> &[Value] {
        self.shown.get(&self.uri(name)).map_or(&[], Vec::as_slice)
    }

    /// The line of each error, from 1.
    pub(super) fn error_lines(&self, name: &str) -> Vec<u64> {
        let errors = self
            .diagnostics(name)
            .iter()
            .filter(|found| found["severity"] == 1);
        errors
            .map(|found| found["range"]["start"]["line"].as_u64().unwrap() + 1)
            .collect()
    }

    pub(super) fn text(&self, name: &str) -> &str {
        &self.texts[name]
    }

    pub(super) fn range_of(&self, name: &str, part: &str) -> Value {
        let text = &self.texts[name];
        let position = |offset| {
            let lines: Vec<_> = text[..offset].split('\n').collect();
            json!({"line": lines.len() - 1, "character": lines[lines.len() - 1].encode_utf16().count()})
        };
        let start = text.find(part).unwrap();
        json!({"start": position(start), "end": position(start + part.len())})
    }

    /// Sends `exit`, and returns the server's status.
    pub(super) fn exit(&mut self) -> Option<i32> {
        self.notify("exit", Value::Null);
        self.server.wait().unwrap().code()
    }

    fn send(&mut self, message: Message) {
        message.write(self.server.stdin.as_mut().unwrap()).unwrap();
    }

    fn receive(&mut self) -> Message {
        let message = self
            .messages
            .recv_timeout(PATIENCE)
            .expect("the server is silent");
        if let Message::Notification(Notification { params, .. }) = &message {
            if let (Some(uri), Some(found)) =
                (params["uri"].as_str(), params["diagnostics"].as_array())
            {
                self.shown.insert(uri.to_owned(), found.clone());
            } else if let Some(line) = params["message"].as_str() {
                self.log = line.to_owned();
            }
        }
        message
    }
}

impl Drop for Editor {
    fn drop(&mut self) {
        let _ = self.server.kill();
        let _ = self.server.wait();
    }
}
