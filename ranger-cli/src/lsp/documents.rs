//! The text of each file: the editor's where it is open, and otherwise the disk's.

use std::collections::{BTreeMap, HashMap};
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::SystemTime;

use anyhow::Result;
use lsp_types::{DidChangeTextDocumentParams, TextDocumentItem, Uri};

use super::protocol;
use crate::input::{self, with_unix_line_ends};
use crate::source::SourceFile;
use crate::uri;

struct OpenDocument {
    uri: Uri,
    version: i32,
    file: Arc<SourceFile>,
}

/// What tells that a file on disk has changed.
type Stamp = Option<(SystemTime, u64)>;

/// Files by path. A document that is not on disk has its URI for a path, which is relative.
#[derive(Default)]
pub(super) struct Documents {
    open: BTreeMap<PathBuf, OpenDocument>,
    on_disk: HashMap<PathBuf, (Stamp, Arc<SourceFile>)>,
}

/// The one path under which a document is known, however the editor spells it.
pub(super) fn path_of(uri: &Uri) -> PathBuf {
    let Some(path) = uri::to_path(uri.as_str()) else {
        return uri.as_str().into();
    };
    match (path.exists(), path.parent(), path.file_name()) {
        (false, Some(folder), Some(name)) => input::identity(folder).join(name),
        _ => input::identity(&path),
    }
}

impl Documents {
    pub(super) fn open(
        &mut self,
        TextDocumentItem {
            uri, version, text, ..
        }: TextDocumentItem,
    ) {
        let path = path_of(&uri);
        let file = Arc::new(SourceFile::new(&path, with_unix_line_ends(text)));
        self.open.insert(path, OpenDocument { uri, version, file });
    }

    pub(super) fn change(&mut self, path: &Path, params: DidChangeTextDocumentParams) {
        let Some(document) = self.open.get_mut(path) else {
            return;
        };
        document.version = params.text_document.version;
        for change in params.content_changes {
            let mut text = with_unix_line_ends(change.text);
            if let Some(range) = change.range {
                let (old, replaced) = (
                    document.file.text(),
                    protocol::offsets(&document.file, range),
                );
                text = [&old[..replaced.start], &text, &old[replaced.end..]].concat();
            }
            document.file = Arc::new(SourceFile::new(path, text));
        }
    }

    pub(super) fn close(&mut self, path: &Path) {
        self.open.remove(path);
    }

    /// Has every file that is not open read again when it is next needed.
    pub(super) fn forget_disk(&mut self) {
        self.on_disk.clear();
    }

    pub(super) fn open_paths(&self) -> impl Iterator<Item = &PathBuf> {
        self.open.keys()
    }

    /// The version of a document, if it is open.
    pub(super) fn version(&self, path: &Path) -> Option<i32> {
        self.open.get(path).map(|document| document.version)
    }

    pub(super) fn uri(&self, path: &Path) -> Option<Uri> {
        match self.open.get(path) {
            Some(document) => Some(document.uri.clone()),
            None if path.is_absolute() => uri::from_path(path).parse().ok(),
            None => None,
        }
    }

    pub(super) fn read(&mut self, path: &Path) -> Result<Arc<SourceFile>> {
        if let Some(document) = self.open.get(path) {
            return Ok(Arc::clone(&document.file));
        }
        let stamp = fs::metadata(path)
            .and_then(|it| Ok((it.modified()?, it.len())))
            .ok();
        if let Some((known, file)) = self.on_disk.get(path)
            && *known == stamp
        {
            return Ok(Arc::clone(file));
        }
        let file = Arc::new(input::read(path, input::PROGRAM_BYTES)?);
        self.on_disk
            .insert(path.to_owned(), (stamp, Arc::clone(&file)));
        Ok(file)
    }
}
