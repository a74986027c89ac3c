// Also for: .eq .ne .lt .le .gt .ge .partial_cmp .clamp
/// The standard traits that a type has without an `impl` block. Then the provided methods stand for
/// the derived ones.
#[prisma::dapp]
pub mod traits {
    pub trait Clone {
        fn clone(&self) -> Self { self.clone() }
    }

    pub trait Default {
        fn default() -> Self { std::default::Default::default() }
    }

    pub trait From<T> {
        fn from(value: T) -> Self { Self::from(value) }
    }

    pub trait Into<T> {
        fn into(self) -> T { T::from(self) }
    }

    pub trait PartialEq<Rhs = Self> {
        fn eq(&self, other: &Rhs) -> bool { self == other }
        fn ne(&self, other: &Rhs) -> bool { !(self == other) }
    }

    pub trait PartialOrd<Rhs = Self>: PartialEq<Rhs> {
        fn partial_cmp(&self, other: &Rhs) -> Option<Ordering> { Some(self.cmp(other)) }
        fn lt(&self, other: &Rhs) -> bool { self.partial_cmp(other) == Some(Ordering::Less) }
        fn gt(&self, other: &Rhs) -> bool { self.partial_cmp(other) == Some(Ordering::Greater) }
        fn le(&self, other: &Rhs) -> bool { self.partial_cmp(other).is_some_and(|it| it != Ordering::Greater) }
        fn ge(&self, other: &Rhs) -> bool { self.partial_cmp(other).is_some_and(|it| it != Ordering::Less) }
    }

    pub trait Ord: PartialOrd {
        fn cmp(&self, other: &Self) -> Ordering { self.cmp(other) }
        fn max(self, other: Self) -> Self { if other < self { self } else { other } }
        fn min(self, other: Self) -> Self { if other < self { other } else { self } }

        fn clamp(self, low: Self, high: Self) -> Self {
            assert!(low <= high);
            if self < low { low } else if self > high { high } else { self }
        }
    }
}
