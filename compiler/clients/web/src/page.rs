//! The static page that plays a dApp.

use crate::calculators::calculators;
use crate::description::{self, Role};
use crate::flow::{Holder, Slot};
use crate::meanings::Meanings;
use alloy_primitives::Bytes;
use prisma_compiler::{Contract, Diagnostics, Diagram, Fork};
use prisma_ir::{CallGraph, Effects, Event, EventId, abi};
use prisma_pin::Pin;
use prisma_source::with_deep_stack;
use serde_json::{Value, json};

/// Each file's name and text. The page also attaches to the contracts that `pins` describe.
pub fn page(
    contract: &Contract,
    fork: Fork,
    pins: &[Pin],
) -> Result<[(&'static str, String); 3], Diagnostics> {
    let own = contract.pin(fork)?;
    let description = with_deep_stack(|| describe(contract, fork, &own, pins).to_string());
    // Names are identifiers, so none holds markup or one of these marks.
    let html = include_str!("../page/index.html")
        .replace("{{name}}", contract.name())
        .replace("{{diagram}}", &diagrams(contract, &own))
        .replace("{{description}}", &description.replace('<', "\\u003c"));
    Ok([
        ("page.css", include_str!("../page/page.css").into()),
        ("page.js", include_str!("../page/page.min.js").into()),
        ("index.html", html),
    ])
}

/// One for each protocol, marked with the selector of the function that starts it.
fn diagrams(contract: &Contract, pin: &Pin) -> String {
    let init = (!pin.phases.is_empty()).then(|| (String::new(), contract.diagram()));
    let others = pin.instances.iter().zip(contract.instance_diagrams());
    let others = others.map(|(protocol, (_, diagram))| (protocol.selector.to_string(), diagram));
    let drawn = init
        .into_iter()
        .chain(others)
        .enumerate()
        .map(|(number, it)| {
            let (start, Diagram { states, edges }) = it;
            let svg = prisma_diagram::svg(&states, &edges, number);
            let svg = svg.as_deref().unwrap_or("<p>It is too large to draw.</p>");
            format!("<div data-start=\"{start}\">{svg}</div>")
        });
    drawn.collect()
}

/// `page/description.ts` has its type.
fn describe(contract: &Contract, fork: Fork, own: &Pin, pins: &[Pin]) -> Value {
    let (source, program) = (contract.program(), &contract.machine().program);
    let meanings = Meanings::new(contract);
    let (fields, locals) = (description::fields(source), description::locals(contract));
    let deployment = program.init.as_ref().map_or_else(
        || json!({ "inputs": [], "stateMutability": "nonpayable" }),
        |init| meanings.entry(program, init),
    );
    let graph = CallGraph::new(program);
    let functions = program.entries.iter().filter_map(|entry| {
        let mut json = meanings.entry(program, entry);
        json["role"] = match description::role(contract, abi::entry_selector(program, entry)) {
            Role::Function => "function",
            Role::Start => "start",
            Role::Step { of_instance: false } => "step",
            Role::Step { of_instance: true } => "instance step",
            Role::Settle => return None,
        }
        .into();
        json["mayPay"] = graph.effects(entry.function).any_of(Effects::CALLS).into();
        Some(json)
    });
    // The lobby shows the starts.
    let is_start = |event| {
        !own.instances.is_empty() && abi::event_topic(event) == abi::event_topic(&Event::started())
    };
    let events = source
        .events
        .iter()
        .enumerate()
        .filter(|(_, it)| !is_start(it));
    let events = events.map(|(id, event)| {
        let members = event.members.iter();
        let inputs: Vec<_> = members
            .clone()
            .map(|it| abi::param(program, "", &it.ty))
            .collect();
        let mut inputs = description::shapes(&inputs, members.clone().map(|it| &it.ty));
        for (index, member) in members.enumerate() {
            inputs[index]["name"] = member.abi_name.as_str().into();
            let slot = Slot::of(Holder::Event(EventId(id))).member(index);
            meanings.explain(&mut inputs[index], &[slot]);
        }
        json!({ "topic": abi::event_topic(event), "inputs": inputs })
    });
    json!({
        "name": contract.name(),
        "abi": own.abi,
        "pin": own,
        "pins": pins,
        "factories": Vec::from_iter(contract.factories(fork).into_iter().map(Bytes::from)),
        "fields": fields.iter().map(|it| meanings.field(it)).collect::<Value>(),
        "locals": locals.iter().map(|it| meanings.local(it)).collect::<Value>(),
        "stepKinds": description::step_kinds(contract),
        "sealing": description::sealing(contract),
        "deployment": deployment,
        "functions": functions.collect::<Value>(),
        "events": events.collect::<Value>(),
        "calculators": calculators(source, &meanings, fork),
    })
}
