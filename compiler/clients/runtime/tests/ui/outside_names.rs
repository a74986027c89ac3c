// The compiler cannot see the module `unseen`, so rustc has to refuse.
macro_rules! module {
    ($($item:item)*) => {
        #[allow(non_camel_case_types, non_upper_case_globals)]
        mod unseen {
            pub type u16 = u8;
            pub const limit: u8 = 5;
        }
        $($item)*
    };
}

module! {
    #[prisma::dapp]
    mod game {
        use super::unseen::*;

        pub struct Game {}

        #[cross]
        fn widen(number: u8) -> u16 {
            match number {
                limit => limit as u16,
            }
        }
    }
}

fn main() {}
