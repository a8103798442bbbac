//! Formulas for round-bounded games.
