//! Reads types and the expressions in them.

use super::outline::TypeName;
use super::{Parsed, Parser};
use crate::display::precedence;
use crate::limits::TYPE_DEPTH;
use crate::text::lexer::{Kind, Token};
use crate::{BinaryOp, Callee, Expr, ExprKind, Primitive, Type, UnaryOp};

/// Parentheses count as a level here, so this lets every valid type through. The validator
/// applies the exact limit.
const DEEPEST: usize = 2 * TYPE_DEPTH + 2;

const PRIMITIVES: [Primitive; 5] = [
    Primitive::Int,
    Primitive::Bool,
    Primitive::Double,
    Primitive::Char,
    Primitive::String,
];

const OPERATORS: [BinaryOp; 13] = {
    use BinaryOp::*;
    [
        Add,
        Subtract,
        Multiply,
        Divide,
        Remainder,
        Less,
        LessOrEqual,
        Greater,
        GreaterOrEqual,
        Equal,
        NotEqual,
        And,
        Or,
    ]
};

impl Parser<'_, '_> {
    fn nested<T>(&mut self, read: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        let beside = std::mem::replace(&mut self.deepest, self.depth);
        self.depth += 1;
        self.deepen()?;
        let node = read(self)?;
        self.depth -= 1;
        self.deepest = self.deepest.max(beside);
        Ok(node)
    }

    /// Counts a node above what was read at this level, as each operator of a long sum is.
    fn deepen(&mut self) -> Parsed {
        self.deepest += 1;
        if self.deepest > DEEPEST {
            return Err(self
                .peek()
                .past_limit(format!("a type nests more than {TYPE_DEPTH} deep")));
        }
        Ok(())
    }

    pub(super) fn ty(&mut self) -> Parsed<Type> {
        self.nested(|parser| {
            parser.joined("|", Type::Union, |parser| {
                parser.joined("&", Type::Intersection, Self::narrowed)
            })
        })
    }

    pub(super) fn type_arguments(&mut self) -> Parsed<Vec<Type>> {
        self.optional_list(("[", "]"), Self::ty)
    }

    fn joined(
        &mut self,
        operator: &str,
        join: fn(Vec<Type>) -> Type,
        part: fn(&mut Self) -> Parsed<Type>,
    ) -> Parsed<Type> {
        let leading = self.eat(operator);
        let first = part(self)?;
        if !leading && self.fixed() != operator {
            return Ok(first);
        }
        let mut parts = vec![first];
        while self.eat(operator) {
            parts.push(part(self)?);
        }
        Ok(join(parts))
    }

    fn narrowed(&mut self) -> Parsed<Type> {
        let base = self.base()?;
        Ok(if self.eat("?") {
            base.or_null()
        } else if self.eat("with") {
            base.with(self.expr()?)
        } else {
            base
        })
    }

    pub(super) fn primitive(&mut self) -> Option<Primitive> {
        PRIMITIVES
            .into_iter()
            .find(|primitive| self.eat(primitive.keyword()))
    }

    fn base(&mut self) -> Parsed<Type> {
        let ty = match self.fixed() {
            "Unit" => Type::Unit,
            "Null" => Type::Null,
            "Any" => Type::Any,
            "Nothing" => Type::Nothing,
            "[" => return self.range(),
            "(" => return self.parenthesized(Self::ty),
            "pure" | "fn" => return self.function_type(),
            _ => {
                return self
                    .primitive()
                    .map_or_else(|| self.named_type(), |found| Ok(Type::Primitive(found)));
            }
        };
        self.take();
        Ok(ty)
    }

    pub(super) fn parenthesized<T>(&mut self, read: fn(&mut Self) -> Parsed<T>) -> Parsed<T> {
        self.expect("(")?;
        let inner = read(self)?;
        self.expect(")").map(|()| inner)
    }

    fn range(&mut self) -> Parsed<Type> {
        self.expect("[")?;
        let low = (!matches!(self.fixed(), ".." | "..<"))
            .then(|| self.expr())
            .transpose()?;
        let exclusive = self.eat("..<");
        if !exclusive {
            self.expect("..")?;
        }
        let high = (self.fixed() != "]").then(|| self.expr()).transpose()?;
        self.expect("]")?;
        Ok(Type::Range {
            low: low.map(Box::new),
            high: high.map(Box::new),
            exclusive,
        })
    }

    fn function_type(&mut self) -> Parsed<Type> {
        let pure = self.eat("pure");
        self.expect("fn")?;
        let parameters = self.list(("(", ")"), Self::ty)?;
        self.expect("->")?;
        Ok(Type::Function {
            pure,
            parameters,
            result: Box::new(self.ty()?),
        })
    }

    fn named_type(&mut self) -> Parsed<Type> {
        let label = self.label("a type")?;
        let inherited = || self.inherited?.type_parameters.get(&label.key);
        if let Some(index) = self.type_parameters.get(&label.key).or_else(inherited) {
            return Ok(Type::Parameter(*index));
        }
        let meaning = self.outline.types.get(&label.key);
        let (meaning, _) = *meaning.ok_or_else(|| label.error("is not a declared type"))?;
        let arguments = self.type_arguments()?;
        Ok(match meaning {
            TypeName::Declared(id) => Type::Declared {
                id,
                arguments,
                origin: self.part(label.token),
            },
            TypeName::Alias(id) => {
                let values = self.optional_list(("(", ")"), Self::expr)?;
                Type::Alias {
                    id,
                    arguments,
                    values,
                    origin: self.part(label.token),
                }
            }
        })
    }

    pub(super) fn expr(&mut self) -> Parsed<Expr> {
        self.nested(|parser| parser.operators(0))
    }

    pub(super) fn binary_operator(&self) -> Option<BinaryOp> {
        let symbol = self.fixed();
        OPERATORS.into_iter().find(|op| op.symbol() == symbol)
    }

    pub(super) fn unary_operator(&mut self) -> Option<UnaryOp> {
        let starts_literal = matches!(self.look(1).kind, Kind::Integer | Kind::Double);
        if !starts_literal && self.eat("-") {
            return Some(UnaryOp::Negate);
        }
        self.eat("!").then_some(UnaryOp::Not)
    }

    fn node(&mut self, kind: ExprKind, first: Token) -> Expr {
        Expr::new(kind, self.part(first))
    }

    /// An expression whose operators all bind more tightly than `above`.
    fn operators(&mut self, above: u8) -> Parsed<Expr> {
        let first = self.peek();
        let mut left = self.prefixed()?;
        if self.eat("is") {
            let test = ExprKind::Is(Box::new(left), self.type_id()?);
            left = self.node(test, first);
        }
        while let Some(op) = self.binary_operator().filter(|op| precedence(*op) > above) {
            self.deepen()?;
            self.take();
            let right = self.nested(|parser| parser.operators(precedence(op)))?;
            left = self.node(ExprKind::Binary(op, Box::new(left), Box::new(right)), first);
        }
        Ok(left)
    }

    fn prefixed(&mut self) -> Parsed<Expr> {
        let first = self.peek();
        if let Some(op) = self.unary_operator() {
            let operand = self.nested(Self::prefixed)?;
            return Ok(self.node(ExprKind::Unary(op, Box::new(operand)), first));
        }
        let mut chain = self.atom()?;
        while self.eat(".") {
            self.deepen()?;
            let target = Box::new(chain);
            let kind = if self.peek().kind != Kind::Name {
                self.call(Callee::Closure(target))?
            } else if self.look(1).fixed(self.text) == "::" {
                ExprKind::Field(target, self.field_id()?)
            } else {
                let method = self.label("a method")?.name();
                self.call(Callee::Method(target, method))?
            };
            chain = self.node(kind, first);
        }
        Ok(chain)
    }

    fn atom(&mut self) -> Parsed<Expr> {
        let first = self.peek();
        let kind = if self.fixed() == "(" {
            return self.parenthesized(Self::expr);
        } else if let Some(constant) = self.literal()? {
            ExprKind::Constant(constant)
        } else if self.eat("it") {
            ExprKind::It
        } else if self.eat("instance") {
            ExprKind::Object(self.type_id()?)
        } else if first.kind == Kind::Name && matches!(self.look(1).fixed(self.text), "(" | "[") {
            let function = self.function_id()?;
            self.call(Callee::Function(function))?
        } else {
            ExprKind::Value(self.value()?)
        };
        Ok(self.node(kind, first))
    }

    fn call(&mut self, callee: Callee<Box<Expr>>) -> Parsed<ExprKind> {
        let type_arguments = self.type_arguments()?;
        let arguments = self.list(("(", ")"), Self::expr)?;
        Ok(ExprKind::Call {
            callee,
            type_arguments,
            arguments,
        })
    }
}
