// Rust gives 1235. A function gives a place, whose indices it chooses.
#[prisma::dapp]
pub mod app {
    #[co] #[derive(Clone, Default)] struct Account { id: u32, staked: u32 }
    impl Account { fn stake(&mut self) -> &mut u32 { &mut self.staked } }
    #[co] fn find(all: &mut Vec<Account>, id: u32) -> Option<&mut Account> { all.iter_mut().find(|it| it.id == id) }
    #[co] fn open(all: &mut Vec<Account>, id: u32) -> &mut Account {
        if let Some(at) = all.iter().position(|it| it.id == id) { return &mut all[at]; }
        all.push(Account { id, staked: 1000 });
        all.last_mut().unwrap()
    }
    #[co] fn nth(all: &mut [Account], at: usize) -> Result<&mut Account, u32> { all.get_mut(at).ok_or(30) }
    #[co] fn raise(all: &mut Vec<Account>, at: usize) -> Result<(), u32> { nth(all, at)?.staked += 200; Ok(()) }
    #[co] fn both(pair: &mut (u32, u32)) -> (&mut u32, &mut u32) { (&mut pair.1, &mut pair.0) }
    pub struct App { #[co] all: Vec<Account> }
    #[co]
    impl App {
        #[cross]
        fn answer(&mut self) -> u32 {
            open(&mut self.all, 7).staked += 1;
            *open(&mut self.all, 7).stake() += 2;
            if let Some(it) = find(&mut self.all, 7) { it.staked += 1; }
            raise(&mut self.all, 0).unwrap();
            let mut pair = (0, 0);
            let (second, _) = both(&mut pair);
            *second = 1;
            self.all[0].staked + raise(&mut self.all, 1).unwrap_err() + pair.1
        }
    }
}

// Rust gives 6. A closure passes references on.
#[prisma::dapp]
pub mod app {
    #[co] fn seats() -> Vec<u32> { vec![1, 5, 3] }
    pub struct App {}
    #[cross]
    fn answer() -> u32 {
        let mut seats = seats();
        if let Some((_, seat)) = seats.iter_mut().map(|it| (*it, it)).max_by_key(|(n, _)| *n) { *seat += 1; }
        seats[1]
    }
}

// Rust gives 2. The places of one function differ only in their indices.
#[prisma::dapp]
pub mod app {
    #[co] fn larger<'a>(a: &'a mut u32, b: &'a mut u32) -> &'a mut u32 { if *a > *b { a } else { b } } //~ more than an index
    pub struct App {}
    #[cross]
    fn answer() -> u32 {
        let (mut a, mut b) = (1, 2);
        *larger(&mut a, &mut b)
    }
}
