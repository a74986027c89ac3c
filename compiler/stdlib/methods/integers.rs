/// The methods that Rust's own integers and alloy's have. Those of one side alone are in their own blocks.
#[prisma::dapp]
pub mod integers {
    impl<T: Integer> T {
        pub fn ilog2(self) -> u32 {
            assert!(self > 0);
            Self::BITS as u32 - 1 - self.leading_zeros() as u32
        }

        pub fn ilog10(self) -> u32 { self.ilog(10) }

        pub fn ilog(mut self, base: T) -> u32 {
            assert!(self > 0 && base > 1);
            let mut power: u32 = 0;
            while self >= base {
                self /= base;
                power = power.wrapping_add(1);
            }
            power
        }

        pub fn checked_ilog2(self) -> Option<u32> { (self > 0).then(|| self.ilog2()) }
        pub fn checked_ilog10(self) -> Option<u32> { self.checked_ilog(10) }
        pub fn checked_ilog(self, base: T) -> Option<u32> { (self > 0 && base > 1).then(|| self.ilog(base)) }

        pub fn div_euclid(self, divisor: T) -> T {
            let quotient = self / divisor;
            if self % divisor >= 0 { quotient } else if divisor > 0 { quotient - 1 } else { quotient + 1 }
        }

        pub fn checked_div_euclid(self, divisor: T) -> Option<T> {
            self.checked_div(divisor).map(|_| self.div_euclid(divisor))
        }

        pub fn checked_rem_euclid(self, divisor: T) -> Option<T> {
            self.checked_rem(divisor).map(|_| self.rem_euclid(divisor))
        }

        /// Rounds towards zero.
        pub fn midpoint(self, other: T) -> T {
            let floor = (self & other).wrapping_add((self ^ other) >> 1);
            if floor < 0 { floor + ((self ^ other) & 1) } else { floor }
        }

        pub fn wrapping_div(self, divisor: T) -> T { self.overflowing_div(divisor).0 }
        pub fn wrapping_rem(self, divisor: T) -> T { self.checked_rem(divisor).unwrap_or_else(|| 0 % divisor) }

        pub fn overflowing_div(self, divisor: T) -> (T, bool) {
            if divisor != 0 && self.checked_div(divisor).is_none() { (self, true) } else { (self / divisor, false) }
        }

        pub fn overflowing_neg(self) -> (T, bool) { (self.wrapping_neg(), self.checked_neg().is_none()) }

        pub fn wrapping_pow<E: Integer>(mut self, mut exponent: E) -> T {
            let mut power: T = 1;
            while exponent > 0 {
                if exponent & 1 == 1 { power = power.wrapping_mul(self); }
                self = self.wrapping_mul(self);
                exponent >>= 1;
            }
            power
        }

        pub fn overflowing_pow<E: Integer>(self, exponent: E) -> (T, bool) {
            (self.wrapping_pow(exponent), self.checked_pow(exponent).is_none())
        }

        pub fn strict_add(self, other: T) -> T { self + other }
        pub fn strict_sub(self, other: T) -> T { self - other }
        pub fn strict_mul(self, other: T) -> T { self * other }
        pub fn strict_div(self, other: T) -> T { self / other }
        pub fn strict_rem(self, other: T) -> T { self % other }
    }

    impl<T: Signed> T {
        pub fn wrapping_abs(self) -> T { if self < 0 { self.wrapping_neg() } else { self } }
        pub fn overflowing_abs(self) -> (T, bool) { (self.wrapping_abs(), self == T::MIN) }
    }

    impl<T: Unsigned> T {
        pub fn next_power_of_two(self) -> T { if self <= 1 { 1 } else { (T::ONE << (self - 1).ilog2()) * 2 } }

        pub fn checked_next_power_of_two(self) -> Option<T> {
            (self <= T::MAX / 2 + 1).then(|| self.next_power_of_two())
        }

        pub fn next_multiple_of(self, step: T) -> T { self.div_ceil(step) * step }

        pub fn checked_next_multiple_of(self, step: T) -> Option<T> {
            if step == 0 { None } else { self.div_ceil(step).checked_mul(step) }
        }

        pub fn checked_add_signed<S: Signed>(self, change: S) -> Option<T> {
            let size = change.unsigned_abs() as T;
            if change < 0 { self.checked_sub(size) } else { self.checked_add(size) }
        }

        pub fn saturating_add_signed<S: Signed>(self, change: S) -> T {
            self.checked_add_signed(change).unwrap_or(if change < 0 { 0 } else { T::MAX })
        }

        pub fn wrapping_add_signed<S: Signed>(self, change: S) -> T { self.wrapping_add(change as T) }
    }

    impl<T: Unsigned + Alloy> T {
        pub fn log2(self) -> usize { self.ilog2() as usize }
        pub fn log10(self) -> usize { self.ilog10() as usize }
        pub fn log(self, base: T) -> usize { self.ilog(base) as usize }
        pub fn checked_log2(self) -> Option<usize> { (self > 0).then(|| self.log2()) }
        pub fn checked_log10(self) -> Option<usize> { (self > 0).then(|| self.log10()) }
        pub fn div_rem(self, divisor: T) -> (T, T) { (self / divisor, self % divisor) }

        /// The largest number whose power is at most `self`, found bit by bit.
        pub fn root(self, degree: usize) -> T {
            assert!(degree > 0);
            if degree == 2 { return self.isqrt(); }
            let mut root: T = 0;
            for bit in (0..T::BITS.div_ceil(degree)).rev() {
                let trial = root | T::ONE << bit;
                if trial.checked_pow(degree).is_some_and(|power| power <= self) { root = trial; }
            }
            root
        }

        pub fn gcd(mut self, mut other: T) -> T {
            while other != 0 { (self, other) = (other, self % other); }
            self
        }

        pub fn lcm(self, other: T) -> Option<T> {
            other.checked_div(self.gcd(other)).unwrap_or(0).checked_mul(self)
        }

        // In alloy, a modulus of zero gives zero.
        pub fn reduce_mod(self, modulus: T) -> T { self.checked_rem(modulus).unwrap_or(0) }

        pub fn add_mod(self, other: T, modulus: T) -> T {
            if modulus == 0 { 0 } else { add_mod(self as U256, other as U256, modulus as U256) as T }
        }

        pub fn mul_mod(self, other: T, modulus: T) -> T {
            if modulus == 0 { 0 } else { mul_mod(self as U256, other as U256, modulus as U256) as T }
        }

        pub fn pow_mod(mut self, mut exponent: T, modulus: T) -> T {
            let mut power = T::ONE.reduce_mod(modulus);
            while exponent > 0 {
                if exponent & 1 == 1 { power = power.mul_mod(self, modulus); }
                self = self.mul_mod(self, modulus);
                exponent >>= 1;
            }
            power
        }

        pub fn wrapping_to<U: Integer>(&self) -> U { *self as U }
        pub fn saturating_to<U: Integer>(&self) -> U { U::try_from(*self).unwrap_or(U::MAX) }
        pub fn wrapping_from<U: Integer>(value: U) -> T { value as T }

        pub fn saturating_from<U: Integer>(value: U) -> T {
            T::try_from(value).unwrap_or(if value < 0 { 0 } else { T::MAX })
        }
    }

    impl I256 {
        pub fn from_raw(bits: U256) -> I256 { bits as I256 }
        pub fn into_raw(self) -> U256 { self as U256 }
        pub const MINUS_ONE: I256 = -1;
    }
}
