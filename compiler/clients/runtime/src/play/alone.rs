//! One party in this process, on a node.

use super::{Options, Rehearsal};
use crate::chain::node::Node;
use crate::dapp::{StateFile, join, save};
use crate::party::Company;
use crate::party::context::{self, Context};
use crate::party::wire::Peers;
use crate::unwind::catch;
use crate::{Chain, Dapp, Party, Result, Watchtower};
use alloy_primitives::Address;
use std::sync::Arc;
use std::time::Duration;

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
    let ended = match &options.watch[..] {
        [] => catch(|| client(&mut dapp)),
        players => Watchtower::new(&dapp, players).run(),
    };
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
    let role = if options.watch.is_empty() {
        "Playing"
    } else {
        "Watching"
    };
    eprintln!("{role} as {}.", party.address());
    if let Some(note) = party.chain.node().and_then(Node::note_on_confirmations) {
        eprintln!("{note}");
    }
    let peers = Peers::new(options.peer.clone(), options.patience_with_peers());
    party.company = Company::Remote(Arc::new(peers));
    if let Some(socket) = &options.listen {
        eprintln!("Listening on {}.", party.listen(socket)?);
    }
    party.silence = options.silence.map(Duration::from_secs);
    party.towers.clone_from(&options.tower);
    for (name, address) in &options.party {
        party.learn_name(name, *address);
    }
    Ok(match &options.state {
        Some(folder) => party.saving_in(folder),
        None => party,
    })
}
