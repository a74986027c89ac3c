//! Whether a program's client can play a pinned contract, and what it must translate.

use super::{Function, Pin, Transition};
use alloy_primitives::Selector;

/// How the client of one pin plays the contract of another.
pub struct Fit {
    /// The client's selectors that differ from the contract's, each with the contract's.
    pub functions: Vec<(Selector, Selector)>,
    pub fields: Vec<(Selector, Selector)>,
    /// One for each transition in [all the phases](Pin::all_phases) of the contract.
    pub phases: Vec<Vec<StepFit>>,
}

pub struct StepFit {
    /// The client's transition, counted through all of its phases.
    pub transition: usize,
    /// For each local that the client's body reads, its place among the contract's.
    pub locals: Vec<usize>,
}

impl Pin {
    /// Fails, with the cause, if the two do not describe the same program.
    pub fn fit(&self, client: &Pin) -> Result<Fit, String> {
        let fields = translation("field", &client.fields, &self.fields)?;
        let functions = translation("function", &client.functions, &self.functions)?;
        for (one, other, lack) in [(self, client, "the program"), (client, self, "it")] {
            let is_alone = |name: &&String| other.instances.iter().all(|it| it.name != **name);
            if let Some(name) = one.instances.iter().map(|it| &it.name).find(is_alone) {
                return Err(format!("{lack} has no function `{name}` that awaits"));
            }
        }
        let phases = self.owned_phases().map(|(owner, phase)| {
            let fits = phase.iter().map(|step| step_fit(owner, step, client));
            fits.collect()
        });
        Ok(Fit {
            fields,
            functions,
            phases: phases.collect::<Result<_, _>>()?,
        })
    }

    /// All phases, each with the function that starts its protocol, unless that is `init`.
    fn owned_phases(&self) -> impl Iterator<Item = (Option<&str>, &Vec<Transition>)> {
        let owners = (self.instances.iter()).flat_map(|it| vec![Some(&*it.name); it.phases.len()]);
        let owners = self.phases.iter().map(|_| None).chain(owners);
        owners.zip(self.all_phases())
    }
}

fn translation(
    kind: &str,
    client: &[Function],
    contract: &[Function],
) -> Result<Vec<(Selector, Selector)>, String> {
    let mut pairs = Vec::new();
    for own in client {
        let alike = contract.iter().filter(|it| {
            it.name == own.name && it.inputs == own.inputs && it.outputs == own.outputs
        });
        let Some(pinned) = alike.max_by_key(|it| it.selector == own.selector) else {
            let name = &own.name;
            return Err(format!("it has no {kind} `{name}` of the program's type"));
        };
        if pinned.selector != own.selector {
            pairs.push((own.selector, pinned.selector));
        }
    }
    Ok(pairs)
}

fn step_fit(owner: Option<&str>, pinned: &Transition, client: &Pin) -> Result<StepFit, String> {
    let name = &pinned.name;
    let phases = client.owned_phases();
    let transitions = phases.flat_map(|(home, phase)| phase.iter().map(move |it| (home, it)));
    let (transition, (_, own)) = (transitions.enumerate())
        .find(|(_, (home, own))| {
            *home == owner && own.name == *name && own.occurrence == pinned.occurrence
        })
        .ok_or_else(|| format!("it has a step `{name}` that the program lacks"))?;
    if own.inputs != pinned.inputs || own.paid != pinned.paid || own.settle != pinned.settle {
        return Err(format!("its step `{name}` takes another message"));
    }
    let locals = own.locals.iter().map(|local| {
        let place = pinned.locals.iter().position(|it| it == local);
        let local = &local.name;
        place.ok_or_else(|| format!("it cannot show `{local}` to the body of `{name}`"))
    });
    Ok(StepFit {
        transition,
        locals: locals.collect::<Result<_, _>>()?,
    })
}
