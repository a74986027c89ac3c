#[prisma::dapp]
mod bank {
    pub struct Bank {}
    #[co] struct Other { count: U256 }
    #[co] impl Bank {
        fn assumes(&self) { assume(true); }
        fn uses_a_helper(&self) { self.helper(); }
    }
    #[spec] impl Other {}
    #[spec] impl Bank {
        const LIMIT: U256 = 1;
        fn helper(&self) {}
        #[rule] fn helper(&mut self) {}
        #[rule] #[invariant] fn both(&self) {}
        #[cross] fn placed(&self) {}
        #[theorem] fn unknown(&self) {}
    }
}
