/// Of arrays, `Vec`s and `Bytes`. A part that is given out is a copy.
#[prisma::dapp]
pub mod slices {
    impl<T> [T] {
        pub fn split_at(&self, middle: usize) -> (&[T], &[T]) {
            let left: &[T] = &self[..middle];
            let right: &[T] = &self[middle..];
            (left, right)
        }

        pub fn split_at_checked(&self, middle: usize) -> Option<(&[T], &[T])> {
            (middle <= self.len()).then(|| self.split_at(middle))
        }

        pub fn split_first(&self) -> Option<(&T, &[T])> {
            let first = self.first()?;
            let rest: &[T] = &self[1..];
            Some((first, rest))
        }

        pub fn split_last(&self) -> Option<(&T, &[T])> {
            let last = self.last()?;
            let rest: &[T] = &self[..self.len() - 1];
            Some((last, rest))
        }

        pub fn chunks(&self, size: usize) -> impl Iterator<Item = &[T]> {
            let length: usize = self.len();
            (0..length.div_ceil(size)).map(|number| {
                let start = number * size;
                let chunk: &[T] = &self[start..start + size.min(length - start)];
                chunk
            })
        }

        pub fn chunks_exact(&self, size: usize) -> impl Iterator<Item = &[T]> {
            (0..self.len() / size).map(|number| {
                let chunk: &[T] = &self[number * size..(number + 1) * size];
                chunk
            })
        }

        pub fn starts_with(&self, start: &[T]) -> bool {
            start.len() <= self.len() && (0..start.len()).all(|at| self[at] == start[at])
        }

        pub fn ends_with(&self, end: &[T]) -> bool {
            let Some(before) = self.len().checked_sub(end.len()) else { return false };
            (0..end.len()).all(|at| self[before + at] == end[at])
        }

        pub fn strip_prefix(&self, start: &[T]) -> Option<&[T]> {
            self.starts_with(start).then(|| self.split_at(start.len()).1)
        }

        pub fn strip_suffix(&self, end: &[T]) -> Option<&[T]> {
            self.ends_with(end).then(|| self.split_at(self.len() - end.len()).0)
        }

        pub fn to_owned(&self) -> Vec<T> { self.to_vec() }
        pub fn as_mut_slice(&mut self) -> &mut Self { self }

        pub fn repeat(&self, times: usize) -> Vec<T> {
            let mut all = Vec::new();
            for _ in 0..times { all.extend_from_slice(self); }
            all
        }

        pub fn fill_with(&mut self, make: impl FnMut() -> T) {
            for at in 0..self.len() { self[at] = make(); }
        }

        pub fn clone_from_slice(&mut self, source: &[T]) {
            assert!(self.len() == source.len());
            for at in 0..source.len() { self[at] = source[at].clone(); }
        }

        pub fn rotate_left(&mut self, middle: usize) {
            let start = self[..middle].iter().copied().collect::<Vec<T>>();
            let rest = self.len() - middle;
            for at in 0..rest { self[at] = self[at + middle]; }
            for at in 0..middle { self[rest + at] = start[at]; }
        }

        pub fn rotate_right(&mut self, count: usize) { self.rotate_left(self.len() - count); }
    }

    impl<T> Vec<T> {
        pub fn append(&mut self, other: &mut Vec<T>) {
            for at in 0..other.len() { self.push(other[at]); }
            other.clear();
        }

        pub fn split_off(&mut self, start: usize) -> Vec<T> {
            let rest = self[start..];
            self.truncate(start);
            rest
        }

        pub fn resize_with(&mut self, length: usize, make: impl FnMut() -> T) {
            self.truncate(length);
            for _ in self.len()..length { self.push(make()); }
        }

        pub fn pop_if(&mut self, test: impl FnOnce(&mut T) -> bool) -> Option<T> {
            if self.last_mut().is_some_and(test) { self.pop() } else { None }
        }

        pub fn retain_mut(&mut self, keeps: impl FnMut(&mut T) -> bool) {
            let mut kept = 0;
            for at in 0..self.len() {
                if keeps(&mut self[at]) {
                    if kept != at { self[kept] = self[at]; }
                    kept += 1;
                }
            }
            self.truncate(kept);
        }

        pub fn dedup(&mut self) { self.dedup_by(|next, last| *next == *last); }

        pub fn dedup_by_key<K>(&mut self, key: impl FnMut(&mut T) -> K) {
            self.dedup_by(|next, last| key(next) == key(last));
        }

        pub fn dedup_by(&mut self, is_same: impl FnMut(&mut T, &mut T) -> bool) {
            let mut kept = 1;
            for at in 1..self.len() {
                if !is_same(&mut self[at], &mut self[kept - 1]) {
                    if kept != at { self[kept] = self[at]; }
                    kept += 1;
                }
            }
            self.truncate(kept);
        }

        pub fn shrink_to_fit(&mut self) {}
    }

    impl<T, const N: usize> [T; N] {
        /// `std::array::from_fn`.
        pub fn from_fn(make: impl FnMut(usize) -> T) -> [T; N] {
            let mut items: [T; N];
            for at in 0..N { items[at] = make(at); }
            items
        }
    }
}
