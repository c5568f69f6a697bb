//! Limits on the size of a program. They keep every pass within its stack and its memory.

/// How deeply blocks may nest. Each `else if` is one level.
pub const BLOCK_DEPTH: usize = 4096;

/// How deeply a type, with the expressions in it, may nest.
pub const TYPE_DEPTH: usize = 256;

/// How long a chain of supertypes, or of aliases that are defined through each other, may be.
pub const CHAIN_DEPTH: usize = 256;

/// How many values one function may define.
pub const VALUES: usize = 2_000_000;

/// How many bits an integer constant may have.
pub const INTEGER_BITS: u64 = 65_536;

/// Enough stack for a pass that recurses to these limits, in an unoptimised build too.
///
/// Not for hosts: Ranger's own crates share it, and it may change in any release.
#[doc(hidden)]
pub const STACK_BYTES: usize = 256 << 20;

/// Runs `work` on a thread with enough stack to recurse to these limits, which the system commits
/// only as it is used. Where no thread can be started, `work` runs on the caller's stack.
pub fn with_deep_stack<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    let mut work = Some(work);
    let finished = std::thread::scope(|scope| {
        let thread = std::thread::Builder::new()
            .stack_size(STACK_BYTES)
            .spawn_scoped(scope, || work.take().map(|work| work()));
        match thread.ok()?.join() {
            Ok(result) => result,
            Err(panic) => std::panic::resume_unwind(panic),
        }
    });
    match (finished, work) {
        (Some(result), _) => result,
        (None, Some(work)) => work(),
        (None, None) => unreachable!("a thread that took the work returns its result"),
    }
}
