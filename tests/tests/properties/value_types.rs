//! The type that a report gives for a value holds of it on every run.

use ircorne::strategies::{self, Case};
use ircorne::{Body, Implementation, InstructionKind, Type};
use proptest::prelude::*;
use ranger_check::FunctionReport;

use crate::{Tally, cases, check, fixtures, for_all, options};

fn describing() -> ranger_check::Options {
    let mut options = options();
    options.value_types = true;
    options
}

/// Follows each definition of a number by its reported range. Returns how many there are.
fn ascribe_ranges(body: &mut Body, report: &FunctionReport) -> usize {
    let mut count = 0;
    for block in &mut body.blocks {
        for instruction in std::mem::take(&mut block.instructions) {
            let mut ascription = instruction.clone();
            block.instructions.push(instruction);
            if let InstructionKind::Define(value, ref operation) = ascription.kind
                && !matches!(operation, ircorne::Operation::NewCell { .. })
                && let Some(ty @ Type::Range { .. }) = report.type_of(value).map(|it| &it.ty)
            {
                ascription.kind = InstructionKind::Ascribe(value, Box::new(ty.clone()));
                block.instructions.push(ascription);
                count += 1;
            }
        }
    }
    count
}

#[test]
fn reported_ranges_hold_in_the_monitor() {
    let (tested, total) = (Tally::default(), cases(15));
    for_all(total, strategies::cases(), |mut case: Case| {
        let report = check(&case.program, &describing());
        let entry = &mut case.program.functions[case.entry.index()].implementation;
        if let (true, Implementation::Body(body)) = (report.is_proved(), entry) {
            tested.add(ascribe_ranges(body, report.function(case.entry).unwrap()) > 0);
            prop_assert_eq!(case.first_fault(&report.runtime_checks()), None);
        }
        Ok(())
    });
    tested.expect_share("programs with ranges to monitor", 20, total);
}

#[test]
fn every_value_of_a_proved_program_has_a_type() {
    let rules = fixtures()
        .into_iter()
        .filter(|it| !it.0.name.contains("idioms"));
    for (fixture, program) in rules {
        let report = check(&program, &describing());
        for found in report.functions.iter().filter(|_| report.is_proved()) {
            let blocks = program.functions[found.id.index()]
                .body()
                .into_iter()
                .flat_map(|it| &it.blocks);
            for instruction in blocks.flat_map(|it| &it.instructions) {
                if let InstructionKind::Define(value, _) = instruction.kind {
                    assert!(
                        found.type_of(value).is_some(),
                        "{}: {value:?}",
                        fixture.name
                    );
                }
            }
        }
    }
}
