//! The uninterpreted functions that stand for pure calls, fields and run-time types.

use indexmap::{IndexMap, IndexSet};
use ircorne::{BinaryOp, FieldId, FunctionId, TypeId};
use ranger_smt::{Sort, Symbol, Term, Terms};
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use super::value::Part;
use super::{Val, Walker};
use crate::types::Kind;

/// What an uninterpreted function stands for.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Meaning<'p> {
    Function(FunctionId),
    /// The pure method or the accessor of this name. An object has one, whichever type it is seen as.
    Method(&'p str),
    /// An immutable field without an accessor.
    Field(FieldId),
    /// A call of the pure closure that is the first operand.
    ClosureCall,
    /// The one instance of an object declaration.
    Instance(TypeId),
    /// The [`TypeId`] of an object's class, or a negative number for one outside the program.
    Class,
    /// Whether an object of a class outside the program implements this interface.
    Implements(TypeId),
    Double(u64),
    DoubleOperator(BinaryOp),
    DoubleNegation,
    Concatenation,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Signature<'p> {
    pub(crate) meaning: Meaning<'p>,
    /// For each operand, whether its tag follows its payload among the arguments.
    pub(crate) tagged: SmallVec<[bool; 8]>,
    pub(crate) result: Part,
}

#[derive(Default)]
pub(crate) struct Symbols<'p> {
    functions: IndexMap<Signature<'p>, Symbol, FxBuildHasher>,
    /// The payload of a string literal is its position here.
    strings: IndexSet<&'p str, FxBuildHasher>,
}

impl<'p> Symbols<'p> {
    pub(super) fn string(&mut self, terms: &mut Terms, text: &'p str) -> Term {
        terms.int(self.strings.insert_full(text).0)
    }

    /// The string literal that has this payload.
    pub(crate) fn string_at(&self, payload: usize) -> Option<&'p str> {
        self.strings.get_index(payload).copied()
    }

    pub(crate) fn signature(&self, symbol: Symbol) -> Option<&Signature<'p>> {
        let (signature, &own) = self.functions.get_index(symbol.index())?;
        (own == symbol).then_some(signature)
    }

    fn symbol(&mut self, terms: &mut Terms, signature: Signature<'p>, arity: usize) -> Symbol {
        let result = signature.result.sort();
        *self
            .functions
            .entry(signature)
            .or_insert_with(|| terms.symbol(&vec![Sort::Int; arity], result))
    }
}

impl<'p> Walker<'p> {
    /// Applies a function to payloads whose kinds are fixed.
    pub(super) fn apply(&mut self, meaning: Meaning<'p>, payloads: &[Term], sort: Sort) -> Term {
        let tagged = smallvec::smallvec![false; payloads.len()];
        let signature = Signature {
            meaning,
            tagged,
            result: Part::Payload(sort),
        };
        let symbol = self
            .record
            .symbols
            .symbol(&mut self.ledger.terms, signature, payloads.len());
        self.ledger.terms.apply(symbol, payloads)
    }

    /// The result of a pure call: equal inputs give equal results, and nothing more is known.
    ///
    /// With each operand goes whether its parameter admits several kinds.
    pub(super) fn application(
        &mut self,
        meaning: Meaning<'p>,
        operands: &[(&Val<'p>, bool)],
        kind: Option<Kind>,
    ) -> Val<'p> {
        let mut arguments: SmallVec<[Term; 4]> = SmallVec::new();
        for &(operand, is_tagged) in operands {
            arguments.push(self.number(operand));
            arguments.extend(is_tagged.then_some(operand.tag));
        }
        self.of_kind(kind, |walker, result| {
            let signature = Signature {
                meaning,
                tagged: operands.iter().map(|it| it.1).collect(),
                result,
            };
            let symbol =
                walker
                    .record
                    .symbols
                    .symbol(&mut walker.ledger.terms, signature, arguments.len());
            walker.ledger.terms.apply(symbol, &arguments)
        })
    }
}
