// Also for: .copy_within(..) .drain(..) .get(..) .slice(..)
/// The methods that take a range. They get its two ends, and whether the second is left out.
#[prisma::dapp]
pub mod ranges {
    impl<T> [T] {
        fn get_range(&self, start: U256, end: U256, is_open: bool) -> Option<&[T]> {
            let end = if is_open { self.len() } else { end };
            (start <= end && end <= self.len()).then(|| {
                let part: &[T] = &self[start..end];
                part
            })
        }

        fn drain_range(&mut self, start: U256, end: U256, is_open: bool) -> impl Iterator<Item = T> {
            let length: U256 = self.len();
            let end = if is_open { length } else { end };
            let part = self[start..end];
            let count = end.wrapping_sub(start);
            for at in end..length { self[at.wrapping_sub(count)] = self[at]; }
            self.truncate(length.wrapping_sub(count));
            part
        }

        fn copy_within_range(&mut self, start: U256, end: U256, is_open: bool, target: usize) {
            let part = self[start..if is_open { self.len() } else { end }];
            let target = target as U256;
            self[target..target + part.len()].copy_from_slice(&part);
        }
    }

    impl Bytes {
        fn slice_range(&self, start: U256, end: U256, is_open: bool) -> Bytes {
            self[start..if is_open { self.len() } else { end }]
        }
    }
}
