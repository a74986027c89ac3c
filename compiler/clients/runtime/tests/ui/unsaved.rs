#[prisma::dapp]
mod timed {
    pub struct Timed {
        #[cl]
        started: Option<std::time::Instant>,
        #[cl]
        #[unsaved]
        stopped: Option<std::time::Instant>,
    }
}

#[prisma::dapp]
mod misplaced {
    pub struct Misplaced {
        #[cross]
        #[unsaved]
        count: u8,
    }
}

fn main() {}
