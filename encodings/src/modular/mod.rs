//! Formulas for modular strategies.
