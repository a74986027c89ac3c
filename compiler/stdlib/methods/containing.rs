/// Apart from `text`, as many programs use these names on other types.
#[prisma::dapp]
pub mod containing {
    impl String {
        pub fn contains(&self, wanted: &str) -> bool { self.find(wanted).is_some() }

        pub fn find(&self, wanted: &str) -> Option<usize> {
            let (text, wanted) = (self.as_bytes(), wanted.as_bytes());
            let last: usize = text.len().checked_sub(wanted.len())?;
            (0..last + 1).find(|start| (0..wanted.len()).all(|at| text[start + at] == wanted[at]))
        }
    }
}
