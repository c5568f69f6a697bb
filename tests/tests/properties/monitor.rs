//! What the analyses claim holds when the program runs.

use std::cell::RefCell;
use std::collections::HashMap;

use ircorne::interpret::{self, Interpreter, LoopVisit, RuntimeChecks, Stop, Value};
use ircorne::strategies::{self, Case};
use ircorne::{FunctionId, Program};
use proptest::prelude::*;
use ranger_check::smt::Backend;
use ranger_check::{Overflow, Report, Verdict};
use ranger_mono::{Direction, monotonicity};

use crate::{Tally, cases, check, fixtures, for_all, free_programs, lower, options};

fn monitor<'p>(
    program: &'p Program,
    checks: &'p RuntimeChecks,
    overflow_bits: Option<u32>,
    steps: u64,
) -> Interpreter<'p> {
    let mut options = interpret::Options::monitoring();
    (options.overflow_bits, options.steps) = (overflow_bits, steps);
    Interpreter::new(program, checks, options).expect("the program is valid")
}

fn entry(program: &Program) -> Option<FunctionId> {
    program.functions().find(|it| it.1.main).map(|it| it.0)
}

#[test]
fn accepted_programs_never_fault() {
    let [accepted, looping, invariants, safe, safe_accepted] = [(); 5].map(|()| Tally::default());
    let total = cases(1);
    for_all(total, strategies::cases(), |case: Case| {
        let report = check(&case.program, &options());
        safe.add(!case.has_slip);
        if report.is_proved() {
            let checks = report.runtime_checks();
            accepted.add(1);
            looping.add(case.has_loop());
            invariants.add(checks.invariants.values().any(|it| !it.is_empty()));
            safe_accepted.add(!case.has_slip);
            prop_assert_eq!(case.first_fault(&checks), None);
        }
        Ok(())
    });
    accepted.expect_share("programs accepted", 35, total);
    looping.expect_share("programs accepted that loop", 20, total);
    invariants.expect_share("programs accepted with invariants to monitor", 10, total);
    safe_accepted.expect_share("programs without a slip accepted", 90, safe.0.get());
}

/// Runs a free program, and asserts that no fault is at a place whose requirements were all proved.
fn faults_only_where_unproved(
    program: &Program,
    report: &Report,
    overflow_bits: Option<u32>,
) -> Result<bool, TestCaseError> {
    let requirements = || report.functions.iter().flat_map(|it| &it.requirements);
    let is_foreseen = |stop: &Stop| {
        requirements().any(|it| it.origin == stop.origin && it.verdict != Verdict::Proved)
    };
    let checks = report.runtime_checks();
    let mut run = monitor(program, &checks, overflow_bits, 2000);
    let extreme = overflow_bits.map_or(9, |_| i64::from(i32::MAX));
    let mut has_faulted = false;
    for n in [0, 1, 2, 5, extreme] {
        for x in [-extreme - 1, -3, -1, 0, 1, 4, extreme] {
            let outcome = run.call(entry(program).unwrap(), &[n.into(), x.into()]);
            if let Some(stop) = outcome.err().filter(Stop::is_fault) {
                prop_assert!(is_foreseen(&stop), "n = {n}, x = {x}: {stop}");
                has_faulted = true;
            }
        }
    }
    Ok(has_faulted)
}

fn proved_requirements_hold(overflow: Option<Overflow>, total: u32) {
    let (accepted, faulty) = (Tally::default(), Tally::default());
    let mut options = options();
    options.overflow = overflow;
    for_all(total, free_programs::sources(), |source| {
        let program = lower(&source.0);
        let report = check(&program, &options);
        let bits = overflow.map(|_| 32);
        accepted.add(report.is_proved());
        faulty.add(faults_only_where_unproved(&program, &report, bits)?);
        Ok(())
    });
    // Few programs are free of overflow, but most of their requirements are proved.
    let least = overflow.map_or(25, |_| 0);
    accepted.expect_share(
        &format!("free programs accepted ({overflow:?})"),
        least,
        total,
    );
    faulty.expect_share(
        &format!("free programs that fault ({overflow:?})"),
        20,
        total,
    );
}

#[test]
fn no_run_breaks_a_proved_requirement() {
    proved_requirements_hold(None, cases(1));
}

#[test]
fn no_run_overflows_where_that_was_ruled_out() {
    proved_requirements_hold(Some(Overflow::I32), cases(20));
}

#[test]
fn monotone_variables_never_turn_back() {
    let (steps, total) = (Tally::default(), cases(2));
    for_all(total, free_programs::sources(), |source| {
        let program = lower(&source.0);
        let id = entry(&program).unwrap();
        let found = monotonicity(
            &program.functions[id.index()],
            &mut *Backend::builtin().start(),
        );
        let (mut latest, broken) = (HashMap::new(), RefCell::new(None));
        let observe = |visit: LoopVisit| {
            let is_here =
                |it: &&ranger_mono::Monotone| (id, it.head) == (visit.function, visit.head);
            for fact in found.iter().filter(is_here) {
                let now = visit.values[fact.variable.index()].as_int().cloned();
                let before = latest.insert((visit.entry, fact.variable), now.clone());
                let holds = before.is_none_or(|before| match fact.direction {
                    Direction::Rising => before <= now,
                    Direction::Falling => before >= now,
                    Direction::Constant => before == now,
                });
                steps.add(visit.round == 1);
                if !holds {
                    broken.replace(Some(*fact));
                }
            }
        };
        // Casts need no targets here: one without a target ends the run.
        let checks = RuntimeChecks::default();
        let mut limits = interpret::Options::default();
        limits.steps = 2000;
        let mut run = Interpreter::new(&program, &checks, limits).unwrap();
        run.observe_loops(observe);
        for (n, x) in [(0, 0), (1, -1), (3, 2), (6, -4), (2, 7)] {
            drop(run.call(id, &[Value::from(n), x.into()]));
        }
        prop_assert_eq!(broken.take(), None);
        Ok(())
    });
    steps.expect_share("traces of monotone variables per program", 30, total);
}

/// The programs that set a trap for the checker really are unsafe.
#[test]
fn rejected_traps_fault_when_run() {
    let mut traps = 0;
    for (fixture, program) in fixtures() {
        let is_trap = fixture.name.contains("soundness")
            && ["//~ error", "//~ rejected"]
                .iter()
                .any(|mark| fixture.text.contains(mark));
        let Some(main) = entry(&program).filter(|_| is_trap) else {
            continue;
        };
        let checks = check(&program, &options()).runtime_checks();
        let outcome = monitor(&program, &checks, None, 2_000_000).call(main, &[]);
        let has_faulted = outcome.as_ref().is_err_and(Stop::is_fault);
        assert!(has_faulted, "{}: {outcome:?}", fixture.name);
        traps += 1;
    }
    assert!(traps >= 10);
}
