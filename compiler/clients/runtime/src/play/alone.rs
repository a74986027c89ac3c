//! One party in this process, on a node.

use super::{Options, Rehearsal};
use crate::chain::node::Node;
use crate::dapp::{StateFile, join, save};
use crate::party::Company;
use crate::party::context::{self, Context};
use crate::party::wire::Peers;
use crate::unwind::catch;
use crate::{Chain, Dapp, Party, Result};
use alloy_primitives::Address;
use std::sync::Arc;

pub(super) fn play<D: Dapp>(
    options: &Options,
    deploy: impl FnOnce(&Party) -> Result<D>,
    client: impl Fn(&mut D) -> Result,
) -> Result<Rehearsal> {
    let (invitation, party) = (options.invitation()?, party(options)?);
    let node = party.chain.node().expect("the party is on a node");
    let claim = |contract: Address| {
        let file = StateFile::of(&party, node, contract)?;
        (file.claim()?).ok_or_else(|| file.fault("this party is running already"))
    };
    let _entered = context::enter(Context::Deploying(party.clone().into()));
    let (_claim, mut dapp) = match invitation {
        Some(invitation) => {
            let target = invitation.target(&party, D::CONTRACT)?;
            (claim(target.address)?, join(&party, target)?)
        }
        None => {
            let dapp = catch(|| deploy(&party))?;
            let (name, contract) = (D::CONTRACT.name, dapp.connection().address());
            println!("Deployed {name}. To join it or to come back, use --at {contract}");
            let claim = claim(contract)?;
            if let Ok(hash) = dapp.connection().deployment() {
                println!("A guest whose node has no old state needs --at {hash}");
            }
            (claim, dapp)
        }
    };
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
    let settings = options.settings();
    let url = options.node.as_deref().unwrap_or_default();
    let mut party = Party::new(&Chain::connect_with(url, &settings)?, key);
    eprintln!("Playing as {}.", party.address());
    if let Some(note) = party.chain.node().and_then(Node::note_on_confirmations) {
        eprintln!("{note}");
    }
    let peers = Arc::new(Peers::new(
        options.peer.clone(),
        options.patience_with_peers(),
    ));
    if let Some(socket) = &options.listen {
        eprintln!("Listening on {}.", peers.listen(socket, party.key.clone())?);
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
