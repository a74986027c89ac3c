//! Arithmetic, loops and what is not modelled, at the edges where a prover could go wrong.

#[prisma::dapp]
pub mod numbers {
    use prisma::prelude::*;

    pub struct Numbers {
        #[cross]
        small: u8,
        #[cross]
        signed: i8,
        #[cross]
        count: U256,
    }

    #[co]
    impl Numbers {
        #[cross]
        fn add(&mut self, amount: u8) {
            self.small += amount;
        }

        #[cross]
        fn halve(&mut self, number: i8, divisor: i8) {
            self.signed = number / divisor;
        }

        #[cross]
        fn step(&mut self) {
            self.count += 1;
        }

        #[cross]
        fn median(&self, a: i8, b: i8, c: i8) -> i8 {
            let mut all = vec![a, b, c];
            all.sort();
            all[1..][0]
        }

        #[cross]
        fn spin(&self, mut number: U256, stride: U256) {
            while number > 10 {
                number -= stride;
            }
        }

        #[cross]
        fn double(&self, times: u32) -> U256 {
            let mut total: U256 = 0;
            for _ in 0..times {
                total += 1;
            }
            total + total
        }
    }

    #[spec]
    impl Numbers {
        /// Fails: the sum can overflow.
        #[rule]
        fn adding_never_reverts(&mut self, who: Address, amount: u8) {
            assume(who != this() && who != Address::ZERO);
            assert!(tx(who, 0).add(amount));
        }

        /// Holds: the spec's own sum does not.
        #[rule]
        fn adding_reverts_on_overflow(&mut self, who: Address, amount: u8) {
            assume(who != this() && who != Address::ZERO);
            let fits = self.small + amount <= 255;
            assert!(tx(who, 0).add(amount) == fits);
        }

        /// Fails: the least number has no opposite.
        #[rule]
        fn only_zero_cannot_divide(&mut self, who: Address, number: i8, divisor: i8) {
            assume(who != this() && who != Address::ZERO && divisor != 0);
            assert!(tx(who, 0).halve(number, divisor));
        }

        /// Holds
        #[rule]
        fn division_rounds_towards_zero(&mut self, who: Address) {
            assume(tx(who, 0).halve(-7, 2));
            assert!(self.signed == -3);
        }

        /// Holds: nobody can send that many transactions.
        #[rule]
        fn counting_never_reverts(&mut self, who: Address) {
            assume(who != this() && who != Address::ZERO);
            assert!(tx(who, 0).step());
        }

        /// Unknown: it fails, but only after a thousand transactions.
        #[invariant]
        fn the_count_stays_low(&self) -> bool {
            self.count < 1000
        }

        /// Holds
        #[invariant]
        fn a_loop_counts(&self, times: u32) -> bool {
            self.double(times) == 2 * times as U256
        }

        /// Holds
        #[rule]
        fn a_loop_ends(&mut self, who: Address, number: U256) {
            assume(who != this() && who != Address::ZERO);
            assert!(tx(who, 0).spin(number, 1));
        }

        /// Unknown: this loop never ends.
        #[rule]
        fn an_endless_loop_succeeds(&mut self, who: Address) {
            assume(who != this() && who != Address::ZERO);
            assert!(tx(who, 0).spin(11, 0));
        }

        /// Holds
        #[invariant]
        fn bits_add_up(&self, a: u8, b: u8) -> bool {
            (a & 0x0f) + (a >> 4 << 4) == a && a.wrapping_add(b).wrapping_sub(b) == a
        }

        /// Holds
        #[invariant]
        fn a_median_lies_between(&self, a: i8, b: i8, c: i8) -> bool {
            let middle = self.median(a, b, c);
            a.min(b).min(c) <= middle && middle <= a.max(b).max(c) && (a != b || middle == a)
        }

        /// Fails
        #[invariant]
        fn a_median_is_in_the_middle(&self, a: i8, b: i8, c: i8) -> bool {
            self.median(a, b, c) == b
        }

        /// Fails: a cast drops the high bits.
        #[invariant]
        fn a_cast_keeps_the_value(&self, number: U256) -> bool {
            number as u8 as U256 == number
        }
    }
}
