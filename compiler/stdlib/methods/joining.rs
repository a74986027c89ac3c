/// Of slices whose elements are slices. Bytes are joined into `Bytes`, which stand for a `Vec<u8>`.
#[prisma::dapp]
pub mod joining {
    impl<T, const N: usize> [[T; N]] {
        pub fn concat(&self) -> Vec<T> { self.iter().flatten().cloned().collect() }
        pub fn as_flattened(&self) -> Vec<T> { self.iter().flatten().collect() }
    }

    impl<T> [Vec<T>] {
        pub fn concat(&self) -> Vec<T> {
            let mut all = Vec::new();
            for part in self { all.extend_from_slice(part); }
            all
        }
    }

    impl [Bytes] {
        pub fn concat(&self) -> Bytes { self.iter().fold(Bytes::new(), |all, part| abi_encode_packed(all, part)) }
    }

    impl<const N: usize> [FixedBytes<N>] {
        pub fn concat(&self) -> Bytes { self.iter().fold(Bytes::new(), |all, part| abi_encode_packed(all, part)) }
    }

    impl [String] {
        pub fn concat(&self) -> String { self.iter().fold(String::new(), |all, part| format!("{all}{part}")) }

        pub fn join(&self, between: &str) -> String {
            self.iter().reduce(|all, part| format!("{all}{between}{part}")).unwrap_or_default()
        }
    }

    impl<T> [T] {
        pub fn try_into<const N: usize>(&self) -> Result<[T; N], ()> {
            if self.len() == N { Ok(std::array::from_fn(|at| self[at])) } else { Err(()) }
        }
    }
}
