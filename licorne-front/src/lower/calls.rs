//! Calls and `new`.

use ircorne::{Callee, Diagnostic, FunctionId, Name, Operation, Origin, TypeId, TypeKind, ValueId};

use super::context::Context;
use super::locals::Local;
use crate::codes;
use crate::resolve::{Definition, Item, Named, Symbol};
use crate::sink::counted;
use crate::syntax::ast::{self, ExprKind, Ident};

/// What a call calls, in a body or in a type. An origin is that of the closure or the receiver.
pub(super) enum Target<'a> {
    Function(FunctionId),
    Local(Local<'a>, Origin),
    Value(&'a ast::Expr<'a>),
    OnThis(Name, Origin),
    OnObject(TypeId, Name, Origin),
    OnValue(&'a ast::Expr<'a>, Name),
}

impl<'a> Context<'_, 'a> {
    pub(super) fn target(&mut self, call: &'a ast::Call<'a>) -> Option<Target<'a>> {
        let target = match &call.callee {
            ast::Callee::Name(name) => self.named_target(*name)?,
            ast::Callee::Method(receiver, name) => self.method_target(receiver, *name)?,
            ast::Callee::Value(closure) => Target::Value(closure),
        };
        match (&target, call.type_arguments.first()) {
            (Target::Local(..) | Target::Value(_), Some(first)) => {
                let message = "the call of a closure takes no type arguments";
                self.fail(&codes::MISUSED_NAME, first.origin, message)
            }
            _ => Some(target),
        }
    }

    fn method_target(
        &mut self,
        receiver: &'a ast::Expr<'a>,
        name: Ident<'a>,
    ) -> Option<Target<'a>> {
        let owner = match &receiver.kind {
            ExprKind::This => self.require_this(receiver.origin).and(self.owner)?,
            ExprKind::Object(path) => self.object(path)?,
            _ => {
                self.symbols().call_by_name(name);
                return Some(Target::OnValue(receiver, self.called_method(name.text)));
            }
        };
        match self.symbols().method(owner, name) {
            Some(member) => self.symbols().refer(name.origin, member.origin),
            // A smart cast may have narrowed `this`.
            None => self.symbols().call_by_name(name),
        }
        self.method_of(owner, name.text, receiver.origin)
    }

    fn called_method(&mut self, name: &'a str) -> Name {
        self.mention(Item::Method(name));
        self.symbols().name(name)
    }

    /// A method of the enclosing type or of an object.
    fn method_of(&mut self, owner: TypeId, name: &'a str, origin: Origin) -> Option<Target<'a>> {
        let name = self.called_method(name);
        if self.is_object(owner) && !self.is_this(owner) {
            self.mention(Item::Type(owner));
            return Some(Target::OnObject(owner, name, origin));
        }
        self.require_this(origin)?;
        Some(Target::OnThis(name, origin))
    }

    /// `f(…)` means a local closure, or else the first function that has the name.
    fn named_target(&mut self, name: Ident<'a>) -> Option<Target<'a>> {
        let local = self.locals.find(name.text);
        let function = match local {
            Some(local) if local.may_be_closure => None,
            _ => self.function_named(name),
        };
        let Some(Definition { symbol, origin }) = function else {
            return match self.local(name) {
                Some(local) => Some(Target::Local(local, name.origin)),
                None => self.unknown_function(name),
            };
        };
        let target = match symbol {
            Symbol::Function(id) => {
                self.mention(Item::Function(id));
                Target::Function(id)
            }
            Symbol::Method(owner, method) => self.method_of(owner, method, name.origin)?,
            _ => return self.give_up(),
        };
        self.symbols().refer(name.origin, origin);
        Some(target)
    }

    /// A method of the enclosing type, an import, an inherited method or a top-level function.
    fn function_named(&mut self, name: Ident<'a>) -> Option<Definition<'a>> {
        let (file, owner, symbols) = (self.file, self.owner, self.symbols());
        let method = |owner, origin| Definition {
            symbol: Symbol::Method(owner, name.text),
            origin,
        };
        (owner.and_then(|id| Some(method(id, symbols.own_method(id, name.text)?.origin))))
            .or_else(|| symbols.imported(file, name.text))
            .or_else(|| Some(method(owner?, symbols.method(owner?, name)?.origin)))
            .or_else(|| symbols.global(file, name.text))
    }

    fn unknown_function(&mut self, name: Ident<'a>) -> Option<Target<'a>> {
        let Ident { text, origin } = name;
        // The method may come from a supertype that had an error.
        let is_broken = |owner| self.shared.symbols.damage.is_broken(Item::Type(owner));
        if self.owner.is_some_and(is_broken) {
            return self.give_up();
        }
        let message = match self.find_field(text) {
            Some(_) => format!("`{text}` is a field; to call a closure in it, copy it to a local"),
            None => format!("unknown function `{text}`"),
        };
        self.fail(&codes::UNKNOWN_NAME, origin, message)
    }

    pub(super) fn call(&mut self, call: &'a ast::Call<'a>) -> Option<Operation> {
        let callee = self.target(call).and_then(|target| self.callee(target));
        Some(Operation::Call {
            type_arguments: self.types(call.type_arguments),
            arguments: call.arguments.iter().map(|each| self.expr(each)).collect(),
            callee: callee?,
        })
    }

    fn callee(&mut self, target: Target<'a>) -> Option<Callee<ValueId>> {
        Some(match target {
            Target::Function(id) => Callee::Function(id),
            Target::Local(local, origin) => Callee::Closure(self.read(local, origin)?),
            Target::Value(closure) => Callee::Closure(self.expr(closure)),
            Target::OnThis(name, _) => Callee::Method(ValueId::THIS, name),
            Target::OnObject(id, name, origin) => {
                Callee::Method(self.builder.at(origin).object(id), name)
            }
            Target::OnValue(receiver, name) => Callee::Method(self.expr(receiver), name),
        })
    }

    pub(super) fn creation(&mut self, new: &'a ast::New<'a>, origin: Origin) -> Option<Operation> {
        let id = self.created_type(new, origin);
        Some(Operation::New {
            type_arguments: self.types(new.type_arguments),
            arguments: (new.arguments.iter().map(|(_, value)| self.expr(value))).collect(),
            id: id?,
        })
    }

    fn created_type(&mut self, new: &'a ast::New<'a>, origin: Origin) -> Option<TypeId> {
        let concrete = |kind| matches!(kind, TypeKind::Class | TypeKind::Record);
        let id = match self.nominal(&new.name)? {
            Named::Declared(id) if self.declaration(id).damaged => return self.give_up(),
            Named::Declared(id) if concrete(self.declaration(id).kind) => id,
            _ => {
                let name = new.name.name;
                let message = format!("`{}` is not a class or a record", name.text);
                return self.fail(&codes::INVALID_NEW, name.origin, message);
            }
        };
        let declaration = self.declaration(id);
        if let Some((origin, message)) = self.mismatch(new, declaration, origin) {
            let fields = declaration.header.fields.iter().take(SHOWN_FIELDS);
            let mut names: Vec<_> = fields.map(|field| field.binding.name.text).collect();
            names.extend((declaration.header.fields.len() > SHOWN_FIELDS).then_some("…"));
            let label = format!("its fields are ({})", names.join(", "));
            let error = Diagnostic::new(&codes::INVALID_NEW, origin, message);
            self.reject(error.with_label(declaration.name.origin, label));
        }
        Some(id)
    }

    /// Where and how the arguments of `new` first depart from the fields.
    fn mismatch(
        &mut self,
        new: &ast::New<'a>,
        declaration: &ast::TypeDecl<'a>,
        origin: Origin,
    ) -> Option<(Origin, String)> {
        let (name, fields) = (declaration.name.text, declaration.header.fields);
        for ((written, _), field) in new.arguments.iter().zip(fields) {
            let (Some(written), field) = (written, field.binding.name) else {
                continue;
            };
            if written.text != field.text {
                let (wanted, found) = (field.text, written.text);
                let message = format!("the next field of `{name}` is `{wanted}`, not `{found}`");
                return Some((written.origin, message));
            }
            self.symbols().refer(written.origin, field.origin);
        }
        let given = new.arguments.len();
        (given != fields.len()).then(|| {
            let (wanted, given) = (counted(fields.len(), "field"), counted(given, "argument"));
            (origin, format!("`{name}` has {wanted}, but gets {given}"))
        })
    }
}

/// How many fields a message lists.
const SHOWN_FIELDS: usize = 12;
