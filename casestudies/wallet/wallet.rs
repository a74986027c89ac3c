//! Holds Ether, and makes any call that enough of its owners have signed.

use prisma::prelude::*;

#[prisma::dapp]
pub mod wallet {
    pub struct Wallet {
        #[cross]
        threshold: U256,
        #[cross]
        nonce: U256,
        #[cross]
        is_owner: Map<Address, bool>,
    }

    #[co]
    impl Wallet {
        fn init(&mut self, owners: Vec<Address>, threshold: U256) {
            require(threshold != 0 && threshold <= owners.len(), "threshold");
            self.threshold = threshold;
            for owner in owners {
                require(!self.is_owner[owner], "owner");
                self.is_owner[owner] = true;
            }
        }

        #[cross]
        #[payable]
        fn receive(&mut self) {}

        /// The signatures come in ascending order of their signers, so that nobody counts twice.
        #[cross]
        fn execute(
            &mut self,
            to: Address,
            amount: U256,
            data: Bytes,
            expiry: U256,
            signatures: Vec<(u8, B256, B256)>,
        ) {
            require(now() <= expiry, "expired");
            require(signatures.len() >= self.threshold, "threshold");
            let hash = order(self.nonce, expiry, to, amount, &data);
            self.nonce = self.nonce.wrapping_add(1);
            let mut previous = Address::ZERO;
            for (v, r, s) in signatures {
                let signer = ecrecover(hash, v, r, s);
                require(signer > previous && self.is_owner[signer], "signer");
                previous = signer;
            }
            require(to.call(amount, data).0, "call");
        }
    }

    /// What the owners sign.
    #[co]
    #[cl]
    fn order(nonce: U256, expiry: U256, to: Address, amount: U256, data: &Bytes) -> B256 {
        let packed = abi_encode_packed(chain_id(), this(), nonce, expiry, to, amount, data);
        eth_signed(keccak256(packed))
    }

    #[cl]
    impl Wallet {
        /// The first owner funds the wallet, proposes a call and collects the signatures.
        pub fn client(&mut self, mut owners: Vec<Address>) -> Result {
            if me() != owners[0] {
                let call = hear(owners[0], 600).ok_or("nothing was proposed")?;
                tell(owners[0], &self.approve(&call));
                return Ok(());
            }
            self.receive(U256::from(1000))?;
            let expiry = now() + U256::from(3600);
            let call = (ask("To?"), ask("How much?"), ask("Data?"), expiry);
            owners.sort();
            let signatures = owners.into_iter().filter_map(|owner| match owner == me() {
                true => self.approve(&call),
                false => tell(owner, &call).then(|| hear(owner, 600))??,
            });
            self.execute(call.0, call.1, call.2.clone(), expiry, signatures.collect())?;
            println!("Executed");
            Ok(())
        }

        /// This owner's signature, if they agree.
        fn approve(&self, call: &(Address, U256, Bytes, U256)) -> Option<(u8, B256, B256)> {
            let hash = order(self.nonce, call.3, call.0, call.1, &call.2);
            ask::<bool>(&format!("Sign {call:?}?")).then(|| sign(hash))
        }
    }

    #[spec]
    impl Wallet {
        #[invariant]
        fn someone_must_sign(&self) -> bool {
            self.threshold > 0
        }

        #[rule]
        fn only_execute_pays(&mut self, who: Address) {
            let before = balance();
            let call = any_tx(who);
            assert!(balance() >= before || call.is("execute"));
        }

        #[rule]
        fn the_nonce_never_goes_back(&mut self) {
            let before = self.nonce;
            any_txs();
            assert!(self.nonce >= before);
        }
    }
}

const OWNERS: [&str; 3] = ["alice", "bob", "carol"];

pub fn main() -> Exit {
    let owners = || OWNERS.map(address_of).to_vec();
    let deploy = |party: &_| wallet::Wallet::deploy(party, owners(), U256::from(2));
    play_with(&OWNERS, deploy, |wallet| wallet.client(owners()))
}
