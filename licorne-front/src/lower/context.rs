//! What is in scope while one declaration or body is lowered, and how its errors are handled.

use ircorne::{
    Code, Diagnostic, FieldAccess, FieldId, Function, FunctionBuilder, Name, Origin, Type, TypeId,
    TypeKind,
};
use rustc_hash::FxHashSet;

use super::locals::Locals;
use super::statements::OpenLoop;
use super::{Shared, is_prelude};
use crate::codes;
use crate::resolve::{Item, Named, Symbols};
use crate::syntax::ast::{self, Ident};

/// How many aliases [`Context::expand`] looks through.
const ALIAS_STEPS: usize = 32;

pub(super) struct Context<'s, 'a> {
    pub(super) shared: &'s mut Shared<'a>,
    pub(super) file: usize,
    /// The enclosing type.
    pub(super) owner: Option<TypeId>,
    /// Whether value 0 is an instance of the owner.
    pub(super) has_this: bool,
    /// How many of the owner's fields can be named: a field's type sees only the earlier ones.
    pub(super) visible_fields: usize,
    /// Whether the type of a refinement is open, so that `it` has a meaning.
    pub(super) has_it: bool,
    pub(super) type_parameters: Vec<Ident<'a>>,
    pub(super) type_depth: usize,
    /// How many parts of types have been lowered.
    pub(super) type_nodes: usize,
    pub(super) locals: Locals<'a>,
    /// The declarations of the variables that a closure assigns.
    pub(super) shared_variables: FxHashSet<Origin>,
    /// How many closures are open.
    pub(super) closure_depth: usize,
    /// The open loops of the innermost closure.
    pub(super) loops: Vec<OpenLoop<'a>>,
    /// Takes the instructions of a body. A signature has none.
    pub(super) builder: FunctionBuilder,
    /// What has been mentioned.
    uses: Vec<Item<'a>>,
    /// Whether the result is unusable. If so, an error has been reported, here or elsewhere.
    pub(super) failed: bool,
    /// Whether a syntax error has cost names or statements, so that errors here may be spurious.
    pub(super) muted: bool,
}

impl<'s, 'a> Context<'s, 'a> {
    pub(super) fn new(shared: &'s mut Shared<'a>, file: usize, owner: Option<TypeId>) -> Self {
        let muted = owner.is_some_and(|id| shared.symbols.types[id.index()].syntax.damaged);
        let nothing = Function::new(shared.symbols.name(""), Origin::default());
        Self {
            shared,
            file,
            owner,
            has_this: false,
            visible_fields: usize::MAX,
            has_it: false,
            type_parameters: Vec::new(),
            type_depth: 0,
            type_nodes: 0,
            locals: Locals::default(),
            shared_variables: FxHashSet::default(),
            closure_depth: 0,
            loops: Vec::new(),
            builder: FunctionBuilder::implement(nothing),
            uses: Vec::new(),
            failed: false,
            muted,
        }
    }

    pub(super) fn symbols(&mut self) -> &mut Symbols<'a> {
        &mut self.shared.symbols
    }

    pub(super) fn name(&mut self, name: Ident<'a>) -> Name {
        self.symbols().name(name.text)
    }

    pub(super) fn declaration(&self, id: TypeId) -> &'a ast::TypeDecl<'a> {
        self.shared.symbols.types[id.index()].syntax
    }

    pub(super) fn is_object(&self, id: TypeId) -> bool {
        self.declaration(id).kind == TypeKind::Object
    }

    /// Reports a warning, or an error that leaves the result usable.
    pub(super) fn remark(&mut self, code: &'static Code, at: Origin, message: impl Into<String>) {
        if !self.muted {
            self.symbols().sink.error(code, at, message);
        }
    }

    /// Reports an error that makes the result unusable.
    pub(super) fn fail<T>(
        &mut self,
        code: &'static Code,
        at: Origin,
        message: impl Into<String>,
    ) -> Option<T> {
        self.reject(Diagnostic::new(code, at, message));
        None
    }

    pub(super) fn reject(&mut self, error: Diagnostic) {
        self.failed = true;
        if !self.muted {
            self.symbols().sink.report(error);
        }
    }

    /// Makes the result unusable because of an error that has been reported.
    pub(super) fn give_up<T>(&mut self) -> Option<T> {
        self.failed = true;
        None
    }

    /// Counts work. Past its limit there is nothing. The prelude is free, so that it stays whole.
    pub(super) fn spend(&mut self, steps: usize, origin: Origin) -> Option<()> {
        match is_prelude(self.file) || self.symbols().sink.spend(steps, origin) {
            true => Some(()),
            false => self.give_up(),
        }
    }

    /// Notes that the result is of use only if `item` is.
    pub(super) fn mention(&mut self, item: Item<'a>) {
        // A method is dropped with its owner in any case, and that must not taint its name.
        if self.owner.map(Item::Type) != Some(item) && !is_prelude(self.file) {
            self.uses.push(item);
        }
    }

    pub(super) fn mentions_broken(&self) -> bool {
        (self.uses.iter()).any(|item| self.shared.symbols.damage.is_broken(*item))
    }

    /// Ends a declaration, and records what it depends on.
    pub(super) fn conclude(self, item: Item<'a>) {
        let damage = &mut self.shared.symbols.damage;
        if self.failed {
            damage.mark(item);
        }
        for used in self.uses {
            damage.depend(item, used);
        }
    }

    /// The position of the type parameter that `path` names.
    pub(super) fn type_parameter(&mut self, path: &ast::TypeName<'a>) -> Option<u32> {
        let is_named = |parameter: &Ident<'_>| parameter.text == path.name.text;
        let position = self.type_parameters.iter().rposition(is_named);
        let position = position.filter(|_| path.package.is_none())?;
        let definition = self.type_parameters[position].origin;
        self.symbols().refer(path.name.origin, definition);
        Some(position as u32)
    }

    /// What a type's name stands for. A type parameter counts as built in.
    pub(super) fn named(&mut self, path: &ast::TypeName<'a>) -> Option<Named> {
        if let Some(position) = self.type_parameter(path) {
            return Some(Named::BuiltIn(Type::Parameter(position)));
        }
        let file = self.file;
        let named = match self.muted {
            true => self.symbols().find_type(file, path).flatten(),
            false => self.symbols().type_named(file, path),
        };
        match named {
            Some(Named::Declared(id)) => self.mention(Item::Type(id)),
            Some(Named::Alias(id)) => self.mention(Item::Alias(id)),
            Some(Named::BuiltIn(_)) => {}
            None => self.failed = true,
        }
        named
    }

    /// What a name stands for where a declaration is needed, and not just any type.
    pub(super) fn nominal(&mut self, path: &ast::TypeName<'a>) -> Option<Named> {
        let named = self.named(path)?;
        match self.symbols().unalias(named) {
            Named::Alias(id) if self.shared.symbols.damage.is_broken(Item::Alias(id)) => {
                self.give_up()
            }
            named => Some(named),
        }
    }

    /// The object that `path` names as a value.
    pub(super) fn object(&mut self, path: &ast::TypeName<'a>) -> Option<TypeId> {
        match self.nominal(path)? {
            Named::Declared(id) if self.is_object(id) => Some(id),
            _ => {
                let message = format!("`{}` is a type, not an object", path.name.text);
                self.fail(&codes::MISUSED_NAME, path.name.origin, message)
            }
        }
    }

    /// Whether `this` is the instance of the object `id`.
    pub(super) fn is_this(&self, id: TypeId) -> bool {
        self.has_this && self.owner == Some(id)
    }

    pub(super) fn require_this(&mut self, origin: Origin) -> Option<()> {
        match self.has_this {
            true => Some(()),
            false => self.fail(&codes::INVALID_THIS, origin, "there is no `this` here"),
        }
    }

    /// The field of `this` that `name` stands for, which is the last thing that it can be.
    pub(super) fn field(&mut self, name: Ident<'a>) -> Option<(FieldId, &'a ast::Field<'a>)> {
        let Ident { text, origin } = name;
        let Some((owner, index)) = self.find_field(text) else {
            let is_method = |id| self.shared.symbols.own_method(id, text).is_some();
            let message = match self.owner.is_some_and(is_method) {
                true => format!("`{text}` is a method: call it as `{text}(…)`"),
                false => format!("unknown name `{text}`"),
            };
            return self.fail(&codes::UNKNOWN_NAME, origin, message);
        };
        if index >= self.visible_fields {
            let message = format!("a field's type can mention only earlier fields, not `{text}`");
            return self.fail(&codes::UNKNOWN_NAME, origin, message);
        }
        let field = &self.declaration(owner).header.fields[index];
        self.symbols().refer(origin, field.binding.name.origin);
        let index = index as u32;
        Some((FieldId { owner, index }, field))
    }

    pub(super) fn find_field(&self, name: &str) -> Option<(TypeId, usize)> {
        let owner = self.owner.filter(|_| self.has_this)?;
        let index = self.shared.symbols.types[owner.index()].fields.get(name)?;
        Some((owner, *index))
    }

    pub(super) fn is_immutable_field(&self, name: &str) -> bool {
        self.find_field(name).is_some_and(|(owner, index)| {
            self.declaration(owner).header.fields[index].access != FieldAccess::Mutable
        })
    }

    /// The field in `object.name`.
    pub(super) fn selected_field(
        &mut self,
        object: &ast::Expr<'a>,
        name: Ident<'a>,
    ) -> Option<(FieldId, &'a ast::Field<'a>)> {
        if !matches!(object.kind, ast::ExprKind::This) {
            let text = name.text;
            let message = format!("only `this` has its fields at hand; call `.{text}()` instead");
            return self.fail(&codes::FIELD_ACCESS, name.origin, message);
        }
        self.require_this(object.origin)?;
        self.field(name)
    }

    /// Looks through the aliases at the top of a type, as far as they are lowered.
    pub(super) fn expand<'t>(&'t self, mut ty: &'t Type) -> &'t Type {
        for _ in 0..ALIAS_STEPS {
            let Type::Alias { id, .. } = ty else { break };
            match self.shared.program.aliases.get(id.index()) {
                Some(alias) => ty = &alias.ty,
                None => break,
            }
        }
        ty
    }

    pub(super) fn is_unit(&self, ty: &Type) -> bool {
        matches!(self.expand(ty), Type::Unit)
    }
}
