//! Range refinement types with inference: proves indices in bounds and divisors non-zero.
