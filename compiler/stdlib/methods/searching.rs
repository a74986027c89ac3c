/// Of sorted slices. They read only the elements that they look at, also in storage.
#[prisma::dapp]
pub mod searching {
    impl<T> [T] {
        pub fn partition_point(&self, is_before: impl FnMut(&T) -> bool) -> usize {
            let (mut low, mut high): (usize, usize) = (0, self.len());
            while low < high {
                let middle = low.wrapping_add(high) / 2;
                if is_before(&self[middle]) { low = middle.wrapping_add(1); } else { high = middle; }
            }
            low
        }

        pub fn binary_search(&self, wanted: &T) -> Result<usize, usize> {
            self.binary_search_by(|item| item.cmp(wanted))
        }

        pub fn binary_search_by_key<K>(&self, wanted: &K, key: impl FnMut(&T) -> K) -> Result<usize, usize> {
            self.binary_search_by(|item| key(item).cmp(wanted))
        }

        pub fn binary_search_by(&self, order: impl FnMut(&T) -> Ordering) -> Result<usize, usize> {
            let Some(last) = bisect(self, |item| order(item) != Ordering::Greater) else { return Err(0) };
            match order(&self[last]) {
                Ordering::Equal => Ok(last),
                Ordering::Less => Err(last + 1),
                Ordering::Greater => Err(last),
            }
        }

        pub fn is_sorted(&self) -> bool { self.is_sorted_by(|a, b| a <= b) }

        pub fn is_sorted_by(&self, in_order: impl FnMut(&T, &T) -> bool) -> bool {
            (1..self.len()).all(|at| in_order(&self[at - 1], &self[at]))
        }

        pub fn is_sorted_by_key<K>(&self, key: impl FnMut(&T) -> K) -> bool {
            self.iter().map(key).is_sorted()
        }
    }

    /// The last position that passes, or else the first. It looks at the same ones as Rust does,
    /// so that it also agrees among equal elements.
    #[co]
    #[cl]
    fn bisect<T>(items: &[T], passes: impl FnMut(&T) -> bool) -> Option<usize> {
        let (mut start, mut count): (usize, usize) = (0, items.len());
        while count > 1 {
            let half = count / 2;
            let middle = start.wrapping_add(half);
            if passes(&items[middle]) { start = middle; }
            count = count.wrapping_sub(half);
        }
        (count == 1).then_some(start)
    }
}
