//! One party in this process, on a node.

use super::{Options, Rehearsal};
use crate::dapp::store::Store;
use crate::dapp::{attach, save};
use crate::party::Company;
use crate::party::context::{self, Context};
use crate::party::wire::Peers;
use crate::unwind::catch;
use crate::{Chain, Dapp, Party, Result};
use std::sync::Arc;
use std::time::Duration;

pub(super) fn play<D: Dapp>(
    options: &Options,
    deploy: impl FnOnce(&Party) -> Result<D>,
    client: impl Fn(&mut D) -> Result,
) -> Result<Rehearsal> {
    let party = party(options)?;
    let chain_id = party.chain.ledger().head()?.header().chain_id;
    let claim = |contract| {
        let store = Store::of(&party, chain_id, contract)?;
        store.map(|store| store.claim()).transpose()
    };
    let _entered = context::enter(Context::Deploying(party.clone().into()));
    let (_claim, mut dapp) = match options.at {
        Some(contract) => (claim(contract)?, attach(&party, contract)?),
        None => {
            let dapp = catch(|| deploy(&party))?;
            let (name, contract) = (D::CONTRACT.name, dapp.connection().address());
            println!("Deployed {name}. To join it or to come back, use --at {contract}");
            (claim(contract)?, dapp)
        }
    };
    for field in Store::unsaved_fields(&dapp) {
        eprintln!("Note: `{field}` will not survive a restart, as its type cannot be saved.");
    }
    save(&dapp)?;
    let _entered = dapp.connection().enter();
    let ended = catch(|| client(&mut dapp));
    ended.and(save(&dapp))?;
    Ok(Rehearsal {
        contract: dapp.connection().address(),
        chain: party.chain,
    })
}

fn party(options: &Options) -> Result<Party> {
    let key = options.key()?;
    let patience = Duration::from_secs(options.patience);
    let url = options.node.as_deref().unwrap_or_default();
    let mut party = Party::new(&Chain::connect_with_patience(url, patience)?, key);
    eprintln!("Playing as {}.", party.address());
    let peers = Arc::new(Peers::new(options.peer.clone(), patience));
    if let Some(socket) = &options.listen {
        eprintln!("Listening on {}.", peers.listen(socket, party.address())?);
    }
    party.company = Company::Remote(peers);
    for (name, address) in &options.party {
        party.learn_name(name, *address);
    }
    Ok(match &options.state {
        Some(folder) => party.saving_in(folder),
        None => party,
    })
}
