//! Errors, widths, bytes, the fallback and creation, as clients meet them.

use crate::support::{address, alice};
use prisma::prelude::*;
use prisma::{Error, Revert};
use shop::{Shop, TooLow};

#[prisma::dapp]
mod stall {
    use prisma::prelude::*;

    #[error]
    struct Nameless;

    pub struct Stall {
        #[cross]
        name: String,
    }

    #[co]
    impl Stall {
        fn init(&mut self, name: String) {
            require(!name.is_empty(), Nameless);
            self.name = name;
        }
    }
}

#[prisma::dapp(abi_names = "exact")]
mod shop {
    use super::stall::Stall;
    use prisma::prelude::*;

    const LOWEST: I24 = -887272;
    const PRICE: U160 = 1 << 96;
    const MARK: FixedBytes<2> = fixed_bytes!("0xbeef");

    #[error]
    struct TooLow {
        have: U40,
        want: U40,
    }

    #[error]
    #[abi(name = "Odd")]
    struct Strange(FixedBytes<2>, Vec<String>, I24);

    #[event]
    #[abi(name = "Offered")]
    struct Offer {
        #[indexed]
        mark: FixedBytes<2>,
        bid: U40,
    }

    pub struct Shop {
        #[cross]
        bids: Map<FixedBytes<2>, U40>,
        #[cross]
        latest: Address,
    }

    #[co]
    impl Shop {
        fn init(&mut self, least: U40) {
            enough(least, 1);
            let (mark, bid): (FixedBytes<2>, U40) = await_cl(
                "make_offer",
                |a| has_code(self.latest) && balance_of(a) > 0 && origin() == a,
                || ask::<(FixedBytes<2>, U40)>("Mark and bid?"),
            );
            self.bids[mark] = enough(bid, least);
            emit(Offer { mark, bid });
        }

        #[cross]
        fn open(&mut self, name: String) -> Address {
            self.latest = Stall::deploy(name);
            self.latest
        }

        #[cross]
        fn strange(&self) {
            revert(Strange(MARK, vec!["a\n"], LOWEST));
        }

        #[cross]
        #[abi(name = "strange")]
        fn on_chain(&self, which: u8, a: U256, b: U256, data: Bytes) -> Bytes {
            compute(which, a, b, data)
        }

        #[cross]
        #[abi(fallback)]
        fn echo(&mut self) -> Bytes {
            calldata()[1..]
        }
    }

    #[co]
    #[cl]
    fn enough(have: U40, want: U40) -> U40 {
        require(have >= want, TooLow { have, want });
        have
    }

    #[co]
    #[cl]
    fn compute(which: u8, a: U256, b: U256, data: Bytes) -> Bytes {
        match which {
            0 => abi_encode(mul_div(a, a, b), add_mod(a, a, b), mul_mod(a, a, b)),
            1 => abi_encode(sha256(data[a..b]), format!("{a}/{}", b as U24)),
            2 => abi_encode(a as U160 * (b as U160), PRICE),
            3 => abi_encode(
                a as I200 * (b as I200),
                a as I24 >> 3u8,
                LOWEST / (b as I24),
            ),
            4 => abi_encode_packed(
                !((a as u16) as FixedBytes<2>) ^ MARK,
                a as I40 - (b as I40),
                (a as I24) < (b as I24),
            ),
            5 => abi_encode(abi_decode::<(bool, Address, I24, FixedBytes<2>)>(data)),
            6 => abi_encode(abi_decode::<Vec<Bytes>>(data)),
            7 => abi_encode(try_ecrecover(
                keccak256(data),
                a as u8,
                b as B256,
                b as B256,
            )),
            _ => revert_with(data),
        }
    }
}

#[test]
fn an_error_arrives_with_its_fields() -> Result {
    let low = TooLow {
        have: U40::ZERO,
        want: U40::from(1),
    };
    let refused = Shop::deploy(&alice(), U40::ZERO).err().unwrap();
    assert_eq!(refused.to_string(), "reverted: TooLow { have: 0, want: 1 }");
    assert_eq!(refused.custom(), Some(low));
    assert_eq!(refused.custom::<shop::Strange>(), None);

    let local = attempt(|| shop::enough(low.have, low.want)).unwrap_err();
    assert_eq!(
        (local.to_string(), local.custom()),
        (refused.to_string(), Some(low))
    );

    let mut shop = Shop::deploy(&alice(), U40::MAX)?;
    let strange = shop.strange().unwrap_err().to_string();
    assert_eq!(strange, r#"reverted: Odd(0xbeef, ["a\n"], -887272)"#);
    let passed_on = shop.open(String::new()).unwrap_err();
    assert_eq!(passed_on.to_string(), "reverted: Nameless");
    assert_eq!(passed_on.custom(), Some(stall::Nameless));
    Ok(())
}

#[test]
fn a_client_attaches_to_a_created_contract_and_its_who_sees_other_accounts() -> Result {
    let alice = alice().answering("0xbeef 4; 0xbee 5; 0xbeef 1099511627776; 0xbeef 5");
    let mut shop = Shop::deploy(&alice, U40::from(5))?;
    let opened = shop.open("fruit".into())?;
    assert_eq!(stall::Stall::attach(&alice, opened)?.name, "fruit");

    shop.run()?;
    let (mark, bid) = (shop::MARK, U40::from(5));
    assert_eq!(
        (shop.bids[mark], shop.bids[FixedBytes::ZERO]),
        (bid, U40::ZERO)
    );
    assert_eq!(shop.events::<shop::Offer>()?, [shop::Offer { mark, bid }]);
    Ok(())
}

#[test]
fn the_fallback_takes_and_gives_raw_data_and_names_are_exact() -> Result {
    let mut shop = Shop::deploy(&alice(), U40::from(1))?;
    assert_eq!(shop.echo("abc".into())?, Bytes::from("bc"));
    let selector = &keccak256("make_offer(bytes2,uint40)")[..4];
    let step = shop.echo([selector, &[0; 64]].concat().into());
    assert!(matches!(step, Err(Error::Reverted(Revert::Reason(why))) if why == "sender"));
    Ok(())
}

#[test]
fn shared_code_gives_what_the_contract_gives() -> Result {
    let shop = Shop::deploy(&alice(), U40::from(1))?;
    let agree = |which: u8, a: U256, b: U256, data: &Bytes| {
        let [local, remote] = [
            attempt(|| shop::compute(which, a, b, data.clone())),
            shop.on_chain(which, a, b, data.clone()),
        ]
        .map(|outcome| outcome.map_err(|error| error.to_string()));
        assert_eq!(local, remote, "{which}, {a}, {b}, {data}");
        local.is_ok()
    };
    let powers = [0, 2, 23, 39, 80, 100, 128, 199].map(|bits: usize| U256::ONE << bits);
    let numbers = [&powers[..], &[U256::ZERO, U256::MAX, U256::MAX << 99]].concat();
    for which in 0..5 {
        let pairs = numbers
            .iter()
            .flat_map(|&a| numbers.iter().map(move |&b| (a, b)));
        let accepted = pairs.filter(|&(a, b)| agree(which, a, b, &"hello".into()));
        assert!((1..numbers.len().pow(2)).contains(&accepted.count()));
    }
    let encodings = [
        (
            5,
            abi_encode!(true, address("bob"), shop::LOWEST, shop::MARK),
        ),
        (6, abi_encode!(vec![Bytes::from("ab"), Bytes::new()])),
    ];
    for (which, valid) in encodings {
        assert!(agree(which, U256::ZERO, U256::ZERO, &valid));
        for position in 0..valid.len() {
            let mut spoilt = valid.to_vec();
            spoilt[position] ^= 2;
            agree(which, U256::ZERO, U256::ZERO, &spoilt.into());
            agree(which, U256::ZERO, U256::ZERO, &valid.slice(..position));
        }
    }
    for v in [26, 27, 28] {
        assert!(agree(7, U256::from(v), U256::ONE, &"signed".into()));
    }
    assert!(!agree(8, U256::ZERO, U256::ZERO, &"raw".into()));
    Ok(())
}
