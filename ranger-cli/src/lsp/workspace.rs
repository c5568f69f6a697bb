//! The programs that the editor has open, and their published diagnostics.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use lsp_server::Notification;
use lsp_types::notification::{LogMessage, Notification as _, PublishDiagnostics};
use lsp_types::{
    DidChangeTextDocumentParams, DidCloseTextDocumentParams, DidOpenTextDocumentParams,
    LogMessageParams, MessageType, PublishDiagnosticsParams, Uri,
};
use ranger_check::Options;

use super::analysis::Analysis;
use super::documents::{Documents, path_of};
use super::{grouping, navigation, protocol};
use crate::args::Grouping;
use crate::input;

pub(super) struct Workspace {
    grouping: Grouping,
    roots: BTreeSet<PathBuf>,
    documents: Documents,
    programs: Vec<Analysis>,
    /// Whether files may have come or gone since `programs` was formed.
    must_regroup: bool,
    /// What the editor shows now.
    published: BTreeMap<PathBuf, PublishDiagnosticsParams>,
}

impl Workspace {
    pub(super) fn new(grouping: Grouping) -> Self {
        Self {
            grouping,
            roots: BTreeSet::new(),
            documents: Documents::default(),
            programs: Vec::new(),
            must_regroup: false,
            published: BTreeMap::new(),
        }
    }

    pub(super) fn change_roots(&mut self, added: &[Uri], removed: &[Uri]) {
        self.roots
            .retain(|root| !removed.iter().any(|uri| path_of(uri) == *root));
        self.roots.extend(added.iter().map(path_of));
        self.must_regroup = true;
    }

    pub(super) fn open(&mut self, params: DidOpenTextDocumentParams) {
        let path = path_of(&params.text_document.uri);
        if !input::has_extension(&path, "irc") && !navigation::is_prelude_copy(&path) {
            self.published.remove(&path);
            self.documents.open(params.text_document);
            self.must_regroup = true;
        }
    }

    pub(super) fn change(&mut self, params: DidChangeTextDocumentParams) {
        let path = path_of(&params.text_document.uri);
        self.documents.change(&path, params);
        for program in self
            .programs
            .iter_mut()
            .filter(|program| program.holds(&path))
        {
            program.mark_stale();
        }
    }

    pub(super) fn close(&mut self, params: &DidCloseTextDocumentParams) {
        self.documents.close(&path_of(&params.text_document.uri));
        self.must_regroup = true;
    }

    /// Looks at the disk again.
    pub(super) fn rescan(&mut self) {
        self.documents.forget_disk();
        self.must_regroup = true;
    }

    /// The current version of the program that holds a document.
    pub(super) fn program_of(&mut self, path: &Path) -> Option<(&mut Analysis, &Documents)> {
        self.regroup();
        let program = self
            .programs
            .iter_mut()
            .find(|program| program.holds(path))?;
        program.refresh(&mut self.documents);
        Some((program, &self.documents))
    }

    pub(super) fn has_work(&self) -> bool {
        self.must_regroup
            || self.programs.iter().any(|program| !program.is_published())
            || self.orphans().next().is_some()
    }

    /// Does a short piece of the outstanding work, and returns what the editor must be told.
    pub(super) fn work(&mut self, options: &Options) -> Vec<Notification> {
        self.regroup();
        let mut notices = self.withdraw_orphans();
        let Some(program) = self
            .programs
            .iter_mut()
            .find(|program| !program.is_published())
        else {
            return notices;
        };
        program.advance(&mut self.documents, options);
        if let Some(summary) = program.finish() {
            let log = LogMessageParams {
                typ: MessageType::LOG,
                message: summary,
            };
            notices.push(Notification::new(LogMessage::METHOD.to_owned(), log));
            for (path, params) in protocol::publications(program, &self.documents) {
                let is_news = match self.published.get(&path) {
                    Some(shown) => *shown != params,
                    None => params.version.is_some() || !params.diagnostics.is_empty(),
                };
                if is_news {
                    notices.push(publish(&params));
                    self.published.insert(path, params);
                }
            }
        }
        notices
    }

    fn regroup(&mut self) {
        if !std::mem::take(&mut self.must_regroup) {
            return;
        }
        let mut old = std::mem::take(&mut self.programs);
        for files in grouping::open_programs(self.grouping, &self.roots, &mut self.documents) {
            let kin = old
                .iter()
                .position(|program| files.iter().any(|file| program.holds(file)));
            let mut program = kin.map_or_else(Analysis::new, |index| old.swap_remove(index));
            program.set_files(files);
            self.programs.push(program);
        }
    }

    /// The files that show diagnostics but belong to no open program any more.
    fn orphans(&self) -> impl Iterator<Item = &PathBuf> {
        let is_held = |path: &Path| self.programs.iter().any(|program| program.holds(path));
        self.published.keys().filter(move |path| !is_held(path))
    }

    fn withdraw_orphans(&mut self) -> Vec<Notification> {
        let orphans: Vec<_> = self.orphans().cloned().collect();
        let shown = orphans
            .iter()
            .filter_map(|path| self.published.remove(path));
        shown
            .map(|shown| publish(&PublishDiagnosticsParams::new(shown.uri, Vec::new(), None)))
            .collect()
    }
}

fn publish(params: &PublishDiagnosticsParams) -> Notification {
    Notification::new(PublishDiagnostics::METHOD.to_owned(), params)
}
