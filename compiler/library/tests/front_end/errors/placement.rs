#[prisma::dapp]
mod placement {
    pub struct Game {
        #[co] secret: u8,
        #[cross] score: u8,
        #[cl] local: u8,
        unplaced: u8,
        #[cl] #[cross] both_ways: u8,
        #[co] secret: u16,
        #[indexed] #[co] misplaced: u8,
        #[co(now)] with_arguments: u8,
        #[cfg(test)] #[co] conditional: u8,
    }
    struct SecondSplit { #[co] x: u8 }
    enum Unplaced { A }
    fn unplaced() {}
    #[co] struct Located { #[cl] member: u8 }
    #[cross] struct Crossing { x: u8 }
    #[co] struct Generic<T> { x: u8 }
    #[co] static COUNTER: u8 = 0;
    #[co] trait NotAnInterface {}
    #[co] impl Clone for Located {}
    #[co] impl Unknown {}
    #[co] fn twice() {}
    #[cl] fn twice() {}
    #[co] fn without_body();

    impl Located {
        #[cl] fn on_the_other_tier(&self) {}
        #[payable] fn paid(&mut self) {}
    }
    #[co] impl Game {
        #[cl] fn against_its_block(&self) {}
        some_macro!();
    }
    #[cl] impl Game {
        #[cross] fn crossing_client(&self) {}
    }
}

#[prisma::dapp]
mod placement {}

#[prisma::dapp]
mod plain_data {
    struct Point { x: u8 }
    struct Tupled(#[co] u8);
}
