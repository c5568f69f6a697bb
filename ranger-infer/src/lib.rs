//! Backward inference of candidate types for Ranger.
