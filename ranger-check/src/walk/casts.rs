//! Type tests, casts, conversions and hybrid casts.

use ircorne::{Operation, Primitive, TypeId, ValueId};
use ranger_smt::{Sort, Term};

use super::{Role, Subject, Val, Walker};
use crate::types::{Kind, Refinement, Ty};
use crate::{RuntimeCheck, codes, explain};

impl<'p> Walker<'p> {
    /// Rule **type-test**: the result is the fact itself, which a branch on it then assumes.
    pub(super) fn type_test(&mut self, value: &Val<'p>, id: TypeId) -> Val<'p> {
        let hierarchy = &self.typing.index.hierarchy;
        let outcome = match value.ty {
            _ if value.exists != Term::TRUE => self.has_class(value, id),
            Ty::Declared(own, _) if hierarchy.extends(own, id) => Term::TRUE,
            Ty::Declared(own, _) if !hierarchy.is_abstract(own) => Term::FALSE,
            _ => self.has_class(value, id),
        };
        self.of_type(Ty::BOOL, outcome)
    }

    /// The subject of `is` or `as` is an object that is not null, of a type that `id` extends.
    pub(super) fn check_testable(
        &mut self,
        subject: &Subject<'p>,
        id: TypeId,
        operator: &'static str,
    ) {
        let (index, ty) = (self.typing.index, &subject.value.ty);
        let heads = self.typing.heads(ty).concat();
        let is_related = match self.keeps_declared_type(subject) {
            true => heads.iter().any(|&head| index.hierarchy.extends(id, head)),
            // The checker knows more than was declared, so look for what could have been.
            false => heads
                .iter()
                .flat_map(|&it| index.hierarchy.ancestors(it))
                .any(|it| index.hierarchy.extends(id, it)),
        };
        let is_abstract = heads
            .iter()
            .any(|&head| index.hierarchy.is_abstract(head) && index.hierarchy.extends(id, head));
        let problem = match ty {
            Ty::Error | Ty::Nothing => return,
            _ if !is_related => "it does not extend",
            _ if is_abstract && self.typing.view(ty, id).is_none() => {
                "its type arguments do not follow from"
            }
            _ => return self.require_type(subject.clone(), &Ty::Any, Role::Operand(operator)),
        };
        let (name, ty) = (
            &index.declaration(id).name,
            explain::shape(&self.typing, ty),
        );
        self.error(
            &codes::INVALID_CAST,
            format!("cannot use `{operator} {name}` here: {problem} `{ty}`"),
        );
    }

    /// Whether the checker's type for a value is the one that the program gives it.
    fn keeps_declared_type(&self, subject: &Subject<'p>) -> bool {
        let (Some(analysed), Some(id)) = (self.analysed, subject.id) else {
            return true;
        };
        let root = analysed.flat.root(id);
        let is_declared = root.index() < analysed.function.parameters.len()
            || matches!(
                analysed.flat.definition(root),
                Some(Operation::ReadField(..))
            );
        is_declared && !self.annotated.contains(&root)
    }

    /// Rule **cast**: the run goes on only if the value is an instance, so that is a fact.
    pub(super) fn cast(&mut self, operand: ValueId, id: TypeId) -> Val<'p> {
        let subject = self.subject(operand);
        self.check_testable(&subject, id, "as");
        let value = subject.value;
        let is_instance = self.type_test(&value, id).payload;
        self.learn(is_instance);
        let ty = Ty::Declared(id, self.typing.view_or_nothing(&value.ty, id));
        let subject = Subject {
            value: value.clone(),
            ..subject
        };
        self.require_type(subject, &ty, Role::Variable);
        Val {
            tag: self.tag(Kind::Object),
            ..value.seen_as(&ty)
        }
    }

    /// A conversion between primitives. Nothing is known of its result but the code of a character.
    pub(super) fn convert(&mut self, operand: ValueId, target: Primitive) -> Val<'p> {
        use Primitive::{Bool, Char, Double, Int, String};
        let sources: &[_] = match target {
            Int => &[Int, Double, Char],
            Double | Char => &[Int, target],
            String => &[Int, Double, Char, Bool, String],
            _ => &[target],
        };
        let subject = self.subject(operand);
        let (kinds, payload) = (self.typing.kinds(&subject.value.ty), subject.value.payload);
        if kinds.is_empty() || sources.iter().any(|&source| kinds.admits(source.into())) {
            let accepted = Ty::union(sources.iter().copied().map(Ty::Primitive));
            self.require_type(subject, &accepted, Role::Operand("as"));
        } else {
            let [from, to] = [&subject.value.ty, &Ty::Primitive(target)]
                .map(|it| explain::shape(&self.typing, it));
            self.error(
                &codes::INVALID_CAST,
                format!("there is no conversion from `{from}` to `{to}`"),
            );
        }
        if target != Int || kinds.single() != Some(Kind::Char) {
            return self.fresh(&Ty::Primitive(target));
        }
        let code = self.in_sort(payload, Sort::Int);
        let terms = &mut self.ledger.terms;
        let greatest = terms.int(u32::from(char::MAX));
        let bounds = [terms.le(Term::ZERO, code), terms.le(code, greatest)];
        bounds.into_iter().for_each(|bound| self.learn(bound));
        self.of_type(Ty::INT, code)
    }

    /// Rule **hybrid-cast**: the base type is required, and the rest is tested at run time.
    pub(super) fn hybrid_cast(&mut self, id: ValueId, operand: ValueId) -> Option<Val<'p>> {
        let subject = self.subject(operand);
        let value = subject.value.clone();
        let Some(cast) = self.analysed?.shapes.casts.get(&id) else {
            if !matches!(value.ty, Ty::Error) {
                self.error(
                    &codes::CAST_WITHOUT_TARGET,
                    "no later use gives this `!!` a type that can be tested here",
                );
            }
            return None;
        };
        let first = self.record.obligations.len();
        self.is_in_run_time_test = true;
        let target = self.annotation(&cast.checked);
        self.is_in_run_time_test = false;
        // The target is written elsewhere, and is at fault only for being evaluated here.
        for obligation in &mut self.record.obligations[first..] {
            obligation.origin = self.origin;
        }
        if !is_testable(&target) {
            let message = "`!!` cannot tell the alternatives of its target apart at run time";
            self.error(&codes::CAST_WITHOUT_TARGET, message);
            return None;
        }
        let holds_already = self.is_known_to_conform(&value, &target);
        self.oblige(
            holds_already,
            0,
            Role::NeedlessCast,
            Some(subject.clone()),
            Some(&target),
        );
        if rejects_null(&target) {
            let is_not_null = self.is_not_null(&value);
            self.learn(is_not_null);
        }
        self.require_type(subject, &target.stripped(), Role::CastBase);
        if self.typing.exclude_each_other(&value.ty, &target) {
            return None;
        }
        self.assume_type(&value, &target);
        self.record.casts.push(RuntimeCheck {
            value: id,
            origin: self.origin,
            ty: cast.reported.clone(),
        });
        Some(value)
    }
}

/// Whether the run-time test for a type stops `null`. A type parameter passes every value.
fn rejects_null(ty: &Ty) -> bool {
    match ty {
        Ty::Union(members) => members.iter().all(rejects_null),
        Ty::Refined(_) | Ty::Intersection(_) => ty.parts().any(rejects_null),
        Ty::Primitive(_) | Ty::Declared(..) | Ty::Function(_) | Ty::Any | Ty::Nothing => true,
        _ => false,
    }
}

/// A test cannot see type arguments, so it must not have to choose between generic alternatives.
fn is_testable(ty: &Ty) -> bool {
    let is_generic = |ty: &Ty| {
        ty.stripped()
            .alternatives()
            .iter()
            .any(|it| matches!(it, Ty::Parameter(_)) || it.parts().next().is_some())
    };
    match ty {
        Ty::Union(members) => {
            let objects = members.iter().filter(|it| !matches!(it, Ty::Null));
            (objects.count() == 1 || !members.iter().any(is_generic))
                && members.iter().all(is_testable)
        }
        Ty::Refined(refined) if !matches!(refined.1, Refinement::Written(..)) => false,
        Ty::Refined(_) | Ty::Intersection(_) => ty.parts().all(is_testable),
        _ => true,
    }
}
