//! The range of a number at a point: the tightest constants, or bounds over the names in scope.

use indexmap::IndexSet;
use ircorne::{Integer, Type};
use ranger_mono::guess::Site;
use ranger_smt::{Answer, Linear, Node, Sort, Term, Terms};
use rustc_hash::FxBuildHasher;

use super::Explainer;
use super::names::{Place, Scene};
use crate::solve::{PathId, Reach};
use crate::{Failure, Overflow};

/// How many of the latest facts are searched for bounds to try, and how many of those are tried.
const FACTS_SEARCHED: usize = 96;
const MOST_BASES: usize = 8;
/// How many facts may lie between a number and a bound of it.
const MOST_STEPS: usize = 3;
/// How far past a name a bound may lie: `n + 2` says something, `n + 1000` little.
const LARGEST_OFFSET: i64 = 2;
/// How many queries the search for one constant may take.
const MOST_PROBES: usize = 40;

/// A point of the body, and what is supposed there on top of its facts.
#[derive(Clone)]
pub(super) struct Setting {
    pub(super) path: PathId,
    pub(super) place: Place,
    pub(super) given: Vec<Term>,
}

/// The least and the greatest value of a number.
#[derive(Clone, Copy, Default)]
pub(super) struct Range {
    pub(super) low: Option<Term>,
    pub(super) high: Option<Term>,
}

/// What the facts around a number suggest.
#[derive(Default)]
pub(super) struct Hints {
    /// Terms that may bound it, the oldest first.
    bases: Vec<Term>,
    /// Constants that may, in order.
    constants: Vec<i64>,
}

impl Explainer<'_, '_> {
    /// Asks whether `extra` can hold too. Only nearby facts count, so a model may be spurious.
    pub(super) fn ask(
        &mut self,
        setting: &Setting,
        extra: &[Term],
        wanted: &[Term],
    ) -> Result<Answer, Failure> {
        if self.has_given_up {
            return Ok(Answer::Unknown(ranger_smt::Unknown::WorkLimit));
        }
        let extra = [&setting.given, extra].concat();
        let answer = self
            .prover
            .check(setting.path, &extra, wanted, Reach::Nearby)?;
        self.unknowns += usize::from(matches!(answer, Answer::Unknown(_)));
        Ok(answer)
    }

    /// Like [`Self::ask`], for a detail that is not worth the time of a solver that keeps giving up.
    pub(super) fn probe(
        &mut self,
        setting: &Setting,
        extra: &[Term],
        wanted: &[Term],
    ) -> Result<Answer, Failure> {
        const MOST_UNKNOWNS: usize = 4;
        if self.unknowns >= MOST_UNKNOWNS {
            return Ok(Answer::Unknown(ranger_smt::Unknown::WorkLimit));
        }
        self.ask(setting, extra, wanted)
    }

    pub(super) fn proves(&mut self, setting: &Setting, claim: Term) -> Result<bool, Failure> {
        let refutation = self.terms_mut().not(claim);
        Ok(claim == Term::TRUE || self.probe(setting, &[refutation], &[])? == Answer::Unsat)
    }

    /// The range of a number. Where it can be, a bound is given relative to that of `preferred`.
    pub(super) fn range(
        &mut self,
        number: Term,
        setting: &Setting,
        preferred: Range,
    ) -> Result<Range, Failure> {
        if self.terms().as_int(number).is_some() {
            let (low, high) = (Some(number), Some(number));
            return Ok(Range { low, high });
        }
        if !matches!(self.probe(setting, &[], &[])?, Answer::Sat(_)) {
            return Ok(Range::default());
        }
        let mut hints = self.hints(number, setting);
        let negated = self.terms_mut().neg(number);
        let greatest = self.constant_bound(number, setting, &hints)?;
        let least_negated = self.constant_bound(negated, setting, &hints)?;
        let least = least_negated.map(|it| self.terms_mut().neg(it));
        if least.is_some() && least == greatest {
            let (low, high) = (least, greatest);
            return Ok(Range { low, high });
        }
        let high = self.upper_bound(number, greatest, setting, &hints.bases, preferred.high)?;
        // A constant is the lower bound that a reader looks for.
        let terms = self.terms_mut();
        hints.bases.retain(|_| least.is_none());
        hints.bases.iter_mut().for_each(|it| *it = terms.neg(*it));
        let preferred = preferred.low.map(|it| terms.neg(it));
        let low = self.upper_bound(negated, least_negated, setting, &hints.bases, preferred)?;
        let low = low.map(|it| self.terms_mut().neg(it));
        Ok(Range { low, high })
    }

    fn constant_bound(
        &mut self,
        number: Term,
        setting: &Setting,
        hints: &Hints,
    ) -> Result<Option<Term>, Failure> {
        // Under a width, everything has a constant bound that says nothing.
        let is_narrow = self.options.overflow == Some(Overflow::I32);
        let huge = if is_narrow { 1 << 30 } else { 1 << 61 };
        let constant = self.greatest(number, huge, setting, &hints.constants)?;
        Ok(constant.map(|it| self.terms_mut().int(it)))
    }

    /// A bound near one of the `bases`, unless the `constant` one may be tighter.
    fn upper_bound(
        &mut self,
        number: Term,
        constant: Option<Term>,
        setting: &Setting,
        bases: &[Term],
        preferred: Option<Term>,
    ) -> Result<Option<Term>, Failure> {
        if constant.is_some() && preferred.is_some_and(|it| self.terms().as_int(it).is_some()) {
            return Ok(constant);
        }
        let mut best: Option<(i64, Term)> = None;
        for &base in preferred.iter().chain(bases) {
            let terms = self.terms_mut();
            let excess = terms.sub(number, base);
            if terms.as_int(excess).is_some() || terms.as_int(base).is_some() {
                continue;
            }
            let limit = best.map_or(LARGEST_OFFSET, |it| it.0 - 1);
            let Some(offset) = self.greatest(excess, limit, setting, &[-2, -1, 0, 1])? else {
                continue;
            };
            let terms = self.terms_mut();
            let shift = terms.int(offset);
            let bound = terms.add(base, shift);
            let is_tighter = constant.map_or(Term::TRUE, |it| terms.le(bound, it));
            if self.proves(setting, is_tighter)? {
                best = Some((offset, bound));
                if offset <= 0 || Some(base) == preferred {
                    break;
                }
            }
        }
        Ok(best.map(|it| it.1).or(constant))
    }

    /// The greatest value of a number, if that is at most `limit`. `likely` ones are tried first.
    fn greatest(
        &mut self,
        number: Term,
        limit: i64,
        setting: &Setting,
        likely: &[i64],
    ) -> Result<Option<i64>, Failure> {
        let (mut attained, mut proved) = (None, None);
        let mut next = limit;
        for _ in 0..MOST_PROBES {
            let terms = self.terms_mut();
            let threshold = terms.int(next);
            let exceeds = terms.gt(number, threshold);
            match self.probe(setting, &[exceeds], &[number])? {
                Answer::Unsat => proved = Some(next),
                Answer::Sat(values) if proved.is_some() => {
                    attained = values[0].as_int().and_then(Integer::to_i64);
                }
                _ => break,
            }
            let high = proved.unwrap_or(limit);
            let low = attained.unwrap_or(high.min(0).saturating_mul(16).max(-(1 << 61)) - 64);
            if low >= high {
                break;
            }
            next = between(low, high, likely);
        }
        Ok(proved)
    }

    fn hints(&mut self, number: Term, setting: &Setting) -> Hints {
        let atoms = self.atoms_around(setting);
        let own = quantities(self.terms(), number);
        let mut related: IndexSet<_, FxBuildHasher> = own.iter().copied().collect();
        let mut hints = Hints::default();
        let mut unused: Vec<_> = atoms
            .iter()
            .map(|&it| (it, quantities(self.terms(), it)))
            .collect();
        let mut differences = Vec::new();
        for _ in 0..MOST_STEPS {
            let touches = |it: &mut (Term, Vec<Term>)| it.1.iter().any(|it| related.contains(it));
            for (atom, parts) in unused.extract_if(.., touches).collect::<Vec<_>>() {
                let linear = self.terms().linear(atom);
                let size = linear.constant().abs().to_i64().filter(|&it| it < 1 << 61);
                hints
                    .constants
                    .extend(size.iter().flat_map(|&it| [it - 1, it, -it - 1, -it]));
                differences.extend(rest_of(&linear, &self.terms().linear(number)));
                related.extend(parts);
            }
        }
        hints.constants.extend([-2, -1, 0, 1]);
        hints.constants.sort_unstable();
        hints.constants.dedup();
        related.retain(|it| {
            !matches!(
                self.terms().node(*it),
                Node::Quotient(..) | Node::Remainder(..)
            ) || !own.contains(it)
        });
        related.sort_unstable();
        related.extend(differences.into_iter().map(|it| self.terms_mut().sum(it)));
        let scene = self.scene(setting.place);
        let text = |term| scene.expression(term).map(|it| scene.text(&it));
        let is_usable = |&base: &Term| {
            scene.is_number(base)
                && !scene.reads_nullable(base)
                && scene.can_write(base)
                && text(base) != text(number)
        };
        hints.bases = related
            .into_iter()
            .filter(is_usable)
            .take(MOST_BASES)
            .collect();
        hints
    }

    /// The sums that the latest facts, and the invariants of the latest sites, compare with zero.
    fn atoms_around(&self, setting: &Setting) -> Vec<Term> {
        let (ledger, terms) = (&*self.prover.ledger, self.terms());
        let mut facts: Vec<_> = ledger
            .paths
            .facts(setting.path)
            .take(FACTS_SEARCHED)
            .collect();
        facts.extend(&setting.given);
        let newest = facts
            .iter()
            .filter_map(|&it| terms.newest_variable(it))
            .max();
        let sites = &ledger.outline.sites;
        let has_begun = |site: &Site| site.variables.first().is_some_and(|&it| Some(it) <= newest);
        let begun = sites.iter().rposition(has_begun).map_or(0, |it| it + 1);
        let invariants = self.prover.invariants[..begun].iter().rev().flatten();
        facts.extend(invariants.take(FACTS_SEARCHED));
        let mut budget = 16 * FACTS_SEARCHED;
        let formulas = terms.subterms(&facts, |it| {
            budget = budget.saturating_sub(1);
            budget > 0 && terms.sort(it) == Sort::Bool
        });
        let sum_of = |formula| match *terms.node(formula) {
            Node::NonPositive(sum) | Node::Zero(sum) => Some(sum),
            _ => None,
        };
        formulas.into_iter().filter_map(sum_of).collect()
    }
}

/// The next threshold to try, in `low..high`. Most bounds are small, so a wide gap is not halved.
pub(super) fn between(low: i64, high: i64, likely: &[i64]) -> i64 {
    let likely = &likely[likely.partition_point(|&it| it < low)..];
    let likely = &likely[..likely.partition_point(|&it| it < high)];
    match (likely.get(likely.len() / 2), high - low) {
        (Some(&middle), _) => middle,
        (None, gap) if gap / 4 > low.abs() + 16 => low + low.abs() + 16,
        (None, gap) => low + gap / 2,
    }
}

/// The unknowns, calls, products and quotients that a number is computed from.
pub(super) fn quantities(terms: &Terms, term: Term) -> Vec<Term> {
    let mut parts = terms.subterms(&[term], |it| !matches!(terms.node(it), Node::Apply(..)));
    parts.retain(|&it| {
        terms.sort(it) == Sort::Int && !matches!(terms.node(it), Node::Linear(_) | Node::Ite(..))
    });
    parts
}

/// What a comparison of `atom` with zero compares `number` with: `n - j` for `i + j - n` and `i`.
fn rest_of(atom: &Linear, number: &Linear) -> Option<Linear> {
    let (leaf, factor) = number.leaves().first()?;
    let own = atom.coefficient(*leaf);
    (own.abs() == factor.abs()).then_some(())?;
    let mut rest = number.clone();
    rest.add_scaled(atom, &Integer::from(if own == *factor { -1 } else { 1 }));
    rest.add_constant(&-rest.constant());
    let is_apart = number
        .leaves()
        .iter()
        .all(|it| rest.coefficient(it.0).is_zero());
    (is_apart && (1..=3).contains(&rest.leaves().len())).then_some(rest)
}

impl Explainer<'_, '_> {
    /// A range as a type. An upper bound such as `n - 1` is written `..< n`.
    pub(super) fn range_type(&mut self, range: Range, place: Place) -> Type {
        let terms = self.terms_mut();
        let exclusive = range.high.is_some_and(|high| {
            terms.as_int(high).is_none() && terms.linear(high).constant().is_negative()
        }) && range.low != range.high;
        let high = range.high.map(|it| {
            if exclusive {
                terms.add(it, Term::ONE)
            } else {
                it
            }
        });
        let scene: Scene = self.scene(place);
        match [range.low, high].map(|bound| scene.expression(bound?).map(Box::new)) {
            [None, None] => Type::INT,
            [low, high] => Type::Range {
                exclusive: exclusive && high.is_some(),
                low,
                high,
            },
        }
    }
}
