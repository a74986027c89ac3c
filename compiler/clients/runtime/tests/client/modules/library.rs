#[prisma::dapp]
pub mod shapes {
    #[co]
    #[cl]
    pub struct Point {
        x: u8,
        y: u8,
    }
}
