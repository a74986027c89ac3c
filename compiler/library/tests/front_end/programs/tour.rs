//! Most of the language in one program, as a seed for the fuzzer.

#[prisma::dapp]
mod geometry {
    pub const SIDE: usize = 3;

    #[co] #[cl] pub struct Point { pub x: u8, pub y: i16 }
    #[co] #[cl] pub struct Pair(pub bool, pub Bytes);
    #[co] #[cl] pub enum Colour { Red, Green, Blue }

    impl Point {
        pub const ORIGIN: Point = Point { y: 0, x: 0 };
        pub fn shift(&mut self, by: u8) -> u8 { self.x += by; self.x }
        pub fn flipped(&self) -> Self { Self { y: -self.y, ..*self } }
    }

    #[co] pub fn factorial(n: u64) -> u64 { if n == 0 { 1 } else { n * factorial(n - 1) } }
}

#[prisma::dapp]
mod tour {
    use super::geometry::{self, Colour, Pair, Point, SIDE};

    type Row = [u8; SIDE];
    const WHY: &str = "no \"quotes\" \\ needed";
    const STEPS: [(i8, i8); 2] = [(-1, 0), (0, 1)];
    const ETHER: U256 = 10.pow(18);
    const TAG: B256 = keccak256("tag");

    #[event] struct Moved { #[indexed] who: Address, to: Point, #[indexed] note: String }
    #[interface] trait Other {
        fn total(&self, who: Address) -> (U256, Vec<u8>);
        #[payable] fn deposit(&mut self, at: Point);
    }
    #[co] struct Account { spent: Map<Address, u128>, tags: Vec<Pair> }

    pub struct Tour {
        #[cross] board: [Row; SIDE],
        #[cross] names: Map<String, Map<(u8, bool), Point>>,
        #[cross] points: Vec<Point>,
        #[cross] contract: Colour,
        #[co] accounts: Map<Address, Account>,
        #[co] #[cl] größe: I256,
        #[cl] notes: Vec<String>,
    }

    #[co] impl Tour {
        #[payable] fn init(&mut self, players: [Address; 2], rounds: u8) {
            let mut total = 0;
            'rounds: for round in (1..=rounds).rev() {
                for (seat, player) in players.iter().enumerate() {
                    let (x, y): (u8, u8) = await_cl("move", |a| a == player, || ask(format!("{seat}")));
                    if x == y && self.agrees(player) { continue 'rounds; }
                    self.board[x][y] = round;
                    total += value() + seat;
                }
            }
            let winner = loop {
                select! {
                    colour: Colour = await_paid("pick", |a| players.contains(&a), || (total, ask("?"))) => {
                        self.contract = colour;
                    }
                    (hash, v, r, s) = await_cl("sign", |_| now() > 5, || None) => break ecrecover(eth_signed(hash), v, r, s),
                    _ = await_cl("quit", |_| true, || ()) => return,
                }
            };
            winner.transfer(balance().min(ETHER));
        }

        fn agrees(&mut self, who: Address) -> bool { await_cl("agree", |a| a == who, || true) }

        #[cross] fn classify(&self, n: i32, colour: Colour) -> u8 {
            match (n, colour) {
                (..0, _) => 0,
                (0 | 1, Colour::Red) => 1,
                (n, _) if n % 2 == 0 => (n >> 1) as u8,
                (_, other) => other as u8 + TAG[n as u32],
            }
        }

        #[cross] fn collect(&mut self, name: String, point: &Point) -> (Bytes, Vec<u16>) {
            let mut list = vec![1, 2];
            let Point { x, .. } = point.flipped();
            for (dx, dy) in STEPS { list.push((dx * dy) as u16); }
            self.points.push(Point::ORIGIN);
            let last = self.points[0].shift(x);
            self.names[name][(last, list.is_empty())] = self.points.pop().unwrap();
            self.accounts[sender()].spent[this()] ^= geometry::factorial(3) as u128;
            self.accounts[sender()].tags = vec![Pair(true, b"x".clone()); last];
            (list[0], self.größe) = (list.pop().unwrap(), -1);
            require((1..9).contains(&last) || self.board[0] != [0; 3], WHY);
            emit(Moved { note: name, who: sender(), to: *point });
            (abi_encode_packed(name, list), list)
        }

        #[cross] #[payable] fn forward(&mut self, to: Address, data: Bytes) -> U256 {
            let (ok, answer) = to.call(0, abi_encode(data, chain_id()));
            let other = Other::at(to);
            Other::at(to).paying(value()).deposit(Point::default());
            'search: {
                while ok && answer.len() > block_number() { break 'search other.total(to).0; }
                if !ok { revert("failed") } else { U256::from(data[0].wrapping_mul(3).pow(answer[1])) }
            }
        }

        #[cross] #[payable] fn receive(&mut self) { self.points.clear(); }
    }

    #[cl] impl Tour {
        fn show(&mut self) { self.notes.push(format!("{:?}", self.board)); }
    }
}
