//! Parsing, and what is best read from the raw tokens because a macro may hide it.

use std::collections::HashSet;

use proc_macro2::{Delimiter, TokenStream, TokenTree};
use syn::ext::IdentExt;

/// `syn` recurses on brackets and on chains of operators, so both are bounded before it runs.
const DEEPEST_NESTING: usize = 4000;

/// Names to which the file may give another meaning than the standard library does.
#[derive(Default)]
pub(crate) struct Redefined {
    pub(crate) macros: HashSet<String>,
    /// The methods of the file's traits, which can take precedence over standard ones.
    pub(crate) methods: HashSet<String>,
    /// Whether `#[macro_use]` brings in macros that cannot be seen.
    pub(crate) has_unseen_macros: bool,
}

pub(crate) fn parse(source: &str) -> syn::Result<(syn::File, Redefined)> {
    let text = source.trim_start_matches('\u{feff}');
    let has_shebang = text.starts_with("#!/");
    let start = text.find('\n').filter(|_| has_shebang).unwrap_or(0);
    let tokens: TokenStream = text[start..].parse()?;
    let mut redefined = Redefined::default();
    redefined.scan(tokens.clone(), 0, false)?;
    Ok((syn::parse2(tokens)?, redefined))
}

impl Redefined {
    fn scan(&mut self, tokens: TokenStream, outer: usize, in_trait: bool) -> syn::Result<()> {
        let (mut depth, mut keyword, mut trait_is_next) = (outer, String::new(), false);
        for token in tokens {
            if depth > DEEPEST_NESTING {
                return Err(syn::Error::new(token.span(), "the code nests too deeply"));
            }
            match token {
                TokenTree::Group(group) => {
                    let is_body = group.delimiter() == Delimiter::Brace;
                    self.scan(group.stream(), depth + 8, is_body && trait_is_next)?;
                    trait_is_next &= !is_body;
                    depth += 1;
                }
                TokenTree::Ident(word) => {
                    let word = word.unraw().to_string();
                    match keyword.as_str() {
                        "macro_rules" => drop(self.macros.insert(word.clone())),
                        "fn" if in_trait => drop(self.methods.insert(word.clone())),
                        _ => {}
                    }
                    trait_is_next |= word == "trait";
                    depth = if word == "fn" { outer } else { depth + 1 };
                    keyword = word;
                }
                TokenTree::Punct(mark) if matches!(mark.as_char(), ',' | ';' | '#') => {
                    depth = outer;
                }
                _ => depth += 1,
            }
        }
        Ok(())
    }
}

/// Whether the arguments of a macro are free of attributes and items, which the walks over the
/// syntax tree do not see there.
pub(crate) fn is_plain_code(tokens: TokenStream) -> bool {
    const ITEMS: &str = "const enum extern fn mod static struct trait type union use";
    tokens.into_iter().all(|token| match token {
        TokenTree::Group(group) => is_plain_code(group.stream()),
        TokenTree::Ident(word) => !ITEMS.split(' ').any(|keyword| word == keyword),
        TokenTree::Punct(mark) => mark.as_char() != '#',
        TokenTree::Literal(_) => true,
    })
}
