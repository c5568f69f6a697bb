//! Timing the language server as an editor meets it.

use std::io::BufReader;
use std::process::{ChildStdin, ChildStdout, Command, Stdio};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use lsp_server::{Message, Notification, Request};
use serde_json::{Value, json};

const URI: &str = "untitled:bench.lic";
const EDITS: usize = 15;

/// The median time from an edit in one function of `program` to its diagnostics.
pub(super) fn time_edit(mut rangerc: Command, program: &str) -> Result<Duration> {
    let piped = rangerc.stdin(Stdio::piped()).stdout(Stdio::piped());
    let mut server = piped.arg("lsp").spawn()?;
    let mut editor = Editor {
        input: server.stdin.take().context("no pipe to the server")?,
        output: BufReader::new(server.stdout.take().context("no pipe from the server")?),
    };
    let timed = editor.open(program).and_then(|()| editor.edit(program));
    drop(editor);
    server.wait()?;
    timed
}

struct Editor {
    input: ChildStdin,
    output: BufReader<ChildStdout>,
}

impl Editor {
    fn open(&mut self, program: &str) -> Result<()> {
        let request = Request::new(1.into(), "initialize".into(), json!({"capabilities": {}}));
        Message::from(request).write(&mut self.input)?;
        self.notify("initialized", json!({}))?;
        let document = json!({"uri": URI, "languageId": "licorne", "version": 0, "text": program});
        self.notify("textDocument/didOpen", json!({"textDocument": document}))?;
        ensure!(self.errors(0)? == 0, "the generated program is rejected");
        Ok(())
    }

    /// Adds faulty lines to the first function, one by one, so that all the others shift.
    fn edit(&mut self, program: &str) -> Result<Duration> {
        let line = program.lines().position(|line| line.contains("for ("));
        let place = json!({"line": line.context("no loop to edit")?, "character": 0});
        let mut times = Vec::new();
        for version in 1..=EDITS {
            let text = format!("    a.set(a.at(0) + {version}, 0);\n");
            let change = json!({
                "textDocument": {"uri": URI, "version": version},
                "contentChanges": [{"range": {"start": place, "end": place}, "text": text}],
            });
            let start = Instant::now();
            self.notify("textDocument/didChange", change)?;
            ensure!(self.errors(version)? > 0, "the server missed the fault");
            times.push(start.elapsed());
        }
        Ok(super::median(times))
    }

    fn notify(&mut self, method: &str, parameters: Value) -> Result<()> {
        let message = Message::from(Notification::new(method.into(), parameters));
        Ok(message.write(&mut self.input)?)
    }

    /// Waits for the diagnostics of this version of the document, and counts the errors.
    fn errors(&mut self, version: usize) -> Result<usize> {
        loop {
            let message = Message::read(&mut self.output)?.context("the server stopped")?;
            if let Message::Notification(Notification { params, .. }) = message
                && params["version"] == version
                && let Some(diagnostics) = params["diagnostics"].as_array()
            {
                return Ok(diagnostics.iter().filter(|d| d["severity"] == 1).count());
            }
        }
    }
}
