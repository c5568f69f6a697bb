//! Types and expressions as text, with as few parentheses as their meaning allows.
//!
//! Messages and the text form share this syntax, and differ in their [`Spelling`].

use crate::limits::TYPE_DEPTH;
use crate::{
    AliasId, BinaryOp, Callee, Constant, Expr, ExprKind, FieldId, Function, FunctionId, Origin,
    Program, Type, TypeId, UnaryOp, ValueId,
};

/// What the values and type parameters in a type are called.
pub trait Names {
    /// The name of a value.
    fn value(&self, value: ValueId) -> String;
    /// The name of the type parameter at this position.
    fn type_parameter(&self, index: u32) -> String;
}

/// The names that a function's signature and body use. A value without a name is `_`.
#[derive(Clone, Copy, Debug)]
pub struct FunctionNames<'p> {
    program: &'p Program,
    function: &'p Function,
}

impl<'p> FunctionNames<'p> {
    /// The names in `function`, which belongs to `program`.
    pub fn new(program: &'p Program, function: &'p Function) -> Self {
        Self { program, function }
    }
}

impl Names for FunctionNames<'_> {
    fn value(&self, value: ValueId) -> String {
        let parameter = self
            .function
            .parameters
            .get(value.index())
            .map(|p| &*p.name);
        let local = || {
            self.function
                .body()?
                .values
                .get(value.index())?
                .name
                .as_deref()
        };
        parameter.or_else(local).unwrap_or("_").into()
    }

    fn type_parameter(&self, index: u32) -> String {
        let owner = self
            .function
            .owner
            .and_then(|id| self.program.types.get(id.index()));
        let inherited = owner.into_iter().flat_map(|owner| &owner.type_parameters);
        let parameter = inherited
            .chain(&self.function.type_parameters)
            .nth(index as usize);
        parameter.map_or("_", |parameter| &parameter.name).into()
    }
}

/// A type as its user would write it, such as `[0 ..< a.length()]`.
pub fn display_type(program: &Program, ty: &Type, names: &dyn Names) -> String {
    let mut text = String::new();
    Writer::new(&mut text, &mut Source { program, names }).ty(ty);
    text
}

/// An expression as its user would write it, such as `(lo + hi) / 2`.
pub fn display_expr(program: &Program, expr: &Expr, names: &dyn Names) -> String {
    let mut text = String::new();
    Writer::new(&mut text, &mut Source { program, names }).expr(expr);
    text
}

/// Something that a type or an expression refers to by name.
#[derive(Clone, Copy)]
pub(crate) enum Reference<'a> {
    Value(ValueId),
    TypeParameter(u32),
    Type(TypeId),
    Object(TypeId),
    Alias(AliasId),
    Function(FunctionId),
    Field(FieldId),
    Method(&'a str),
}

/// How references are written.
pub(crate) trait Spelling {
    /// Whether the text must give back the same tree when it is parsed.
    const EXACT: bool;
    fn spell(&mut self, reference: Reference<'_>, text: &mut String);
    /// Called at the end of each node that has an origin.
    fn finish(&mut self, _origin: Origin) {}
}

struct Source<'a> {
    program: &'a Program,
    names: &'a dyn Names,
}

impl Spelling for Source<'_> {
    const EXACT: bool = false;

    fn spell(&mut self, reference: Reference<'_>, text: &mut String) {
        let Program {
            types,
            aliases,
            functions,
        } = self.program;
        let name = match reference {
            Reference::Value(value) => return text.push_str(&self.names.value(value)),
            Reference::TypeParameter(index) => {
                return text.push_str(&self.names.type_parameter(index));
            }
            Reference::Method(name) => return text.push_str(name),
            Reference::Type(id) | Reference::Object(id) => types.get(id.index()).map(|ty| &ty.name),
            Reference::Alias(id) => aliases.get(id.index()).map(|alias| &alias.name),
            Reference::Function(id) => functions.get(id.index()).map(|function| &function.name),
            Reference::Field(id) => {
                let owner = types.get(id.owner.index());
                owner
                    .and_then(|owner| owner.fields.get(id.index as usize))
                    .map(|field| &field.name)
            }
        };
        text.push_str(name.map_or("_", |name| name));
    }
}

/// How tightly the forms of a type bind.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum TypeLevel {
    Function,
    Union,
    Intersection,
    Narrowed,
    Base,
}

/// How tightly `is` binds. Binary operators lie below it: see [`precedence`].
const TEST: u8 = 7;
const PREFIX: u8 = 8;
const CHAIN: u8 = 9;

/// How tightly an operator binds. All of them group to the left.
pub(crate) fn precedence(op: BinaryOp) -> u8 {
    match op {
        BinaryOp::Or => 1,
        BinaryOp::And => 2,
        BinaryOp::Equal | BinaryOp::NotEqual => 3,
        BinaryOp::Less | BinaryOp::LessOrEqual | BinaryOp::Greater | BinaryOp::GreaterOrEqual => 4,
        BinaryOp::Add | BinaryOp::Subtract => 5,
        BinaryOp::Multiply | BinaryOp::Divide | BinaryOp::Remainder => 6,
    }
}

fn expr_level(expr: &Expr) -> u8 {
    match &expr.kind {
        ExprKind::Binary(op, ..) => precedence(*op),
        ExprKind::Is(..) => TEST,
        ExprKind::Unary(..) => PREFIX,
        ExprKind::Constant(Constant::Int(number)) if number.is_negative() => PREFIX,
        ExprKind::Constant(Constant::Double(bits)) if f64::from_bits(*bits).is_sign_negative() => {
            PREFIX
        }
        _ => CHAIN,
    }
}

fn type_level(ty: &Type) -> TypeLevel {
    match ty {
        Type::Function { .. } => TypeLevel::Function,
        Type::Union(parts) if matches!(parts[..], [_, Type::Null]) => TypeLevel::Narrowed,
        Type::Union(_) => TypeLevel::Union,
        Type::Intersection(_) => TypeLevel::Intersection,
        Type::Refined(..) => TypeLevel::Narrowed,
        _ => TypeLevel::Base,
    }
}

pub(crate) fn constant_text(constant: &Constant) -> String {
    match constant {
        Constant::Int(number) => number.to_string(),
        Constant::Bool(truth) => truth.to_string(),
        Constant::Double(bits) => match f64::from_bits(*bits) {
            number if number.is_finite() => format!("{number:?}"),
            _ => format!("0d{bits:016x}"),
        },
        Constant::Char(character) => quote(character.encode_utf8(&mut [0; 4]), '\''),
        Constant::String(text) => quote(text, '"'),
        Constant::Unit => "unit".into(),
        Constant::Null => "null".into(),
    }
}

/// `text` between two `mark`s, with escapes for whatever would not show.
pub(crate) fn quote(text: &str, mark: char) -> String {
    let mut quoted = String::from(mark);
    for character in text.chars() {
        match character {
            _ if character == mark => quoted.extend(['\\', mark]),
            '\'' | '"' => quoted.push(character),
            _ => quoted.extend(character.escape_debug()),
        }
    }
    quoted.push(mark);
    quoted
}

pub(crate) struct Writer<'a, S> {
    text: &'a mut String,
    spelling: &'a mut S,
    depth: usize,
}

impl<'a, S: Spelling> Writer<'a, S> {
    pub(crate) fn new(text: &'a mut String, spelling: &'a mut S) -> Self {
        Self {
            text,
            spelling,
            depth: 0,
        }
    }

    pub(crate) fn ty(&mut self, ty: &Type) {
        self.type_at(ty, TypeLevel::Function);
    }

    pub(crate) fn expr(&mut self, expr: &Expr) {
        self.expr_at(expr, 0);
    }

    /// `[A, B]`, or nothing.
    pub(crate) fn type_arguments(&mut self, arguments: &[Type]) {
        if !arguments.is_empty() {
            self.list("[", arguments, "]", Self::ty);
        }
    }

    fn put(&mut self, text: &str) {
        self.text.push_str(text);
    }

    fn spell(&mut self, reference: Reference<'_>) {
        self.spelling.spell(reference, self.text);
    }

    fn list<T>(&mut self, open: &str, items: &[T], close: &str, write: fn(&mut Self, &T)) {
        self.put(open);
        for (index, item) in items.iter().enumerate() {
            self.put(if index == 0 { "" } else { ", " });
            write(self, item);
        }
        self.put(close);
    }

    /// Writes a node. What lies deeper than any valid type is left out.
    fn nested(&mut self, parentheses: bool, write: impl FnOnce(&mut Self)) {
        if self.depth > TYPE_DEPTH {
            return self.put("…");
        }
        self.depth += 1;
        self.put(if parentheses { "(" } else { "" });
        write(self);
        self.put(if parentheses { ")" } else { "" });
        self.depth -= 1;
    }

    fn type_at(&mut self, ty: &Type, least: TypeLevel) {
        self.nested(type_level(ty) < least, |writer| writer.type_node(ty));
    }

    fn type_node(&mut self, ty: &Type) {
        match ty {
            Type::Primitive(primitive) => self.put(primitive.keyword()),
            Type::Unit => self.put("Unit"),
            Type::Null => self.put("Null"),
            Type::Any => self.put("Any"),
            Type::Nothing => self.put("Nothing"),
            Type::Parameter(index) => self.spell(Reference::TypeParameter(*index)),
            Type::Declared {
                id,
                arguments,
                origin,
            } => {
                self.spell(Reference::Type(*id));
                self.type_arguments(arguments);
                self.spelling.finish(*origin);
            }
            Type::Alias {
                id,
                arguments,
                values,
                origin,
            } => {
                self.spell(Reference::Alias(*id));
                self.type_arguments(arguments);
                if !values.is_empty() {
                    self.list("(", values, ")", Self::expr);
                }
                self.spelling.finish(*origin);
            }
            Type::Range {
                low,
                high,
                exclusive,
            } => self.range(low.as_deref(), high.as_deref(), *exclusive),
            Type::Refined(base, predicate) => {
                self.type_at(base, TypeLevel::Base);
                self.put(" with ");
                self.expr(predicate);
            }
            Type::Union(parts) => match &parts[..] {
                [base, Type::Null] => {
                    self.type_at(base, TypeLevel::Base);
                    self.put("?");
                }
                _ => self.joined(parts, " | ", TypeLevel::Intersection),
            },
            Type::Intersection(parts) => self.joined(parts, " & ", TypeLevel::Narrowed),
            Type::Function {
                pure,
                parameters,
                result,
            } => {
                self.put(if *pure { "pure " } else { "" });
                self.list("fn (", parameters, ") -> ", Self::ty);
                self.ty(result);
            }
        }
    }

    fn range(&mut self, low: Option<&Expr>, high: Option<&Expr>, exclusive: bool) {
        self.put("[");
        if let Some(low) = low {
            self.expr(low);
            self.put(" ");
        }
        self.put(if exclusive { "..<" } else { ".." });
        if let Some(high) = high {
            self.put(" ");
            self.expr(high);
        }
        self.put("]");
    }

    /// In exact text, a leading operator marks a union or an intersection of one part.
    fn joined(&mut self, parts: &[Type], operator: &str, least: TypeLevel) {
        if S::EXACT && parts.len() == 1 {
            self.put(operator.trim_start());
        }
        for (index, part) in parts.iter().enumerate() {
            self.put(if index == 0 { "" } else { operator });
            self.type_at(part, least);
        }
    }

    fn expr_at(&mut self, expr: &Expr, least: u8) {
        self.nested(expr_level(expr) < least, |writer| writer.expr_node(expr));
    }

    fn expr_node(&mut self, expr: &Expr) {
        match &expr.kind {
            ExprKind::Constant(constant) => self.put(&constant_text(constant)),
            ExprKind::Value(value) => self.spell(Reference::Value(*value)),
            ExprKind::It => self.put("it"),
            ExprKind::Object(id) => self.spell(Reference::Object(*id)),
            ExprKind::Field(object, field) => {
                self.expr_at(object, CHAIN);
                self.put(".");
                self.spell(Reference::Field(*field));
            }
            ExprKind::Call {
                callee,
                type_arguments,
                arguments,
            } => {
                self.callee(callee);
                self.type_arguments(type_arguments);
                self.list("(", arguments, ")", Self::expr);
            }
            ExprKind::Unary(op, operand) => self.unary(*op, operand),
            ExprKind::Binary(op, left, right) => {
                self.expr_at(left, precedence(*op));
                self.text.extend([" ", op.symbol(), " "]);
                self.expr_at(right, precedence(*op) + 1);
            }
            ExprKind::Is(operand, id) => {
                self.expr_at(operand, PREFIX);
                self.put(" is ");
                self.spell(Reference::Type(*id));
            }
        }
        self.spelling.finish(expr.origin);
    }

    /// In exact text `-1` is a literal, so a minus takes parentheses unless a name follows it.
    fn unary(&mut self, op: UnaryOp, operand: &Expr) {
        let negates = op == UnaryOp::Negate;
        let named = matches!(operand.kind, ExprKind::Value(_) | ExprKind::It);
        self.put(if negates { "-" } else { "!" });
        self.expr_at(operand, CHAIN + u8::from(S::EXACT && negates && !named));
    }

    fn callee(&mut self, callee: &Callee<Box<Expr>>) {
        match callee {
            Callee::Function(id) => self.spell(Reference::Function(*id)),
            Callee::Method(receiver, name) => {
                self.expr_at(receiver, CHAIN);
                self.put(".");
                self.spell(Reference::Method(name));
            }
            Callee::Closure(closure) => {
                self.expr_at(closure, CHAIN);
                self.put(if S::EXACT { "." } else { "" });
            }
        }
    }
}
