#[prisma::dapp(fork = "byzantium")]
mod old {}

#[prisma::dapp(gas = 1)]
mod odd {}

#[prisma::dapp]
struct NotAModule;

fn main() {}
