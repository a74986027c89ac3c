//! A protocol's state diagram, as SVG inside the page.

use crate::Protocol;
use crate::escape::plain;
use crate::tables::Table;

/// `number` keeps the ids of several diagrams in one page apart.
pub fn render(protocol: &Protocol, number: usize) -> String {
    if protocol.states.is_empty() {
        return "<p class=\"note\">This contract has no order of steps: its functions can be called at any time.</p>\n".to_owned();
    }
    let states: Vec<String> = protocol.states.iter().map(|name| plain(name)).collect();
    let edges = protocol
        .edges
        .iter()
        .map(|edge| (edge.from, edge.to, plain(&edge.label)));
    prisma_diagram::svg(&states, &edges.collect::<Vec<_>>(), number)
        .unwrap_or_else(|| transitions(protocol).html())
}

fn transitions(protocol: &Protocol) -> Table {
    let mut table = Table::new(&["From", "Step", "To"], [""; 0]);
    for edge in &protocol.edges {
        table.row(
            &[
                &protocol.states[edge.from],
                &edge.label,
                &protocol.states[edge.to],
            ],
            [],
        );
    }
    table
}
