//! What the clauses leave out: that functions are functions, and what products and divisions by
//! a variable are. Each lemma is added only when a candidate model breaks it.

use std::collections::hash_map::Entry;

use ircorne::Integer;
use rustc_hash::{FxHashMap, FxHashSet};

use super::clauses::Literal;
use super::encoding::{Encoding, define_division};
use super::search::{Literals, Search};
use super::work::Work;
use crate::model::{Model, default_value};
use crate::{Linear, Node, Sort, Term, Terms, Value};

/// Products are compared in pairs only while there are at most this many.
const MOST_COMPARED_PRODUCTS: usize = 24;

/// A way in which a candidate model is wrong.
pub(super) enum Flaw {
    /// Two calls have equal arguments and different results.
    Incongruent(Term, Term),
    /// The product of two sums, whose values are given, is not the third sum.
    Product(Box<[Linear; 3]>, [Integer; 2]),
    /// A quotient or remainder is wrong for this value of its divisor.
    Division(Term, Integer),
}

/// The value that the search has for a variable of its own.
pub(super) fn candidate(terms: &Terms, encoding: &Encoding, search: &Search, term: Term) -> Value {
    match (terms.sort(term), encoding.literal(term)) {
        (_, None) => default_value(terms, term),
        (Sort::Int, _) => Value::Int(search.arithmetic.value(term).clone()),
        (Sort::Bool, Some(literal)) => Value::Bool(search.holds(literal)),
    }
}

fn is_deferred(terms: &Terms, term: Term) -> bool {
    match terms.node(term) {
        Node::Apply(..) | Node::Product(..) => true,
        _ => terms.may_divide_by_zero(term),
    }
}

/// The flaws of the search's model.
pub(super) fn flaws(
    terms: &Terms,
    encoding: &Encoding,
    search: &Search,
    model: &mut Model,
) -> Vec<Flaw> {
    let choose = |term| candidate(terms, encoding, search, term);
    let (mut flaws, mut products) = (Vec::new(), Vec::new());
    let mut first_calls = FxHashMap::default();
    model.clear(terms);
    for &term in encoding
        .encoded()
        .iter()
        .filter(|t| is_deferred(terms, **t))
    {
        for operand in terms.children(term) {
            model.evaluate(terms, operand, &choose);
        }
        model.set(term, Some(choose(term)));
        match model.call(terms, term).map(|call| first_calls.entry(call)) {
            Some(Entry::Vacant(entry)) => drop(entry.insert(term)),
            Some(Entry::Occupied(first)) if choose(*first.get()) != choose(term) => {
                flaws.push(Flaw::Incongruent(*first.get(), term));
            }
            _ => {}
        }
        if let Node::Product(a, b) = *terms.node(term) {
            products.push((a, b, term));
        }
        flaws.extend(arithmetic_flaw(terms, term, search));
    }
    if products.len() <= MOST_COMPARED_PRODUCTS {
        flaws.extend(order_flaws(terms, &products, search));
    }
    flaws
}

fn arithmetic_flaw(terms: &Terms, term: Term, search: &Search) -> Option<Flaw> {
    let value = |term| search.arithmetic.evaluate(&terms.linear(term));
    let (result, divisor) = match *terms.node(term) {
        Node::Product(a, b) => return product_flaw([a, b, term].map(|t| terms.linear(t)), search),
        Node::Quotient(a, b) => (value(a).quotient(&value(b))?, b),
        Node::Remainder(a, b) => (value(a).remainder(&value(b))?, b),
        _ => return None,
    };
    (result != value(term)).then(|| Flaw::Division(term, value(divisor)))
}

fn product_flaw(sums: [Linear; 3], search: &Search) -> Option<Flaw> {
    let [a, b, product] = sums.each_ref().map(|sum| search.arithmetic.evaluate(sum));
    (&a * &b != product).then(|| Flaw::Product(Box::new(sums), [a, b]))
}

/// `a*w - b*w` is the product of `a - b` and `w`.
fn order_flaws(terms: &Terms, products: &[(Term, Term, Term)], search: &Search) -> Vec<Flaw> {
    let difference = |a, b| terms.linear(a).plus(-1, &terms.linear(b));
    let mut flaws = Vec::new();
    for (at, &(a, b, first)) in products.iter().enumerate() {
        for &(c, d, second) in &products[..at] {
            let matchings = [(a, b, c, d), (a, b, d, c), (b, a, c, d), (b, a, d, c)];
            if let Some(&(shared, x, _, y)) = matchings.iter().find(|(w, _, v, _)| w == v) {
                let sums = [
                    difference(x, y),
                    terms.linear(shared),
                    difference(first, second),
                ];
                flaws.extend(product_flaw(sums, search));
            }
        }
    }
    flaws
}

/// Moves apart the variables that made calls collide, where no row objects, which is far cheaper
/// than a lemma. Each variable moves once. Returns whether any did.
pub(super) fn separate(
    terms: &Terms,
    flaws: &[Flaw],
    moved: &mut FxHashSet<Term>,
    search: &mut Search,
) -> bool {
    let mut any_moved = false;
    for flaw in flaws {
        let Flaw::Incongruent(first, second) = *flaw else {
            continue;
        };
        let pairs = terms.children(second).zip(terms.children(first));
        let mut differing = pairs.filter(|(a, b)| a != b).flat_map(|(a, b)| [a, b]);
        any_moved |= differing.any(|argument| {
            let is_free = matches!(terms.node(argument), Node::Variable(_) | Node::Apply(..));
            is_free && terms.sort(argument) == Sort::Int && moved.insert(argument) && {
                let (old, step) = (
                    search.arithmetic.value(argument),
                    Integer::from(moved.len()),
                );
                let mut values = [old + &step, old - &step].into_iter();
                values.any(|value| {
                    search
                        .arithmetic
                        .try_move(argument, value, &mut search.work)
                })
            }
        });
    }
    any_moved
}

impl Flaw {
    /// Whether lemmas of this kind can go on for ever.
    pub(super) fn is_nonlinear(&self) -> bool {
        !matches!(self, Self::Incongruent(..))
    }

    /// Asserts a valid lemma that rules the flaw out.
    pub(super) fn exclude(self, terms: &Terms, encoding: &Encoding, search: &mut Search) {
        search.work.note(200);
        match self {
            Self::Incongruent(first, second) => {
                let mut equal = |a, b| equality(terms, encoding, a, b, search);
                let arguments = terms.children(first).zip(terms.children(second));
                let mut lemma: Literals = arguments.map(|(a, b)| !equal(a, b)).collect();
                lemma.push(equal(first, second));
                search.require(lemma);
            }
            Self::Product(sums, point) => exclude_by_tangent_plane(*sums, point, search),
            Self::Division(term, value) => {
                if let Node::Quotient(_, divisor) | Node::Remainder(_, divisor) = *terms.node(term)
                {
                    let guard = search.equation(terms.linear(divisor).offset(-&value));
                    define_division(terms, term, &value, guard, search);
                }
            }
        }
    }
}

fn equality(terms: &Terms, encoding: &Encoding, a: Term, b: Term, search: &mut Search) -> Literal {
    if terms.sort(a) == Sort::Int {
        return search.equation(terms.linear(a).plus(-1, &terms.linear(b)));
    }
    let (a, b) = (encoding.known(a), encoding.known(b));
    let cases = [!search.any([a, b]), !search.any([!a, !b])];
    search.any(cases)
}

/// The signs of `a - x` and `b - y` give that of their product, which is linear in `a * b`.
fn exclude_by_tangent_plane(
    [a, b, product]: [Linear; 3],
    [x, y]: [Integer; 2],
    search: &mut Search,
) {
    search.work.note(50 * Work::weight(x.bits() + y.bits()));
    let shifted_product = product.plus(-&y, &a).plus(-&x, &b).offset(&x * &y);
    let [a, b, product] = [a.offset(-x), b.offset(-y), shifted_product]
        .map(|sum| [search.atom(sum.negated()), search.atom(sum)]);
    for (a_sign, b_sign) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
        search.require([!a[a_sign], !b[b_sign], product[a_sign ^ b_sign]]);
    }
}
