#[prisma::dapp]
mod types {
    #[co] struct Empty {}
    #[co] struct Recursive { next: Vec<Recursive> }
    #[co] struct Repeated { x: u8, x: u8 }
    #[co] #[cl] struct PortableMap { inner: Map<u8, u8> }
    #[co] struct HoldsMap { inner: Map<u8, u8> }
    #[co] enum NoVariants {}
    #[co] enum WithFields { Some(u8) }
    #[co] enum Numbered { First = 1 }
    #[event] struct Happened { x: u8 }
    #[interface] trait Other {}

    pub struct Game {
        #[co] float: f64,
        #[co] mistyped: Adress,
        #[co] arguments: Map<u8>,
        #[co] reference: &'static u8,
        #[co] slice: [u8],
        #[co] function: fn(),
        #[co] unit: (),
        #[co] no_elements: [u8; 0],
        #[co] map_in_vec: Vec<Map<u8, u8>>,
        #[co] map_as_key: Map<Map<u8, u8>, u8>,
        #[co] event: Happened,
        #[co] interface: Other<u8>,
        #[co] split: Game,
        #[cross] getter_of_map: [Map<u8, u8>; 2],
    }

    #[co] fn takes_map(map: Map<u8, u8>) {}
    #[cross] fn takes_mutable(x: &mut u8) {}
    #[co] fn stray_self(&self) {}
    #[co] async fn asynchronous() {}
    #[co] impl HoldsMap { fn method(self) {} }
    #[co] impl Game { fn consumes(self) {} }

    const CYCLE: u8 = CYCLE + 1;
    const NOT_CONSTANT: U256 = now();
    const OVERFLOWS: u8 = 200 + 100;
    const DIVIDES: u8 = 1 / 0;
    const TABLE: [u8; 1] = [1];
    const OUTSIDE: u8 = TABLE[1];
}
