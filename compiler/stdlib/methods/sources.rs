// Also for: iter::
/// `std::iter`. Those with a state start from `0..`, which cannot be reversed.
#[prisma::dapp]
pub mod sources {
    #[co] #[cl]
    fn empty<T>() -> impl Iterator<Item = T> { None::<T> }

    #[co] #[cl]
    fn once<T>(item: T) -> impl Iterator<Item = T> { Some(item) }

    #[co] #[cl]
    fn repeat<T>(item: T) -> impl Iterator<Item = T> { (U256::ZERO..U256::MAX).map(|_| &item).cloned() }

    #[co] #[cl]
    fn repeat_n<T>(item: T, count: usize) -> impl Iterator<Item = T> { (0..count).map(|_| &item).cloned() }

    #[co] #[cl]
    fn repeat_with<T>(make: impl FnMut() -> T) -> impl Iterator<Item = T> { (U256::ZERO..).map(|_| make()) }

    #[co] #[cl]
    fn from_fn<T>(next: impl FnMut() -> Option<T>) -> impl Iterator<Item = T> {
        (U256::ZERO..).map(|_| next()).take_while(|it| it.is_some()).flatten()
    }

    #[co] #[cl]
    fn successors<T>(mut next: Option<T>, after: impl FnMut(&T) -> Option<T>) -> impl Iterator<Item = T> {
        from_fn(|| {
            let item = next?;
            next = after(&item);
            Some(item)
        })
    }

    #[co] #[cl]
    fn zip<A, B>(firsts: impl IntoIterator<Item = A>, seconds: impl IntoIterator<Item = B>) -> impl Iterator<Item = (A, B)> {
        firsts.zip(seconds)
    }
}
