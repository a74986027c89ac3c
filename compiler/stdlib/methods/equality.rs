#[prisma::dapp]
pub mod equality {
    impl<T, I: Iterator<Item = T>> I {
        pub fn eq(self, other: impl IntoIterator<Item = T>) -> bool {
            let mut left: U256 = other.len();
            for (item, expected) in self.zip(other.map(Some).chain([None])) {
                if !expected.is_some_and(|expected| item == expected) { return false; }
                left = left.wrapping_sub(1);
            }
            left == 0
        }

        pub fn ne(self, other: impl IntoIterator<Item = T>) -> bool { !self.eq(other) }
    }
}
