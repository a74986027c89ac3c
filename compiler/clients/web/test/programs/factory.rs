//! A factory, and then the dApp that it creates.

#[prisma::dapp]
pub mod factory {
    use prisma::prelude::*;

    pub struct Factory {}

    #[co]
    impl Factory {
        fn init(&mut self) {}

        #[cross]
        fn open(&mut self) -> Address {
            super::product::Product::deploy()
        }
    }
}

#[prisma::dapp]
pub mod product {
    use prisma::prelude::*;

    pub struct Product {}

    #[co]
    impl Product {
        fn init(&mut self) {
            await_cl("begin", |_| true, || ());
        }
    }
}
