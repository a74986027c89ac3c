//! All parties in this process, on the embedded chain.

use super::{Rehearsal, Scripts};
use crate::chain::Kind;
use crate::chain::embedded::Embedded;
use crate::dapp::attach;
use crate::party::Company;
use crate::party::context::{self, Context};
use crate::party::turns::{Seat, Table};
use crate::unwind::{catch, lock};
use crate::{Chain, Dapp, Error, Party, Result};
use std::panic::resume_unwind;
use std::sync::{Arc, Mutex};
use std::thread;

/// As much as a main thread usually has, so that client code runs the same for every party.
const STACK_BYTES: usize = 8 << 20;

pub(super) fn play<D: Dapp>(
    names: &[&str],
    scripts: Option<&Scripts>,
    deploy: impl FnOnce(&Party) -> Result<D>,
    client: impl Fn(&mut D) -> Result + Sync,
) -> Result<Rehearsal> {
    check_names(names, scripts)?;
    let embedded = Arc::new(Embedded::default());
    let chain = Chain(Kind::Embedded(embedded.clone()));
    let mut guests = names.iter().map(|&name| match scripts {
        Some(scripts) => {
            Party::named(&chain, name).answering(scripts.get(name).map_or("", |it| it))
        }
        None => Party::named(&chain, name),
    });
    let host = (guests.next()).ok_or_else(|| Error::Setting("`play` needs a party".into()))?;
    let guests: Vec<Party> = guests.collect();

    let table = Table::new(embedded);
    let (host, host_seat) = seated(host, &table);
    let _entered = context::enter(Context::Deploying(host.clone().into()));
    let mut hosted = catch(|| deploy(&host))?;
    let contract = hosted.connection().address();

    let first_failure = Mutex::new(None);
    let take_part = |seat: &Seat, part: &mut dyn FnMut() -> Result| {
        let mut leaving = Leaving(seat, true);
        match if seat.sit_down() { catch(part) } else { Ok(()) } {
            Ok(()) => leaving.1 = false,
            Err(error) => drop(lock(&first_failure).get_or_insert(error)),
        }
    };
    let act = |dapp: &mut D| {
        let _entered = dapp.connection().enter();
        client(dapp)
    };
    thread::scope(|scope| {
        let start = |guest| {
            let (guest, seat) = seated(guest, &table);
            let part = move || take_part(&seat, &mut || act(&mut attach(&guest, contract.into())?));
            let thread = thread::Builder::new().stack_size(STACK_BYTES);
            (thread.spawn_scoped(scope, part)).expect("the system can start a thread")
        };
        let threads: Vec<_> = guests.into_iter().map(start).collect();
        take_part(&host_seat, &mut || act(&mut hosted));
        for thread in threads {
            thread.join().unwrap_or_else(|panic| resume_unwind(panic));
        }
    });
    let failure = lock(&first_failure).take();
    failure.map_or(Ok(Rehearsal { chain, contract }), Err)
}

fn check_names(names: &[&str], scripts: Option<&Scripts>) -> Result {
    let mut scripted = scripts.into_iter().flat_map(Scripts::keys);
    if let Some(stranger) = scripted.find(|name| !names.contains(&name.as_str())) {
        return Err(Error::Setting(format!(
            "there is a script for `{stranger}`, but the parties are {}",
            names.join(", ")
        )));
    }
    Ok(())
}

fn seated(mut party: Party, table: &Arc<Table>) -> (Party, Seat) {
    let seat = table.join();
    party.company = Company::Table(seat.clone());
    (party, seat)
}

/// Gives up a seat, with whether its party failed, even if that party panics.
struct Leaving<'a>(&'a Seat, bool);

impl Drop for Leaving<'_> {
    fn drop(&mut self) {
        self.0.leave(self.1);
    }
}
