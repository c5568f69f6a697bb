//! Getting the external solvers that the tests hold the embedded prover against.

use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs, io};

use anyhow::{Result, bail, ensure};

use crate::shell::{output, run, target};

/// One way to get a solver: its name, and the folder for what is not installed system-wide.
type Route = fn(&str, &Path) -> Result<()>;

/// A `PATH` on which `z3` and `cvc5` work. What is missing is installed first.
pub(crate) fn path_with_solvers() -> Result<OsString> {
    let home = target()?.join("solvers");
    let inherited = env::var_os("PATH").unwrap_or_default();
    let path = env::join_paths(env::split_paths(&inherited).chain([home.join("bin")]))?;
    for solver in ["z3", "cvc5"] {
        if !works(solver, &path) {
            install(solver, &home, &path)?;
        }
    }
    Ok(path)
}

fn works(program: &str, path: &OsStr) -> bool {
    let mut command = Command::new(program);
    let answer = command.arg("--version").env("PATH", path).output();
    answer.is_ok_and(|answer| answer.status.success())
}

fn install(solver: &str, home: &Path, path: &OsStr) -> Result<()> {
    eprintln!("{solver} is not installed; getting it");
    fs::create_dir_all(home.join("bin"))?;
    let mut failures = String::new();
    for route in [install_package as Route, unpack_package, install_wheel] {
        match route(solver, home) {
            Ok(()) if works(solver, path) => return Ok(()),
            Ok(()) => failures += "\n  - what was installed does not start",
            Err(error) => failures += &format!("\n  - {error:#}"),
        }
    }
    bail!(
        "the tests need {solver}, and it could not be installed:{failures}\n\
         Install it in one of these ways, then run this command again:\n  \
         Debian, Ubuntu   sudo apt-get install {solver}\n  \
         Fedora           sudo dnf install {solver}\n  \
         any system       put the `{solver}` executable of a release of that project into {}",
        home.join("bin").display()
    )
}

fn install_package(solver: &str, _: &Path) -> Result<()> {
    let user = output(Command::new("id").arg("-u"))?;
    ensure!(user.trim() == "0", "`apt-get install` needs root");
    refresh_lists(apt_get());
    run(apt_get().args(["install", "--yes", "--no-install-recommends", solver]))
}

/// Without root: unpacks the package and its missing libraries, and starts it through a script.
fn unpack_package(solver: &str, home: &Path) -> Result<()> {
    let (state, tree) = (home.join("apt"), home.join("debian"));
    let downloads = state.join(solver);
    fs::create_dir_all(state.join("lists/partial"))?;
    fs::create_dir_all(&downloads)?;
    let apt_get = || {
        let mut command = apt_get();
        command.arg(format!("-oDir::State::Lists={}/lists", state.display()));
        command.arg(format!("-oDir::Cache={}", state.display()));
        command.current_dir(&downloads);
        command
    };
    refresh_lists(apt_get());
    let plan = ["install", "--simulate", "--no-install-recommends", solver];
    let plan = output(apt_get().args(plan))?;
    let packages = planned_packages(&plan).filter(|package| *package != solver);
    run(apt_get().args(["download", solver]).args(packages))?;
    for archive in fs::read_dir(&downloads)? {
        run(Command::new("dpkg")
            .arg("-x")
            .args([&archive?.path(), &tree]))?;
    }
    let mut libraries = vec![tree.join("usr/lib")];
    let entries = fs::read_dir(&libraries[0]).into_iter().flatten().flatten();
    libraries.extend(entries.map(|entry| entry.path()));
    let program = tree.join("usr/bin").join(solver);
    write_launcher(&home.join("bin").join(solver), &program, &libraries)
}

fn install_wheel(solver: &str, home: &Path) -> Result<()> {
    ensure!(solver == "z3", "no Python wheel holds a {solver} program");
    let tree = home.join("wheel");
    run(Command::new("python3")
        .args(["-m", "pip", "install", "--quiet", "z3-solver", "--target"])
        .arg(&tree)
        .stdout(io::stderr()))?;
    let libraries = [tree.join("z3/lib")];
    write_launcher(&home.join("bin/z3"), &tree.join("bin/z3"), &libraries)
}

fn apt_get() -> Command {
    let mut command = Command::new("apt-get");
    command.arg("-qq").env("DEBIAN_FRONTEND", "noninteractive");
    // Standard output is kept for the result of `cargo xtask solvers`.
    command.stdout(io::stderr());
    command
}

/// One unreachable source fails the update, though the others may hold the package.
fn refresh_lists(mut apt_get: Command) {
    if let Err(error) = run(apt_get.arg("update")) {
        eprintln!("warning: {error:#}");
    }
}

/// The packages that a simulated `apt-get install` would add.
fn planned_packages(plan: &str) -> impl Iterator<Item = &str> {
    plan.lines()
        .filter_map(|line| line.strip_prefix("Inst ")?.split(' ').next())
}

fn write_launcher(launcher: &Path, program: &Path, libraries: &[PathBuf]) -> Result<()> {
    let libraries = quoted(&env::join_paths(libraries)?);
    let program = quoted(program.as_os_str());
    let script = format!("#!/bin/sh\nLD_LIBRARY_PATH={libraries} exec {program} \"$@\"\n");
    fs::write(launcher, script)?;
    run(Command::new("chmod").arg("+x").arg(launcher))
}

fn quoted(word: &OsStr) -> String {
    format!("'{}'", word.to_string_lossy().replace('\'', r"'\''"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_plan_names_the_packages_to_download() {
        let plan = "NOTE: This is only a simulation!\nInst libcvc5-1 (1.0.3 [amd64])\n\
                    Inst cvc5 (1.0.3 [amd64])\nConf cvc5 (1.0.3 [amd64])\n";
        let packages: Vec<_> = planned_packages(plan).collect();
        assert_eq!(packages, ["libcvc5-1", "cvc5"]);
    }

    #[cfg(unix)]
    #[test]
    fn a_quoted_path_survives_the_shell() {
        let path = "/home/o'neil/my $files";
        let script = format!("printf %s {}", quoted(path.as_ref()));
        let echoed = output(Command::new("sh").args(["-c", &script]));
        assert_eq!(echoed.unwrap(), path);
    }
}
