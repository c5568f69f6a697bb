//! Lowers one Rust function to the IR.
//!
//! An integer or a `bool` is itself in the IR, and a slice, an array or a `Vec` is its length.
//! Each way to panic becomes an `assert`, whose origin leads back to a message in Rust's terms.
//! Whatever is not understood gives [`Unsupported`](crate::output::Unsupported), never a guess.

mod calls;
mod expressions;
mod loops;
mod macros;
mod operators;
mod sequences;
mod statements;
mod values;

use std::collections::{HashMap, HashSet};

use ranger_check::ir::{FunctionBuilder, FunctionId, Origin, Program, Type, ValueId, Variable};
use syn::spanned::Spanned;
use syn::visit::Visit;

use crate::declared::Reader;
use crate::items::{Function, Items, ScopeId};
use crate::output::{Finding, Supported, quote, unsupported};
use crate::types::{Inference, Ty};
use values::Value;

/// How exactly to model a function. The plainer the IR, the easier its invariants are found.
#[derive(Default)]
pub(crate) struct Plan {
    /// Whether overflow wraps around, as in a release build, or stops the run.
    pub(crate) overflow_wraps: bool,
    /// The operations, by number, whose results are not known to fit. Any other must be proved to.
    pub(crate) may_wrap: HashSet<usize>,
    /// Whether two reads of an element, with no write between them, are known to agree.
    pub(crate) tracks_elements: bool,
}

/// What an `assert` in the IR stands for.
pub(crate) enum Check {
    NoPanic(Finding),
    /// The operation of this number does not wrap around.
    Fits(usize),
}

#[derive(Default)]
pub(crate) struct Lowered {
    pub(crate) program: Program,
    pub(crate) checks: HashMap<Origin, Check>,
    /// Each function that is called, with the warning to give if that one is not proved.
    pub(crate) calls: Vec<(usize, Finding)>,
    pub(crate) reads_elements: bool,
}

/// Functions with a signature and no body, which stand for what the IR does not compute.
struct Externals {
    /// `() -> Int`: another value each time.
    unknown: FunctionId,
    /// `pure (place, index) -> place`.
    element: FunctionId,
    /// `pure (place, memory) -> Int`.
    content: FunctionId,
    /// `pure (place) -> Int`.
    length: FunctionId,
}

impl Externals {
    fn declare(program: &mut Program) -> Self {
        let mut declare = |name: &str, parameters: &[&str]| {
            let mut builder = FunctionBuilder::new(name, Origin::default());
            for &parameter in parameters {
                builder.pure().parameter(parameter, Type::INT);
            }
            program.add_function(builder.returns(Type::INT).signature())
        };
        Self {
            unknown: declare("unknown", &[]),
            element: declare("element", &["place", "index"]),
            content: declare("content", &["place", "memory"]),
            length: declare("length", &["place"]),
        }
    }
}

struct Lowering<'a> {
    items: &'a Items<'a>,
    function: &'a Function<'a>,
    plan: &'a Plan,
    types: &'a mut Inference,
    builder: FunctionBuilder,
    externals: Externals,
    lowered: Lowered,
    result: Ty,
    scope: ScopeId,
    bindings: Vec<statements::Binding>,
    loops: Vec<loops::OpenLoop>,
    /// Changes with every write through a reference or to an element.
    memory: Variable,
    /// How many operations that can wrap around have been lowered.
    operations: usize,
    /// How many index expressions are open.
    open_indices: usize,
}

pub(crate) fn lower(items: &Items, function: &Function, plan: &Plan) -> Supported<Lowered> {
    refuse_by_outline(function)?;
    let mut types = Inference::default();
    // The first pass only solves the types.
    Lowering::new(items, function, plan, &mut types).run()?;
    types.rewind();
    Lowering::new(items, function, plan, &mut types).run()
}

impl<'a> Lowering<'a> {
    fn new(
        items: &'a Items<'a>,
        function: &'a Function<'a>,
        plan: &'a Plan,
        types: &'a mut Inference,
    ) -> Self {
        let mut lowered = Lowered::default();
        let mut builder = FunctionBuilder::new(&*function.name, Origin::default());
        Self {
            items,
            function,
            plan,
            types,
            memory: builder.temporary(),
            builder,
            externals: Externals::declare(&mut lowered.program),
            lowered,
            result: Ty::UNIT,
            scope: function.scope,
            bindings: Vec::new(),
            loops: Vec::new(),
            operations: 0,
            open_indices: 0,
        }
    }

    fn run(mut self) -> Supported<Lowered> {
        let signature = self.function.signature;
        self.note_write();
        for (pattern, ty) in parameters(self.items, self.function)? {
            let argument = self.unknown(&ty);
            self.bind(pattern, argument)?;
        }
        self.result = self.reader().result(signature, self.scope)?;
        let result = self.block(self.function.body)?;
        self.types.unify(&result.ty, &self.result);
        match self.builder.finish() {
            Ok(function) => drop(self.lowered.program.add_function(function)),
            Err(error) => return unsupported(&signature.ident, format!("a body in which {error}")),
        }
        Ok(self.lowered)
    }

    fn reader(&self) -> Reader<'a> {
        Reader::new(self.items)
    }

    fn assert(&mut self, condition: ValueId, check: Check) {
        let origin = Origin(self.lowered.checks.len() as u64 + 1);
        self.lowered.checks.insert(origin, check);
        self.builder.at(origin).assert(condition);
        self.builder.at(Origin::default());
    }

    /// Requires a condition without which the operation `at` panics.
    fn require(&mut self, safe: ValueId, at: &impl Spanned, code: &'static str, message: String) {
        let error = Finding::error(at.span(), code, message);
        self.assert(safe, Check::NoPanic(error));
    }

    /// Ends the current path, and gives the value of an expression that has none.
    fn diverge(&mut self) -> Value {
        self.builder.panic("");
        self.placeholder(&Ty::Never)
    }
}

/// The pattern and the type of each parameter of a plain free function.
fn parameters<'f>(items: &Items, function: &Function<'f>) -> Supported<Vec<(&'f syn::Pat, Ty)>> {
    let signature = function.signature;
    let is_generic = |it: &&syn::GenericParam| !matches!(it, syn::GenericParam::Lifetime(_));
    if let Some(parameter) = signature.generics.params.iter().find(is_generic) {
        return unsupported(
            parameter,
            format!("the generic parameter {}", quote(parameter)),
        );
    }
    if let Some(keyword) = &signature.asyncness {
        return unsupported(keyword, "an `async` function");
    }
    let parameter = |input: &'f syn::FnArg| match input {
        syn::FnArg::Typed(it) => Ok((&*it.pat, Reader::new(items).ty(&it.ty, function.scope)?)),
        syn::FnArg::Receiver(it) => unsupported(it, "`self`"),
    };
    signature.inputs.iter().map(parameter).collect()
}

/// Refuses methods, and attributes that may remove or rewrite code.
fn refuse_by_outline(function: &Function) -> Supported<()> {
    #[derive(Default)]
    struct Attributes<'f>(Vec<&'f syn::Attribute>);
    impl<'f> Visit<'f> for Attributes<'f> {
        fn visit_attribute(&mut self, attribute: &'f syn::Attribute) {
            self.0.push(attribute);
        }
    }
    const INERT: &str = "allow cold deny deprecated doc expect forbid ignore inline must_use \
        no_mangle should_panic test track_caller unsafe warn rustfmt clippy";

    if function.is_method {
        return unsupported(
            &function.signature.ident,
            "a method of an `impl` or a trait",
        );
    }
    let mut found = Attributes::default();
    let own = function.attributes.iter();
    found.0.extend(own.filter(|it| !it.path().is_ident("cfg")));
    found.visit_signature(function.signature);
    found.visit_block(function.body);
    let is_active = |attribute: &&syn::Attribute| {
        let first = attribute.path().segments.first();
        !first.is_some_and(|first| INERT.split(' ').any(|name| first.ident == name))
    };
    match found.0.into_iter().find(is_active) {
        Some(attribute) => unsupported(attribute, format!("the attribute {}", quote(attribute))),
        None => Ok(()),
    }
}
