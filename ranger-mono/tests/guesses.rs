//! Each family of guesses is proposed at its effort, and nothing is proposed in vain.

use ranger_mono::guess::{Effort, Merge, Outline, Site, guesses};
use ranger_smt::{Sort, Term, Terms};

/// An outline under construction, with its requirements.
#[derive(Default)]
struct Sketch {
    terms: Terms,
    outline: Outline,
    goals: Vec<Term>,
}

impl Sketch {
    fn variables<const N: usize>(&mut self) -> [Term; N] {
        [(); N].map(|()| self.terms.variable(Sort::Int))
    }

    /// `constant + Σ weight * term`.
    fn sum(&mut self, summands: &[(i32, Term)], constant: i32) -> Term {
        let start = self.terms.int(constant);
        summands.iter().fold(start, |sum, &(weight, term)| {
            let weight = self.terms.int(weight);
            let summand = self.terms.mul(weight, term);
            self.terms.add(sum, summand)
        })
    }

    fn plus(&mut self, term: Term, constant: i32) -> Term {
        self.sum(&[(1, term)], constant)
    }

    /// A loop whose variables start at 0, and get the values of one of `rounds` while `guard` holds.
    fn repeat(&mut self, variables: &[Term], guard: Term, rounds: &[&[Term]]) -> &mut Site {
        let mut site = Site::default();
        site.variables = variables.to_vec();
        site.entry = Some(vec![Term::ZERO; variables.len()]);
        site.inputs = rounds.iter().map(|round| round.to_vec()).collect();
        site.guards = vec![guard];
        site.inside = self.outline.facts.len()..self.outline.facts.len() + 1;
        self.outline.facts.push(guard);
        self.outline.sites.push(site);
        self.outline.sites.last_mut().unwrap()
    }

    /// A requirement that comes after all loops so far.
    fn require_below(&mut self, value: Term, limit: Term) {
        let goal = self.terms.lt(value, limit);
        self.goals.push(goal);
        self.outline
            .requirements
            .push((goal, self.outline.facts.len() + 1));
    }

    fn guesses(&mut self, effort: Effort) -> Vec<Vec<Term>> {
        guesses(&mut self.terms, &self.outline, &self.goals, effort)
    }

    /// The least effort at which a guess is made for the first site.
    fn effort_for(&mut self, guess: Term) -> Option<Effort> {
        Effort::ALL
            .iter()
            .copied()
            .find(|&effort| self.guesses(effort)[0].contains(&guess))
    }
}

/// `for (i = 0; i < n; i += 1)`, in which `w` rises by one of `steps` and must stay below `size`.
fn cursors(steps: &[i32]) -> (Sketch, [Term; 3]) {
    let mut s = Sketch::default();
    let [n, size, i, w] = s.variables();
    let guard = s.terms.lt(i, n);
    let rounds: Vec<_> = steps
        .iter()
        .map(|&step| [s.plus(i, 1), s.plus(w, step)])
        .collect();
    s.repeat(
        &[i, w],
        guard,
        &rounds.iter().map(|it| &it[..]).collect::<Vec<_>>(),
    );
    s.require_below(w, size);
    (s, [n, i, w])
}

#[test]
fn a_counting_loop_gets_one_guess_and_it_is_true() {
    let mut s = Sketch::default();
    let [n, i, total] = s.variables();
    let (guard, next) = (s.terms.lt(i, n), [s.plus(i, 1), s.terms.add(total, i)]);
    s.repeat(&[i, total], guard, &[&next]);
    let is_natural = s.terms.ge(i, Term::ZERO);
    s.goals.push(is_natural);
    s.outline.requirements.push((is_natural, 1));
    assert_eq!(s.guesses(Effort::Monotone), [[is_natural]]);
}

#[test]
fn a_guard_bounds_a_variable_whose_last_value_matters() {
    let (mut s, [n, i, _]) = cursors(&[1]);
    let bound = s.terms.le(i, n);
    assert_eq!(s.effort_for(bound), Some(Effort::Monotone));
}

#[test]
fn rates_have_coefficients_and_a_direction() {
    let (mut s, [_, i, w]) = cursors(&[1, 2]);
    let twice = s.sum(&[(2, i)], 0);
    let [slower, faster, wrong] = [(w, twice), (i, w), (twice, w)].map(|(a, b)| s.terms.le(a, b));
    assert_eq!(s.effort_for(slower), Some(Effort::Monotone));
    assert_eq!(s.effort_for(faster), Some(Effort::Monotone));
    assert_eq!(s.effort_for(wrong), None);
}

#[test]
fn equalities_are_found_through_merges() {
    let mut s = Sketch::default();
    let [n, i, j, k, next_i, next_j] = s.variables();
    let mut merge = Merge::default();
    merge.outputs = vec![next_i, next_j];
    merge.arms = vec![vec![s.plus(i, 1), j], vec![i, s.plus(j, 1)]];
    s.outline.merges.push(merge);
    let (guard, next_k) = (s.terms.lt(k, n), s.plus(k, 1));
    s.repeat(&[i, j, k], guard, &[&[next_i, next_j, next_k]]);
    s.require_below(i, n);
    s.require_below(j, n);
    let both = s.terms.add(i, j);
    let equality = s.terms.eq(k, both);
    assert_eq!(s.effort_for(equality), Some(Effort::Monotone));
}

#[test]
fn a_need_loses_its_quotient() {
    let mut s = Sketch::default();
    let [n, lo, hi] = s.variables();
    let (both, two) = (s.terms.add(lo, hi), s.terms.int(2));
    let middle = s.terms.quotient(both, two);
    let (guard, above) = (s.terms.lt(lo, hi), s.plus(middle, 1));
    s.repeat(&[lo, hi], guard, &[&[above, hi], &[lo, middle]]);
    s.require_below(middle, n);
    let twice = s.sum(&[(2, n)], 0);
    let linear = s.terms.lt(both, twice);
    assert_eq!(s.effort_for(linear), Some(Effort::Needs));
    let all = s.guesses(Effort::Relations).concat();
    assert!(!s.terms.subterms(&all, |_| true).contains(&middle));
}

#[test]
fn steps_with_a_common_divisor_give_a_congruence() {
    let (mut s, [_, _, w]) = cursors(&[3, 6]);
    let three = s.terms.int(3);
    let rest = s.terms.remainder(w, three);
    let congruence = s.terms.eq(rest, Term::ZERO);
    assert_eq!(s.effort_for(congruence), Some(Effort::Relations));
}

#[test]
fn a_variable_that_is_set_to_constants_stays_among_them() {
    let mut s = Sketch::default();
    let [n, state] = s.variables();
    let values = [0, 4, 9].map(|it| s.terms.int(it));
    s.repeat(&[state], Term::TRUE, &[&[values[1]], &[values[2]]]);
    s.require_below(state, n);
    let cases = values.map(|value| s.terms.eq(state, value));
    let set = s.terms.any(cases);
    assert_eq!(s.effort_for(set), Some(Effort::Relations));
}

#[test]
fn a_fixed_stride_gives_a_product() {
    let mut s = Sketch::default();
    let [height, width, size, row, k] = s.variables();
    let (guard, next) = (
        s.terms.lt(row, height),
        [s.plus(row, 1), s.terms.add(k, width)],
    );
    s.repeat(&[row, k], guard, &[&next]);
    s.require_below(k, size);
    let product = s.terms.mul(row, width);
    let bound = s.terms.le(k, product);
    assert_eq!(s.effort_for(bound), Some(Effort::Conditions));
}

#[test]
fn a_need_may_hold_only_under_a_flag() {
    let mut s = Sketch::default();
    let [n, i, at] = s.variables();
    let found = s.terms.variable(Sort::Bool);
    let (guard, next) = (s.terms.lt(i, n), s.plus(i, 1));
    let site = s.repeat(
        &[i, at, found],
        guard,
        &[&[next, i, Term::TRUE], &[next, at, found]],
    );
    site.entry = Some(vec![Term::ZERO, Term::ZERO, Term::FALSE]);
    s.outline.facts.push(found);
    s.require_below(at, n);
    let guarded = s.terms.implies(found, s.goals[0]);
    assert_eq!(s.effort_for(guarded), Some(Effort::Conditions));
}

#[test]
fn the_length_of_a_reassigned_object_is_a_quantity() {
    let mut s = Sketch::default();
    let [first, buffer, bigger] = s.variables();
    let length = s.terms.symbol(&[Sort::Int], Sort::Int);
    let [at_first, now] = [first, buffer].map(|it| s.terms.apply(length, &[it]));
    let site = s.repeat(&[buffer], Term::TRUE, &[&[bigger]]);
    (site.entry, site.opaque) = (Some(vec![first]), vec![buffer]);
    s.require_below(Term::ZERO, now);
    s.require_below(Term::ZERO, at_first);
    let grows = s.terms.le(at_first, now);
    assert_eq!(s.effort_for(grows), Some(Effort::Monotone));
}

#[test]
fn what_is_needed_of_an_element_is_guessed_of_all_but_the_fill() {
    let mut s = Sketch::default();
    let [n, element, read] = s.variables();
    let mut site = Site::default();
    site.variables = vec![element];
    (site.inputs, site.reads) = (vec![vec![Term::ZERO]], vec![vec![read]]);
    s.outline.sites.push(site);
    s.require_below(read, n);
    let (is_index, is_fill) = (s.terms.lt(element, n), s.terms.eq(element, Term::ZERO));
    let either = s.terms.or(is_fill, is_index);
    assert_eq!(s.effort_for(is_index), Some(Effort::Needs));
    assert_eq!(s.effort_for(either), Some(Effort::Needs));
}

#[test]
fn what_is_verified_is_not_proposed_again() {
    let (mut s, [_, i, _]) = cursors(&[1]);
    let minus_one = s.terms.int(-1);
    let [known, weaker] = [Term::ZERO, minus_one].map(|least| s.terms.ge(i, least));
    s.outline.sites[0].verified.push(known);
    assert_eq!(
        [known, weaker].map(|guess| s.effort_for(guess)),
        [None, None]
    );
}

#[test]
fn of_a_thousand_loops_only_the_one_with_an_open_requirement_gets_rich_guesses() {
    let mut s = Sketch::default();
    let [n] = s.variables();
    for _ in 0..1000 {
        let [i] = s.variables();
        let (guard, next) = (s.terms.le(i, n), s.plus(i, 1));
        s.repeat(&[i], guard, &[&[next]]);
    }
    let goal = s.terms.lt(s.outline.sites[500].variables[0], n);
    s.goals.push(goal);
    let found = s.guesses(Effort::Conditions);
    let guessed: Vec<_> = (0..1000).filter(|&site| !found[site].is_empty()).collect();
    assert_eq!(guessed, [500]);
}
