//! Random queries whose answer is known without a solver.

use proptest::strategy::{Strategy, ValueTree};
use proptest::test_runner::TestRunner;

use super::Difficulty::Hard;
use super::Expected::{Sat, Unsat};
use super::{Exam, Failure};
use crate::strategies::{Fragment, Interpretation, Vocabulary, formulas, interpretations};
use crate::{Term, Value};

const ROUNDS: usize = 12;
const ASSERTIONS: usize = 5;

pub(super) fn run(exam: &mut Exam) -> Result<(), Failure> {
    let mut runner = TestRunner::deterministic();
    for round in 0..ROUNDS {
        exam.begin(format!("random queries over a small box, round {round}"));
        enumerated(exam, &mut runner)?;
        for fragment in [Fragment::Functions, Fragment::Nonlinear] {
            exam.begin(format!(
                "random queries with a planted model, round {round}"
            ));
            planted(exam, fragment, &mut runner)?;
        }
    }
    Ok(())
}

fn sample<S: Strategy>(strategy: &S, runner: &mut TestRunner) -> S::Value {
    let tree = strategy.new_tree(runner);
    tree.expect("these strategies reject nothing").current()
}

/// Every integer is -1, 0 or 1, so all interpretations can be tried.
fn enumerated(exam: &mut Exam, runner: &mut TestRunner) -> Result<(), Failure> {
    let vocabulary = Vocabulary::new(&mut exam.terms);
    let least = exam.terms.int(-1);
    for &variable in &vocabulary.integers {
        exam.assert(|t| t.le(least, variable));
        exam.assert(|t| t.le(variable, Term::ONE));
    }
    let point = |code: i64| {
        let integers = [4, 12, 36, 108].map(|weight| code / weight % 3 - 1);
        Interpretation::new(integers, [code & 1 == 0, code & 2 == 0], 0)
    };
    let mut models: Vec<_> = (0..324).map(point).collect();
    let strategy = formulas(Fragment::Linear);
    for _ in 0..ASSERTIONS {
        let formula = sample(&strategy, runner);
        let holds = |point: &&Interpretation| formula.evaluate(point) == Value::Bool(true);
        let remaining: Vec<_> = models.iter().filter(holds).cloned().collect();
        exam.push();
        exam.assert(|t| formula.build(t, &vocabulary));
        if remaining.is_empty() {
            exam.expect(Unsat, Hard)?;
            exam.pop();
        } else {
            exam.expect(Sat, Hard)?;
            models = remaining;
        }
    }
    Ok(())
}

/// Each formula is asserted with the sign that it has in one interpretation.
fn planted(exam: &mut Exam, fragment: Fragment, runner: &mut TestRunner) -> Result<(), Failure> {
    let vocabulary = Vocabulary::new(&mut exam.terms);
    let (model, strategy) = (sample(&interpretations(), runner), formulas(fragment));
    for _ in 0..ASSERTIONS {
        let formula = sample(&strategy, runner);
        let sign = Term::from(formula.evaluate(&model) == Value::Bool(true));
        let term = formula.build(&mut exam.terms, &vocabulary);
        exam.assert(|t| t.eq(term, sign));
        exam.expect(Sat, Hard)?;
    }
    Ok(())
}
