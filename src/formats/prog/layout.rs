//! The types that a program writes: single values, and arrays of them.

use itertools::Itertools;
use recurve_games::program::expr::Type;

/// A type of single values, or of arrays. An array is kept flat, row by row.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Layout {
    /// The type of each single value.
    pub element: Type,
    /// The length of each dimension, outermost first; none for a single value.
    pub lengths: Vec<usize>,
}

impl From<Type> for Layout {
    fn from(element: Type) -> Self {
        Self { element, lengths: Vec::new() }
    }
}

impl Layout {
    /// How many single values it has.
    pub fn size(&self) -> usize {
        self.lengths.iter().product()
    }

    /// Its type, unless it is an array.
    pub fn scalar(&self) -> Option<Type> {
        self.lengths.is_empty().then_some(self.element)
    }

    /// If it is an array: its length, and what an index into it gives.
    pub fn rows(&self) -> Option<(usize, Self)> {
        let (&length, rest) = self.lengths.split_first()?;
        Some((length, Self { element: self.element, lengths: rest.to_vec() }))
    }

    /// The array of `length` of these.
    pub fn repeated(mut self, length: usize) -> Self {
        self.lengths.insert(0, length);
        self
    }

    /// The same dimensions with another type of element.
    pub fn with_element(&self, element: Type) -> Self {
        Self { element, lengths: self.lengths.clone() }
    }

    /// How the program writes each single value of the variable `name`.
    pub fn element_names(&self, name: &str) -> Vec<String> {
        let mut names = vec![name.to_owned()];
        for &length in &self.lengths {
            names = names
                .iter()
                .cartesian_product(0..length)
                .map(|(row, index)| format!("{row}[{index}]"))
                .collect();
        }
        names
    }
}

/// The `elements` of an array with these `lengths` as nested lists between `brackets`; a single value as it is.
pub(crate) fn nested(mut elements: Vec<String>, lengths: &[usize], [open, close]: [char; 2]) -> String {
    for &length in lengths.iter().rev() {
        elements = elements.chunks(length).map(|row| format!("{open}{}{close}", row.join(", "))).collect();
    }
    elements.concat()
}
