#[prisma::dapp]
mod broken {
    #[co] fn f() { (1, 2 }
}
