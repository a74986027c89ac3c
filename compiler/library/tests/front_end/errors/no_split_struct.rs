#[prisma::dapp]
mod library {
    #[co] fn f() {}
}
