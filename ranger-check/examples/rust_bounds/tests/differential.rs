//! Holds verdicts against what rustc's output does on small and extreme inputs.

use std::collections::BTreeSet;
use std::fmt::Write;
use std::process::Command;

use syn::spanned::Spanned;

use super::{SAFE, TRAPS, analysed};
use crate::analysis::Status;
use crate::items::{Function, Items};
use crate::tokens;

const HARNESS: &str = include_str!("../samples/harness.rs");

const SLIPS: [(&str, &str); 12] = [
    (" < ", " <= "),
    (" <= ", " < "),
    (" > ", " >= "),
    (" >= ", " > "),
    (" - 1", " - 0"),
    (" - 1", " - 2"),
    (" + 1", " + 0"),
    (" + 1", " + 2"),
    (" = 0;", " = 1;"),
    ("in 0..", "in 0..="),
    ("1..", "0.."),
    (" && ", " || "),
];

/// The sample's declarations, and then each function once for each slip that can be made in it.
fn variants(stride: usize) -> String {
    let mut pieces = SAFE.split("\nfn ");
    let declarations = pieces.next().unwrap_or_default().to_owned();
    let mut variants = Vec::new();
    for function in pieces {
        for (right, wrong) in SLIPS {
            for (at, _) in function.match_indices(right) {
                let (before, after) = (&function[..at], &function[at + right.len()..]);
                if !(wrong.ends_with('=') && after.starts_with('=')) {
                    variants.push(format!("\nfn v{}_{before}{wrong}{after}", variants.len()));
                }
            }
        }
    }
    declarations + &variants.into_iter().step_by(stride).collect::<String>()
}

/// A statement that calls the function with every combination of the harness's inputs.
fn calls(function: &Function) -> String {
    let (mut loops, mut arguments) = (String::new(), String::new());
    for (position, input) in function.signature.inputs.iter().enumerate() {
        let syn::FnArg::Typed(input) = input else {
            unreachable!("the samples that are run have no methods");
        };
        let text = |ty: &syn::Type| ty.span().source_text().unwrap();
        let (borrow, owned) = match &*input.ty {
            syn::Type::Reference(it) => match &*it.elem {
                syn::Type::Slice(slice) => ("&mut ", format!("Vec<{}>", text(&slice.elem))),
                target => ("&mut ", text(target)),
            },
            ty => ("", text(ty)),
        };
        write!(loops, "for x{position} in <{owned}>::inputs() {{ ").unwrap();
        write!(arguments, "{borrow}x{position}.clone(), ").unwrap();
    }
    let (name, ends) = (&function.name, "}".repeat(function.signature.inputs.len()));
    format!("{loops} attempt({name:?}, &|| {{ {name}({arguments}); }}); {ends}\n")
}

/// The functions that panic in a covered way, with or without overflow checks.
fn panicking(source: &str, has_overflow_checks: bool) -> BTreeSet<String> {
    let (file, redefined) = tokens::parse(source).unwrap();
    let items = Items::collect(&file, redefined);
    let is_callable = |it: &&Function| !it.name.contains("::") || it.name.starts_with("inner::");
    let calls: String = items
        .functions
        .iter()
        .filter(is_callable)
        .map(calls)
        .collect();
    let mut program = String::new();
    for line in source.lines() {
        let is_loop = ["while ", "loop {", "for "]
            .iter()
            .any(|it| line.contains(it));
        let tick = if is_loop && line.ends_with('{') {
            "crate::tick();"
        } else {
            ""
        };
        writeln!(program, "{line} {tick}").unwrap();
    }
    write!(program, "{HARNESS}\nfn run_all() {{\n{calls}}}").unwrap();

    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("sample.rs"), program).unwrap();
    let checks = if has_overflow_checks { "on" } else { "off" };
    let mut rustc = Command::new(std::env::var_os("RUSTC").unwrap_or("rustc".into()));
    rustc.args(["sample.rs", "--edition=2021", "--cap-lints=allow"]);
    rustc.arg(format!("-Cdebug-assertions={checks}"));
    let built = rustc.current_dir(folder.path()).output().unwrap();
    assert!(
        built.status.success(),
        "{}",
        String::from_utf8_lossy(&built.stderr)
    );
    let run = Command::new(folder.path().join("sample")).output().unwrap();
    assert!(run.status.success(), "{run:?}");
    String::from_utf8(run.stdout)
        .unwrap()
        .lines()
        .map(str::to_owned)
        .collect()
}

/// Checks that no claim is false, and returns each function's status and whether it panicked.
fn compare(source: &str) -> Vec<(String, Status, bool)> {
    let (checked, wrapping) = (panicking(source, true), panicking(source, false));
    let mut results = Vec::new();
    for function in analysed(source).functions {
        let name = function.name;
        let panics = checked.contains(&name) || wrapping.contains(&name);
        assert!(
            !(panics && function.status == Status::Proved),
            "`{name}` is falsely proved"
        );
        let needs_checks = function
            .findings
            .iter()
            .any(|it| it.code == "needs-overflow-checks");
        assert!(
            !(needs_checks && checked.contains(&name)),
            "`{name}` panics with checks"
        );
        results.push((name, function.status, panics));
    }
    results
}

#[test]
fn each_trap_is_real() {
    for (name, status, panics) in compare(TRAPS) {
        assert_eq!(panics, status != Status::Proved, "`{name}`");
    }
}

#[test]
fn the_safe_samples_do_not_panic() {
    assert_eq!(
        &panicking(SAFE, true) | &panicking(SAFE, false),
        BTreeSet::new()
    );
}

#[test]
fn no_variant_that_panics_is_proved() {
    let is_soak = std::env::var_os("RANGER_CASES").is_some();
    let results = compare(&variants(if is_soak { 1 } else { 7 }));
    let proved = results.iter().filter(|it| it.1 == Status::Proved).count();
    let panicking = results.iter().filter(|it| it.2).count();
    let open: Vec<_> = results
        .iter()
        .filter(|it| it.1 != Status::Proved && !it.2)
        .collect();
    println!(
        "{} variants: {proved} proved, {panicking} panic, neither: {open:?}",
        results.len()
    );
    assert!(proved >= results.len() / 5 && panicking >= results.len() / 5);
}
