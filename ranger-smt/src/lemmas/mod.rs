//! Valid lemmas that let linear reasoning, with products as opaque leaves, prove the common
//! nonlinear goals. What the assertions say only guides the choice: each lemma holds by itself.

mod ranges;

use indexmap::IndexSet;
use ircorne::Integer;
use rustc_hash::FxBuildHasher;

use self::ranges::Ranges;
use crate::terms::Factors;
use crate::{Linear, Node, Term, Terms};

/// How many of a query's products and divisions get lemmas of their own. The newest are taken.
const MOST_OPERATIONS: usize = 64;
/// How many products, those that lemmas bring in included, are related to each other.
const MOST_RELATED: usize = 20;
/// How many of the comparisons that mention a factor are multiplied by its cofactor.
const MOST_MULTIPLIED: usize = 12;
/// Products without a common factor are compared only while there are at most this many.
const MOST_UNRELATED: usize = 6;

/// The assertions, followed by valid lemmas about the products, quotients and remainders in them.
/// Linear assertions get none.
pub fn with_lemmas(terms: &mut Terms, assertions: &[Term]) -> Vec<Term> {
    let mut all = assertions.to_vec();
    if assertions.iter().any(|term| terms.is_nonlinear(*term)) {
        all.extend(Lemmas::about(terms, assertions));
    }
    all
}

/// One side of a number.
#[derive(Clone, PartialEq, Eq)]
enum Bound {
    AtLeast(Integer),
    AtMost(Integer),
}

impl Bound {
    /// The sign `s` and number `k` for which the bound on `x` says `s * (x - k) >= 0`.
    fn parts(&self) -> (i32, &Integer) {
        match self {
            Self::AtLeast(number) => (1, number),
            Self::AtMost(number) => (-1, number),
        }
    }
}

const SIGNS: [Bound; 2] = [Bound::AtLeast(Integer::ZERO), Bound::AtMost(Integer::ZERO)];

/// Three sums, of which the last equals the product of the others.
struct Multiplication {
    left: Linear,
    right: Linear,
    product: Linear,
}

struct Lemmas<'t> {
    terms: &'t mut Terms,
    lemmas: IndexSet<Term, FxBuildHasher>,
    products: IndexSet<Term, FxBuildHasher>,
    /// The comparisons in the assertions, newest first.
    comparisons: Vec<Term>,
}

impl<'t> Lemmas<'t> {
    fn about(terms: &'t mut Terms, assertions: &[Term]) -> impl Iterator<Item = Term> + use<> {
        let subterms = terms.subterms(assertions, |_| true);
        let is_comparison =
            |t: &Term| matches!(terms.node(*t), Node::NonPositive(_) | Node::Zero(_));
        let comparisons = subterms
            .iter()
            .rev()
            .copied()
            .filter(is_comparison)
            .collect();
        let mut this = Self {
            terms,
            lemmas: IndexSet::default(),
            products: IndexSet::default(),
            comparisons,
        };
        let mut divisions = IndexSet::<_, FxBuildHasher>::default();
        for &term in subterms.iter().rev() {
            match *this.terms.node(term) {
                _ if this.products.len() + divisions.len() >= MOST_OPERATIONS => break,
                Node::Product(..) => drop(this.products.insert(term)),
                Node::Quotient(x, d) | Node::Remainder(x, d) if this.terms.as_int(d).is_none() => {
                    divisions.insert((x, d));
                }
                _ => {}
            }
        }
        let ranges = Ranges::of(this.terms, assertions, &subterms);
        for at in 0..this.products.len() {
            this.bounded_factors(this.products[at], &ranges);
            this.square_of_difference(this.products[at]);
        }
        for (dividend, divisor) in divisions {
            this.division(dividend, divisor);
            this.share(dividend, divisor);
        }
        this.complete_squares();
        this.relate_products();
        this.lemmas.into_iter().filter(|lemma| *lemma != Term::TRUE)
    }

    /// Goes through the products, those that earlier lemmas bring in included.
    fn relate_products(&mut self) {
        let original = self.products.len();
        let mut at = 0;
        while let Some(&product) = self.products.get_index(at) {
            for (factor, cofactor) in self.splits(product) {
                let multiplication = self.multiplication(factor, cofactor, product);
                self.signs(&multiplication);
                if at < original.min(MOST_RELATED) {
                    self.multiply_comparisons(factor, cofactor);
                }
            }
            for earlier in (0..at).take_while(|_| at < MOST_RELATED) {
                let may_be_unrelated = at < original && original <= MOST_UNRELATED;
                self.compare(product, self.products[earlier], may_be_unrelated);
            }
            at += 1;
        }
    }

    fn multiplication(&self, left: Term, right: Term, product: Term) -> Multiplication {
        let [left, right, product] = [left, right, product].map(|term| self.terms.linear(term));
        Multiplication {
            left,
            right,
            product,
        }
    }

    /// `left * right`. Its monomials get lemmas too, while there is room.
    fn multiply(&mut self, left: Term, right: Term) -> Term {
        let product = self.terms.mul(left, right);
        for (leaf, _) in self.terms.linear(product).leaves() {
            if matches!(self.terms.node(*leaf), Node::Product(..))
                && self.products.len() < MOST_OPERATIONS
            {
                self.products.insert(*leaf);
            }
        }
        product
    }

    fn product_of(&mut self, factors: &[Term]) -> Term {
        let product = factors.iter().fold(Term::ONE, |product, factor| {
            self.terms.mul(product, *factor)
        });
        self.multiply(product, Term::ONE)
    }

    fn factors(&self, product: Term) -> Factors {
        match *self.terms.node(product) {
            Node::Product(a, b) => (self.terms.factors(a, b)).unwrap_or_else(|| [a, b][..].into()),
            _ => [product][..].into(),
        }
    }

    /// The ways to write `product` as one factor times the rest.
    fn splits(&mut self, product: Term) -> Vec<(Term, Term)> {
        let factors = self.factors(product);
        let split = |at| {
            let mut rest = factors.clone();
            (rest.remove(at), self.product_of(&rest))
        };
        let mut splits: Vec<_> = (0..factors.len()).map(split).collect();
        splits.dedup();
        splits
    }

    /// If both factors are within their bounds, the product of the two margins is not negative.
    fn corner(&mut self, multiplication: &Multiplication, left_bound: &Bound, right_bound: &Bound) {
        let Multiplication {
            left,
            right,
            product,
        } = multiplication;
        let ((s, x), (t, y)) = (left_bound.parts(), right_bound.parts());
        let margins = product.clone().plus(-y, left).plus(-x, right).offset(x * y);
        let cases = [
            left.clone().offset(-x).scaled(&s.into()).offset(1),
            right.clone().offset(-y).scaled(&t.into()).offset(1),
            margins.scaled(&(-s * t).into()),
        ];
        let cases = cases.map(|case| self.terms.non_positive(case));
        self.lemmas.insert(self.terms.any(cases));
    }

    /// The product against small multiples of its right factor.
    fn signs(&mut self, multiplication: &Multiplication) {
        for step in 0..3 {
            for bound in [
                Bound::AtLeast(step.into()),
                Bound::AtMost((1 - step).into()),
            ] {
                for sign in &SIGNS {
                    self.corner(multiplication, &bound, sign);
                }
            }
        }
        let positive = Bound::AtLeast(Integer::ONE);
        self.corner(multiplication, &positive, &positive);
    }

    /// Where the squares of both factors occur too, `(a + b)²` and `(a - b)²` are not negative.
    fn complete_squares(&mut self) {
        for &product in &self.products {
            let Node::Product(a, b) = *self.terms.node(product) else {
                continue;
            };
            let squares = [a, b].map(|factor| self.terms.mul(factor, factor));
            if squares.iter().all(|square| self.products.contains(square)) {
                for base in [self.terms.add(a, b), self.terms.sub(a, b)] {
                    let square = self.terms.mul(base, base);
                    self.lemmas.insert(self.terms.le(Term::ZERO, square));
                }
            }
        }
    }

    /// Beside `x*x` and `y*y`, the product `x*y` is bounded: no integer lies strictly between two
    /// consecutive ones, so `(x - y - k) * (x - y - k - 1) >= 0`.
    fn square_of_difference(&mut self, product: Term) {
        let Node::Product(x, y) = *self.terms.node(product) else {
            return;
        };
        let squares = [x, y].map(|factor| self.terms.mul(factor, factor));
        if x == y || !squares.iter().all(|square| self.products.contains(square)) {
            return;
        }
        let gap = self.terms.linear(x).plus(-1, &self.terms.linear(y));
        for k in -2..2 {
            let [one, next] = [k, k + 1].map(|k| self.terms.sum(gap.clone().offset(-k)));
            let both = self.terms.mul(one, next);
            self.lemmas.insert(self.terms.ge(both, Term::ZERO));
        }
    }

    /// McCormick's envelope of a product.
    fn bounded_factors(&mut self, product: Term, ranges: &Ranges) {
        let Node::Product(left, right) = *self.terms.node(product) else {
            return;
        };
        let multiplication = self.multiplication(left, right, product);
        let right_bounds = ranges.bounds(self.terms, right);
        for left_bound in ranges.bounds(self.terms, left) {
            for right_bound in &right_bounds {
                self.corner(&multiplication, &left_bound, right_bound);
            }
        }
    }

    /// `a*w` against `b*w`, by the order of `a` and `b`.
    fn compare(&mut self, first: Term, second: Term, may_be_unrelated: bool) {
        let (mut only_first, mut only_second) = (self.factors(first), self.factors(second));
        let mut common = Factors::new();
        only_first.retain(|factor| {
            let shared = only_second.iter().position(|other| other == factor);
            common.extend(shared.map(|at| only_second.remove(at)));
            shared.is_none()
        });
        if common.is_empty() {
            if let ([a, b], [c, d], true) = (&only_first[..], &only_second[..], may_be_unrelated) {
                for [a, b, c, d] in [[a, b, c, d], [a, b, d, c], [b, a, c, d], [b, a, d, c]] {
                    self.dominate([*a, *b, first], [*c, *d, second]);
                    self.dominate([*c, *d, second], [*a, *b, first]);
                }
            }
            return;
        }
        let [a, b, shared] = [only_first, only_second, common].map(|part| self.product_of(&part));
        let (gap, difference) = (self.terms.sub(a, b), self.terms.sub(first, second));
        let multiplication = self.multiplication(gap, shared, difference);
        // With both ends of -1, 0 and 1, a gap of exactly one of them gives the difference.
        for step in -1..2 {
            for bound in [Bound::AtLeast(step.into()), Bound::AtMost((-step).into())] {
                for sign in &SIGNS {
                    self.corner(&multiplication, &bound, sign);
                }
            }
        }
    }

    /// From `0 <= a <= c` and `0 <= b <= d`, `a*b <= c*d`, with `d` to spare if `a < c`.
    fn dominate(&mut self, [a, b, small]: [Term; 3], [c, d, large]: [Term; 3]) {
        let terms = &mut *self.terms;
        let escapes = [
            terms.lt(a, Term::ZERO),
            terms.lt(b, Term::ZERO),
            terms.gt(b, d),
        ];
        let with_room = terms.add(small, d);
        let weak = [terms.gt(a, c), terms.le(small, large)];
        let strict = [terms.ge(a, c), terms.le(with_room, large)];
        for cases in [weak, strict] {
            self.lemmas
                .insert(terms.any(escapes.into_iter().chain(cases)));
        }
    }

    /// Multiplies comparisons that mention `factor` by `cofactor`: equations always, and
    /// inequalities when that brings in no new product.
    fn multiply_comparisons(&mut self, factor: Term, cofactor: Term) {
        let mut room = MOST_MULTIPLIED;
        for at in 0..self.comparisons.len() {
            let comparison = self.comparisons[at];
            let (Node::Zero(sum) | Node::NonPositive(sum)) = *self.terms.node(comparison) else {
                continue;
            };
            let linear = self.terms.linear(sum);
            if room == 0 || linear.coefficient(factor).is_zero() {
                continue;
            }
            if let Node::Zero(_) = self.terms.node(comparison) {
                let scaled = self.multiply(sum, cofactor);
                let vanishes = self.terms.eq(scaled, Term::ZERO);
                self.lemmas.insert(self.terms.implies(comparison, vanishes));
            } else if (linear.leaves().iter())
                .all(|(leaf, _)| self.products.contains(&self.terms.mul(*leaf, cofactor)))
            {
                let scaled = self.terms.mul(sum, cofactor);
                let multiplication = self.multiplication(sum, cofactor, scaled);
                for bound in [Bound::AtMost(Integer::ZERO), Bound::AtLeast(Integer::ONE)] {
                    self.corner(&multiplication, &bound, &Bound::AtLeast(Integer::ZERO));
                }
            } else {
                continue;
            }
            room -= 1;
        }
    }

    /// Unless the divisor is zero, the dividend is a multiple of it plus a smaller remainder that
    /// lies between zero and the dividend.
    fn division(&mut self, dividend: Term, divisor: Term) {
        let quotient = self.terms.quotient(dividend, divisor);
        let remainder = self.terms.remainder(dividend, divisor);
        let multiple = self.multiply(quotient, divisor);
        self.signs(&self.multiplication(quotient, divisor, multiple));
        self.signs(&self.multiplication(divisor, quotient, multiple));
        let terms = &mut *self.terms;
        let whole = terms.add(multiple, remainder);
        let mut facts = vec![terms.eq(dividend, whole)];
        let operands = [dividend, divisor, remainder];
        for [x, d, r] in [operands, operands.map(|term| terms.neg(term))] {
            let (negative, between) = (
                terms.lt(x, Term::ZERO),
                [terms.le(Term::ZERO, r), terms.le(r, x)],
            );
            facts.extend(between.map(|side| terms.or(negative, side)));
            let opposite = terms.neg(r);
            let (positive, smaller) = (
                terms.gt(d, Term::ZERO),
                [terms.lt(r, d), terms.lt(opposite, d)],
            );
            self.lemmas
                .extend(smaller.map(|side| terms.implies(positive, side)));
        }
        let by_zero = terms.eq(divisor, Term::ZERO);
        let facts = terms.all(facts);
        self.lemmas.insert(terms.or(by_zero, facts));
    }

    /// `part * size / whole` lies between 0 and `size`, if `part` lies between 0 and `whole`.
    fn share(&mut self, dividend: Term, whole: Term) {
        let Some((left, right)) = self.factorised(dividend) else {
            return;
        };
        let terms = &mut *self.terms;
        let share = terms.quotient(dividend, whole);
        let [minus_left, minus_right] = [left, right].map(|it| terms.neg(it));
        for (part, size) in [
            (left, right),
            (right, left),
            (minus_left, minus_right),
            (minus_right, minus_left),
        ] {
            let escapes = [
                terms.lt(part, Term::ZERO),
                terms.lt(size, Term::ZERO),
                terms.le(whole, Term::ZERO),
            ];
            let conclusions = [
                vec![terms.le(Term::ZERO, share)],
                vec![terms.gt(part, whole), terms.le(share, size)],
                vec![
                    terms.ge(part, whole),
                    terms.le(size, Term::ZERO),
                    terms.lt(share, size),
                ],
            ];
            for cases in conclusions {
                self.lemmas
                    .insert(terms.any(escapes.into_iter().chain(cases)));
            }
        }
    }

    /// Two sums whose product has been multiplied out into `term`.
    fn factorised(&mut self, term: Term) -> Option<(Term, Term)> {
        let sum = self.terms.linear(term);
        let (a, b, weight) =
            sum.leaves()
                .iter()
                .find_map(|(leaf, weight)| match *self.terms.node(*leaf) {
                    Node::Product(a, b) => Some((a, b, weight.clone())),
                    _ => None,
                })?;
        let [left, right] = [a, b].map(|factor| {
            let mut cofactor = Linear::from(sum.coefficient(factor));
            for (leaf, weight) in sum.leaves() {
                match *self.terms.node(*leaf) {
                    Node::Product(x, y) if x == factor => cofactor.add_leaf(y, weight.clone()),
                    Node::Product(x, y) if y == factor => cofactor.add_leaf(x, weight.clone()),
                    _ => {}
                }
            }
            cofactor
        });
        // Both cofactors hold the weight of `a * b`. This is only a guess, and is checked.
        let right = right.scaled(&if weight.is_negative() { -1 } else { 1 }.into());
        let (left, right) = (self.terms.sum(left), self.terms.sum(right));
        (self.terms.mul(left, right) == term).then_some((left, right))
    }
}
