// Rust gives 1111. `#[default]` chooses a variant, also inside other types.
#[prisma::dapp]
pub mod app {
    #[co] #[cl] #[derive(Clone, Copy, Default)] enum Mode { Off, #[default] On }
    #[co] #[cl] #[derive(Default)] enum Deal { Open(u32), #[default] Closed }
    #[co] #[cl] #[derive(Default)] struct Terms { modes: [Mode; 2], pair: (u8, Deal), last: Option<Mode>, days: u32 }
    pub struct App {}
    #[cross]
    fn answer() -> u32 {
        let terms = Terms { days: 1000, ..Default::default() };
        let closed = matches!(terms.pair.1, Deal::Closed) as u32;
        terms.days + 100 * closed + 10 * terms.modes[1] as u32 + terms.last.unwrap_or_default() as u32
    }
}

// Rust gives 1. `take` leaves the default behind.
#[prisma::dapp]
pub mod app {
    #[co] #[cl] #[derive(Clone, Copy, Default)] enum Mode { Off, #[default] On }
    pub struct App {}
    #[cross]
    fn answer() -> u32 {
        let mut mode = Mode::Off;
        std::mem::take(&mut mode);
        mode as u32
    }
}

// Rust gives 0. An empty collection needs no default of its elements.
#[prisma::dapp]
pub mod app {
    #[co] #[cl] struct Id(u32);
    impl Default for Id { fn default() -> Id { Id(9) } }
    pub struct App {}
    #[cross]
    fn answer() -> u32 {
        let (list, one): (Vec<Id>, Option<Id>) = Default::default();
        list.len() as u32 + one.is_some() as u32
    }
}
