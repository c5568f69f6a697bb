//! Finding and reading the files of a program.

mod decode;

use std::collections::HashSet;
use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, bail, ensure};
use walkdir::{DirEntry, WalkDir};

pub(crate) use self::decode::with_unix_line_ends;
use crate::source::SourceFile;
use crate::terminal;

/// How large the files of one program may be together: about a million lines.
pub(crate) const PROGRAM_BYTES: u64 = 32 << 20;

/// Reads the files that `paths` name, each once. A folder stands for the `.lic` files below it.
pub(crate) fn read_program(paths: &[PathBuf]) -> Result<Vec<SourceFile>> {
    let mut found = Vec::new();
    for path in paths {
        if metadata(path)?.is_dir() {
            found.extend(programs_below(path)?);
        } else {
            found.push(path.clone());
        }
    }
    if found.len() > 1 {
        let mut seen = HashSet::new();
        found.retain(|path| seen.insert(identity(path)));
        // Which of two clashing declarations is blamed must not depend on the order of arguments.
        found.sort();
    }
    let mut room = PROGRAM_BYTES;
    let read_next = |path: &PathBuf| {
        let file = read(path, room)?;
        room = room.saturating_sub(file.text().len() as u64);
        Ok(file)
    };
    found.iter().map(read_next).collect()
}

/// Reads one file of at most `room` bytes.
pub(crate) fn read(path: &Path, room: u64) -> Result<SourceFile> {
    let cannot_read = || format!("cannot read `{}`", path.display());
    let metadata = metadata(path)?;
    // Opening a pipe waits for a writer, and a device may never end.
    ensure!(
        metadata.is_file(),
        "`{}` is a pipe, a device or a socket; save the program in a regular file",
        path.display()
    );
    let mut bytes = Vec::with_capacity(metadata.len().min(room) as usize + 1);
    File::open(path)
        .and_then(|file| file.take(room + 1).read_to_end(&mut bytes))
        .with_context(cannot_read)?;
    ensure!(bytes.len() as u64 <= room, too_large(path));
    let decoded = decode::decode(bytes).with_context(cannot_read)?;
    if let Some(line) = decoded.guessed_from_line {
        terminal::tell(&format!(
            "note: line {line} of `{}` is not UTF-8, so it was read as Windows-1252",
            path.display()
        ));
    }
    Ok(SourceFile::new(path, decoded.text))
}

/// What to say of the file with which a program outgrows [`PROGRAM_BYTES`].
pub(crate) fn too_large(path: &Path) -> String {
    let (path, limit) = (path.display(), PROGRAM_BYTES >> 20);
    format!("`{path}` takes the program past the limit of {limit} MiB; check it in smaller parts")
}

/// Whether a file that is found in a folder belongs to the program.
pub(crate) fn is_licorne(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().as_encoded_bytes();
    // Emacs locks and macOS resource forks take the name of the file that they stand beside.
    has_extension(path, "lic") && !name.starts_with(b".#") && !name.starts_with(b"._")
}

pub(crate) fn has_extension(path: &Path, wanted: &str) -> bool {
    path.extension()
        .is_some_and(|extension| extension.eq_ignore_ascii_case(wanted))
}

/// The same for all paths that lead to one file.
pub(crate) fn identity(path: &Path) -> PathBuf {
    fs::canonicalize(path).unwrap_or_else(|_| path.to_owned())
}

fn metadata(path: &Path) -> Result<fs::Metadata> {
    fs::metadata(path).map_err(|error| match error.kind() {
        io::ErrorKind::NotFound if path.is_symlink() => anyhow!(
            "`{}` is a link to a file that does not exist; mend or remove it",
            path.display()
        ),
        io::ErrorKind::NotFound => anyhow!(
            "`{}` does not exist; give the path of a .lic file, or of a folder that holds some",
            path.display()
        ),
        _ => anyhow!("cannot read `{}`: {error}", path.display()),
    })
}

fn programs_below(folder: &Path) -> Result<Vec<PathBuf>> {
    let mut visited = HashSet::new();
    let is_new =
        |entry: &DirEntry| !entry.file_type().is_dir() || visited.insert(identity(entry.path()));
    let walk = WalkDir::new(folder).follow_links(true).sort_by_file_name();
    let mut found = Vec::new();
    for entry in walk.into_iter().filter_entry(is_new) {
        match entry {
            Ok(entry) if !entry.file_type().is_dir() && is_licorne(entry.path()) => {
                found.push(entry.into_path());
            }
            Ok(_) => {}
            Err(error) => skip_if_harmless(&error, folder)?,
        }
    }
    ensure!(
        !found.is_empty(),
        "the folder `{}` holds no .lic file; give a folder that does, or name the files",
        folder.display()
    );
    Ok(found)
}

/// A link that loops or dangles hides no program, unless it is named like one.
fn skip_if_harmless(error: &walkdir::Error, folder: &Path) -> Result<()> {
    let path = error.path().unwrap_or(folder);
    let Some(cause) = error.io_error() else {
        return Ok(());
    };
    if is_licorne(path) {
        metadata(path)?;
    } else if path.is_symlink() && cause.kind() != io::ErrorKind::PermissionDenied {
        return Ok(());
    }
    bail!("cannot read `{}`: {cause}", path.display())
}
