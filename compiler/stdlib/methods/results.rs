// Also for: Result< Err .ok_or .ok_or_else .try_
#[prisma::dapp]
pub mod results {
    impl<T, E> Result<T, E> {
        fn is_ok(&self) -> bool { matches!(self, Ok(_)) }
        fn is_err(&self) -> bool { matches!(self, Err(_)) }

        fn is_ok_and(self, test: impl FnOnce(T) -> bool) -> bool {
            match self { Ok(value) => test(value), Err(_) => false }
        }

        fn is_err_and(self, test: impl FnOnce(E) -> bool) -> bool {
            match self { Ok(_) => false, Err(error) => test(error) }
        }

        fn ok(self) -> Option<T> {
            match self { Ok(value) => Some(value), Err(_) => None }
        }

        fn err(self) -> Option<E> {
            match self { Ok(_) => None, Err(error) => Some(error) }
        }

        fn as_ref(&self) -> Result<T, E> { *self }
        fn copied(self) -> Result<T, E> { self }
        fn cloned(self) -> Result<T, E> { self.map(|value| value.clone()) }

        fn as_mut(&mut self) -> Result<&mut T, &mut E> {
            match self { Ok(value) => Ok(value), Err(error) => Err(error) }
        }

        fn map<U>(self, change: impl FnOnce(T) -> U) -> Result<U, E> {
            match self { Ok(value) => Ok(change(value)), Err(error) => Err(error) }
        }

        fn map_err<F>(self, change: impl FnOnce(E) -> F) -> Result<T, F> {
            match self { Ok(value) => Ok(value), Err(error) => Err(change(error)) }
        }

        fn map_or<U>(self, default: U, change: impl FnOnce(T) -> U) -> U {
            match self { Ok(value) => change(value), Err(_) => default }
        }

        fn map_or_else<U>(self, default: impl FnOnce(E) -> U, change: impl FnOnce(T) -> U) -> U {
            match self { Ok(value) => change(value), Err(error) => default(error) }
        }

        fn inspect(self, look: impl FnOnce(&T)) -> Self {
            if let Ok(value) = &self { look(value); }
            self
        }

        fn inspect_err(self, look: impl FnOnce(&E)) -> Self {
            if let Err(error) = &self { look(error); }
            self
        }

        fn and<U>(self, next: Result<U, E>) -> Result<U, E> {
            match self { Ok(_) => next, Err(error) => Err(error) }
        }

        fn and_then<U>(self, next: impl FnOnce(T) -> Result<U, E>) -> Result<U, E> {
            match self { Ok(value) => next(value), Err(error) => Err(error) }
        }

        fn or<F>(self, other: Result<T, F>) -> Result<T, F> {
            match self { Ok(value) => Ok(value), Err(_) => other }
        }

        fn or_else<F>(self, other: impl FnOnce(E) -> Result<T, F>) -> Result<T, F> {
            match self { Ok(value) => Ok(value), Err(error) => other(error) }
        }

        fn unwrap(self) -> T {
            let Ok(value) = self else { panic!() };
            value
        }

        fn unwrap_err(self) -> E {
            let Err(error) = self else { panic!() };
            error
        }

        fn expect(self, _: &str) -> T { self.unwrap() }
        fn expect_err(self, _: &str) -> E { self.unwrap_err() }

        fn unwrap_or(self, default: T) -> T {
            match self { Ok(value) => value, Err(_) => default }
        }

        fn unwrap_or_else(self, default: impl FnOnce(E) -> T) -> T {
            match self { Ok(value) => value, Err(error) => default(error) }
        }

        fn unwrap_or_default(self) -> T {
            match self { Ok(value) => value, Err(_) => Default::default() }
        }
    }

    impl<T, E> Result<Option<T>, E> {
        fn transpose(self) -> Option<Result<T, E>> {
            match self { Ok(value) => value.map(Ok), Err(error) => Some(Err(error)) }
        }
    }

    impl<T, E> Option<Result<T, E>> {
        fn transpose(self) -> Result<Option<T>, E> {
            match self { Some(result) => result.map(Some), None => Ok(None) }
        }
    }

    impl<T, E, I: Iterator<Item = Result<T, E>>> I {
        /// `collect` into a `Result`.
        fn try_collect(self) -> Result<Vec<T>, E> {
            let mut all = Vec::new();
            for item in self { all.push(item?); }
            Ok(all)
        }

        /// Likewise for `sum`.
        fn try_sum(self) -> Result<T, E> {
            let mut total: T = 0;
            for item in self { total += item?; }
            Ok(total)
        }
    }

    impl<T, E> Result<Result<T, E>, E> {
        fn flatten(self) -> Result<T, E> { self? }
    }
}
