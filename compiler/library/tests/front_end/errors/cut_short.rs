#[prisma::dapp]
mod fine {}
pub fn
