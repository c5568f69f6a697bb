//! Writes declarations. The parser lists the parts of a line in the same order as this module.

mod body;
mod labels;

use labels::Labels;

use super::{INTRINSICS, Place, VERSION};
use crate::display::{Reference, Spelling, Writer, quote};
use crate::{
    Alias, AliasId, FieldAccess, Function, FunctionId, Implementation, Name, Origin, Parameter,
    Program, Type, TypeDecl, TypeId, TypeParameter, ValueId, Variance,
};

type Describe<'a> = &'a mut dyn FnMut(Origin) -> Option<Place>;

pub(super) fn program<'p>(program: &'p Program, describe: Describe<'p>) -> String {
    let mut printer = Printer {
        program,
        text: format!("ircorne {VERSION}\n"),
        labels: Labels::new(program),
        describe,
        file: None,
    };
    for (index, ty) in program.types.iter().enumerate() {
        printer.declaration(|printer| printer.type_decl(TypeId::new(index), ty));
    }
    for (index, alias) in program.aliases.iter().enumerate() {
        printer.declaration(|printer| printer.alias(AliasId::new(index), alias));
    }
    for (id, function) in program.functions() {
        printer.declaration(|printer| printer.function(id, function));
    }
    printer.text
}

struct Printer<'p> {
    program: &'p Program,
    text: String,
    labels: Labels<'p>,
    describe: Describe<'p>,
    /// The file of the last place in this declaration.
    file: Option<Name>,
}

impl<'p> Printer<'p> {
    fn put(&mut self, text: &str) -> &mut Self {
        self.text.push_str(text);
        self
    }

    fn put_if(&mut self, condition: bool, text: &str) -> &mut Self {
        self.put(if condition { text } else { "" })
    }

    fn spell(&mut self, reference: Reference<'_>) -> &mut Self {
        self.labels.spell(reference, &mut self.text);
        self
    }

    fn value(&mut self, value: ValueId) -> &mut Self {
        self.spell(Reference::Value(value))
    }

    fn writer(&mut self) -> Writer<'_, Labels<'p>> {
        Writer::new(&mut self.text, &mut self.labels)
    }

    fn ty(&mut self, ty: &Type) -> &mut Self {
        self.writer().ty(ty);
        self
    }

    fn optional_type(&mut self, prefix: &str, ty: Option<&Type>) -> &mut Self {
        match ty {
            Some(ty) => self.put(prefix).ty(ty),
            None => self,
        }
    }

    fn part(&mut self, origin: Origin) -> &mut Self {
        self.labels.finish(origin);
        self
    }

    /// Writes the items between `open` and `close`, or nothing if there are none.
    fn list<T>(
        &mut self,
        (open, close): (&str, &str),
        items: &[T],
        mut write: impl FnMut(&mut Self, usize, &T),
    ) -> &mut Self {
        for (index, item) in items.iter().enumerate() {
            write(self.put(if index == 0 { open } else { ", " }), index, item);
        }
        self.put_if(!items.is_empty(), close)
    }

    /// Writes the places of a line: its own, then those of its parts.
    fn places(&mut self, own: Option<Origin>) {
        let origins = own.into_iter().chain(self.labels.parts.drain(..));
        let mut places: Vec<_> = origins.map(&mut self.describe).collect();
        if places.iter().all(Option::is_none) {
            return;
        }
        while places.len() > 1 && places.last() == places.first() {
            places.pop();
        }
        self.put(" @");
        for place in places {
            let Some(Place { file, line, column }) = place else {
                self.put(" ?");
                continue;
            };
            if self.file.as_ref() != Some(&file) {
                self.put(" ").put(&quote(&file, '"'));
                self.file = Some(file);
            }
            self.put(&format!(" {line}:{column}"));
        }
    }

    fn declaration(&mut self, write: impl FnOnce(&mut Self)) {
        self.file = None;
        write(self.put("\n"));
        self.put("\n");
    }

    fn type_parameters(&mut self, inherited: usize, parameters: &[TypeParameter]) -> &mut Self {
        self.list(("[", "]"), parameters, |printer, index, parameter| {
            printer.put(match parameter.variance {
                Variance::Invariant => "",
                Variance::Covariant => "+",
                Variance::Contravariant => "-",
            });
            printer.spell(Reference::TypeParameter((inherited + index) as u32));
            printer.optional_type(" sub ", parameter.upper.as_ref());
            printer
                .optional_type(" super ", parameter.lower.as_ref())
                .part(parameter.origin);
        })
    }

    fn parameters(&mut self, brackets: (&str, &str), parameters: &[Parameter]) -> &mut Self {
        self.list(brackets, parameters, |printer, index, parameter| {
            printer
                .value(ValueId::new(index))
                .put(": ")
                .ty(&parameter.ty)
                .part(parameter.origin);
        })
    }

    fn type_decl(&mut self, id: TypeId, ty: &'p TypeDecl) {
        self.labels.enter(&ty.type_parameters, [Some("this")]);
        self.put(ty.kind.keyword())
            .put(" ")
            .spell(Reference::Type(id));
        self.type_parameters(0, &ty.type_parameters);
        self.list(("(", ")"), &ty.fields, |printer, index, field| {
            printer.put(match field.access {
                FieldAccess::Private => "",
                FieldAccess::Public => "public ",
                FieldAccess::Mutable => "var ",
            });
            printer
                .text
                .extend(printer.labels.field(id.index(), index).map(String::as_str));
            printer.put(": ").ty(&field.ty).part(field.origin);
        });
        self.list((" : ", ""), &ty.supertypes, |printer, _, supertype| {
            printer.spell(Reference::Type(supertype.id));
            printer.writer().type_arguments(&supertype.arguments);
            printer.part(supertype.origin);
        });
        self.places(Some(ty.origin));
    }

    fn alias(&mut self, id: AliasId, alias: &'p Alias) {
        let values = alias
            .parameters
            .iter()
            .map(|parameter| Some(&*parameter.name));
        self.labels.enter(&alias.type_parameters, values);
        self.put("alias ").spell(Reference::Alias(id));
        self.type_parameters(0, &alias.type_parameters)
            .parameters(("(", ")"), &alias.parameters);
        self.put(" = ").ty(&alias.ty).places(Some(alias.origin));
    }

    fn function(&mut self, id: FunctionId, function: &'p Function) {
        let owner = function
            .owner
            .and_then(|id| self.program.types.get(id.index()));
        let inherited = owner.map_or(&[][..], |owner| &owner.type_parameters);
        let parameters = function
            .parameters
            .iter()
            .map(|parameter| Some(&*parameter.name));
        let locals = function.body().into_iter().flat_map(|body| &body.values);
        let locals = locals
            .skip(function.parameters.len())
            .map(|value| value.name.as_deref());
        self.labels.enter(
            inherited.iter().chain(&function.type_parameters),
            parameters.chain(locals),
        );

        self.signature(id, function, inherited.len());
        match &function.implementation {
            Implementation::Body(_) => &mut *self,
            Implementation::Abstract => self.put(" = abstract"),
            Implementation::External => self.put(" = external"),
            Implementation::Intrinsic(intrinsic) => {
                let entry = INTRINSICS.iter().find(|(_, known)| known == intrinsic);
                self.put(" = intrinsic ")
                    .put(entry.map_or("?", |(name, _)| name))
            }
        }
        .places(Some(function.origin));
        if let Some(body) = function.body() {
            body::print(self, body);
        }
    }

    fn signature(&mut self, id: FunctionId, function: &Function, inherited: usize) {
        self.put_if(function.pure, "pure ")
            .put_if(function.private, "private ");
        self.put_if(function.main, "entry ").put("fn ");
        match function.owner {
            Some(owner) => self
                .spell(Reference::Type(owner))
                .put(".")
                .spell(Reference::Method(&function.name)),
            None => self.spell(Reference::Function(id)),
        };
        self.type_parameters(inherited, &function.type_parameters);
        self.put("(").parameters(("", ""), &function.parameters);
        if let Some(precondition) = &function.precondition {
            self.put(" where ").writer().expr(precondition);
        }
        self.put(")");
        if function.result != Type::Unit || function.result_origin.is_some() {
            self.put(" -> ")
                .ty(&function.result)
                .part(function.result_origin.unwrap_or(function.origin));
        }
    }
}
