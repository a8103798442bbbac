//! Tables that only vertices index.

use std::ops::{Index, IndexMut};

use super::Vertex;

/// A value for each vertex of an arena.
#[derive(Clone, Debug)]
pub struct ByVertex<T>(pub(super) Vec<T>);

impl<T> Default for ByVertex<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<T> FromIterator<T> for ByVertex<T> {
    fn from_iter<I: IntoIterator<Item = T>>(values: I) -> Self {
        Self(values.into_iter().collect())
    }
}

impl<T> Index<Vertex> for ByVertex<T> {
    type Output = T;

    #[inline]
    fn index(&self, vertex: Vertex) -> &T {
        &self.0[vertex as usize]
    }
}

impl<T> IndexMut<Vertex> for ByVertex<T> {
    #[inline]
    fn index_mut(&mut self, vertex: Vertex) -> &mut T {
        &mut self.0[vertex as usize]
    }
}
