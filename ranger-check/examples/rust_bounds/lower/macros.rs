//! The few standard macros that are understood.

use ranger_check::ir::BinaryOp::{Equal, NotEqual};
use syn::parse::ParseStream;
use syn::punctuated::Punctuated;
use syn::{Expr, Lit, Macro, Token};

use super::Lowering;
use super::values::Value;
use crate::items::name_of;
use crate::output::{Supported, quote, unsupported};
use crate::tokens::is_plain_code;
use crate::types::{Extent, Ty};

impl Lowering<'_> {
    pub(super) fn invoke(&mut self, call: &Macro) -> Supported<Value> {
        let redefined = &self.items.redefined;
        let is_standard =
            |name: &String| !redefined.has_unseen_macros && !redefined.macros.contains(name);
        let name = call.path.get_ident().map(name_of).filter(is_standard);
        let result = match name.filter(|_| is_plain_code(call.tokens.clone())) {
            Some(name) => self.standard_macro(&name, call)?,
            None => None,
        };
        let construct = || format!("the macro {}!`", quote(&call.path).trim_end_matches('`'));
        result.map_or_else(|| unsupported(call, construct()), Ok)
    }

    fn standard_macro(&mut self, name: &str, call: &Macro) -> Supported<Option<Value>> {
        if let ("vec", Ok((element, length))) = (name, call.parse_body_with(repetition)) {
            return self.filled_vector(&element, &length).map(Some);
        }
        let Ok(arguments) = call.parse_body_with(Punctuated::<Expr, Token![,]>::parse_terminated)
        else {
            return Ok(None);
        };
        let arguments: Vec<_> = arguments.into_iter().collect();
        match name {
            "vec" => {
                let mut list = self.list(call, &arguments)?;
                if let Ty::Sequence(extent, _) = &mut list.ty {
                    *extent = Extent::Vec;
                }
                Ok(Some(list))
            }
            "panic" | "unreachable" | "todo" | "unimplemented" => self.panic(&arguments).map(Some),
            "assert" | "assert_eq" | "assert_ne" => self.assertion(name, &arguments),
            "debug_assert" | "debug_assert_eq" | "debug_assert_ne" => {
                // Some builds evaluate it, and others do not.
                let is_enabled = self.unknown(&Ty::Bool);
                self.builder.begin_if(is_enabled.ir);
                let result = self.assertion(name.trim_start_matches("debug_"), &arguments);
                self.builder.end_if();
                Ok(result?.map(|_| self.unit()))
            }
            _ => Ok(None),
        }
    }

    /// What follows an assertion runs only if it held, so it is an assumption.
    fn assertion(&mut self, name: &str, arguments: &[Expr]) -> Supported<Option<Value>> {
        let (condition, message) = match (name, arguments) {
            ("assert", [condition, message @ ..]) => (self.typed(condition, &Ty::Bool)?, message),
            (_, [left, right, message @ ..]) => {
                let (left, right) = (self.expr(left)?, self.expr(right)?);
                let op = if name == "assert_eq" { Equal } else { NotEqual };
                (self.compare(op, left, right).ir, message)
            }
            _ => return Ok(None),
        };
        if !message.is_empty() {
            self.builder.begin_if(condition);
            self.builder.begin_else();
            self.panic(message)?;
            self.builder.end_if();
        }
        self.builder.assume(condition);
        Ok(Some(self.unit()))
    }

    /// The arguments of a message are evaluated, and can fail too.
    fn panic(&mut self, message: &[Expr]) -> Supported<Value> {
        for argument in message {
            match argument {
                // A width or a precision from an argument would decide that argument's type.
                Expr::Lit(syn::ExprLit {
                    lit: Lit::Str(text),
                    ..
                }) if text.value().contains('$') || text.value().contains(".*") => {
                    return unsupported(text, "a format with a computed width");
                }
                Expr::Assign(named) => self.expr(&named.right)?,
                _ => self.expr(argument)?,
            };
        }
        Ok(self.diverge())
    }
}

/// `element; length`.
fn repetition(input: ParseStream) -> syn::Result<(Expr, Expr)> {
    let element = input.parse()?;
    input.parse::<Token![;]>()?;
    Ok((element, input.parse()?))
}
