//! Limits on the source. They keep the program within [`ircorne::limits`].

/// How deeply blocks, expressions and types may nest. Each operator of a chain and each
/// `else if` is one level.
pub(crate) const NESTING: usize = ircorne::limits::BLOCK_DEPTH - 96;

/// How deeply a type, with the expressions in it, may nest. Lowering adds a few levels.
pub(crate) const TYPE_DEPTH: usize = ircorne::limits::TYPE_DEPTH - 16;

/// How many type parameters one declaration may have.
pub(crate) const TYPE_PARAMETERS: usize = 64;

/// How many digits an integer literal may have. A digit is less than 3.4 bits.
pub(crate) const INTEGER_DIGITS: usize = 19_000;
const _: () = assert!(INTEGER_DIGITS as u64 * 34 <= ircorne::limits::INTEGER_BITS * 10);

/// How many errors are reported, and how many warnings.
pub(crate) const DIAGNOSTICS: usize = 1000;

/// How many steps lowering may take. Some forms multiply: the steps of a `for` are repeated at
/// each `continue`, an annotation at each assignment, and a φ at each level of nesting.
pub(crate) fn work(source_bytes: usize) -> usize {
    source_bytes.saturating_mul(4).saturating_add(3_000_000)
}
