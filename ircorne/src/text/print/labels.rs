//! Gives each declaration and value a label that is unique and from which its name can be read.

use rustc_hash::FxHashMap;

use crate::display::{Reference, Spelling, quote};
use crate::text::lexer::{is_keyword, is_word};
use crate::{Origin, Program, TypeParameter};

/// Counts the bearers of each name in one name space.
#[derive(Default)]
struct NameSpace<'p>(FxHashMap<&'p str, usize>);

impl<'p> NameSpace<'p> {
    fn bearers(&self, name: &str) -> usize {
        self.0.get(name).copied().unwrap_or(0)
    }

    fn add(&mut self, name: &'p str) -> usize {
        let bearers = self.0.entry(name).or_default();
        *bearers += 1;
        *bearers - 1
    }

    fn label(&mut self, name: &'p str) -> String {
        label(name, self.add(name))
    }
}

fn label(name: &str, earlier: usize) -> String {
    let plain = is_word(name) && (earlier > 0 || !is_keyword(name));
    let name = if plain { name.into() } else { quote(name, '`') };
    if earlier == 0 {
        name
    } else {
        format!("{name}#{earlier}")
    }
}

/// The labels of a program, and of the declaration that is being printed.
#[derive(Default)]
pub(super) struct Labels<'p> {
    type_names: NameSpace<'p>,
    types: Vec<String>,
    aliases: Vec<String>,
    functions: Vec<String>,
    fields: Vec<Vec<String>>,
    type_parameters: Vec<String>,
    value_names: NameSpace<'p>,
    /// Each value's name and, from its first mention on, its label.
    values: Vec<(Option<&'p str>, Option<String>)>,
    /// The origins of the parts of the current line, in the order in which the parts end.
    pub parts: Vec<Origin>,
}

impl<'p> Labels<'p> {
    pub(super) fn new(program: &'p Program) -> Self {
        let mut labels = Self::default();
        for ty in &program.types {
            labels.types.push(labels.type_names.label(&ty.name));
            let mut fields = NameSpace::default();
            labels.fields.push(
                ty.fields
                    .iter()
                    .map(|field| fields.label(&field.name))
                    .collect(),
            );
        }
        for alias in &program.aliases {
            labels.aliases.push(labels.type_names.label(&alias.name));
        }
        let mut functions = NameSpace::default();
        for function in &program.functions {
            let free = function.owner.is_none();
            labels.functions.push(if free {
                functions.label(&function.name)
            } else {
                String::new()
            });
        }
        labels
    }

    /// Starts a declaration that has these type parameters and values.
    pub(super) fn enter(
        &mut self,
        type_parameters: impl IntoIterator<Item = &'p TypeParameter>,
        values: impl IntoIterator<Item = Option<&'p str>>,
    ) {
        let mut own = NameSpace::default();
        let labels = type_parameters
            .into_iter()
            .map(|TypeParameter { name, .. }| {
                label(name, self.type_names.bearers(name) + own.add(name))
            });
        self.type_parameters = labels.collect();
        self.value_names = NameSpace::default();
        self.values = values.into_iter().map(|name| (name, None)).collect();
    }

    pub(super) fn field(&self, owner: usize, index: usize) -> Option<&String> {
        self.fields.get(owner)?.get(index)
    }

    fn value(&mut self, index: usize) -> Option<&String> {
        let (name, label) = self.values.get_mut(index)?;
        Some(label.get_or_insert_with(|| match name {
            Some(name) => self.value_names.label(name),
            None => format!("#{}", self.value_names.add("")),
        }))
    }
}

impl Spelling for Labels<'_> {
    const EXACT: bool = true;

    fn spell(&mut self, reference: Reference<'_>, text: &mut String) {
        let label = match reference {
            Reference::Value(value) => self.value(value.index()),
            Reference::TypeParameter(index) => self.type_parameters.get(index as usize),
            Reference::Type(id) => self.types.get(id.index()),
            Reference::Object(id) => {
                text.push_str("instance ");
                self.types.get(id.index())
            }
            Reference::Alias(id) => self.aliases.get(id.index()),
            Reference::Function(id) => self.functions.get(id.index()),
            Reference::Field(id) => {
                self.spell(Reference::Type(id.owner), text);
                text.push_str("::");
                self.field(id.owner.index(), id.index as usize)
            }
            Reference::Method(name) if is_word(name) => return text.push_str(name),
            Reference::Method(name) => return text.push_str(&quote(name, '`')),
        };
        text.push_str(label.map_or("?", |label| label));
    }

    fn finish(&mut self, origin: Origin) {
        self.parts.push(origin);
    }
}
