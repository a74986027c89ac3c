//! Client fields of any type, and what survives a restart.

use crate::support::{Network, address};
use prisma::Error;
use prisma::prelude::*;
use std::fs;
use std::path::PathBuf;
use vault::{Hand, Mood, Vault};

#[prisma::dapp]
mod vault {
    use prisma::prelude::*;
    use std::collections::HashMap;

    pub struct Vault {
        #[cl]
        pub secret: (Hand, B256),
        #[cl]
        pub long: [u8; 40],
        #[cl]
        pub opening: Opening,
        #[cl]
        pub scores: HashMap<(u8, u8), f64>,
        #[cl]
        #[unsaved]
        pub started: Option<std::time::Instant>,
        #[cl]
        #[unsaved]
        pub hooks: Hooks,
        #[cl]
        #[unsaved]
        pub tree: Tree,
        #[cl]
        #[cfg(false)]
        absent: Missing,
        #[co]
        #[cl]
        copy: u8,
    }

    #[co]
    #[cl]
    enum Hand {
        Rock,
        Paper,
    }

    #[cl]
    pub struct Opening {
        pub hands: Option<Vec<Hand>>,
        pub stake: u128,
        pub mood: Mood,
    }

    #[cl]
    #[derive(Debug, PartialEq)]
    pub enum Mood {
        Calm,
        Cross { at: Address },
    }

    #[cl]
    pub struct Hooks(pub Vec<Box<dyn Fn() + Send>>);

    #[cl]
    pub struct Tree(pub Vec<Tree>);
}

fn fill(vault: &mut Vault) {
    vault.secret = (Hand::Paper, B256::repeat_byte(7));
    vault.long[39] = 9;
    vault.opening.hands = Some(vec![Hand::Paper, Hand::Rock]);
    vault.opening.stake = u128::MAX;
    vault.opening.mood = Mood::Cross { at: address("bob") };
    vault.scores.insert((1, 2), f64::INFINITY);
    vault.copy = 5;
    vault.started = Some(std::time::Instant::now());
    vault.hooks.0.push(Box::new(|| ()));
    vault.tree.0.push(vault::Tree(Vec::new()));
}

fn assert_restored(vault: &Vault) {
    assert_eq!(vault.secret, (Hand::Paper, B256::repeat_byte(7)));
    assert_eq!(
        (vault.long[39], vault.copy, vault.opening.stake),
        (9, 5, u128::MAX)
    );
    assert_eq!(vault.opening.hands, Some(vec![Hand::Paper, Hand::Rock]));
    assert_eq!(vault.opening.mood, Mood::Cross { at: address("bob") });
    assert_eq!(vault.scores[&(1, 2)], f64::INFINITY);
    assert!(vault.started.is_none() && vault.hooks.0.is_empty() && vault.tree.0.is_empty());
}

fn saved() -> Result<(Network, Address, PathBuf)> {
    let network = Network::start();
    let mut vault = Vault::deploy(&network.party("alice"))?;
    fill(&mut vault);
    vault.save()?;
    let files = network.folder.path().read_dir().unwrap();
    let [file] = files
        .map(|it| it.unwrap().path())
        .collect::<Vec<_>>()
        .try_into()
        .unwrap();
    Ok((network, vault.address(), file))
}

#[test]
fn fields_that_can_be_saved_come_back_for_their_party_alone() -> Result {
    let (network, contract, file) = saved()?;
    assert_restored(&Vault::attach(&network.party("alice"), contract)?);
    let fresh = Vault::attach(&network.party("bob"), contract)?;
    assert_eq!(
        (fresh.secret, fresh.opening.mood),
        (Default::default(), Mood::Calm)
    );
    #[cfg(unix)]
    assert_eq!(
        std::os::unix::fs::MetadataExt::mode(&file.metadata().unwrap()) & 0o777,
        0o600
    );
    Ok(())
}

#[test]
fn a_file_of_version_1_opens() -> Result {
    let (network, contract, file) = saved()?;
    fs::write(file, include_str!("../state/version-1.json")).unwrap();
    assert_restored(&Vault::attach(&network.party("alice"), contract)?);
    let sent = network.anvil.sent_by(address("alice"), "latest");
    assert_eq!(sent, 2, "the file's pending transaction is settled");
    Ok(())
}

#[test]
fn a_file_of_version_2_opens() -> Result {
    let (network, contract, file) = saved()?;
    fs::write(file, include_str!("../state/version-2.json")).unwrap();
    assert_restored(&Vault::attach(&network.party("alice"), contract)?);
    let sent = network.anvil.sent_by(address("alice"), "latest");
    assert_eq!(sent, 2, "the transaction that was on its way is settled");
    Ok(())
}

#[test]
fn a_file_of_version_3_opens() -> Result {
    let (network, contract, file) = saved()?;
    fs::write(file, include_str!("../state/version-3.json")).unwrap();
    assert_restored(&Vault::attach(&network.party("alice"), contract)?);
    Ok(())
}

#[test]
fn a_file_that_cannot_be_read_is_reported_and_kept() -> Result {
    let (network, contract, file) = saved()?;
    let whole = fs::read_to_string(&file).unwrap();
    for (text, expected) in [
        (whole[..whole.len() / 2].to_owned(), "damaged at line"),
        (
            whole.replace("\"version\": 3", "\"version\": 4"),
            "format version 4",
        ),
        (
            whole.replace("\"nonce\": 0", "\"nonce\": 1"),
            "nonce 1 is damaged",
        ),
        (whole.replace("stake", "steak"), "cannot restore `opening`"),
    ] {
        fs::write(&file, &text).unwrap();
        let error = Vault::attach(&network.party("alice"), contract)
            .err()
            .unwrap();
        assert!(
            matches!(&error, Error::State(path, why) if *path == file && why.contains(expected)),
            "{error}"
        );
        assert_eq!(fs::read_to_string(&file).unwrap(), text);
    }
    Ok(())
}

#[test]
fn state_from_another_chain_is_neither_used_nor_lost() -> Result {
    let (network, contract, file) = saved()?;
    let mut state: serde_json::Value = serde_json::from_slice(&fs::read(&file).unwrap()).unwrap();
    state["genesis"] = B256::repeat_byte(1).to_string().into();
    fs::write(&file, state.to_string()).unwrap();
    let vault = Vault::attach(&network.party("alice"), contract)?;
    assert_eq!(vault.copy, 0);
    vault.save()?;
    let kept: serde_json::Value = serde_json::from_slice(&fs::read(&file).unwrap()).unwrap();
    assert_eq!(kept["other_chains"][0]["fields"], state["fields"]);
    Ok(())
}

#[prisma::dapp]
mod sealed {
    pub struct Sealed;

    #[co]
    impl Sealed {
        fn init(&mut self) {
            await_cl("commit", |_| true, || ());
        }
    }
}

#[test]
fn nothing_is_sent_unless_the_state_is_saved() -> Result {
    let network = Network::start();
    let contract = sealed::Sealed::deploy(&network.party("bob"))?.address();
    let blocked = network.folder.path().join("blocked");
    let mut dapp = sealed::Sealed::attach(&network.party("alice").saving_in(&blocked), contract)?;
    fs::remove_dir_all(&blocked).unwrap();
    fs::write(blocked, "a file in the folder's place").unwrap();
    assert!(matches!(dapp.run(), Err(Error::State(..))));
    assert_eq!(network.anvil.sent_by(address("alice"), "pending"), 0);

    let early = network
        .party("alice")
        .saving_in(network.folder.path().join("blocked"));
    assert!(matches!(
        sealed::Sealed::deploy(&early),
        Err(Error::State(..))
    ));
    assert_eq!(network.anvil.sent_by(address("alice"), "pending"), 0);
    Ok(())
}
