//! Large queries. A work limit in proportion to their size stands in for a clock, and the test
//! threads' small stacks show that nothing recurses.

use ranger_smt::{Answer, Backend, Sort, Term, Terms, Value, to_smtlib, with_lemmas};

use crate::support::{check, installed};

const SIZE: i32 = 1000;

fn is_proved(terms: &mut Terms, facts: &[Term], goal: Term) -> bool {
    let backend = Backend::builtin().with_work_limit(1000 * facts.len().max(SIZE as usize) as u64);
    let assertions = [facts, &[terms.not(goal)]].concat();
    match check(&backend, terms, &assertions, &[goal]) {
        Answer::Unsat => true,
        Answer::Sat(values) => values != [Value::Bool(false)],
        Answer::Unknown(why) => panic!("{why}"),
    }
}

/// That `term <= start + bound` is proved, and refuted for one less.
fn assert_greatest(terms: &mut Terms, facts: &[Term], term: Term, start: Term, bound: i32) {
    let bound = terms.int(bound);
    let limit = terms.add(start, bound);
    let (tight, too_tight) = (terms.le(term, limit), terms.lt(term, limit));
    assert!(is_proved(terms, facts, tight));
    assert!(!is_proved(terms, facts, too_tight));
}

#[test]
fn a_chain_of_diamonds() {
    let mut terms = Terms::new();
    let first = terms.variable(Sort::Int);
    let (mut x, mut facts) = (first, Vec::new());
    for _ in 0..SIZE {
        let (condition, next) = (terms.variable(Sort::Bool), terms.variable(Sort::Int));
        let more = terms.add(x, Term::ONE);
        let (grown, same) = (terms.eq(next, more), terms.eq(next, x));
        facts.extend([
            terms.ite(condition, grown, same),
            terms.le(x, next),
            terms.le(next, more),
        ]);
        x = next;
    }
    assert_greatest(&mut terms, &facts, x, first, SIZE);
}

#[test]
fn else_if_chains() {
    for comparison in [Terms::eq, Terms::le] {
        let mut terms = Terms::new();
        let [x, result] = [(); 2].map(|()| terms.variable(Sort::Int));
        let mut nested = terms.eq(result, Term::ZERO);
        let (mut ite, mut phi, mut phis) = (Term::ZERO, Term::ZERO, Vec::new());
        for case in (1..=SIZE).rev() {
            let case = terms.int(case);
            let (condition, taken) = (comparison(&mut terms, x, case), terms.eq(result, case));
            nested = terms.ite(condition, taken, nested);
            ite = terms.ite(condition, case, ite);
            let outer = terms.variable(Sort::Int);
            let (taken, passed) = (terms.eq(outer, case), terms.eq(outer, phi));
            phis.push(terms.ite(condition, taken, passed));
            phi = outer;
        }
        assert_greatest(&mut terms, &[nested], result, Term::ZERO, SIZE);
        assert_greatest(&mut terms, &[], ite, Term::ZERO, SIZE);
        assert_greatest(&mut terms, &phis, phi, Term::ZERO, SIZE);
    }
}

/// The midpoints of two binary searches, three halvings deep, make the Omega test explode.
#[test]
fn nested_halvings() {
    let mut terms = Terms::new();
    let [length, low, high] = [(); 3].map(|()| terms.variable(Sort::Int));
    let (two, last) = (terms.int(2), terms.sub(length, Term::ONE));
    let mut facts = vec![
        terms.le(Term::ZERO, low),
        terms.le(low, high),
        terms.le(high, last),
    ];
    let (mut ranges, mut middles) = (vec![(low, high), (Term::ZERO, last)], Vec::new());
    for at in 0..14 {
        let (from, to) = ranges[at];
        let width = terms.sub(to, from);
        let half = terms.quotient(width, two);
        let middle = terms.add(from, half);
        ranges.extend([
            (terms.add(middle, Term::ONE), to),
            (from, terms.sub(middle, Term::ONE)),
        ]);
        facts.extend([terms.le(from, middle), terms.le(middle, to)]);
        middles.push(middle);
    }
    for (a, b) in middles
        .iter()
        .step_by(2)
        .zip(middles.iter().skip(1).step_by(2).rev())
    {
        for goal in [terms.le(*a, *b), terms.ne(*a, *b), terms.ge(*a, *b)] {
            let assertions = [&facts[..], &[terms.not(goal)]].concat();
            let expected = check(&installed(Backend::z3()), &terms, &assertions, &[]);
            assert_eq!(
                is_proved(&mut terms, &facts, goal),
                expected == Answer::Unsat
            );
        }
    }
}

#[test]
fn many_goals_at_once() {
    let mut terms = Terms::new();
    let variables: Vec<_> = (0..45).map(|_| terms.variable(Sort::Int)).collect();
    let facts: Vec<_> = variables
        .windows(2)
        .map(|pair| terms.lt(pair[0], pair[1]))
        .collect();
    let mut goals = Vec::new();
    for (at, later) in variables.iter().enumerate() {
        goals.extend(
            variables[..at]
                .iter()
                .map(|earlier| terms.le(*earlier, *later)),
        );
    }
    let goal = terms.all(goals);
    assert!(is_proved(&mut terms, &facts, goal));
    assert!(!is_proved(&mut terms, &facts[1..], goal));
}

#[test]
fn many_objects_with_different_lengths() {
    let mut terms = Terms::new();
    let length = terms.symbol(&[Sort::Int], Sort::Int);
    let (mut last, mut facts) = (Term::ZERO, Vec::new());
    for _ in 0..SIZE {
        let object = terms.variable(Sort::Int);
        let next = terms.apply(length, &[object]);
        facts.extend([terms.lt(last, next), terms.ne(object, Term::ZERO)]);
        last = next;
    }
    let opposite = terms.neg(last);
    assert_greatest(&mut terms, &facts, opposite, Term::ZERO, -SIZE);
}

#[test]
fn long_sums_and_conjunctions() {
    let mut terms = Terms::new();
    let (mut sum, mut all) = (Term::ZERO, Term::TRUE);
    for _ in 0..20 * SIZE {
        let x = terms.variable(Sort::Int);
        let small = terms.le(x, Term::ZERO);
        (sum, all) = (terms.add(sum, x), terms.and(all, small));
    }
    let operands: usize = terms.iter().map(|term| terms.children(term).count()).sum();
    assert!(operands < 50 * 20 * SIZE as usize);
    let positive = terms.gt(sum, Term::ZERO);
    let answer = check(&Backend::builtin(), &terms, &[positive], &[sum]);
    assert_eq!(answer, Answer::Sat(vec![Value::Int(1.into())]));
    let answer = check(&Backend::builtin(), &terms, &[all, positive], &[]);
    assert!(!matches!(answer, Answer::Sat(_)));
}

#[test]
fn deep_shared_terms() {
    let mut terms = Terms::new();
    let [x, y] = [(); 2].map(|()| terms.variable(Sort::Int));
    let f = terms.symbol(&[Sort::Int, Sort::Int], Sort::Int);
    let tower = |terms: &mut Terms, base| (0..20 * SIZE).fold(base, |t, _| terms.apply(f, &[t, t]));
    let (of_x, of_y) = (tower(&mut terms, x), tower(&mut terms, y));
    assert_eq!(terms.depth(of_x), 20 * SIZE as u32);
    assert_eq!(terms.substitute(of_x, &[(x, y)]), of_y);
    let square = terms.mul(of_x, of_x);
    let negative = terms.lt(square, Term::ZERO);
    assert!(to_smtlib(&terms, &[negative]).len() < 100 * 20 * SIZE as usize);
    let assertions = with_lemmas(&mut terms, &[negative]);
    assert_eq!(
        check(&Backend::builtin(), &terms, &assertions, &[]),
        Answer::Unsat
    );
}
