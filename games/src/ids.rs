//! Dense typed indices. Each one indexes vectors and slices directly.

/// Defines such an index.
#[doc(hidden)]
#[macro_export]
macro_rules! dense_index {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, ::serde::Serialize, ::serde::Deserialize)]
        #[serde(transparent)]
        pub struct $name(pub u32);

        impl $name {
            /// The id at this position.
            ///
            /// # Panics
            /// If the position does not fit in 32 bits.
            #[inline]
            pub fn new(index: usize) -> Self {
                Self(u32::try_from(index).expect("ids fit in 32 bits"))
            }

            /// The position that this id stands for.
            #[inline]
            pub fn index(self) -> usize {
                self.0 as usize
            }
        }

        $crate::dense_index!(@index $name, [T]);
        $crate::dense_index!(@index $name, Vec<T>);
    };
    (@index $name:ident, $container:ty) => {
        impl<T> ::std::ops::Index<$name> for $container {
            type Output = T;

            #[inline]
            fn index(&self, id: $name) -> &T {
                &self[id.index()]
            }
        }

        impl<T> ::std::ops::IndexMut<$name> for $container {
            #[inline]
            fn index_mut(&mut self, id: $name) -> &mut T {
                &mut self[id.index()]
            }
        }
    };
}

dense_index!(
    /// A module of a recursive game.
    ModuleId
);
dense_index!(
    /// A node, within its module.
    NodeId
);
dense_index!(
    /// A box, within its module.
    BoxId
);
dense_index!(
    /// A control state, or a global state of a dynamic game.
    StateId
);
dense_index!(
    /// A stack symbol.
    SymbolId
);
dense_index!(
    /// A local state of a process.
    LocalId
);
