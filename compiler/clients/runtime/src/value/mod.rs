//! Portable values: how they are encoded, typed in, and computed with.

pub(crate) mod abi;
pub(crate) mod answer;
pub(crate) mod builtins;
pub mod checked;
mod sealed;
pub(crate) mod strict;
pub(crate) mod widths;

pub use abi::Portable;
pub use answer::Answer;
pub use sealed::Sealed;

/// Calls `$each` for the tuples of every length from 0 to 24.
macro_rules! for_tuples {
    ($each:ident) => {
        $crate::value::for_tuples!($each: A B C D E F G H I J K L M N O P Q R S T U V W X);
    };
    ($each:ident:) => {
        $each!();
    };
    ($each:ident: $first:ident $($rest:ident)*) => {
        $each!($first $($rest)*);
        $crate::value::for_tuples!($each: $($rest)*);
    };
}
pub(crate) use for_tuples;
