//! What each declaration says and what it mentions, apart from where it stands.
//!
//! An edit shifts origins and renumbers declarations. An [`Outline`] depends on neither: it hashes
//! declarations by [`Key`], and lists origins beside the hash, in a fixed order.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::mem::discriminant;

use ircorne::{
    Alias, Body, Callee, Expr, ExprKind, FieldId, Function, InstructionKind, Operation, Origin,
    Parameter, Type, TypeDecl, TypeId, TypeParameter,
};

/// An identity that a declaration keeps across edits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Key(u64);

impl Key {
    pub(super) fn of(identity: impl Hash) -> Self {
        let mut hasher = DefaultHasher::new();
        identity.hash(&mut hasher);
        Self(hasher.finish())
    }

    /// Stands for every method and accessor of this name, since calls name no owner.
    pub(super) fn member(name: &str) -> Self {
        Self::of(("member", name))
    }
}

/// The key of each declaration of a program, by id.
pub(super) struct Keys {
    pub(super) types: Vec<Key>,
    pub(super) aliases: Vec<Key>,
    pub(super) functions: Vec<Key>,
}

/// A summary of a declaration, or of a part of one.
#[derive(Default)]
pub(super) struct Outline {
    pub(super) hash: u64,
    pub(super) mentions: Vec<Key>,
    /// Two outlines with the same hash list corresponding origins.
    pub(super) origins: Vec<Origin>,
}

/// Collects an [`Outline`].
pub(super) struct Outliner<'k> {
    keys: &'k Keys,
    /// Hashing these in one go is several times faster than hashing field by field.
    content: Bytes,
    outline: Outline,
}

#[derive(Default)]
struct Bytes(Vec<u8>);

impl Hasher for Bytes {
    fn write(&mut self, bytes: &[u8]) {
        self.0.extend_from_slice(bytes);
    }

    fn finish(&self) -> u64 {
        Key::of(&self.0).0
    }
}

impl Keys {
    /// The outline of whatever `visit` shows to the outliner.
    pub(super) fn outline(&self, visit: impl FnOnce(&mut Outliner)) -> Outline {
        let mut outliner = Outliner {
            keys: self,
            content: Bytes::default(),
            outline: Outline::default(),
        };
        visit(&mut outliner);
        outliner.outline.hash = outliner.content.finish();
        outliner.outline
    }
}

impl Outliner<'_> {
    pub(super) fn mention_all(&mut self, keys: impl IntoIterator<Item = Key>) {
        self.each(keys, Self::mention);
    }

    fn mention(&mut self, key: Key) {
        self.plain(key);
        self.outline.mentions.push(key);
    }

    pub(super) fn type_declaration(&mut self, declaration: &TypeDecl) {
        self.at(declaration.origin, declaration.kind);
        self.type_parameters(&declaration.type_parameters);
        self.each(&declaration.supertypes, |this, supertype| {
            this.at(supertype.origin, ());
            this.type_id(supertype.id);
            this.each(&supertype.arguments, Self::ty);
        });
        self.each(&declaration.fields, |this, field| {
            this.at(field.origin, (&field.name, field.access));
            this.ty(&field.ty);
        });
    }

    pub(super) fn alias(&mut self, alias: &Alias) {
        self.at(alias.origin, ());
        self.type_parameters(&alias.type_parameters);
        self.parameters(&alias.parameters);
        self.ty(&alias.ty);
    }

    pub(super) fn signature(&mut self, function: &Function) {
        self.at(
            function.origin,
            (function.pure, function.private, function.main),
        );
        self.plain(discriminant(&function.implementation));
        self.each(function.owner, Self::type_id);
        self.type_parameters(&function.type_parameters);
        self.parameters(&function.parameters);
        self.each(&function.precondition, Self::expr);
        self.each(function.result_origin, |this, origin| this.at(origin, ()));
        self.ty(&function.result);
    }

    pub(super) fn body(&mut self, body: &Body) {
        self.plain(body.entry);
        self.each(&body.values, |this, value| {
            this.at(value.origin, &value.name)
        });
        self.each(&body.blocks, |this, block| {
            this.at(block.exit_origin, &block.exit);
            this.each(&block.instructions, |this, instruction| {
                this.at(instruction.origin, discriminant(&instruction.kind));
                this.instruction(&instruction.kind);
            });
        });
    }

    fn instruction(&mut self, kind: &InstructionKind) {
        match kind {
            InstructionKind::Define(value, operation) => {
                self.plain((value, discriminant(operation)));
                self.operation(operation);
            }
            InstructionKind::Ascribe(value, ty) => {
                self.plain(value);
                self.ty(ty);
            }
            InstructionKind::WriteField {
                object,
                field,
                value,
            } => {
                self.plain((object, value));
                self.field(*field);
            }
            InstructionKind::Loop(repeat) => {
                self.plain((repeat.head, repeat.body, &repeat.exits));
                self.each(&repeat.variables, |this, variable| {
                    this.plain((variable.value, variable.initial));
                    this.each(&variable.declared, Self::ty);
                });
            }
            local => self.plain(local),
        }
    }

    fn operation(&mut self, operation: &Operation) {
        match operation {
            Operation::Object(id) => self.type_id(*id),
            Operation::Is(value, id) | Operation::Cast(value, id) => {
                self.plain(value);
                self.type_id(*id);
            }
            Operation::Call {
                callee,
                type_arguments,
                arguments,
            } => {
                self.callee(callee, Self::plain);
                self.each(type_arguments, Self::ty);
                self.plain(arguments);
            }
            Operation::New {
                id,
                type_arguments,
                arguments,
            } => {
                self.type_id(*id);
                self.each(type_arguments, Self::ty);
                self.plain(arguments);
            }
            Operation::ReadField(object, field) => {
                self.plain(object);
                self.field(*field);
            }
            Operation::Closure(closure) => {
                self.plain((closure.pure, closure.body));
                self.each(&closure.parameters, |this, parameter| {
                    this.plain(parameter.value);
                    this.each(&parameter.declared, Self::ty);
                });
            }
            Operation::NewCell { initial, declared } => {
                self.plain(initial);
                self.each(declared.as_deref(), Self::ty);
            }
            local => self.plain(local),
        }
    }

    fn ty(&mut self, ty: &Type) {
        self.plain(discriminant(ty));
        match ty {
            Type::Declared { id, origin, .. } => {
                self.at(*origin, ());
                self.type_id(*id);
            }
            Type::Alias { id, origin, .. } => {
                self.at(*origin, ());
                self.mention(self.keys.aliases[id.index()]);
            }
            Type::Range { low, exclusive, .. } => self.plain((low.is_some(), exclusive)),
            Type::Function { pure, .. } => self.plain(pure),
            Type::Refined(..) | Type::Union(_) | Type::Intersection(_) => {}
            local => self.plain(local),
        }
        ty.for_each_part(|part| self.item(part, Self::ty));
        self.plain(false);
        ty.for_each_expr(|expr| self.item(expr, Self::expr));
        self.plain(false);
    }

    fn expr(&mut self, expr: &Expr) {
        self.at(expr.origin, discriminant(&expr.kind));
        match &expr.kind {
            ExprKind::Object(id) | ExprKind::Is(_, id) => self.type_id(*id),
            ExprKind::Field(_, field) => self.field(*field),
            ExprKind::Call {
                callee,
                type_arguments,
                ..
            } => {
                self.callee(callee, |_, _| {});
                self.each(type_arguments, Self::ty);
            }
            ExprKind::Unary(operator, _) => self.plain(operator),
            ExprKind::Binary(operator, ..) => self.plain(operator),
            local => self.plain(local),
        }
        expr.for_each_operand(|operand| self.item(operand, Self::expr));
        self.plain(false);
    }

    fn callee<'c, V>(&mut self, callee: &'c Callee<V>, target: impl FnOnce(&mut Self, &'c V)) {
        self.plain(discriminant(callee));
        match callee {
            Callee::Function(id) => self.mention(self.keys.functions[id.index()]),
            Callee::Method(receiver, name) => {
                self.mention(Key::member(name));
                target(self, receiver);
            }
            Callee::Closure(closure) => target(self, closure),
            _ => {}
        }
    }

    fn type_parameters(&mut self, parameters: &[TypeParameter]) {
        self.each(parameters, |this, parameter| {
            this.at(parameter.origin, (&parameter.name, parameter.variance));
            this.each(&parameter.upper, Self::ty);
            this.each(&parameter.lower, Self::ty);
        });
    }

    fn parameters(&mut self, parameters: &[Parameter]) {
        self.each(parameters, |this, parameter| {
            this.at(parameter.origin, &parameter.name);
            this.ty(&parameter.ty);
        });
    }

    fn field(&mut self, field: FieldId) {
        self.plain(field.index);
        self.type_id(field.owner);
    }

    fn type_id(&mut self, id: TypeId) {
        self.mention(self.keys.types[id.index()]);
    }

    /// Visits a list so that its items cannot be mistaken for what follows them.
    fn each<T>(&mut self, items: impl IntoIterator<Item = T>, visit: impl Fn(&mut Self, T)) {
        for item in items {
            self.item(item, &visit);
        }
        self.plain(false);
    }

    fn item<T>(&mut self, item: T, visit: impl FnOnce(&mut Self, T)) {
        self.plain(true);
        visit(self, item);
    }

    fn at(&mut self, origin: Origin, content: impl Hash) {
        self.outline.origins.push(origin);
        self.plain(content);
    }

    /// Takes in content that holds no origin and no id of a declaration.
    fn plain(&mut self, content: impl Hash) {
        content.hash(&mut self.content);
    }
}
