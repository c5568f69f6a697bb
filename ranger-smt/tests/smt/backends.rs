//! Recipes, and the conformance of what they start.

use ranger_smt::{Answer, Backend, Solver, Sort, Term, Terms, Unknown, conformance};

use crate::support::{Reader, check, installed};

/// Gives the same answer to everything.
struct Stubborn(Answer);

impl Solver for Stubborn {
    fn name(&self) -> &str {
        "stubborn"
    }
    fn reset(&mut self) {}
    fn push(&mut self) {}
    fn pop(&mut self) {}
    fn assert(&mut self, _: &Terms, _: Term) {}
    fn check(&mut self, _: &Terms, _: &[Term]) -> Answer {
        self.0.clone()
    }
}

fn failure(answer: Answer) -> String {
    match answer {
        Answer::Unknown(Unknown::Failure(text)) => text,
        other => panic!("{other:?} is no failure"),
    }
}

#[test]
fn every_back_end_conforms() {
    let command = Backend::command("z3", ["-in", "rlimit=50000000"]);
    for backend in [
        Backend::builtin(),
        Backend::auto(),
        Backend::z3(),
        Backend::cvc5(),
        command,
    ] {
        let backend = installed(backend).with_work_limit(2_000_000);
        let summary = conformance::run(|| backend.start());
        let summary = summary.unwrap_or_else(|failure| panic!("{backend:?}: {failure}"));
        assert!(
            summary.unknown * 4 < summary.queries,
            "{backend:?}: {summary:?}"
        );
    }
}

#[test]
fn a_stubborn_solver_does_not_conform() {
    for answer in [
        Answer::Unsat,
        Answer::Sat(Vec::new()),
        Answer::Unknown(Unknown::Incomplete),
    ] {
        assert!(conformance::run(|| Box::new(Stubborn(answer.clone()))).is_err());
    }
}

#[test]
fn a_disagreement_is_a_failure() {
    let liar = || Backend::custom(|| Box::new(Stubborn(Answer::Unsat)));
    for backend in [
        liar().cross_checked(Backend::builtin()),
        Backend::builtin().cross_checked(liar()),
    ] {
        assert!(
            failure(check(&backend, &Terms::new(), &[], &[])).contains("`stubborn` answered unsat")
        );
    }
}

#[test]
fn auto_passes_on_only_what_is_unknown() {
    installed(Backend::z3());
    assert!(
        !Backend::auto().may_gain_from_external() && Backend::builtin().may_gain_from_external()
    );
    let mut reader = Reader::default();
    let mut solver = Backend::auto().start();
    for claim in ["x < y => x <= y", "a == b + c => a * d == b * d + c * d"] {
        solver.push();
        for assertion in reader.refutation(claim) {
            solver.assert(&reader.terms, assertion);
        }
        assert_eq!(solver.check(&reader.terms, &[]), Answer::Unsat);
        solver.pop();
    }
    let statistics = solver.statistics();
    let counts: Vec<_> = statistics
        .iter()
        .map(|s| (&*s.name, s.queries, s.unknown))
        .collect();
    assert_eq!(counts, [("builtin", 2, 1), ("z3", 1, 0)]);
}

#[test]
fn the_prover_is_sound_after_running_out_of_work() {
    let mut reader = Reader::default();
    let facts = reader.refutation("i % 2 == 0, n % 2 == 0, 0 < i, i < n, n < m => m < 3");
    let (contradiction, mut seen) = (reader.read("m < 5"), Vec::new());
    for limit in (0..20_000).step_by(37) {
        let mut solver = Backend::builtin().with_work_limit(limit).start();
        facts
            .iter()
            .for_each(|fact| solver.assert(&reader.terms, *fact));
        solver.push();
        solver.assert(&reader.terms, contradiction);
        let inner = solver.check(&reader.terms, &[]);
        solver.pop();
        seen.push([inner, solver.check(&reader.terms, &[])]);
    }
    let (out_of_work, right) = (
        Answer::Unknown(Unknown::WorkLimit),
        [Answer::Unsat, Answer::Sat(vec![])],
    );
    for at in 0..2 {
        assert!(
            seen.iter()
                .all(|answers| answers[at] == right[at] || answers[at] == out_of_work)
        );
        assert_eq!(
            (&seen[0][at], &seen[seen.len() - 1][at]),
            (&out_of_work, &right[at])
        );
    }
}

#[test]
fn a_missing_solver_is_named() {
    let backend = Backend::builtin().cross_checked(Backend::command("no-such-solver", ["-in"]));
    let error = backend.probe().unwrap_err().to_string();
    assert!(error.contains("`no-such-solver` was not found"));
    assert_eq!(
        failure(check(&backend, &Terms::new(), &[Term::FALSE], &[])),
        error
    );
}

#[test]
fn an_ill_sorted_query_is_refused() {
    let mut terms = Terms::new();
    let (number, flag) = (terms.variable(Sort::Int), terms.variable(Sort::Bool));
    for assertion in [number, terms.le(flag, number), terms.and(flag, number)] {
        for backend in [Backend::builtin(), Backend::z3()] {
            assert!(failure(check(&backend, &terms, &[assertion], &[])).contains("mixes up"));
        }
    }
}

#[test]
fn a_dump_replays_in_z3() {
    installed(Backend::z3());
    let file = tempfile::NamedTempFile::new().unwrap();
    let backend = Backend::builtin().dumping_to(file.reopen().unwrap());
    let mut reader = Reader::default();
    for claim in ["x < 0 => f(x) < 0 || x % 2 <= 0", "=> x / y > 0"] {
        let assertions = reader.refutation(claim);
        check(&backend, &reader.terms, &assertions, &[]);
    }
    let dump = std::fs::read_to_string(file.path()).unwrap();
    assert_eq!(
        Vec::from_iter(dump.lines().filter(|line| line.starts_with(';'))),
        ["; unsat", "; sat"]
    );
    let replay = std::process::Command::new("z3")
        .arg("-smt2")
        .arg(file.path())
        .output()
        .unwrap();
    assert_eq!(
        Vec::from_iter(String::from_utf8_lossy(&replay.stdout).lines()),
        ["unsat", "sat"]
    );
}
