//! Typed indices, so that one kind cannot be passed for another.

use std::fmt;
use std::ops::{Index, IndexMut};

macro_rules! indices {
    ($($(#[$doc:meta])* $name:ident, $prefix:literal;)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(pub usize);

        impl From<usize> for $name {
            fn from(index: usize) -> $name {
                $name(index)
            }
        }

        impl fmt::Debug for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                write!(f, "{}{}", $prefix, self.0)
            }
        }

        indices!(@table $name, [T]);
        indices!(@table $name, Vec<T>);
    )*};
    (@table $name:ident, $table:ty) => {
        impl<T> Index<$name> for $table {
            type Output = T;

            fn index(&self, index: $name) -> &T {
                &self[index.0]
            }
        }

        impl<T> IndexMut<$name> for $table {
            fn index_mut(&mut self, index: $name) -> &mut T {
                &mut self[index.0]
            }
        }
    };
}

indices! {
    /// An index into [`Module::functions`](super::Module::functions).
    FunctionId, "f";
    /// An index into [`Function::blocks`](super::Function::blocks).
    BlockId, "b";
    /// An index into [`Function::limits`](super::Function::limits).
    Temp, "t";
}

/// Like `enumerate`, with a typed index.
pub fn numbered<Id: From<usize>, Items>(
    items: Items,
) -> impl DoubleEndedIterator<Item = (Id, Items::Item)> + ExactSizeIterator
where
    Items: IntoIterator<IntoIter: DoubleEndedIterator + ExactSizeIterator>,
{
    let counted = items.into_iter().enumerate();
    counted.map(|(index, item)| (index.into(), item))
}
