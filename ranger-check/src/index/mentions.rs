//! Which result types may be believed of a call that a type only mentions.
//!
//! Such a call may never return. It then stands for an arbitrary member of its result type, and
//! there must be one choice that suits every signature. That fails where signatures depend on each
//! other in a cycle, and where one method has two unrelated declarations.

use ircorne::{AliasId, Callee, Expr, ExprKind, FunctionId, Program, Type, TypeId};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Called, Hierarchy, Member, each_expr, each_type, signature_types};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Signature<'p> {
    Called(Called<'p>),
    Alias(AliasId),
    /// Whichever closure a type calls. Its body may mention any signature, so this is a cycle.
    Closure,
}

pub(crate) struct Mentions<'p> {
    program: &'p Program,
    untrusted: FxHashSet<Signature<'p>>,
}

impl<'p> Mentions<'p> {
    pub(super) fn new(program: &'p Program, hierarchy: &Hierarchy<'p>) -> Self {
        let mut untrusted = not_well_founded(&dependencies(program));
        for id in (0..program.types.len()).map(TypeId::new) {
            if hierarchy.ancestors(id).count() > 2 {
                let names = hierarchy.member_names(id).into_iter();
                let ambiguous =
                    names.filter(|name| has_unrelated_declarations(hierarchy, id, name));
                untrusted.extend(ambiguous.map(|name| Signature::Called(Called::Method(name))));
            }
        }
        Self { program, untrusted }
    }

    pub(crate) fn trusts_result(&self, id: FunctionId) -> bool {
        let name = Called::of(id, &self.program.functions[id.index()]);
        !self.untrusted.contains(&Signature::Called(name))
    }
}

fn has_unrelated_declarations(hierarchy: &Hierarchy, id: TypeId, name: &str) -> bool {
    let owners: Vec<_> = hierarchy
        .declarations(id, name)
        .map(|it| hierarchy.owner(it))
        .collect();
    let related = |&a: &TypeId, &b: &TypeId| hierarchy.extends(a, b) || hierarchy.extends(b, a);
    !matches!(hierarchy.member(id, name), Some(Member::Accessor(_)))
        && !owners.iter().all(|a| owners.iter().all(|b| related(a, b)))
}

type Graph<'p> = FxHashMap<Signature<'p>, FxHashSet<Signature<'p>>>;

/// What the signature of each pure function and each alias mentions.
fn dependencies(program: &Program) -> Graph<'_> {
    let mut graph = Graph::from_iter([(
        Signature::Closure,
        FxHashSet::from_iter([Signature::Closure]),
    )]);
    for (id, function) in program.functions().filter(|(_, function)| function.pure) {
        let mentioned = graph
            .entry(Signature::Called(Called::of(id, function)))
            .or_default();
        signature_types(function).for_each(|ty| add_type(ty, mentioned));
        function
            .precondition
            .iter()
            .for_each(|expr| add_expr(expr, mentioned));
    }
    for (position, alias) in program.aliases.iter().enumerate() {
        add_type(
            &alias.ty,
            graph
                .entry(Signature::Alias(AliasId::new(position)))
                .or_default(),
        );
    }
    graph
}

fn add_type<'p>(ty: &'p Type, mentioned: &mut FxHashSet<Signature<'p>>) {
    each_type(ty, &mut |part| {
        if let Type::Alias { id, .. } = part {
            mentioned.insert(Signature::Alias(*id));
        }
        part.for_each_expr(|expr| add_expr(expr, mentioned));
    });
}

fn add_expr<'p>(expr: &'p Expr, mentioned: &mut FxHashSet<Signature<'p>>) {
    each_expr(expr, &mut |part| {
        let ExprKind::Call {
            callee,
            type_arguments,
            ..
        } = &part.kind
        else {
            return;
        };
        type_arguments.iter().for_each(|ty| add_type(ty, mentioned));
        match callee {
            Callee::Function(id) => mentioned.insert(Signature::Called(Called::Function(*id))),
            Callee::Method(_, name) => mentioned.insert(Signature::Called(Called::Method(name))),
            _ => mentioned.insert(Signature::Closure),
        };
    });
}

/// The signatures from which a cycle can be reached.
fn not_well_founded<'p>(graph: &Graph<'p>) -> FxHashSet<Signature<'p>> {
    let mut dependants: FxHashMap<_, Vec<_>> = FxHashMap::default();
    let mut waiting_for = FxHashMap::default();
    for (&signature, mentioned) in graph {
        for &other in mentioned.iter().filter(|other| graph.contains_key(other)) {
            dependants.entry(other).or_default().push(signature);
            *waiting_for.entry(signature).or_insert(0_usize) += 1;
        }
    }
    let mut founded: Vec<_> = graph
        .keys()
        .filter(|it| !waiting_for.contains_key(it))
        .collect();
    while let Some(signature) = founded.pop() {
        for dependant in dependants.get(signature).into_iter().flatten() {
            let count = waiting_for.entry(*dependant).or_default();
            *count -= 1;
            founded.extend((*count == 0).then_some(dependant));
        }
    }
    waiting_for
        .into_iter()
        .filter(|&(_, count)| count > 0)
        .map(|(it, _)| it)
        .collect()
}
