//! The walk that finds every item, nested ones included.

use syn::visit::{self, Visit};
use syn::{Attribute, Block, Item, Stmt, UseTree, Visibility};

use super::Namespace::{Types, Values};
use super::{Definition, Entry, Function, Items, Meaning, Scope, ScopeId, name_of};
use crate::output::quote;

fn has(attributes: &[Attribute], name: &str) -> bool {
    attributes.iter().any(|it| it.path().is_ident(name))
}

impl<'f> Items<'f> {
    fn add(&mut self, name: String, meaning: Meaning<'f>, head: (&[Attribute], &Visibility)) {
        let entry = Entry {
            meaning,
            is_optional: has(head.0, "cfg") || has(head.0, "cfg_attr"),
            is_public: match head.1 {
                Visibility::Restricted(to) => to.path.is_ident("crate"),
                visibility => matches!(visibility, Visibility::Public(_)),
            },
        };
        let entries = &mut self.scopes[self.current.0].entries;
        entries.entry(name).or_default().push(entry);
    }

    fn import(&mut self, item: &syn::ItemUse, tree: &UseTree, mut path: Vec<String>) {
        let (original, name) = match tree {
            UseTree::Name(it) => (&it.ident, &it.ident),
            UseTree::Rename(it) => (&it.ident, &it.rename),
            UseTree::Glob(_) => return self.scopes[self.current.0].globs.push(path),
            UseTree::Path(it) => {
                path.push(name_of(&it.ident));
                return self.import(item, &it.tree, path);
            }
            UseTree::Group(group) => {
                let trees = group.items.iter();
                return trees.for_each(|it| self.import(item, it, path.clone()));
            }
        };
        path.extend((original != "self").then(|| name_of(original)));
        let last = path.last().filter(|_| name == "self");
        let name = last.cloned().unwrap_or_else(|| name_of(name));
        if original != &name || !matches!(path.first().map(|it| &**it), Some("std" | "core")) {
            self.redefined.macros.insert(name.clone());
        }
        self.add(name, Meaning::Imported(path), (&item.attrs, &item.vis));
    }

    fn in_new_scope(&mut self, is_block: bool, collect: impl FnOnce(&mut Self)) {
        let outer = std::mem::replace(&mut self.current, ScopeId(self.scopes.len()));
        self.scopes.push(Scope {
            parent: Some(outer),
            is_block,
            ..Scope::default()
        });
        collect(self);
        self.current = outer;
    }

    fn under(&mut self, name: String, collect: impl FnOnce(&mut Self)) {
        self.prefix.push(name);
        collect(self);
        self.prefix.pop();
    }

    fn function(
        &mut self,
        attributes: &'f [Attribute],
        signature: &'f syn::Signature,
        body: &'f Block,
        is_method: bool,
    ) {
        self.under(name_of(&signature.ident), |items| {
            items.functions.push(Function {
                name: items.prefix.join("::"),
                attributes,
                signature,
                body,
                scope: items.current,
                is_method,
            });
            items.visit_block(body);
        });
    }

    fn declare(&mut self, item: &'f Item) {
        let here = self.current;
        macro_rules! define {
            ($item:ident, $name:expr, $namespace:expr, $definition:expr) => {{
                let meaning = Meaning::Defined($namespace, $definition);
                self.add(name_of(&$name), meaning, (&$item.attrs, &$item.vis));
            }};
        }
        match item {
            Item::Use(it) => self.import(it, &it.tree, Vec::new()),
            Item::Fn(it) => {
                define!(
                    it,
                    it.sig.ident,
                    Values,
                    Definition::Function(self.functions.len())
                );
            }
            Item::Const(it) => {
                define!(
                    it,
                    it.ident,
                    Values,
                    Definition::Constant(&it.ty, &it.expr, here)
                );
            }
            Item::Static(it) if matches!(it.mutability, syn::StaticMutability::None) => {
                define!(
                    it,
                    it.ident,
                    Values,
                    Definition::Constant(&it.ty, &it.expr, here)
                );
            }
            Item::Type(it) if it.generics.params.is_empty() => {
                define!(it, it.ident, Types, Definition::Alias(&it.ty, here));
            }
            Item::Mod(it) if it.content.is_some() => {
                define!(
                    it,
                    it.ident,
                    Types,
                    Definition::Module(ScopeId(self.scopes.len()))
                );
            }
            Item::Mod(it) => {
                self.redefined.has_unseen_macros |= has(&it.attrs, "macro_use");
                define!(it, it.ident, Types, Definition::Unknown);
            }
            Item::ExternCrate(it) => {
                self.redefined.has_unseen_macros |= has(&it.attrs, "macro_use");
                if let Some((_, name)) = &it.rename {
                    define!(it, name, Types, Definition::Unknown);
                }
            }
            Item::Struct(it) => {
                define!(it, it.ident, Types, Definition::Unknown);
                define!(it, it.ident, Values, Definition::Unknown);
            }
            Item::ForeignMod(block) => {
                for foreign in &block.items {
                    match foreign {
                        syn::ForeignItem::Fn(it) => {
                            define!(it, it.sig.ident, Values, Definition::Unknown)
                        }
                        syn::ForeignItem::Static(it) => {
                            define!(it, it.ident, Values, Definition::Unknown)
                        }
                        _ => {}
                    }
                }
            }
            Item::Macro(it) => self.scopes[here.0].has_macros |= it.ident.is_none(),
            Item::Static(it) => define!(it, it.ident, Values, Definition::Unknown),
            Item::Type(it) => define!(it, it.ident, Types, Definition::Unknown),
            Item::Enum(it) => define!(it, it.ident, Types, Definition::Unknown),
            Item::Union(it) => define!(it, it.ident, Types, Definition::Unknown),
            Item::Trait(it) => define!(it, it.ident, Types, Definition::Unknown),
            _ => {}
        }
    }
}

impl<'f> Visit<'f> for Items<'f> {
    fn visit_item(&mut self, item: &'f Item) {
        self.declare(item);
        match item {
            Item::Fn(it) => self.function(&it.attrs, &it.sig, &it.block, false),
            Item::Mod(it) => self.in_new_scope(false, |items| {
                items.under(name_of(&it.ident), |items| visit::visit_item_mod(items, it));
            }),
            Item::Impl(it) => self.under(quote(&it.self_ty).replace('`', ""), |items| {
                visit::visit_item_impl(items, it);
            }),
            Item::Trait(it) => {
                self.under(name_of(&it.ident), |items| {
                    visit::visit_item_trait(items, it)
                });
            }
            _ => visit::visit_item(self, item),
        }
    }

    fn visit_impl_item_fn(&mut self, method: &'f syn::ImplItemFn) {
        self.function(&method.attrs, &method.sig, &method.block, true);
    }

    fn visit_trait_item_fn(&mut self, method: &'f syn::TraitItemFn) {
        if let Some(body) = &method.default {
            self.function(&method.attrs, &method.sig, body, true);
        }
    }

    fn visit_block(&mut self, block: &'f Block) {
        if !block.stmts.iter().any(|it| matches!(it, Stmt::Item(_))) {
            return visit::visit_block(self, block);
        }
        let is_own = |name| self.redefined.macros.contains(&name_of(name));
        let has_macros = block.stmts.iter().any(|statement| {
            matches!(statement, Stmt::Macro(it) if it.mac.path.get_ident().is_none_or(is_own))
        });
        self.in_new_scope(true, |items| {
            items.scopes[items.current.0].has_macros = has_macros;
            let start = block.brace_token.span.open().start();
            items.blocks.insert(start, items.current);
            visit::visit_block(items, block);
        });
    }
}
