//! Whether a program's client can play a pinned contract, and what it must translate.

use super::{Function, Pin, Transition};
use alloy_primitives::Selector;

/// How the client of one pin plays the contract of another.
pub struct Fit {
    /// The client's selectors that differ from the contract's, each with the contract's.
    pub functions: Vec<(Selector, Selector)>,
    pub fields: Vec<(Selector, Selector)>,
    /// One for each of the contract's transitions.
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
        let phases = (self.phases.iter())
            .map(|phase| phase.iter().map(|step| step_fit(step, client)).collect());
        Ok(Fit {
            fields: translation("field", &client.fields, &self.fields)?,
            functions: translation("function", &client.functions, &self.functions)?,
            phases: phases.collect::<Result<_, _>>()?,
        })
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

fn step_fit(pinned: &Transition, client: &Pin) -> Result<StepFit, String> {
    let name = &pinned.name;
    let mut transitions = client.phases.iter().flatten().enumerate();
    let (transition, own) = transitions
        .find(|(_, own)| own.name == *name && own.occurrence == pinned.occurrence)
        .ok_or_else(|| format!("it has a step `{name}` that the program lacks"))?;
    if own.inputs != pinned.inputs || own.paid != pinned.paid {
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
