//! Which files form a program.
//!
//! Licorne has no project file, so the files themselves decide. The parts of one program lack
//! each other's names when they are read apart; independent programs clash when they are read
//! together. A folder is one program unless its entries have fewer such faults apart.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use walkdir::{DirEntry, WalkDir};

use super::documents::Documents;
use crate::args::Grouping;
use crate::compilation::Compilation;
use crate::input;

/// How many entries of a workspace folder are looked at, in case it is a whole home folder.
const ENTRIES: usize = 50_000;

/// The programs that hold an open document, each as its sorted files.
pub(super) fn open_programs(
    grouping: Grouping,
    roots: &BTreeSet<PathBuf>,
    documents: &mut Documents,
) -> Vec<Vec<PathBuf>> {
    let open: Vec<_> = documents.open_paths().cloned().collect();
    let mut programs: Vec<Vec<PathBuf>> = Vec::new();
    for path in &open {
        if programs.iter().any(|files| files.contains(path)) {
            continue;
        }
        let mut files = match grouping {
            Grouping::File => BTreeSet::new(),
            Grouping::Auto | Grouping::Folder => neighbours(path, roots, &open),
        };
        files.retain(|file| {
            !programs
                .iter()
                .any(|taken| taken.binary_search(file).is_ok())
        });
        files.insert(path.clone());
        let files = Vec::from_iter(files);
        let found = match grouping {
            Grouping::Auto if files.len() > 1 => partition(&files, documents).programs,
            _ => vec![files],
        };
        programs.extend(
            found
                .into_iter()
                .filter(|files| files.iter().any(|file| open.contains(file))),
        );
    }
    programs
}

/// The Licorne files of the workspace folder that holds `path`, or else of its own folder.
fn neighbours(path: &Path, roots: &BTreeSet<PathBuf>, open: &[PathBuf]) -> BTreeSet<PathBuf> {
    let root = roots.iter().rfind(|root| path.starts_with(root));
    let (folder, depth) = match (root, path.parent()) {
        (Some(root), _) => (root.as_path(), usize::MAX),
        (None, Some(folder)) if path.is_absolute() => (folder, 1),
        _ => return BTreeSet::new(),
    };
    let may_hold_sources = |entry: &DirEntry| {
        let name = entry.file_name().to_string_lossy();
        let is_tooling = name.starts_with('.') || name == "target" || name == "node_modules";
        !is_tooling || !entry.file_type().is_dir() || path.starts_with(entry.path())
    };
    let walk = WalkDir::new(folder)
        .max_depth(depth)
        .follow_links(true)
        .sort_by_file_name();
    let entries = walk
        .into_iter()
        .filter_entry(may_hold_sources)
        .take(ENTRIES)
        .flatten();
    let on_disk =
        entries.filter(|entry| entry.file_type().is_file() && input::is_licorne(entry.path()));
    let is_within = |file: &&PathBuf| {
        file.strip_prefix(folder)
            .is_ok_and(|below| below.iter().count() <= depth)
    };
    let unsaved = open.iter().filter(is_within).cloned();
    on_disk
        .map(|entry| input::identity(entry.path()))
        .chain(unsaved)
        .collect()
}

struct Partition {
    programs: Vec<Vec<PathBuf>>,
    faults: usize,
}

/// The best way to form programs of sorted, distinct files.
fn partition(files: &[PathBuf], documents: &mut Documents) -> Partition {
    let together = Partition {
        programs: vec![files.to_vec()],
        faults: faults(files, documents),
    };
    let [first, .., last] = files else {
        return together;
    };
    if together.faults == 0 {
        return together;
    }
    let shared = first
        .iter()
        .zip(last)
        .take_while(|(one, other)| one == other)
        .count();
    let mut apart = Partition {
        programs: Vec::new(),
        faults: 0,
    };
    for entry in files.chunk_by(|one, other| one.iter().nth(shared) == other.iter().nth(shared)) {
        let part = partition(entry, documents);
        apart.programs.extend(part.programs);
        apart.faults += part.faults;
    }
    if apart.faults < together.faults {
        apart
    } else {
        together
    }
}

/// The front end's errors in these files as one program, and the entry points beyond the first.
fn faults(files: &[PathBuf], documents: &mut Documents) -> usize {
    let mut room = input::PROGRAM_BYTES as usize;
    let mut sources = Vec::new();
    for source in files.iter().filter_map(|path| documents.read(path).ok()) {
        let Some(left) = room.checked_sub(source.text().len()) else {
            // Too large to be a program, but small enough to be added up.
            return u32::MAX as usize;
        };
        room = left;
        sources.push(source);
    }
    let compilation = Compilation::lower(sources);
    let errors = compilation
        .diagnostics()
        .iter()
        .filter(|found| found.is_error());
    let entry_points = compilation
        .program()
        .functions
        .iter()
        .filter(|function| function.main);
    errors.count() + entry_points.count().saturating_sub(1)
}
