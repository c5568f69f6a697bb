//! Facts that hold only under a flag, in some state, or once a variable has left its first value.
//!
//! Each guess reads `excuse || claim`.

use ranger_smt::{Linear, Node, Sort, Term};

use super::Guesser;
use crate::guess::TermSet;
use crate::guess::formulas::{inequalities, leaves, shifted};

const MOST_EXCUSES: usize = 8;
const MOST_NEEDS: usize = 10;
/// How many inequalities are tried in their strict form.
const MOST_SHARPENED: usize = 6;
/// A quantity that is set to more constants than this is not taken for a state.
const MOST_STATES: usize = 4;

impl Guesser<'_> {
    pub(super) fn conditional(&mut self) {
        let mut claims = self.claims();
        let excuses = self.excuses();
        self.after_the_first_round(&claims, &excuses);
        let needed = self.needs.iter().take(MOST_SHARPENED / 2);
        let bounds: TermSet = needed
            .chain(self.verified.iter().take(MOST_SHARPENED))
            .copied()
            .collect();
        for known in bounds {
            for form in inequalities(self.terms, known) {
                claims.insert(self.terms.non_positive(shifted(&form, 1)));
            }
        }
        claims.extend(&excuses);
        for &claim in &claims {
            for &excuse in &excuses {
                // A variable says little about itself that its bounds do not.
                let is_idle = excuses.contains(&claim)
                    && leaves(self.terms, excuse) == leaves(self.terms, claim);
                if !is_idle {
                    let guess = self.terms.or(excuse, claim);
                    self.propose(guess);
                }
            }
        }
    }

    /// The needs and the bounds from guards that are not known to hold always.
    fn claims(&mut self) -> TermSet {
        let mut claims = TermSet::default();
        let mut forms: Vec<Linear> = self.guards.iter().map(|it| shifted(it, -1)).collect();
        for &need in self.needs.iter().take(MOST_NEEDS) {
            match self.terms.node(need) {
                Node::NonPositive(form) => forms.push(self.terms.linear(*form)),
                _ => drop(claims.insert(need)),
            }
        }
        for form in forms {
            let claim = self.terms.non_positive(form);
            claims.extend((!self.verified.contains(&claim)).then_some(claim));
        }
        claims
    }

    /// What fails on entry may hold as soon as the loop has run. One counter tells if it has.
    fn after_the_first_round(&mut self, claims: &TermSet, excuses: &TermSet) {
        let Some(counter) =
            (0..self.quantities.len()).find(|&it| self.rounds.count_of(it).is_some())
        else {
            return;
        };
        let counter = &self.quantities[counter];
        let has_not_run = self.terms.eq(counter.term, counter.entry);
        let is_flag = |&excuse: &Term| {
            self.terms
                .children(excuse)
                .all(|it| self.terms.sort(it) == Sort::Bool)
        };
        let flags: Vec<_> = excuses.iter().copied().filter(is_flag).take(2).collect();
        for &claim in claims {
            if self.site.on_entry(self.terms, claim) != Term::TRUE {
                for &flag in [Term::FALSE].iter().chain(&flags) {
                    self.found
                        .insert(self.terms.any([has_not_run, flag, claim]));
                }
            }
        }
    }

    /// The tests of flags, of sentinels, of states and of null.
    fn excuses(&mut self) -> TermSet {
        let mut excuses = TermSet::default();
        let variables = self
            .site
            .variables
            .iter()
            .zip(self.site.entry.iter().flatten());
        for (&variable, &initial) in variables.filter(|it| self.context.is_relevant(*it.0)) {
            if self.terms.sort(variable) == Sort::Bool {
                excuses.extend([variable, self.terms.not(variable)]);
            } else if self.site.opaque.contains(&variable) {
                // The kind of `null` is 0.
                let constants = [initial, Term::ZERO].map(|it| self.terms.as_int(it).map(|_| it));
                for constant in constants.into_iter().flatten() {
                    excuses.insert(self.terms.eq(variable, constant));
                }
            }
        }
        for (position, quantity) in self.quantities.iter().enumerate() {
            if self.rounds.count_of(position).is_some() {
                continue;
            }
            excuses.insert(self.terms.eq(quantity.term, quantity.entry));
            let states = self.constants(position);
            for &state in states.iter().filter(|_| states.len() <= MOST_STATES) {
                let state = self.terms.int(state);
                excuses.insert(self.terms.ne(quantity.term, state));
                if states.len() == 1 {
                    excuses.insert(self.terms.eq(quantity.term, state));
                }
            }
        }
        excuses.truncate(MOST_EXCUSES);
        excuses
    }
}
