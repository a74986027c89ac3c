mod anvil;
mod relay;
mod rustc;

pub use anvil::Anvil;
pub use relay::{Relay, Verdict};
pub use rustc::{files, rustc};

use prisma::{Chain, Key, Party, Settings};
use std::time::Duration;
use tempfile::TempDir;

pub fn alice() -> Party {
    Party::named(&Chain::embedded(), "alice")
}

pub fn address(name: &str) -> prisma::prelude::Address {
    Key::named(name).address()
}

/// A node, and a folder for client state.
pub struct Network {
    pub anvil: Anvil,
    pub folder: TempDir,
}

impl Network {
    pub fn start() -> Network {
        Network::on(Anvil::start())
    }

    pub fn on(anvil: Anvil) -> Network {
        anvil.fund(address("alice"));
        anvil.fund(address("bob"));
        let folder = TempDir::new().unwrap();
        Network { anvil, folder }
    }

    pub fn party(&self, name: &str) -> Party {
        self.party_via(&self.anvil.url(), name, Duration::from_secs(30))
    }

    pub fn party_via(&self, url: &str, name: &str, patience: Duration) -> Party {
        let mut settings = Settings::default();
        settings.patience = patience;
        self.party_on(&Chain::connect_with(url, &settings).unwrap(), name)
    }

    pub fn party_on(&self, chain: &Chain, name: &str) -> Party {
        Party::named(chain, name)
            .answering("")
            .saving_in(self.folder.path())
    }
}
