//! Terms, the solver trait and the solver back ends of Ranger.
