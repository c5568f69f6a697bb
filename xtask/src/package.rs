//! Packages the crates, and builds a host outside the checkout against them and against git.

use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, ensure};

use crate::shell::{cargo, output, root, run, target};

const VERSION: &str = env!("CARGO_PKG_VERSION");

/// `ranger-check`, and the crates of ours that it needs.
const LIBRARIES: [&str; 5] = [
    "ircorne",
    "ranger-check",
    "ranger-infer",
    "ranger-mono",
    "ranger-smt",
];

/// What no host should have to build.
const NOT_FOR_HOSTS: [&str; 9] = [
    "annotate-snippets",
    "anyhow",
    "clap",
    "licorne-front",
    "lsp-server",
    "lsp-types",
    "proptest",
    "serde_json",
    "walkdir",
];

pub(crate) fn check() -> Result<()> {
    let scratch = tempfile::tempdir()?;
    // In a folder that it has used before, Cargo verifies against the earlier packages.
    let fresh = scratch.path().join("target");
    run(cargo("package --workspace --target-dir").arg(&fresh))?;
    let mut from_packages = format!("ranger-check = \"{VERSION}\"\n\n[patch.crates-io]\n");
    for name in LIBRARIES {
        let archive = fresh.join(format!("package/{name}-{VERSION}.crate"));
        let mut unpack = Command::new("tar");
        run(unpack.arg("-xzf").arg(archive).current_dir(scratch.path()))?;
        from_packages += &format!("{name} = {{ path = \"../{name}-{VERSION}\" }}\n");
    }
    run_host(&scratch.path().join("from-packages"), &from_packages)?;

    let mut git = Command::new("git");
    let head = output(git.args(["rev-parse", "HEAD"]).current_dir(root()))?;
    let (url, head) = (format!("file://{}", root().display()), head.trim());
    let from_git = format!("ranger-check = {{ git = {url:?}, rev = {head:?} }}\n");
    run_host(&scratch.path().join("from-git"), &from_git)
}

/// Runs the example `max_pos` as a crate of its own, which fails unless the function is proved.
fn run_host(folder: &Path, dependencies: &str) -> Result<()> {
    fs::create_dir_all(folder.join("src"))?;
    let package = "[package]\nname = \"host\"\nedition = \"2024\"\n\n[workspace]\n";
    // With our profile, lock file and target folder, the dependencies are already built.
    let manifest =
        format!("{package}\n[profile.dev]\ndebug = false\n\n[dependencies]\n{dependencies}");
    fs::write(folder.join("Cargo.toml"), manifest)?;
    for (from, to) in [
        ("Cargo.lock", "Cargo.lock"),
        ("ranger-check/examples/max_pos.rs", "src/main.rs"),
    ] {
        fs::copy(root().join(from), folder.join(to)).with_context(|| format!("copying {from}"))?;
    }
    run(cargo("run --target-dir").arg(target()?).current_dir(folder))?;

    let tree = output(cargo("tree --edges normal --prefix none").current_dir(folder))?;
    for name in tree.lines().filter_map(|line| line.split(' ').next()) {
        ensure!(
            !NOT_FOR_HOSTS.contains(&name),
            "a host of ranger-check pulls in `{name}`"
        );
    }
    Ok(())
}
