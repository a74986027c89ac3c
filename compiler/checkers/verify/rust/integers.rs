// Rust gives 109879571.
// The methods of `u8`, at its edges.

#[prisma::dapp]
pub mod app {

    pub struct App {
        #[co]
        log: u64,
    }

    #[co]
    impl App {
        fn note(&mut self, n: u64) -> u64 {
            self.log = (self.log * 31 + n + 1) % 1_000_000_007;
            n
        }

        #[cross]
        fn answer(&mut self) -> u64 {
            let edges: [u8; 6] = [0, 1, 2, 16, 128, 255];
            for a in edges {
                self.note((a.count_ones() as u8 % 251) as u64);
                self.note((a.count_zeros() as u8 % 251) as u64);
                self.note((a.leading_zeros() as u8 % 251) as u64);
                self.note((a.trailing_zeros() as u8 % 251) as u64);
                self.note((a.wrapping_neg() as u8 % 251) as u64);
                self.note((a.is_power_of_two() as u8 % 251) as u64);
                self.note((a.checked_neg().unwrap_or(77) as u8 % 251) as u64);
                for n in [0, 3, 7, 8] {
                    self.note((a.checked_pow(n).unwrap_or(77) as u8 % 251) as u64);
                    self.note((a.saturating_pow(n) as u8 % 251) as u64);
                    self.note((a.checked_shl(n).unwrap_or(77) as u8 % 251) as u64);
                    self.note((a.checked_shr(n * 16).unwrap_or(77) as u8 % 251) as u64);
                }
                for b in edges {
                    self.note((a.checked_add(b).unwrap_or(77) as u8 % 251) as u64);
                    self.note((a.checked_sub(b).unwrap_or(77) as u8 % 251) as u64);
                    self.note((a.checked_mul(b).unwrap_or(77) as u8 % 251) as u64);
                    self.note((a.checked_div(b).unwrap_or(77) as u8 % 251) as u64);
                    self.note((a.checked_rem(b).unwrap_or(77) as u8 % 251) as u64);
                    self.note((a.saturating_add(b) as u8 % 251) as u64);
                    self.note((a.saturating_sub(b) as u8 % 251) as u64);
                    self.note((a.saturating_mul(b) as u8 % 251) as u64);
                    self.note((a.abs_diff(b) as u8 % 251) as u64);
                    self.note((a.overflowing_mul(b).0 as u8 % 251) as u64);
                    self.note((a.overflowing_sub(b).1 as u8 % 251) as u64);
                    self.note((a.clamp(b.min(3), b.max(3)) as u8 % 251) as u64);
                    if b != 0 {
                        self.note((a.div_ceil(b) as u8 % 251) as u64);
                    }
                    self.note((a.is_multiple_of(b) as u8 % 251) as u64);
                }
            }
            self.log
        }
    }
}

// Rust gives 988779012.
// The methods of `i8`, at its edges.

#[prisma::dapp]
pub mod app {

    pub struct App {
        #[co]
        log: u64,
    }

    #[co]
    impl App {
        fn note(&mut self, n: u64) -> u64 {
            self.log = (self.log * 31 + n + 1) % 1_000_000_007;
            n
        }

        #[cross]
        fn answer(&mut self) -> u64 {
            let edges: [i8; 7] = [-128, -2, -1, 0, 3, 64, 127];
            for a in edges {
                self.note((a.count_ones() as u8 % 251) as u64);
                self.note((a.count_zeros() as u8 % 251) as u64);
                self.note((a.leading_zeros() as u8 % 251) as u64);
                self.note((a.trailing_zeros() as u8 % 251) as u64);
                self.note((a.wrapping_neg() as u8 % 251) as u64);
                self.note((a.unsigned_abs() as u8 % 251) as u64);
                self.note((a.signum() as u8 % 251) as u64);
                self.note((a.saturating_abs() as u8 % 251) as u64);
                self.note((a.saturating_neg() as u8 % 251) as u64);
                self.note((a.checked_neg().unwrap_or(77) as u8 % 251) as u64);
                self.note((a.checked_abs().unwrap_or(77) as u8 % 251) as u64);
                for n in [0, 3, 7, 8] {
                    self.note((a.checked_pow(n).unwrap_or(77) as u8 % 251) as u64);
                    self.note((a.saturating_pow(n) as u8 % 251) as u64);
                    self.note((a.checked_shl(n).unwrap_or(77) as u8 % 251) as u64);
                    self.note((a.checked_shr(n * 16).unwrap_or(77) as u8 % 251) as u64);
                }
                for b in edges {
                    self.note((a.checked_add(b).unwrap_or(77) as u8 % 251) as u64);
                    self.note((a.checked_sub(b).unwrap_or(77) as u8 % 251) as u64);
                    self.note((a.checked_mul(b).unwrap_or(77) as u8 % 251) as u64);
                    self.note((a.checked_div(b).unwrap_or(77) as u8 % 251) as u64);
                    self.note((a.checked_rem(b).unwrap_or(77) as u8 % 251) as u64);
                    self.note((a.saturating_add(b) as u8 % 251) as u64);
                    self.note((a.saturating_sub(b) as u8 % 251) as u64);
                    self.note((a.saturating_mul(b) as u8 % 251) as u64);
                    self.note((a.abs_diff(b) as u8 % 251) as u64);
                    self.note((a.overflowing_mul(b).0 as u8 % 251) as u64);
                    self.note((a.overflowing_sub(b).1 as u8 % 251) as u64);
                    self.note((a.clamp(b.min(3), b.max(3)) as u8 % 251) as u64);
                    if b != 0 {
                        self.note((a.saturating_div(b) as u8 % 251) as u64);
                        self.note(((a / 2).rem_euclid(b) as u8 % 251) as u64);
                    }
                }
            }
            self.log
        }
    }
}

// Rust gives 214931941.
// The methods of `i128`, at its edges.

#[prisma::dapp]
pub mod app {

    pub struct App {
        #[co]
        log: u64,
    }

    #[co]
    impl App {
        fn note(&mut self, n: u64) -> u64 {
            self.log = (self.log * 31 + n + 1) % 1_000_000_007;
            n
        }

        #[cross]
        fn answer(&mut self) -> u64 {
            let edges: [i128; 5] = [i128::MIN, -1, 0, 1 << 64, i128::MAX];
            for a in edges {
                self.note((a.count_ones() as u128 % 251) as u64);
                self.note((a.count_zeros() as u128 % 251) as u64);
                self.note((a.leading_zeros() as u128 % 251) as u64);
                self.note((a.trailing_zeros() as u128 % 251) as u64);
                self.note((a.wrapping_neg() as u128 % 251) as u64);
                self.note((a.unsigned_abs() as u128 % 251) as u64);
                self.note((a.signum() as u128 % 251) as u64);
                self.note((a.saturating_abs() as u128 % 251) as u64);
                self.note((a.saturating_neg() as u128 % 251) as u64);
                self.note((a.checked_neg().unwrap_or(77) as u128 % 251) as u64);
                self.note((a.checked_abs().unwrap_or(77) as u128 % 251) as u64);
                for n in [0, 3, 7, 8] {
                    self.note((a.checked_pow(n).unwrap_or(77) as u128 % 251) as u64);
                    self.note((a.saturating_pow(n) as u128 % 251) as u64);
                    self.note((a.checked_shl(n).unwrap_or(77) as u128 % 251) as u64);
                    self.note((a.checked_shr(n * 16).unwrap_or(77) as u128 % 251) as u64);
                }
                for b in edges {
                    self.note((a.checked_add(b).unwrap_or(77) as u128 % 251) as u64);
                    self.note((a.checked_sub(b).unwrap_or(77) as u128 % 251) as u64);
                    self.note((a.checked_mul(b).unwrap_or(77) as u128 % 251) as u64);
                    self.note((a.checked_div(b).unwrap_or(77) as u128 % 251) as u64);
                    self.note((a.checked_rem(b).unwrap_or(77) as u128 % 251) as u64);
                    self.note((a.saturating_add(b) as u128 % 251) as u64);
                    self.note((a.saturating_sub(b) as u128 % 251) as u64);
                    self.note((a.saturating_mul(b) as u128 % 251) as u64);
                    self.note((a.abs_diff(b) as u128 % 251) as u64);
                    self.note((a.overflowing_mul(b).0 as u128 % 251) as u64);
                    self.note((a.overflowing_sub(b).1 as u128 % 251) as u64);
                    self.note((a.clamp(b.min(3), b.max(3)) as u128 % 251) as u64);
                    if b != 0 {
                        self.note((a.saturating_div(b) as u128 % 251) as u64);
                        self.note(((a / 2).rem_euclid(b) as u128 % 251) as u64);
                    }
                }
            }
            self.log
        }
    }
}

// Rust panics.
// `abs` of the minimum.

#[prisma::dapp]
pub mod app {

    pub struct App {}

    #[co]
    impl App {
        #[cross]
        fn answer(&mut self) -> u64 {
            let n = i8::MIN;
            n.abs() as u64
        }
    }
}

// Rust panics.
// `clamp` with its bounds the wrong way round.

#[prisma::dapp]
pub mod app {

    pub struct App {}

    #[co]
    impl App {
        #[cross]
        fn answer(&mut self) -> u64 {
            5u64.clamp(3, 2)
        }
    }
}

// Rust gives 252030785.
// Conversions that can fail, roots, and the classes of a byte.

#[prisma::dapp]
pub mod app {

    pub struct App {
        #[co]
        log: u64,
    }

    #[co]
    impl App {
        fn note(&mut self, n: u64) -> u64 {
            self.log = (self.log * 31 + n + 1) % 1_000_000_007;
            n
        }

        #[cross]
        fn answer(&mut self) -> u64 {
            for n in [i128::MIN, -129, -1, 0, 127, 128, 255, 256, i128::MAX] {
                self.note(
                    u8::try_from(n).unwrap_or(9) as u64 + i8::try_from(n).is_ok() as u64 * 1000,
                );
                let wide: Option<u128> = n.try_into().ok();
                self.note(wide.is_some() as u64 + 2 * i128::try_from(n as u128).is_err() as u64);
                self.note(((n as u128).isqrt() % 1000) as u64);
            }
            for byte in 0..=u8::MAX {
                let classes = [
                    byte.is_ascii_digit(),
                    byte.is_ascii_lowercase(),
                    byte.is_ascii_uppercase(),
                    byte.is_ascii_alphabetic(),
                    byte.is_ascii_alphanumeric(),
                ];
                self.note(
                    classes
                        .iter()
                        .fold(byte.isqrt() as u64, |all, &it| all * 2 + it as u64),
                );
            }
            self.log
        }
    }
}
