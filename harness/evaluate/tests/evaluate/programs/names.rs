//! Names that Solidity reserves or cannot spell, and text that needs escaping.

#[prisma::dapp]
pub mod names {
    use prisma::prelude::*;

    #[co]
    #[cl]
    pub struct Größe {
        höhe: u8,
        memory: u16,
        _0: bool,
    }

    #[co]
    #[cl]
    pub enum Error {
        Panic,
        Ärger,
        PANIC,
    }

    #[event]
    struct Panic {
        #[indexed]
        indexed: Error,
        #[indexed]
        string: String,
        #[indexed]
        int8: i8,
        bytes: Bytes,
    }

    #[event]
    struct Contract {
        from: Address,
        event: Größe,
    }

    #[interface]
    trait Interface {
        fn delete(&mut self, storage: u8, calldata: Bytes) -> (Error, Bytes);
        fn uint256(&self) -> i16;
    }

    pub struct Library {
        #[cross]
        contract: u8,
        #[cross]
        mapping: Map<Error, Größe>,
        #[cross]
        call: u8,
        #[cross]
        i: U256,
        #[cross]
        input: Error,
        #[co]
        msg: Address,
        #[co]
        数: u32,
    }

    #[co]
    impl Library {
        fn init(&mut self, block: u8, abi: Error) {
            self.msg = sender();
            self.input = abi;
            loop {
                let emit_: u8 = await_cl("function", |_| true, || 0);
                require(emit_ != 1, "a \"quoted\" back\\slash */ // \n");
                require(emit_ != 2, "größer als 數 \u{202e} 🎲");
                require(emit_ != 3, "exactly thirty-two bytes of text");
                require(
                    emit_ != 255,
                    "a reason that takes more than one word of memory to spell out",
                );
                self.contract = emit_ ^ block;
                let (assembly, r#type): (Größe, Error) = await_cl("new", |_| true, || ask("?"));
                self.mapping[r#type] = assembly;
                emit(Contract {
                    from: self.msg,
                    event: assembly,
                });
            }
        }

        #[cross]
        fn require(&mut self, string: String, int8: i8, indexed: Error) -> (u32, String) {
            let (ü, u00fc, _revert) = (1u32, 2u32, 3u32);
            self.数 = self.数.wrapping_add(ü + u00fc * _revert);
            emit(Panic {
                indexed,
                string,
                int8,
                bytes: b"\xff\x00\"",
            });
            (self.数, "naïve \"text\"\\")
        }

        #[cross]
        fn _revert(&mut self, gas: u8) -> Bytes {
            require(gas != 0, "zero");
            self.call = gas;
            self.i = Interface::at(sender()).uint256() as U256;
            let (unchecked, answer) = Interface::at(sender()).delete(gas, b"\xfe");
            self.input = unchecked;
            answer
        }

        #[cross]
        #[payable]
        fn fallback(&mut self) -> U256 {
            self.msg.transfer(value());
            value()
        }
    }
}
