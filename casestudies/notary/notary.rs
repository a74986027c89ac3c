//! Records who presented which bytes, and when.

use prisma::prelude::*;

#[prisma::dapp]
pub mod notary {
    pub struct Notary {
        #[cross]
        records: Map<B256, Record>,
    }

    #[co]
    #[cl]
    pub struct Record {
        owner: Address,
        time: u64,
        data: Bytes,
    }

    #[co]
    impl Notary {
        /// The key covers the sender, so that nobody can take another's place by sending first.
        #[cross]
        fn notarize(&mut self, data: Bytes) -> B256 {
            let (owner, time) = (sender(), now() as u64);
            let key = keccak256(abi_encode_packed(owner, data));
            require(self.records[key].owner == Address::ZERO, "known");
            self.records[key] = Record { owner, time, data };
            key
        }
    }
}

pub fn main() -> Exit {
    play_with(&["alice"], notary::Notary::deploy, |notary| {
        let key = notary.notarize(ask("Document?"))?;
        println!("{key}: {:?}", notary.records(key)?);
        Ok(())
    })
}
