//! Blocks and statements.

use ircorne::BinaryOp;

use super::ast::{Block, Expr, Local, Loop, Statement, StatementKind};
use super::lexer::Kind;
use super::parser::{Parsed, Parser};

/// The locals, the condition and the steps of a loop.
type LoopHeader<'a> = (&'a [Statement<'a>], Expr<'a>, &'a [Statement<'a>]);

impl<'a> Parser<'a, '_> {
    /// Parses a block. Once it has begun, errors in it only cost their statement.
    pub(super) fn block(&mut self) -> Parsed<Block<'a>> {
        self.expect(Kind::OpenBrace, "`{`")?;
        let mut statements = smallvec::SmallVec::<[_; 4]>::new();
        while !self.at(Kind::CloseBrace) && !self.at_declaration() {
            let start = self.start();
            match self.nested(Self::statement) {
                Ok(statement) => {
                    statements.push(statement);
                    self.end_statement();
                }
                Err(_) => self.skip_statement(start),
            }
        }
        let end = self.current().origin;
        if !self.eat(Kind::CloseBrace) {
            self.expected("`}`");
        }
        let statements = self.keep_all(&statements);
        Ok(Block { statements, end })
    }

    fn end_statement(&mut self) {
        let optional = self.follows(Kind::CloseBrace) || self.at(Kind::CloseBrace);
        if self.eat(Kind::Semicolon) || optional || self.at_declaration() {
            return;
        }
        self.expected("`;`");
        if !self.starts_line() {
            self.skip_statement(self.start());
        }
    }

    /// Recovers from a statement that began at `start`.
    fn skip_statement(&mut self, start: usize) {
        self.skip_until(|p| match p.peek() {
            Kind::Semicolon | Kind::CloseBrace => true,
            Kind::Val | Kind::Var | Kind::If | Kind::While | Kind::For | Kind::Return => {
                p.start() > start && p.starts_line() && !p.follows(Kind::Else)
            }
            _ => false,
        });
        self.eat(Kind::Semicolon);
    }

    fn statement(&mut self) -> Parsed<Statement<'a>> {
        let start = self.start();
        let kind = match self.peek() {
            Kind::Val | Kind::Var => return self.local(),
            Kind::If => self.conditional()?,
            Kind::While => self.repetition(|p| Ok((&[], p.expr()?, &[])))?,
            Kind::For => self.repetition(Self::for_header)?,
            Kind::Return => {
                self.advance();
                let bare = matches!(self.peek(), Kind::Semicolon | Kind::CloseBrace);
                StatementKind::Return((!bare).then(|| self.expr()).transpose()?)
            }
            Kind::Semicolon | Kind::Else => return Err(self.expected("a statement")),
            _ => self.assignment_or_expression()?,
        };
        Ok(self.statement_since(start, kind))
    }

    fn local(&mut self) -> Parsed<Statement<'a>> {
        let start = self.start();
        let mutable = self.eat(Kind::Var);
        if !mutable {
            self.expect(Kind::Val, "`val` or `var`")?;
        }
        let local = Local {
            mutable,
            name: self.lower_name()?,
            ty: self.after(Kind::Colon, Self::ty)?,
            initial: self.after(Kind::Assign, Self::kept_expr)?,
        };
        Ok(self.statement_since(start, StatementKind::Local(local)))
    }

    fn assignment_or_expression(&mut self) -> Parsed<StatementKind<'a>> {
        let target = self.expr()?;
        let op = match self.peek() {
            Kind::Assign => None,
            Kind::PlusAssign => Some(BinaryOp::Add),
            Kind::MinusAssign => Some(BinaryOp::Subtract),
            Kind::StarAssign => Some(BinaryOp::Multiply),
            Kind::SlashAssign => Some(BinaryOp::Divide),
            Kind::PercentAssign => Some(BinaryOp::Remainder),
            _ => return Ok(StatementKind::Expr(target)),
        };
        self.advance();
        Ok(StatementKind::Assign(self.keep(target), op, self.expr()?))
    }

    fn conditional(&mut self) -> Parsed<StatementKind<'a>> {
        self.advance();
        let (condition, then) = self.headed_block(Self::kept_expr)?;
        let otherwise = self.after(Kind::Else, |p| {
            if !p.at(Kind::If) {
                return p.block();
            }
            let chained = p.nested(Self::statement)?;
            Ok(Block {
                end: chained.origin,
                statements: p.keep_all(&[chained]),
            })
        })?;
        Ok(StatementKind::If(condition, then, otherwise))
    }

    fn repetition(
        &mut self,
        header: fn(&mut Self) -> Parsed<LoopHeader<'a>>,
    ) -> Parsed<StatementKind<'a>> {
        self.advance();
        let ((locals, condition, steps), body) = self.headed_block(header)?;
        Ok(StatementKind::Loop(self.keep(Loop {
            locals,
            condition,
            steps,
            body,
        })))
    }

    /// A header and its block. After an error in the header, the block is still read for errors.
    fn headed_block<T>(&mut self, header: fn(&mut Self) -> Parsed<T>) -> Parsed<(T, Block<'a>)> {
        match header(self) {
            Ok(header) => Ok((header, self.block()?)),
            Err(abandoned) => {
                if self.skip_to_block() && self.depth_allows_recovery() {
                    self.block()?;
                }
                Err(abandoned)
            }
        }
    }

    fn for_header(&mut self) -> Parsed<LoopHeader<'a>> {
        let parenthesized = self.eat(Kind::OpenParen);
        let locals = self.list(Kind::Semicolon, Self::local)?;
        let condition = self.expr()?;
        self.expect(Kind::Semicolon, "`;`")?;
        let steps = match self.peek() {
            _ if parenthesized => self.list(Kind::CloseParen, Self::step)?,
            Kind::OpenBrace => &[],
            _ => self.separated(Kind::Comma, Self::step)?,
        };
        Ok((locals, condition, steps))
    }

    fn step(&mut self) -> Parsed<Statement<'a>> {
        let start = self.start();
        match self.assignment_or_expression()? {
            StatementKind::Expr(_) => Err(self.expected("`=` or an operator such as `+=`")),
            assignment => Ok(self.statement_since(start, assignment)),
        }
    }

    fn statement_since(&self, start: usize, kind: StatementKind<'a>) -> Statement<'a> {
        let origin = self.since(start);
        Statement { kind, origin }
    }
}
