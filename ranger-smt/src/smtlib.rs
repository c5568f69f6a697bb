//! Terms as SMT-LIB2 text. Every name is ASCII, and every shared term is written once.

use indexmap::{IndexMap, IndexSet};
use ircorne::Integer;
use rustc_hash::FxBuildHasher;

use crate::{Node, Sort, Symbol, Term, Terms};

/// What precedes the first declaration.
///
/// Z3 4.8 can take minutes over a linear query that it is told may be nonlinear.
pub(crate) fn preamble(is_nonlinear: bool) -> &'static str {
    if is_nonlinear {
        "(set-logic QF_UFNIA)\n\
         (declare-fun div-by-zero (Int) Int)\n\
         (declare-fun mod-by-zero (Int) Int)\n"
    } else {
        "(set-logic QF_UFLIA)\n"
    }
}

/// Whether the assertions need a nonlinear logic.
pub(crate) fn any_nonlinear(terms: &Terms, assertions: &[Term]) -> bool {
    assertions.iter().any(|term| terms.is_nonlinear(*term))
}

/// A deeper term is named by a constant and not a macro, since solvers recurse on expansions.
const DEEPEST_MACRO: u32 = 32;

/// A whole SMT-LIB2 script that asks whether the assertions can all hold.
pub fn to_smtlib(terms: &Terms, assertions: &[Term]) -> String {
    let mut text = preamble(any_nonlinear(terms, assertions)).to_owned();
    Script::default().assert(terms, assertions, &mut text);
    text + "(check-sat)\n"
}

/// What a script has declared so far.
#[derive(Default)]
pub(crate) struct Script {
    /// With the depth of each term's expansion.
    terms: IndexMap<Term, u32, FxBuildHasher>,
    symbols: IndexSet<Symbol, FxBuildHasher>,
}

/// A state to come back to.
#[derive(Clone, Copy)]
pub(crate) struct Mark {
    terms: usize,
    symbols: usize,
}

impl Script {
    pub(crate) fn mark(&self) -> Mark {
        Mark {
            terms: self.terms.len(),
            symbols: self.symbols.len(),
        }
    }

    pub(crate) fn truncate(&mut self, mark: Mark) {
        self.terms.truncate(mark.terms);
        self.symbols.truncate(mark.symbols);
    }

    pub(crate) fn declared(&self) -> impl Iterator<Item = Term> {
        self.terms.keys().copied()
    }

    /// Appends the assertions to `text`, after the declarations that they need.
    pub(crate) fn assert(&mut self, terms: &Terms, assertions: &[Term], text: &mut String) {
        for term in terms.subterms(assertions, |term| !self.terms.contains_key(&term)) {
            if !self.terms.contains_key(&term) {
                self.declare(terms, term, text);
            }
        }
        for assertion in assertions {
            *text += &format!("(assert {})\n", name(terms, *assertion));
        }
    }

    fn declare(&mut self, terms: &Terms, term: Term, text: &mut String) {
        if let Node::Apply(symbol, _) = *terms.node(term)
            && self.symbols.insert(symbol)
        {
            let (arguments, result) = terms.signature(symbol);
            let arguments: Vec<_> = arguments.iter().map(|sort| sort_name(*sort)).collect();
            let (arguments, result) = (arguments.join(" "), sort_name(result));
            *text += &format!("(declare-fun f{} ({arguments}) {result})\n", symbol.index());
        }
        let depths = terms.children(term).map(|child| self.terms[&child] + 1);
        let depth = depths.max().filter(|depth| *depth <= DEEPEST_MACRO);
        self.terms.insert(term, depth.unwrap_or(0));
        if terms.as_int(term).is_some() {
            return;
        }
        let (name, sort) = (name(terms, term), sort_name(terms.sort(term)));
        *text += &match (definition(terms, term), depth) {
            (None, _) => format!("(declare-fun {name} () {sort})\n"),
            (Some(body), Some(_)) => format!("(define-fun {name} () {sort} {body})\n"),
            (Some(body), None) => {
                format!("(declare-fun {name} () {sort})\n(assert (= {name} {body}))\n")
            }
        };
    }
}

fn sort_name(sort: Sort) -> &'static str {
    match sort {
        Sort::Int => "Int",
        Sort::Bool => "Bool",
    }
}

/// How a declared term is referred to.
pub(crate) fn name(terms: &Terms, term: Term) -> String {
    (terms.as_int(term)).map_or_else(|| format!("t{}", term.index()), numeral)
}

fn numeral(number: &Integer) -> String {
    if number.is_negative() {
        format!("(- {})", -number)
    } else {
        number.to_string()
    }
}

fn definition(terms: &Terms, term: Term) -> Option<String> {
    let operands: Vec<_> = terms
        .children(term)
        .map(|child| name(terms, child))
        .collect();
    let call = |operator: &str| match operands.join(" ") {
        operands if operands.is_empty() => operator.to_owned(),
        operands => format!("({operator} {operands})"),
    };
    Some(match terms.node(term) {
        Node::Variable(_) => return None,
        Node::Bool(truth) => truth.to_string(),
        Node::Apply(symbol, _) => call(&format!("f{}", symbol.index())),
        Node::Linear(linear) => {
            let summand = |((_, factor), leaf): (&(Term, Integer), &String)| {
                format!(" (* {} {leaf})", numeral(factor))
            };
            let summands: String = linear.leaves().iter().zip(&operands).map(summand).collect();
            format!("(+ {}{summands})", numeral(linear.constant()))
        }
        Node::Product(..) => call("*"),
        Node::Quotient(dividend, divisor) => truncating(terms, "div", *dividend, *divisor),
        Node::Remainder(dividend, divisor) => truncating(terms, "mod", *dividend, *divisor),
        Node::Ite(..) => call("ite"),
        Node::NonPositive(_) => call(">= 0"),
        Node::Zero(_) => call("= 0"),
        Node::Not(_) => call("not"),
        Node::And(_) => call("and"),
        Node::Or(_) => call("or"),
    })
}

/// SMT-LIB's `div` and `mod` agree with ours only on dividends that are not negative.
fn truncating(terms: &Terms, operator: &str, dividend: Term, divisor: Term) -> String {
    let (x, d) = (name(terms, dividend), name(terms, divisor));
    let by_nonzero = format!("(ite (>= {x} 0) ({operator} {x} {d}) (- ({operator} (- {x}) {d})))");
    match terms.nonzero_literal(divisor) {
        Some(_) => by_nonzero,
        None => format!("(ite (= {d} 0) ({operator}-by-zero {x}) {by_nonzero})"),
    }
}
