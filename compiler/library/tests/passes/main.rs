//! The passes from the checked program to the state machine and to Solidity, by the shape of what
//! they make. That they keep a program's behaviour is tested in `prisma-verify`.

mod alone;
mod machine;
mod reentrancy;
mod snapshots;
mod validation;

use prisma_compiler::{Contract, Source};

fn check(text: &str) -> Contract {
    prisma_compiler::check(&Source::new("game.rs", text), &|_| None).unwrap()
}

/// A program whose `init` has this body.
fn protocol(body: &str) -> Contract {
    check(&format!(
        "#[prisma::dapp] mod game {{
            pub struct Game {{ #[cross] count: u8 }}
            #[co] impl Game {{ fn init(&mut self, flag: bool) {{ {body} }} }}
        }}"
    ))
}
