//! A first pass that finds the declarations and their names, as they may be used in any order.

use rustc_hash::FxHashMap;

use crate::text::lexer::{self, Key, Kind, Token};
use crate::{AliasId, FunctionId, TypeId};

#[derive(Clone, Copy)]
pub(super) enum TypeName {
    Declared(TypeId),
    Alias(AliasId),
}

/// The positions of a type's parameters and fields, by name.
#[derive(Default)]
pub(super) struct Members<'t> {
    pub type_parameters: FxHashMap<Key<'t>, u32>,
    pub fields: FxHashMap<Key<'t>, u32>,
}

/// Each name leads to its first declaration, and to where in the text that has the name.
#[derive(Default)]
pub(super) struct Outline<'t> {
    /// The first token of each declaration.
    pub starts: Vec<usize>,
    pub types: FxHashMap<Key<'t>, (TypeName, u32)>,
    pub functions: FxHashMap<Key<'t>, (FunctionId, u32)>,
    pub members: Vec<Members<'t>>,
}

impl<'t> Outline<'t> {
    /// Only a declaration has one of its keywords before a name.
    pub(super) fn new(text: &'t str, tokens: &[Token]) -> Self {
        let mut outline = Self::default();
        let (mut aliases, mut functions) = (0, 0);
        for (index, window) in tokens.windows(3).enumerate() {
            let (keyword, name) = (window[0].fixed(text), window[1]);
            if !declares(keyword) || name.kind != Kind::Name {
                continue;
            }
            let is_modifier =
                |token: &&Token| matches!(token.fixed(text), "pure" | "private" | "entry");
            outline
                .starts
                .push(index - tokens[..index].iter().rev().take_while(is_modifier).count());
            let key = lexer::key(name.text(text)).unwrap_or_default();
            let meaning = match keyword {
                "fn" => {
                    if window[2].fixed(text) != "." {
                        outline
                            .functions
                            .entry(key)
                            .or_insert((FunctionId::new(functions), name.start));
                    }
                    functions += 1;
                    continue;
                }
                "alias" => {
                    aliases += 1;
                    TypeName::Alias(AliasId::new(aliases - 1))
                }
                _ => {
                    outline
                        .members
                        .push(Members::new(text, &tokens[index + 2..]));
                    TypeName::Declared(TypeId::new(outline.members.len() - 1))
                }
            };
            outline.types.entry(key).or_insert((meaning, name.start));
        }
        outline
    }
}

fn declares(keyword: &str) -> bool {
    matches!(
        keyword,
        "fn" | "alias" | "class" | "record" | "object" | "interface" | "datatype"
    )
}

impl<'t> Members<'t> {
    /// Reads the tokens that follow a type's name.
    fn new(text: &'t str, mut tokens: &[Token]) -> Self {
        Self {
            type_parameters: first_names(text, &mut tokens, "["),
            fields: first_names(text, &mut tokens, "("),
        }
    }
}

/// Takes the list that starts with `open`, if there is one, and gives the first name of each item.
fn first_names<'t>(text: &'t str, tokens: &mut &[Token], open: &str) -> FxHashMap<Key<'t>, u32> {
    let mut names = FxHashMap::default();
    if tokens[0].fixed(text) != open {
        return names;
    }
    let (mut depth, mut item, mut named) = (0, 0, false);
    while let [token, following, ..] = **tokens {
        if declares(token.fixed(text)) && following.kind == Kind::Name {
            break;
        }
        *tokens = &tokens[1..];
        match token.fixed(text) {
            "[" | "(" => depth += 1,
            "]" | ")" if depth == 1 => break,
            "]" | ")" => depth -= 1,
            "," if depth == 1 => (item, named) = (item + 1, false),
            _ if token.kind == Kind::Name && !named => {
                names
                    .entry(lexer::key(token.text(text)).unwrap_or_default())
                    .or_insert(item);
                named = true;
            }
            _ => {}
        }
    }
    names
}
