#[prisma::dapp]
mod results {
    #[interface] trait Token { fn transfer(&mut self, to: Address, amount: U256) -> bool; }
    pub struct Game { #[co] owed: Map<Address, U256>, #[co] leader: Address, #[co] queue: Vec<Address> }
    #[co] fn token(a: Address) { Token::at(a).transfer(a, 1); }
    #[co] fn raw(a: Address) { a.call(1, b""); }
    #[co] fn looked(a: Address) { a.static_call(b""); }
    #[co] fn half(a: Address) { a.call(1, b"").0; }
    #[co] fn chosen(a: Address, c: bool) { match c { true => Token::at(a).transfer(a, 1), false => true }; }
    #[co] fn joined(a: Address, c: bool) { c && Token::at(a).transfer(a, 1); }
    #[co] fn unread(a: Address) { let ok = Token::at(a).transfer(a, 1); }
    #[co] fn unread_part(a: Address) -> Bytes { let (ok, answer) = a.call(1, b""); answer }
    #[co] fn pay(a: Address, count: &mut u8) -> bool { let ok = Token::at(a).transfer(a, 1); ok }
    #[co] fn passed_on(a: Address) { pay(a, &mut 0); }
    #[co] impl Game {
        fn replace(&mut self) -> U256 { self.leader = sender(); 1 }
        fn credit(&mut self) { self.owed[self.leader] += self.replace(); }
        fn counted(mut all: [U256; 2], mut at: u8) { all[at] += { at += 1; 5 }; }
    }
    #[co] fn pay_first(to: &mut [Address]) { to[0].transfer(1); }
    #[co] fn pay_rest(to: &mut [Address]) { pay_first(&mut to[1..]); }
    #[co] impl Game { fn lends_part(&mut self) { pay_rest(&mut self.queue); } }
}
