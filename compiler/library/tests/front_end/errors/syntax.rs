#[prisma::dapp]
mod broken {
    #[co] fn f() { let x = ; }
}
