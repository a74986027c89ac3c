#[prisma::dapp]
mod references {
    pub struct Game { #[co] #[cl] total: u8, #[co] owed: Map<u8, u8> }
    #[co] #[cl] fn add(to: &mut u8, from: &mut u8) {}
    #[co] #[cl] fn shared_map(owed: &Map<u8, u8>) {}
    #[co] fn returned(x: &mut u8) -> &mut u8 { x }
    #[co] fn not_lent(mut x: u8) { add(x, &mut 1); }
    #[co] fn not_mut(x: u8) { add(&mut x, &mut 1); }
    #[co] fn twice(mut v: Vec<u8>, i: u8) { add(&mut v[0], &mut v[i]); }
    #[co] fn stored(mut x: u8) { let both = [&mut x]; }
    #[co] fn in_option(mut v: Vec<u8>) { let first = v.first_mut(); }
    #[co] fn outdated(mut o: Option<u8>) { if let Some(x) = &mut o { o = None; *x = 1; } }
    #[co] fn shared_item(v: Vec<(u8, u8)>) { v.iter().for_each(|it| it.0 = 1); }
    #[co] fn read_only(owed: &Map<u8, u8>) { owed[0] = 1; }
    #[co] fn stored_iterator(v: Vec<u8>) -> u8 { let items = [v.iter()]; 0 }
    #[co] fn unknown_adapter(v: Vec<u8>) { for x in v.iter().chain(v.iter()) {} }
    #[co] fn zip_filtered(v: Vec<u8>) { for x in v.iter().zip(v.iter().filter(|x| *x > 0)) {} }
    #[co] fn parameters(v: Vec<u8>) { v.iter().fold(0, |x| x); }
    #[co] fn jump(v: Vec<u8>) { loop { v.iter().any(|_| break); } }
    #[co] fn flattened(v: Vec<u8>) { v.iter().flatten().count(); }
    #[co] fn stored_closure() -> u8 { let double = |x| x * 2; double(1) }
    #[co] fn inner() -> u8 { struct One; 1 }
    #[co] fn both(a: &mut [u8], b: &mut [u8]) {}
    #[co] fn halves(mut v: Vec<u8>) { both(&mut v[..2], &mut v[1..]); }
    #[co] fn chunks(mut v: Vec<u8>) { for chunk in v.chunks_mut(2) {} }
    #[co] fn windows(v: Vec<u8>, size: usize) { for window in v.windows(size) {} }
    #[co] fn chosen(v: Vec<u8>) { v.iter().flat_map(|n| { if n == 0 { return 0; } 0..n }).count(); }
    #[co] fn filtered(v: Vec<u8>) -> bool { v.iter().eq(v.iter().filter(|n| n > 0)) }
    impl Game {
        #[co] fn lend(&self) { read_only(&self.owed); }
        #[co] #[cl] fn own(&mut self, x: &mut u8) { self.own(&mut self.total); }
        #[co] fn init(&mut self) { let r = &mut self.total; await_cl("go", |_| true, || drop(r)); }
    }
}
