#[prisma::dapp]
pub mod iterators {
    impl<T, I: Iterator<Item = T>> I {
        pub fn inspect(self, look: impl FnMut(&T)) -> impl Iterator<Item = T> {
            self.map(|item| { look(&item); item })
        }

        pub fn map_while<U>(self, change: impl FnMut(T) -> Option<U>) -> impl Iterator<Item = U> {
            self.map(change).take_while(|it| it.is_some()).flatten()
        }

        pub fn scan<S, U>(self, mut state: S, step: impl FnMut(&mut S, T) -> Option<U>) -> impl Iterator<Item = U> {
            self.map_while(|item| step(&mut state, item))
        }

        pub fn reduce(self, join: impl FnMut(T, T) -> T) -> Option<T> {
            let mut total = None;
            for item in self {
                total = Some(match total { Some(total) => join(total, item), None => item });
            }
            total
        }

        pub fn try_fold<A, R: Try<Output = A>>(self, mut total: A, join: impl FnMut(A, T) -> R) -> R {
            for item in self { total = join(total, item)?; }
            R::from_output(total)
        }

        pub fn try_for_each<R: Try<Output = ()>>(self, action: impl FnMut(T) -> R) -> R {
            for item in self { action(item)?; }
            R::from_output(())
        }

        pub fn partition(self, test: impl FnMut(&T) -> bool) -> (Vec<T>, Vec<T>) {
            let (mut passed, mut failed) = (Vec::new(), Vec::new());
            for item in self {
                if test(&item) { passed.push(item); } else { failed.push(item); }
            }
            (passed, failed)
        }

        pub fn rposition(self, test: impl FnMut(T) -> bool) -> Option<usize> {
            for (position, item) in self.enumerate().rev() {
                if test(item) { return Some(position); }
            }
            None
        }

        pub fn rfind(self, test: impl FnMut(&T) -> bool) -> Option<T> { self.rev().find(test) }
        pub fn next_back(self) -> Option<T> { self.rev().next() }
        pub fn nth_back(self, count: usize) -> Option<T> { self.rev().nth(count) }
        pub fn rfold<A>(self, start: A, join: impl FnMut(A, T) -> A) -> A { self.rev().fold(start, join) }
        pub fn is_sorted_by_key<K>(self, key: impl FnMut(T) -> K) -> bool { self.map(key).is_sorted() }

        pub fn is_sorted(self) -> bool {
            let mut last: Option<T> = None;
            self.all(|item| last.replace(item).is_none_or(|last| last <= item))
        }
    }

    impl<A, B, I: Iterator<Item = (A, B)>> I {
        pub fn unzip(self) -> (Vec<A>, Vec<B>) {
            let (mut firsts, mut seconds) = (Vec::new(), Vec::new());
            for (first, second) in self {
                firsts.push(first);
                seconds.push(second);
            }
            (firsts, seconds)
        }
    }

    /// What `?` takes apart.
    trait Try {
        type Output;
        fn from_output(value: Self::Output) -> Self;
    }

    impl<T> Try for Option<T> {
        type Output = T;
        fn from_output(value: T) -> Self { Some(value) }
    }

    impl<T, E> Try for Result<T, E> {
        type Output = T;
        fn from_output(value: T) -> Self { Ok(value) }
    }
}
