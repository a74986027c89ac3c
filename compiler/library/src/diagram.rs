//! A protocol's state diagram, as in the paper's Figure 1.

use prisma_ir::{Machine, Phase, Successor};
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
    /// That of a protocol which the transaction `begin` takes to one of `start`.
    pub(crate) fn new(
        machine: &Machine,
        begin: &str,
        start: &[Successor],
        phases: &[Phase],
    ) -> Diagram {
        let state = |successor: &Successor| match successor {
            Successor::Phase(index) => index + 1,
            Successor::End => phases.len() + 1,
        };
        let mut states = vec!["start".to_owned()];
        let mut edges: Vec<_> = start
            .iter()
            .map(|next| (0, state(next), begin.to_owned()))
            .collect();
        for phase in phases {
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
        self.mermaid_with(&[])
    }

    /// The same, with a box for each protocol that has instances.
    pub fn mermaid_with(&self, protocols: &[(String, Diagram)]) -> String {
        let mut text = format!("stateDiagram-v2\n{}", self.lines("    ", ""));
        for (number, (name, diagram)) in (1..).zip(protocols) {
            let lines = diagram.lines("        ", &format!("protocol{number}_"));
            let _ = writeln!(
                text,
                "    state \"{name}\" as protocol{number} {{\n{lines}    }}"
            );
        }
        text
    }

    fn lines(&self, indent: &str, prefix: &str) -> String {
        let phases = 1..self.states.len() - 1;
        let node = |state: usize| match phases.contains(&state) {
            true => format!("{prefix}phase{state}"),
            false => "[*]".to_owned(),
        };
        let mut text = String::new();
        for state in phases.clone() {
            let _ = writeln!(text, "{indent}{}: {}", node(state), self.states[state]);
        }
        for (from, to, step) in &self.edges {
            let _ = writeln!(text, "{indent}{} --> {}: {step}", node(*from), node(*to));
        }
        text
    }
}
