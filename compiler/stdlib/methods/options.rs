#[prisma::dapp]
pub mod options {
    impl<T> Option<T> {
        pub fn and<U>(self, next: Option<U>) -> Option<U> {
            if self.is_some() { next } else { None }
        }

        pub fn xor(self, other: Option<T>) -> Option<T> {
            if self.is_none() { other } else if other.is_none() { self } else { None }
        }

        pub fn zip<U>(self, other: Option<U>) -> Option<(T, U)> { Some((self?, other?)) }

        pub fn map_or_else<U>(self, default: impl FnOnce() -> U, change: impl FnOnce(T) -> U) -> U {
            match self { Some(value) => change(value), None => default() }
        }

        pub fn inspect(self, look: impl FnOnce(&T)) -> Option<T> {
            if let Some(value) = &self { look(value); }
            self
        }

        pub fn as_deref(&self) -> Option<T> { *self }

        pub fn insert(&mut self, value: T) -> &mut T {
            *self = Some(value);
            self.as_mut().unwrap()
        }

        pub fn get_or_insert_with(&mut self, make: impl FnOnce() -> T) -> &mut T {
            if self.is_none() { *self = Some(make()); }
            self.as_mut().unwrap()
        }

        pub fn get_or_insert_default(&mut self) -> &mut T {
            self.get_or_insert_with(|| Default::default())
        }

        pub fn take_if(&mut self, test: impl FnOnce(&mut T) -> bool) -> Option<T> {
            if self.as_mut().is_some_and(test) { self.take() } else { None }
        }
    }

    impl<T> Option<Option<T>> {
        pub fn flatten(self) -> Option<T> { self? }
    }

    impl<T, U> Option<(T, U)> {
        pub fn unzip(self) -> (Option<T>, Option<U>) {
            (self.map(|pair| pair.0), self.map(|pair| pair.1))
        }
    }

    impl Ordering {
        pub fn is_eq(self) -> bool { self == Ordering::Equal }
        pub fn is_ne(self) -> bool { self != Ordering::Equal }
        pub fn is_lt(self) -> bool { self == Ordering::Less }
        pub fn is_le(self) -> bool { self != Ordering::Greater }
        pub fn is_gt(self) -> bool { self == Ordering::Greater }
        pub fn is_ge(self) -> bool { self != Ordering::Less }

        pub fn then_with(self, next: impl FnOnce() -> Ordering) -> Ordering {
            if self == Ordering::Equal { next() } else { self }
        }
    }
}
