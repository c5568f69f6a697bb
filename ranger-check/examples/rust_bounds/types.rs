//! Rust's types, as far as the subset has them, and their inference by unification.

use std::rc::Rc;

use ranger_check::ir::Integer;

/// An integer type. `char` counts as one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Int {
    pub(crate) name: &'static str,
    pub(crate) bits: u32,
    pub(crate) is_signed: bool,
}

impl Int {
    pub(crate) const U8: Self = Self::new("u8", 8);
    pub(crate) const I32: Self = Self::new("i32", 32);
    pub(crate) const U32: Self = Self::new("u32", 32);
    pub(crate) const USIZE: Self = Self::new("usize", usize::BITS);
    pub(crate) const ISIZE: Self = Self::new("isize", usize::BITS);
    pub(crate) const CHAR: Self = Self::new("char", 21);
    const ALL: [Self; 13] = [
        Self::new("i8", 8),
        Self::new("i16", 16),
        Self::I32,
        Self::new("i64", 64),
        Self::new("i128", 128),
        Self::ISIZE,
        Self::U8,
        Self::new("u16", 16),
        Self::U32,
        Self::new("u64", 64),
        Self::new("u128", 128),
        Self::USIZE,
        Self::CHAR,
    ];

    const fn new(name: &'static str, bits: u32) -> Self {
        Self {
            name,
            bits,
            is_signed: name.as_bytes()[0] == b'i',
        }
    }

    pub(crate) fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|it| it.name == name)
    }

    pub(crate) fn min(self) -> Integer {
        match self.is_signed {
            true => -self.max() - Integer::ONE,
            false => Integer::ZERO,
        }
    }

    pub(crate) fn max(self) -> Integer {
        match self {
            Self::CHAR => u32::from(char::MAX).into(),
            _ => (u128::MAX >> (128 - self.bits + u32::from(self.is_signed))).into(),
        }
    }

    pub(crate) fn holds(self, number: &Integer) -> bool {
        (self.min()..=self.max()).contains(number)
    }
}

/// What a type says of the length of a sequence.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Extent {
    Array(Integer),
    Slice,
    Vec,
}

#[derive(Clone, Debug)]
pub(crate) enum Ty {
    Int(Int),
    Bool,
    /// A float or a `str`: nothing is tracked of it.
    Untracked,
    Never,
    Sequence(Extent, Rc<Ty>),
    Shared(Rc<Ty>),
    Mutable(Rc<Ty>),
    /// A tuple, `()` included, or an `Option` with its one part.
    Compound(Vec<Ty>),
    /// A type that is being inferred.
    Variable(usize),
}

impl Ty {
    pub(crate) const UNIT: Self = Self::Compound(Vec::new());
    pub(crate) const USIZE: Self = Self::Int(Int::USIZE);

    pub(crate) fn reference(self, is_mutable: bool) -> Self {
        match is_mutable {
            true => Self::Mutable(self.into()),
            false => Self::Shared(self.into()),
        }
    }
}

#[derive(Clone)]
enum Slot {
    Open,
    OpenInteger,
    Solved(Ty),
}

/// The type variables of one function. The file is taken to compile, so nothing here fails.
///
/// A later use can decide the type of an earlier literal. So a function is lowered twice: the
/// second pass asks for the same variables in the same order, and finds them solved.
#[derive(Default)]
pub(crate) struct Inference {
    slots: Vec<Slot>,
    next: usize,
}

impl Inference {
    pub(crate) fn rewind(&mut self) {
        self.next = 0;
    }

    pub(crate) fn any_type(&mut self) -> Ty {
        self.variable(Slot::Open)
    }

    pub(crate) fn any_integer(&mut self) -> Ty {
        self.variable(Slot::OpenInteger)
    }

    fn variable(&mut self, slot: Slot) -> Ty {
        if self.next == self.slots.len() {
            self.slots.push(slot);
        }
        self.next += 1;
        Ty::Variable(self.next - 1)
    }

    /// The type with its outermost variable replaced, if that is solved.
    pub(crate) fn shallow<'t>(&'t self, mut ty: &'t Ty) -> &'t Ty {
        while let Ty::Variable(index) = ty
            && let Slot::Solved(solution) = &self.slots[*index]
        {
            ty = solution;
        }
        ty
    }

    /// The type behind any number of references.
    pub(crate) fn peeled<'t>(&'t self, ty: &'t Ty) -> &'t Ty {
        match self.shallow(ty) {
            Ty::Shared(inner) | Ty::Mutable(inner) => self.peeled(inner),
            other => other,
        }
    }

    /// The integer type that this is. One that nothing decides is `i32`, as for rustc.
    pub(crate) fn int(&self, ty: &Ty) -> Option<Int> {
        match self.shallow(ty) {
            Ty::Int(int) => Some(*int),
            Ty::Variable(index) if matches!(self.slots[*index], Slot::OpenInteger) => {
                Some(Int::I32)
            }
            _ => None,
        }
    }

    /// Whether a value holds no reference and no length that its type leaves open.
    pub(crate) fn is_plain(&self, ty: &Ty) -> bool {
        match self.shallow(ty) {
            Ty::Sequence(Extent::Array(_), element) => self.is_plain(element),
            Ty::Sequence(..) | Ty::Shared(_) | Ty::Mutable(_) => false,
            Ty::Compound(parts) => parts.iter().all(|it| self.is_plain(it)),
            _ => true,
        }
    }

    /// Whether the holder of such a value can change a length that someone else relies on.
    pub(crate) fn can_resize(&self, ty: &Ty) -> bool {
        match self.shallow(ty) {
            Ty::Mutable(target) => match self.shallow(target) {
                Ty::Sequence(Extent::Slice, element) => !self.is_plain(element),
                _ => !self.is_plain(target),
            },
            Ty::Sequence(_, element) => self.can_resize(element),
            Ty::Compound(parts) => parts.iter().any(|it| self.can_resize(it)),
            _ => false,
        }
    }

    /// The most elements that a sequence can have: no object is larger than `isize::MAX` bytes.
    pub(crate) fn longest(&self, element: &Ty) -> Integer {
        match self.shallow(element) {
            Ty::Sequence(Extent::Array(length), inner) if !length.is_zero() => self.longest(inner),
            Ty::Sequence(Extent::Array(_), _) | Ty::Compound(_) | Ty::Never => Int::USIZE.max(),
            _ => Int::ISIZE.max(),
        }
    }

    /// Makes two types equal up to coercions, and returns a type that describes both.
    pub(crate) fn unify(&mut self, first: &Ty, second: &Ty) -> Ty {
        let (first, second) = (self.shallow(first).clone(), self.shallow(second).clone());
        match (&first, &second) {
            (Ty::Never, other) | (other, Ty::Never) => other.clone(),
            (&Ty::Variable(open), other) | (other, &Ty::Variable(open))
                if self.can_solve(open, other) =>
            {
                self.slots[open] = Slot::Solved(other.clone());
                other.clone()
            }
            (Ty::Mutable(a), Ty::Mutable(b)) => self.unify(a, b).reference(true),
            (Ty::Shared(a) | Ty::Mutable(a), Ty::Shared(b) | Ty::Mutable(b)) => {
                self.unify(a, b).reference(false)
            }
            // A deref coercion, or an operator that takes references.
            (Ty::Shared(inner) | Ty::Mutable(inner), other)
            | (other, Ty::Shared(inner) | Ty::Mutable(inner)) => self.unify(inner, other),
            (Ty::Sequence(one, a), Ty::Sequence(other, b)) => {
                let extent = if one == other { one } else { &Extent::Slice };
                Ty::Sequence(extent.clone(), self.unify(a, b).into())
            }
            (Ty::Compound(a), Ty::Compound(b)) => {
                Ty::Compound(a.iter().zip(b).map(|(a, b)| self.unify(a, b)).collect())
            }
            _ => first,
        }
    }

    fn can_solve(&self, variable: usize, solution: &Ty) -> bool {
        let is_fit = matches!(self.slots[variable], Slot::Open) || self.int(solution).is_some();
        is_fit && !self.occurs(variable, solution)
    }

    fn occurs(&self, variable: usize, ty: &Ty) -> bool {
        match self.shallow(ty) {
            Ty::Variable(other) => *other == variable,
            Ty::Sequence(_, inner) | Ty::Shared(inner) | Ty::Mutable(inner) => {
                self.occurs(variable, inner)
            }
            Ty::Compound(parts) => parts.iter().any(|it| self.occurs(variable, it)),
            _ => false,
        }
    }
}
