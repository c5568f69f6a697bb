//! Expressions.

use ircorne::{BinaryOp, UnaryOp};

use super::ast::{Body, Call, Callee, Closure, ClosureParameter, Expr, ExprKind, Literal, New};
use super::lexer::Kind;
use super::parser::{Parsed, Parser};
use crate::limits;

/// The operator of a token, and how tightly it binds.
fn binary_operator(kind: Kind) -> Option<(BinaryOp, u8)> {
    Some(match kind {
        Kind::Or => (BinaryOp::Or, 1),
        Kind::And => (BinaryOp::And, 2),
        Kind::Equal => (BinaryOp::Equal, 3),
        Kind::NotEqual => (BinaryOp::NotEqual, 3),
        Kind::Less => (BinaryOp::Less, 4),
        Kind::LessOrEqual => (BinaryOp::LessOrEqual, 4),
        Kind::Greater => (BinaryOp::Greater, 4),
        Kind::GreaterOrEqual => (BinaryOp::GreaterOrEqual, 4),
        Kind::Plus => (BinaryOp::Add, 5),
        Kind::Minus => (BinaryOp::Subtract, 5),
        Kind::Star => (BinaryOp::Multiply, 6),
        Kind::Slash => (BinaryOp::Divide, 6),
        Kind::Percent => (BinaryOp::Remainder, 6),
        _ => return None,
    })
}

impl<'a> Parser<'a, '_> {
    pub(super) fn expr(&mut self) -> Parsed<Expr<'a>> {
        self.nested(|p| match p.peek() {
            Kind::When => p.when(),
            Kind::Fn | Kind::Pure if !p.at_function() => p.closure(),
            _ => p.operators(0),
        })
    }

    pub(super) fn kept_expr(&mut self) -> Parsed<&'a Expr<'a>> {
        self.expr().map(|expr| self.keep(expr))
    }

    fn when(&mut self) -> Parsed<Expr<'a>> {
        let start = self.start();
        self.advance();
        let condition = self.expr()?;
        self.expect(Kind::Then, "`then`")?;
        let then = self.expr()?;
        self.expect(Kind::Else, "`else`")?;
        let parts = [condition, then, self.expr()?];
        Ok(self.expr_since(start, ExprKind::When(self.keep(parts))))
    }

    fn closure(&mut self) -> Parsed<Expr<'a>> {
        let start = self.start();
        let pure = self.eat(Kind::Pure);
        self.expect(Kind::Fn, "`fn`")?;
        let parameters = self.parenthesized(|p| {
            let start = p.start();
            Ok(ClosureParameter {
                name: p.lower_name()?,
                ty: p.after(Kind::Colon, Self::ty)?,
                origin: p.since(start),
            })
        })?;
        self.expect(Kind::Arrow, "`->`")?;
        let body = match self.peek() {
            Kind::OpenBrace => Body::Block(self.block()?),
            _ => Body::Expr(self.kept_expr()?),
        };
        let closure = self.keep(Closure {
            pure,
            parameters,
            body,
        });
        Ok(self.expr_since(start, ExprKind::Closure(closure)))
    }

    /// A chain of the operators that bind more tightly than `floor`, grouped to the left.
    fn operators(&mut self, floor: u8) -> Parsed<Expr<'a>> {
        let start = self.start();
        let mut left = self.operand()?;
        while let Some((op, power)) = binary_operator(self.peek()).filter(|found| found.1 > floor) {
            self.deepen()?;
            self.advance();
            let right = self.nested(|p| p.operators(power))?;
            left = self.expr_since(start, ExprKind::Binary(op, self.keep([left, right])));
        }
        Ok(left)
    }

    fn operand(&mut self) -> Parsed<Expr<'a>> {
        let start = self.start();
        let operand = self.prefixed()?;
        let suffix = self.peek();
        if !matches!(suffix, Kind::As | Kind::Is | Kind::BangBang) {
            return Ok(operand);
        }
        self.deepen()?;
        self.advance();
        let kind = match suffix {
            Kind::As => ExprKind::As(self.keep(operand), self.ty()?),
            Kind::Is => ExprKind::Is(self.keep(operand), self.ty()?),
            _ => ExprKind::HybridCast(self.keep(operand)),
        };
        Ok(self.expr_since(start, kind))
    }

    fn prefixed(&mut self) -> Parsed<Expr<'a>> {
        let start = self.start();
        let kind = if self.eat(Kind::Minus) {
            self.unary(UnaryOp::Negate)?
        } else if self.eat(Kind::Bang) {
            self.unary(UnaryOp::Not)?
        } else if self.eat(Kind::Panic) {
            ExprKind::Panic(self.kept_expr()?)
        } else {
            return self.chain();
        };
        Ok(self.expr_since(start, kind))
    }

    /// `op operand`, in which a negated number is one literal.
    fn unary(&mut self, op: UnaryOp) -> Parsed<ExprKind<'a>> {
        let operand = self.nested(Self::prefixed)?;
        Ok(match (op, operand.kind) {
            (
                UnaryOp::Negate,
                ExprKind::Literal(Literal::Int {
                    negative: false,
                    digits,
                }),
            ) => ExprKind::Literal(Literal::Int {
                negative: true,
                digits,
            }),
            // Subtracted from zero, as there is no negative zero.
            (UnaryOp::Negate, ExprKind::Literal(Literal::Double(number))) => {
                ExprKind::Literal(Literal::Double(0.0 - number))
            }
            _ => ExprKind::Unary(op, self.keep(operand)),
        })
    }

    /// An atom with its calls and selections, and an ascription.
    fn chain(&mut self) -> Parsed<Expr<'a>> {
        let start = self.start();
        let mut expr = self.atom()?;
        loop {
            let kind = match self.peek() {
                Kind::Dot => self.selection(expr)?,
                Kind::OpenParen | Kind::OpenBracket => self.call(Callee::Value(expr))?,
                Kind::BangBang if self.peek_ahead(1) == Kind::Dot => {
                    self.advance();
                    ExprKind::HybridCast(self.keep(expr))
                }
                _ => break,
            };
            self.deepen()?;
            expr = self.expr_since(start, kind);
        }
        if let Some(ty) = self.after(Kind::Colon, Self::ty)? {
            self.deepen()?;
            expr = self.expr_since(start, ExprKind::Ascribe(self.keep(expr), ty));
        }
        Ok(expr)
    }

    fn at_call(&self) -> bool {
        matches!(self.peek(), Kind::OpenParen | Kind::OpenBracket)
    }

    fn selection(&mut self, receiver: Expr<'a>) -> Parsed<ExprKind<'a>> {
        self.advance();
        let name = self.lower_name()?;
        match self.at_call() {
            true => self.call(Callee::Method(receiver, name)),
            false => Ok(ExprKind::Field(self.keep(receiver), name)),
        }
    }

    fn call(&mut self, callee: Callee<'a>) -> Parsed<ExprKind<'a>> {
        let indexes = !matches!(
            self.peek_ahead(1),
            Kind::UpperName | Kind::Hash | Kind::OpenBracket | Kind::CloseBracket
        );
        if self.at(Kind::OpenBracket) && indexes && self.peek_ahead(2) == Kind::CloseBracket {
            self.advance();
            return Err(self.expected("a type (an element is read with `.at(i)`)"));
        }
        let call = Call {
            callee,
            type_arguments: self.type_arguments()?,
            arguments: self.parenthesized(Self::expr)?,
        };
        Ok(ExprKind::Call(self.keep(call)))
    }

    fn atom(&mut self) -> Parsed<Expr<'a>> {
        let start = self.start();
        let kind = match self.peek() {
            Kind::LowerName => match self.take() {
                name if self.at_call() => self.call(Callee::Name(name))?,
                name => ExprKind::Name(name.text),
            },
            Kind::UpperName | Kind::Hash => {
                let name = self.type_name()?;
                ExprKind::Object(self.keep(name))
            }
            Kind::New => self.creation()?,
            Kind::OpenParen => {
                self.advance();
                let inner = self.expr()?;
                self.expect(Kind::CloseParen, "`)`")?;
                return Ok(inner);
            }
            token => {
                let kind = match token {
                    Kind::This => ExprKind::This,
                    Kind::It => ExprKind::It,
                    _ => ExprKind::Literal(self.literal()?),
                };
                self.advance();
                kind
            }
        };
        Ok(self.expr_since(start, kind))
    }

    /// The literal that the next token is.
    fn literal(&mut self) -> Parsed<Literal<'a>> {
        let text = self.current().text;
        let quoted = || &text[1..text.len() - 1];
        Ok(match self.peek() {
            Kind::True => Literal::Bool(true),
            Kind::False => Literal::Bool(false),
            Kind::Null => Literal::Null,
            Kind::Unit => Literal::Unit,
            Kind::String => Literal::String(quoted()),
            // The only text between the quotes that is not one character is `\n`.
            Kind::Char => Literal::Char(quoted().parse().unwrap_or('\n')),
            Kind::Int if text.len() > limits::INTEGER_DIGITS => {
                let limit = limits::INTEGER_DIGITS;
                return Err(self.refuse(format!("this integer has more than {limit} digits")));
            }
            Kind::Int => Literal::Int {
                negative: false,
                digits: text,
            },
            Kind::Double => match text.parse::<f64>() {
                Ok(number) if number.is_finite() => Literal::Double(number),
                _ => return Err(self.refuse("this number is too large for a `Double`".into())),
            },
            Kind::When => return Err(self.expected("an operand (put `when` in parentheses)")),
            _ => return Err(self.expected("an expression")),
        })
    }

    fn creation(&mut self) -> Parsed<ExprKind<'a>> {
        self.advance();
        let new = New {
            name: self.type_name()?,
            type_arguments: self.type_arguments()?,
            arguments: self.parenthesized(|p| {
                let mut field = None;
                if p.at(Kind::LowerName) && p.peek_ahead(1) == Kind::Assign {
                    field = Some(p.take());
                    p.advance();
                }
                Ok((field, p.expr()?))
            })?,
        };
        Ok(ExprKind::New(self.keep(new)))
    }

    fn expr_since(&self, start: usize, kind: ExprKind<'a>) -> Expr<'a> {
        let origin = self.since(start);
        Expr { kind, origin }
    }
}
