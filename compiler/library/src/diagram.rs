//! A protocol's state diagram, as in the paper's Figure 1.

use prisma_ir::{Machine, Successor};
use std::fmt::Write;

/// State 0 is the start and the last state is the end; the phases lie between them.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagram {
    /// Each state's name. A phase is called after the steps it waits for.
    pub states: Vec<String>,
    /// `(from, to, step)`.
    pub edges: Vec<(usize, usize, String)>,
}

impl Diagram {
    pub(crate) fn new(machine: &Machine) -> Diagram {
        let state = |successor: &Successor| match successor {
            Successor::Phase(index) => index + 1,
            Successor::End => machine.phases.len() + 1,
        };
        let mut states = vec!["start".to_owned()];
        let mut edges: Vec<_> = machine
            .start
            .iter()
            .map(|next| (0, state(next), "deploy".to_owned()))
            .collect();
        for phase in &machine.phases {
            let mut names: Vec<&str> = Vec::new();
            for transition in &phase.transitions {
                let name = &machine.program.steps[transition.step.0].abi_name;
                let successors = transition.successors.iter();
                edges.extend(successors.map(|next| (states.len(), state(next), name.clone())));
                names.push(name);
            }
            names.dedup();
            states.push(format!("await {}", names.join(" or ")));
        }
        states.push("end".to_owned());
        edges.sort();
        edges.dedup();
        Diagram { states, edges }
    }

    /// The diagram in Mermaid's language.
    pub fn mermaid(&self) -> String {
        let phases = 1..self.states.len() - 1;
        let node = |state: usize| match phases.contains(&state) {
            true => format!("phase{state}"),
            false => "[*]".to_owned(),
        };
        let mut text = "stateDiagram-v2\n".to_owned();
        for state in phases.clone() {
            let _ = writeln!(text, "    {}: {}", node(state), self.states[state]);
        }
        for (from, to, step) in &self.edges {
            let _ = writeln!(text, "    {} --> {}: {step}", node(*from), node(*to));
        }
        text
    }
}
