//! Which declarations are unusable: those with an error, and those that depend on one.
//!
//! They are emptied, and the bodies that mention them are left out. So the checker sees valid IR,
//! and reports nothing that merely follows from an error of the front end.

use ircorne::{AliasId, FunctionId, TypeId};
use rustc_hash::{FxHashMap, FxHashSet};

/// Something that a declaration or a body can depend on.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Item<'a> {
    Type(TypeId),
    Alias(AliasId),
    Function(FunctionId),
    /// Any method of this name: without types, a call may mean each of them.
    Method(&'a str),
}

#[derive(Default)]
pub(crate) struct Damage<'a> {
    broken: FxHashSet<Item<'a>>,
    /// Pairs of an item and one that it needs.
    dependencies: Vec<(Item<'a>, Item<'a>)>,
}

impl<'a> Damage<'a> {
    pub(crate) fn mark(&mut self, item: Item<'a>) {
        self.broken.insert(item);
    }

    pub(crate) fn depend(&mut self, user: Item<'a>, used: Item<'a>) {
        self.dependencies.push((user, used));
    }

    pub(crate) fn is_broken(&self, item: Item<'a>) -> bool {
        !self.broken.is_empty() && self.broken.contains(&item)
    }

    /// The positions of each alias and one that it mentions.
    pub(crate) fn alias_edges(&self) -> Vec<(usize, usize)> {
        let between_aliases = |edge: &_| match edge {
            (Item::Alias(user), Item::Alias(used)) => Some((user.index(), used.index())),
            _ => None,
        };
        self.dependencies
            .iter()
            .filter_map(between_aliases)
            .collect()
    }

    /// Marks all that depends on a broken item.
    pub(crate) fn spread(&mut self) {
        if self.broken.is_empty() {
            return;
        }
        let mut users: FxHashMap<_, Vec<_>> = FxHashMap::default();
        for &(user, used) in &self.dependencies {
            users.entry(used).or_default().push(user);
        }
        let mut pending: Vec<_> = self.broken.iter().copied().collect();
        while let Some(item) = pending.pop() {
            let affected = users.remove(&item).into_iter().flatten();
            pending.extend(affected.filter(|user| self.broken.insert(*user)));
        }
    }
}
