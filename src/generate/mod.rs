//! Generators of games.
