//! The exponential function, the logarithm and powers, of numbers with 18 decimals.
//!
//! They are worked out with 96 binary places. The coefficients are those of Remco Bloemen's rational
//! approximations, which Solady uses too.

#[prisma::dapp]
pub mod fixed_point {
    use prisma::prelude::*;

    const ONE: I256 = 1_000_000_000_000_000_000;
    const LN_2: I256 = 54916777467707473351141471128;

    /// One with 18 decimals is this times 2^18.
    const FIVES: I256 = 3_814_697_265_625;

    pub struct FixedPoint {}

    #[co]
    impl FixedPoint {
        #[cross]
        fn exp(x: I256) -> I256 {
            if x <= -41446531673892822313 {
                return 0;
            }
            require(x < 135305999368893231589, "range");
            let x = (x << 78) / FIVES;
            let twos = ((x << 96) / LN_2 + (1 << 95)) >> 96;
            let x = x - twos * LN_2;

            let y =
                times(x + 1346386616545796478920950773328, x) + 57155421227552351082224309758442;
            let p = times(y + x - 94201549194550492254356042504812, y)
                + 28719021644029726153956944680412240;
            let p = p * x + (4385272521454847904659076985693276 << 96);

            let mut q = x - 2855989394907223263936484059900;
            q = times(q, x) + 50020603652535783019961831881945;
            q = times(q, x) - 533845033583426703283633433725380;
            q = times(q, x) + 3604857256930695427073651918091429;
            q = times(q, x) - 14423608567350463180887372962807573;
            q = times(q, x) + 26449188498355588339934803723976023;

            let scaled = (p / q) as U256 * 3822833074963236453042738258902158003155416615667;
            (scaled >> (195 - twos) as U256) as I256
        }

        #[cross]
        fn ln(x: I256) -> I256 {
            require(x > 0, "range");
            let zeros: U256 = x.leading_zeros();
            let x = (((x as U256) << zeros) >> 159) as I256;

            let mut p = x + 3273285459638523848632254066296;
            p = times(p, x) + 24828157081833163892658089445524;
            p = times(p, x) + 43456485725739037958740375743393;
            p = times(p, x) - 11111509109440967052023855526967;
            p = times(p, x) - 45023709667254063763336534515857;
            p = times(p, x) - 14706773417378608786704636184526;
            p = p * x - (795164235651350426258249787498 << 96);

            let mut q = x + 5573035233440673466300451813936;
            q = times(q, x) + 71694874799317883764090561454958;
            q = times(q, x) + 283447036172924575727196451306956;
            q = times(q, x) + 401686690394027663651624208769553;
            q = times(q, x) + 204048457590392012362485061816622;
            q = times(q, x) + 31853899698501571402653359427138;
            q = times(q, x) + 909429971244387300277376558375;

            let twos = 159 - zeros as I256;
            (p / q * 1677202110996718588342820967067443963516166
                + twos * 16597577552685614221487285958193947469193820559219878177908093499208371
                + 600920179829731861736702779321621459595472258049074101567377883020018308)
                >> 174
        }

        #[cross]
        fn pow(base: I256, exponent: I256) -> I256 {
            Self::exp(Self::ln(base) * exponent / ONE)
        }
    }

    #[co]
    fn times(a: I256, b: I256) -> I256 {
        (a * b) >> 96
    }
}
