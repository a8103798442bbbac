//! Formulas for persistent strategies.
