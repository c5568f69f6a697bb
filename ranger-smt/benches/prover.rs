//! The embedded prover on queries shaped like the checker's.
#![allow(missing_docs, reason = "criterion's macros define undocumented items")]

use criterion::{Criterion, criterion_group, criterion_main};
use ranger_smt::{Answer, Backend, Solver, Sort, Term, Terms, with_lemmas};

/// The facts of one pass through a loop of two cursors, and guesses at its invariant.
fn cursor_loop(terms: &mut Terms) -> (Vec<Term>, Vec<Term>) {
    let length = terms.symbol(&[Sort::Int], Sort::Int);
    let arrays = [(); 3].map(|()| terms.variable(Sort::Int));
    let [n, m, total] = arrays.map(|array| terms.apply(length, &[array]));
    let [i, j, k, even, x, y, i2, j2] = [(); 8].map(|()| terms.variable(Sort::Int));
    let two = terms.int(2);
    let (both, used, parity) = (terms.add(n, m), terms.add(i, j), terms.remainder(even, two));
    let mut facts = vec![
        terms.eq(total, both),
        terms.eq(k, used),
        terms.eq(parity, Term::ZERO),
    ];
    facts.extend([n, m, total, i, j, k, even].map(|term| terms.le(Term::ZERO, term)));
    facts.extend([(i, n), (j, m), (k, total)].map(|(index, end)| terms.lt(index, end)));
    let [next_i, next_j, k2] = [i, j, k].map(|term| terms.add(term, Term::ONE));
    let [left, right] = [(next_i, j), (i, next_j)].map(|(new_i, new_j)| {
        let both = [terms.eq(i2, new_i), terms.eq(j2, new_j)];
        terms.all(both)
    });
    let smaller = terms.le(x, y);
    facts.push(terms.ite(smaller, left, right));
    let values = [
        Term::ZERO,
        n,
        m,
        total,
        i2,
        j2,
        k2,
        terms.add(even, two),
        terms.add(i2, j2),
    ];
    let mut guesses = Vec::new();
    for (a, b) in values.iter().flat_map(|a| values.map(|b| (*a, b))) {
        guesses.extend([terms.le(a, b), terms.lt(a, b)]);
    }
    (facts, guesses)
}

/// Drops guesses until the rest hold. Returns how many queries that took.
fn guess_and_verify(
    solver: &mut dyn Solver,
    terms: &mut Terms,
    facts: &[Term],
    mut guesses: Vec<Term>,
) -> usize {
    solver.reset();
    facts.iter().for_each(|fact| solver.assert(terms, *fact));
    let mut queries = 0;
    loop {
        queries += 1;
        let all = terms.all(guesses.iter().copied());
        let refutation = terms.not(all);
        solver.push();
        solver.assert(terms, refutation);
        let mut values = match solver.check(terms, &guesses) {
            Answer::Sat(values) => values.into_iter(),
            Answer::Unsat => return queries,
            Answer::Unknown(why) => panic!("{why}"),
        };
        solver.pop();
        guesses.retain(|_| values.next().and_then(|value| value.as_bool()) == Some(true));
    }
}

fn assert_unsat(solver: &mut dyn Solver, terms: &Terms, assertions: &[Term]) {
    solver.reset();
    assertions
        .iter()
        .for_each(|assertion| solver.assert(terms, *assertion));
    assert_eq!(solver.check(terms, &[]), Answer::Unsat);
}

fn loops(criterion: &mut Criterion) {
    let (mut solver, mut terms) = (Backend::builtin().start(), Terms::new());
    let (facts, guesses) = cursor_loop(&mut terms);
    let mut run = || guess_and_verify(&mut *solver, &mut terms, &facts, guesses.clone());
    let name = format!("{} guesses in {} queries", guesses.len(), run());
    criterion.bench_function(&name, |bencher| bencher.iter(&mut run));
}

fn grid_index(criterion: &mut Criterion) {
    let mut solver = Backend::builtin().start();
    let mut run = || {
        let mut terms = Terms::new();
        let [h, w, r, c] = [(); 4].map(|()| terms.variable(Sort::Int));
        let (size, row) = (terms.mul(h, w), terms.mul(r, w));
        let index = terms.add(row, c);
        let mut assertions = vec![terms.ge(index, size), terms.lt(r, h), terms.lt(c, w)];
        assertions.extend([r, c].map(|term| terms.le(Term::ZERO, term)));
        let assertions = with_lemmas(&mut terms, &assertions);
        assert_unsat(&mut *solver, &terms, &assertions);
    };
    criterion.bench_function("grid index, with its lemmas", |bencher| {
        bencher.iter(&mut run)
    });
}

fn else_if_chain(criterion: &mut Criterion) {
    for size in [100, 1000] {
        let (mut solver, mut terms) = (Backend::builtin().start(), Terms::new());
        let x = terms.variable(Sort::Int);
        let chain = (1..=size).rev().fold(Term::ZERO, |otherwise, case| {
            let case = terms.int(case);
            let condition = terms.eq(x, case);
            terms.ite(condition, case, otherwise)
        });
        let negative = terms.lt(chain, Term::ZERO);
        criterion.bench_function(&format!("else-if chain of {size}"), |bencher| {
            bencher.iter(|| assert_unsat(&mut *solver, &terms, &[negative]));
        });
    }
}

criterion_group!(benches, loops, grid_index, else_if_chain);
criterion_main!(benches);
