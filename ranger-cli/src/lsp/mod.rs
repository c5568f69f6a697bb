//! `rangerc lsp`: the language server.
//!
//! One thread answers messages in order and checks only when none is waiting, so a burst of edits
//! costs one check.

mod analysis;
mod cache;
mod dependencies;
mod documents;
mod draft;
mod grouping;
mod hints;
mod inbox;
mod navigation;
mod outline;
mod protocol;
mod requests;
mod workspace;

use std::io::{self, ErrorKind};

use anyhow::{Context, Result};
use lsp_server::{ErrorCode, Message, Notification, Request, Response};
use lsp_types::notification::{self as notice, Notification as _};
use lsp_types::request::{self as ask, Request as _};
use lsp_types::{InitializeParams, Uri};
use ranger_check::Options;
use serde_json::{Value, json};

use self::inbox::Inbox;
use self::workspace::Workspace;
use crate::args::LspArgs;
use crate::commands::Outcome;
use crate::terminal;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    Uninitialized,
    Running,
    ShutDown,
}

struct Server {
    phase: Phase,
    inbox: Inbox,
    options: Options,
    workspace: Workspace,
    /// Whether the editor can be asked to report changes on disk.
    can_watch: bool,
}

pub(crate) fn serve(arguments: &LspArgs) -> Result<Outcome> {
    let mut server = Server {
        phase: Phase::Uninitialized,
        options: arguments.proof.options()?,
        inbox: Inbox::on_stdin()?,
        workspace: Workspace::new(arguments.programs),
        can_watch: false,
    };
    match server.run() {
        Err(error) if error.kind() == ErrorKind::BrokenPipe => {}
        ended => ended.context("the editor broke the Language Server Protocol")?,
    }
    // The protocol asks for status 1 where the editor leaves without a `shutdown`.
    Ok(if server.phase == Phase::ShutDown {
        Outcome::Success
    } else {
        Outcome::Rejected
    })
}

impl Server {
    fn run(&mut self) -> io::Result<()> {
        loop {
            self.options.progress = self.inbox.refresh();
            match self.inbox.pop().transpose()? {
                Some(None) => return Ok(()),
                Some(Some(Message::Notification(exit))) if exit.method == notice::Exit::METHOD => {
                    return Ok(());
                }
                Some(Some(Message::Notification(notification))) => {
                    self.take_notice(notification)?
                }
                Some(Some(Message::Request(request))) => send(self.respond(request))?,
                Some(Some(Message::Response(_))) => {}
                None if self.phase == Phase::Running && self.workspace.has_work() => {
                    self.workspace
                        .work(&self.options)
                        .into_iter()
                        .try_for_each(send)?;
                }
                None => self.inbox.wait(),
            }
        }
    }

    fn respond(&mut self, Request { id, method, params }: Request) -> Response {
        let refusal = |code, text: &str| Err((code, text.to_owned()));
        let answer = match (self.phase, method.as_str()) {
            (Phase::Uninitialized, ask::Initialize::METHOD) => {
                requests::parse(params).map(|params| self.initialize(params))
            }
            (Phase::Uninitialized, _) => {
                refusal(ErrorCode::ServerNotInitialized, "send `initialize` first")
            }
            (Phase::ShutDown, _) => refusal(ErrorCode::InvalidRequest, "the server has shut down"),
            (Phase::Running, ask::Shutdown::METHOD) => {
                self.phase = Phase::ShutDown;
                Ok(Value::Null)
            }
            _ if self.inbox.is_withdrawn(&id) => refusal(ErrorCode::RequestCanceled, "cancelled"),
            _ => requests::answer(&method, params, &mut self.workspace, &self.options),
        };
        match answer {
            Ok(result) => Response::new_ok(id, result),
            Err((code, message)) => Response::new_err(id, code as i32, message),
        }
    }

    fn initialize(&mut self, params: InitializeParams) -> Value {
        self.phase = Phase::Running;
        #[expect(deprecated, reason = "older editors send only `rootUri`")]
        let root = params.root_uri;
        let folders = params
            .workspace_folders
            .into_iter()
            .flatten()
            .map(|folder| folder.uri);
        self.workspace
            .change_roots(&Vec::from_iter(folders.chain(root)), &[]);
        let watching = params
            .capabilities
            .workspace
            .and_then(|it| it.did_change_watched_files);
        self.can_watch = watching.is_some_and(|it| it.dynamic_registration == Some(true));
        json!({
            "serverInfo": {"name": "rangerc", "version": env!("CARGO_PKG_VERSION")},
            "capabilities": {
                "positionEncoding": "utf-16",
                "textDocumentSync": {
                    "openClose": true,
                    "change": lsp_types::TextDocumentSyncKind::INCREMENTAL,
                    "save": true,
                },
                "hoverProvider": true,
                "definitionProvider": true,
                "inlayHintProvider": true,
                "codeActionProvider": {"codeActionKinds": [lsp_types::CodeActionKind::QUICKFIX]},
                "workspace": {"workspaceFolders": {"supported": true, "changeNotifications": true}},
            },
        })
    }

    fn take_notice(&mut self, Notification { method, params }: Notification) -> io::Result<()> {
        if self.phase != Phase::Running {
            return Ok(());
        }
        if method == notice::Initialized::METHOD && self.can_watch {
            return send(watch_request());
        }
        if let Err(error) = apply(&method, params, &mut self.workspace) {
            terminal::tell(&format!("warning: ignored a malformed `{method}`: {error}"));
        }
        Ok(())
    }
}

fn apply(method: &str, params: Value, workspace: &mut Workspace) -> serde_json::Result<()> {
    use serde_json::from_value;
    match method {
        notice::DidOpenTextDocument::METHOD => workspace.open(from_value(params)?),
        notice::DidChangeTextDocument::METHOD => workspace.change(from_value(params)?),
        notice::DidCloseTextDocument::METHOD => workspace.close(&from_value(params)?),
        notice::DidSaveTextDocument::METHOD | notice::DidChangeWatchedFiles::METHOD => {
            workspace.rescan()
        }
        notice::DidChangeWorkspaceFolders::METHOD => {
            let lsp_types::DidChangeWorkspaceFoldersParams { event } = from_value(params)?;
            let uris = |folders: Vec<lsp_types::WorkspaceFolder>| -> Vec<Uri> {
                folders.into_iter().map(|folder| folder.uri).collect()
            };
            workspace.change_roots(&uris(event.added), &uris(event.removed));
        }
        _ => {}
    }
    Ok(())
}

fn watch_request() -> Request {
    let registration = json!({
        "id": "licorne-files",
        "method": notice::DidChangeWatchedFiles::METHOD,
        "registerOptions": {"watchers": [{"globPattern": "**/*.lic"}]},
    });
    let method = ask::RegisterCapability::METHOD.to_owned();
    Request::new(0.into(), method, json!({"registrations": [registration]}))
}

fn send(message: impl Into<Message>) -> io::Result<()> {
    message.into().write(&mut io::stdout().lock())
}
