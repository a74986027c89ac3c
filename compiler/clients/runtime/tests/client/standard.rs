//! The standard library and alloy in shared code: a client, the chain and the original agree.

use crate::shared::agreed;
use crate::support::alice;
use prisma::prelude::*;
use std::cmp::Reverse;

#[prisma::dapp]
mod library {
    use prisma::prelude::*;
    use std::cmp::Reverse;

    #[co]
    #[cl]
    pub struct Rank(pub Reverse<u64>);

    #[co]
    #[cl]
    pub fn numbers(mut items: Vec<u64>) -> Vec<u64> {
        fn total(items: &[u64]) -> u64 {
            match items {
                [] => 0,
                [first, rest @ ..] => first + total(rest),
            }
        }
        fn clear(items: &mut [u64]) {
            items.fill(0);
        }
        items.sort_by_key(|it| Reverse(*it));
        let sum = total(&items);
        clear(&mut items[1..2]);
        let pairs = items
            .drain(..2)
            .flat_map(|it| (0..2).map(move |at| it + at));
        let mut all: Vec<u64> = pairs.filter(|it| *it != 1).collect();
        all.extend(std::iter::once(sum).chain(items.first().copied()));
        all
    }

    #[co]
    #[cl]
    pub fn words(bytes: Bytes) -> String {
        let text = String::from_utf8(bytes.slice(1..).to_vec()).unwrap_or_default();
        let parts = text.split(' ').map(|it| it.to_ascii_uppercase() + "é");
        parts.collect::<String>().replace("A", "-")
    }

    #[co]
    #[cl]
    pub fn limbs(word: U256) -> (U256, i32) {
        let [a, b, c, d] = *word.as_limbs();
        (
            U256::from_limbs([d, a, b, c]),
            I256::unchecked_from(a).as_i32(),
        )
    }

    pub struct Library {}

    #[co]
    impl Library {
        #[cross]
        fn all(
            &self,
            items: Vec<u64>,
            bytes: Bytes,
            word: U256,
        ) -> (Vec<u64>, String, (U256, i32)) {
            (
                numbers(items),
                words(Bytes::copy_from_slice(&bytes)),
                limbs(word),
            )
        }

        #[cross]
        fn better(&self, a: Rank, b: Rank) -> Rank {
            a.min(b)
        }
    }
}

#[test]
fn shared_code_has_the_standard_library_and_alloy() -> Result {
    use library::{Library, Rank, limbs, numbers, words};
    let contract = Library::deploy(&alice())?;
    let run = |items: &[u64], bytes: &'static [u8], low: u64| {
        let (bytes, word) = (
            Bytes::from_static(bytes),
            U256::from_limbs([low, 2, 3, u64::MAX]),
        );
        let on_chain = contract.all(items.to_vec(), bytes.clone(), word);
        agreed(
            on_chain,
            || (numbers(items.to_vec()), words(bytes), limbs(word)),
            items,
        )
    };
    let rotated = (U256::from_limbs([u64::MAX, 1, 2, 3]), 1);
    let expected = (vec![9, 10, 0, 16, 3], "-Béßé".to_owned(), rotated);
    assert_eq!(run(&[3, 9, 4], ".ab ß".as_bytes(), 1), Ok(expected));
    assert_eq!(run(&[1, 1], b".\xff", 1).map(|it| it.1), Ok("é".to_owned()));
    assert!(run(&[1], b".", 1).is_err() && run(&[1, 1], b"", 1).is_err());
    assert!(run(&[1, 1], b".", 1 << 31).is_err());
    assert_eq!(
        contract.better(Rank(Reverse(1)), Rank(Reverse(2)))?,
        Rank(Reverse(2))
    );
    Ok(())
}
