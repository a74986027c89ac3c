// Rust gives 1133. This must compile.
// A method goes by the type of its receiver, also if that borrows or is inferred late.

#[prisma::dapp]
pub mod app {
    use prisma::prelude::*;

    #[co]
    fn is_third(count: &mut u32) -> bool {
        *count += 1;
        *count % 3 == 0
    }

    #[co]
    fn next(count: &mut u32) -> u32 {
        *count += 1;
        *count
    }

    pub struct App {
        #[co]
        total: u32,
    }

    #[co]
    impl App {
        #[cross]
        fn answer(&mut self) -> u32 {
            let mut count: u32 = 2;
            let first = is_third(&mut count).then(|| 1000u32);
            let second = is_third(&mut self.total).then(|| 5u32);
            let late = (if count == 0 { Default::default() } else { true }).then(|| 100u32);
            let order = next(&mut count).cmp(&9).then(count.cmp(&0));
            let checked = next(&mut count).checked_mul(4).unwrap_or(0);
            let digits = next(&mut count).to_string().len() as u32;
            let options = first.unwrap_or(0) + second.unwrap_or(0) + late.unwrap_or(0);
            options + checked + digits + next(&mut count).max(2) + 5 * u32::from(order == 0u32.cmp(&1))
        }
    }
}
