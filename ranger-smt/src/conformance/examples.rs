//! The cases that solvers are known to get wrong.

use super::Difficulty::{Easy, Hard};
use super::Expected::{Sat, Unsat};
use super::{Exam, Failure};
use crate::{Sort, Term, Terms};

pub(super) fn run(exam: &mut Exam) -> Result<(), Failure> {
    exam.expect(Sat, Easy)?;
    for case in [
        scopes,
        resets,
        integers,
        truncation,
        division_by_zero,
        functions,
    ] {
        case(exam)?;
    }
    Ok(())
}

fn variables<const N: usize>(exam: &mut Exam) -> [Term; N] {
    [(); N].map(|()| exam.terms.variable(Sort::Int))
}

fn equals(terms: &mut Terms, term: Term, number: i128) -> Term {
    let number = terms.int(number);
    terms.eq(term, number)
}

fn scopes(exam: &mut Exam) -> Result<(), Failure> {
    exam.begin("pop drops the assertions of one scope");
    let [x, y] = variables(exam);
    exam.assert(|t| t.lt(Term::ONE, x));
    exam.pop();
    for _ in 0..2 {
        exam.push();
        exam.assert(|t| t.lt(x, y));
        exam.push();
        exam.push();
        exam.assert(|t| t.lt(y, Term::ZERO));
        exam.expect(Unsat, Easy)?;
        exam.pop();
        exam.expect(Sat, Easy)?;
        exam.pop();
        exam.assert(|t| t.le(y, x));
        exam.expect(Unsat, Easy)?;
        exam.pop();
    }
    exam.assert(|t| t.lt(y, Term::ZERO));
    exam.expect(Sat, Easy)
}

fn resets(exam: &mut Exam) -> Result<(), Failure> {
    for number in 0..3 {
        exam.begin("reset drops everything, and the arena may change");
        let [x] = variables(exam);
        exam.assert(|t| equals(t, x, number));
        exam.expect(Sat, Easy)?;
        exam.assert(|_| Term::FALSE);
        exam.push();
        exam.expect(Unsat, Easy)?;
    }
    Ok(())
}

fn integers(exam: &mut Exam) -> Result<(), Failure> {
    exam.begin("integers are unbounded, and not fractions");
    let [x, y, z] = variables(exam);
    exam.assert(|t| equals(t, x, i128::MIN));
    exam.assert(|t| t.lt(y, x));
    exam.expect(Sat, Easy)?;
    let (even, twice_z) = (exam.terms.add(y, y), exam.terms.add(z, z));
    exam.assert(|t| t.lt(twice_z, x));
    exam.assert(|t| t.lt(even, x));
    exam.expect(Sat, Easy)?;
    let odd = exam.terms.add(twice_z, Term::ONE);
    exam.assert(|t| t.eq(x, odd));
    exam.expect(Unsat, Hard)
}

fn truncation(exam: &mut Exam) -> Result<(), Failure> {
    for (dividend, divisor) in [(7, 2), (-7, 2), (7, -2), (-7, -2)] {
        for by_variable in [false, true] {
            exam.begin(format!("{dividend} / {divisor} rounds toward zero"));
            let [x, d] = variables(exam);
            exam.assert(|t| equals(t, x, dividend));
            exam.assert(|t| equals(t, d, divisor));
            let (by, difficulty) = match by_variable {
                true => (d, Hard),
                false => (exam.terms.int(divisor), Easy),
            };
            let (quotient, remainder) = (exam.terms.quotient(x, by), exam.terms.remainder(x, by));
            exam.push();
            exam.assert(|t| equals(t, quotient, dividend / divisor));
            exam.assert(|t| equals(t, remainder, dividend % divisor));
            exam.expect(Sat, difficulty)?;
            exam.pop();
            exam.assert(|t| equals(t, remainder, -(dividend % divisor)));
            exam.expect(Unsat, difficulty)?;
        }
    }
    Ok(())
}

fn division_by_zero(exam: &mut Exam) -> Result<(), Failure> {
    exam.begin("division by zero is some function of the dividend");
    let [x, y] = variables(exam);
    let [of_x, of_y] = [x, y].map(|dividend| exam.terms.quotient(dividend, Term::ZERO));
    let remainder = exam.terms.remainder(x, Term::ZERO);
    exam.assert(|t| equals(t, of_x, 5));
    exam.assert(|t| equals(t, of_y, -6));
    exam.assert(|t| t.lt(x, remainder));
    exam.expect(Sat, Hard)?;
    exam.assert(|t| t.eq(x, y));
    exam.expect(Unsat, Hard)
}

fn functions(exam: &mut Exam) -> Result<(), Failure> {
    exam.begin("equal arguments give equal results, asserted or only wanted");
    let [x, y, z] = variables(exam);
    let terms = &mut exam.terms;
    let f = terms.symbol(&[Sort::Int, Sort::Bool], Sort::Int);
    let constant = terms.symbol(&[], Sort::Bool);
    let flag = terms.apply(constant, &[]);
    let [of_x, of_y, _] = [x, y, z].map(|argument| terms.apply(f, &[argument, flag]));
    exam.assert(|t| t.lt(of_x, of_y));
    exam.assert(|t| t.eq(y, z));
    exam.assert(|t| t.le(x, y));
    exam.expect(Sat, Easy)?;
    exam.assert(|t| t.le(y, x));
    exam.expect(Unsat, Easy)
}
