//! How loop variables evolve: monotonicity and invariant guesses for Ranger.
