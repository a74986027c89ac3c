//! The Gregorian calendar, from 1970 on. Years are counted from March, so that a leap day comes last.

#[prisma::dapp]
pub mod dates {
    use prisma::prelude::*;

    const DAY: U256 = 86_400;
    const DAYS_IN_400_YEARS: U256 = 146_097;

    /// From the first of March of the year 0 to the first of January 1970.
    const EPOCH: U256 = 719_468;

    pub struct Dates {}

    #[co]
    impl Dates {
        #[cross]
        fn timestamp(year: U256, month: U256, day: U256) -> U256 {
            require(
                (1970..=9999).contains(&year) && (1..=12).contains(&month),
                "date",
            );
            require(day >= 1 && day <= days_in(year, month), "date");
            days_since_epoch(year, month, day) * DAY
        }

        /// The year, the month and the day.
        #[cross]
        fn date(time: u64) -> (U256, U256, U256) {
            let days = U256::from(time) / DAY + EPOCH;
            let of_era = days % DAYS_IN_400_YEARS;
            let years = (of_era - of_era / 1460 + of_era / 36_524 - of_era / 146_096) / 365;
            let of_year = of_era - (365 * years + years / 4 - years / 100);
            let months = (5 * of_year + 2) / 153;
            let day = of_year - (153 * months + 2) / 5 + 1;
            let year = days / DAYS_IN_400_YEARS * 400 + years;
            if months < 10 {
                (year, months + 3, day)
            } else {
                (year + 1, months - 9, day)
            }
        }

        /// The same time of the same day, or of the month's last.
        #[cross]
        fn add_months(time: u64, months: u16) -> U256 {
            let (year, month, day) = Self::date(time);
            let total = month - 1 + U256::from(months);
            let (year, month) = (year + total / 12, total % 12 + 1);
            let day = day.min(days_in(year, month));
            days_since_epoch(year, month, day) * DAY + U256::from(time) % DAY
        }
    }

    #[co]
    fn days_in(year: U256, month: U256) -> U256 {
        match month {
            2 if year % 4 == 0 && (year % 100 != 0 || year % 400 == 0) => 29,
            2 => 28,
            4 | 6 | 9 | 11 => 30,
            _ => 31,
        }
    }

    #[co]
    fn days_since_epoch(year: U256, month: U256, day: U256) -> U256 {
        let (year, months) = if month > 2 {
            (year, month - 3)
        } else {
            (year - 1, month + 9)
        };
        let leap_days = year / 4 - year / 100 + year / 400;
        365 * year + leap_days + (153 * months + 2) / 5 + day - 1 - EPOCH
    }
}
