//! A state diagram as SVG, for the inside of an HTML page.

mod layout;

use layout::{Extent, Link, Route, Spot};
use std::collections::BTreeMap;
use unicode_width::UnicodeWidthStr;

/// Beyond this many states or steps, a table reads better than a picture.
const MAX_DRAWN: usize = 150;
/// The size of a character of the labels' monospaced font.
const CHARACTER: i32 = 8;
const LINE: i32 = 16;
const NODE_HEIGHT: i32 = 30;
const LOOP_REACH: i32 = 30;
const LABEL_GAP: i32 = 6;

/// Edges are `(from, to, label)`. Each state's group has its index in `data-state`, and `number`
/// keeps the ids of several diagrams in one page apart. Gives nothing if it is too large to read.
pub fn svg(states: &[String], edges: &[(usize, usize, String)], number: usize) -> Option<String> {
    if states.len().max(edges.len()) > MAX_DRAWN {
        return None;
    }
    let mut arrows: BTreeMap<(usize, usize), Vec<String>> = BTreeMap::new();
    for (from, to, label) in edges {
        let labels = arrows.entry((*from, *to)).or_default();
        if !labels.contains(label) {
            labels.push(label.clone());
        }
    }
    let states: Vec<_> = (0..states.len())
        .map(|index| State {
            name: states[index].clone(),
            is_final: edges.iter().all(|(from, ..)| *from != index),
            loops: arrows.remove(&(index, index)).unwrap_or_default(),
        })
        .collect();
    let links: Vec<_> = arrows
        .iter()
        .map(|(&(from, to), labels)| Link {
            from,
            to,
            label: label_extent(labels),
        })
        .collect();
    let layout = layout::place(
        &states.iter().map(State::extent).collect::<Vec<_>>(),
        &links,
    );

    let mut body = String::new();
    for ((link, labels), route) in links.iter().zip(arrows.values()).zip(&layout.routes) {
        let ends = [link.from, link.to].map(|index| (&states[index], layout.nodes[index]));
        body += &arrow(&curve(ends, route), number);
        body += &text_lines(labels, route.label.x + LABEL_GAP, route.label.y);
    }
    for (index, (state, spot)) in states.iter().zip(&layout.nodes).enumerate() {
        body += &state.draw(*spot, index, number);
    }
    Some(format!(
        "<div class=\"scroll\"><svg class=\"diagram\" width=\"{0}\" height=\"{1}\" viewBox=\"0 0 {0} {1}\">\
         <title>State diagram</title>\n<marker id=\"arrow-{number}\" viewBox=\"0 0 10 10\" refX=\"9\" refY=\"5\" \
         markerWidth=\"7\" markerHeight=\"7\" orient=\"auto\"><polygon points=\"0,1 10,5 0,9\"/></marker>\n{body}</svg></div>\n",
        layout.width, layout.height
    ))
}

fn markup(text: &str) -> String {
    text.replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
}

struct State {
    name: String,
    is_final: bool,
    /// The steps that lead back to this state.
    loops: Vec<String>,
}

impl State {
    fn half_width(&self) -> i32 {
        text_width(&self.name) / 2 + NODE_HEIGHT / 2
    }

    fn extent(&self) -> Extent {
        let label = label_extent(&self.loops);
        let beside = if self.loops.is_empty() {
            0
        } else {
            LOOP_REACH + label.right
        };
        Extent {
            left: self.half_width(),
            right: self.half_width() + beside,
            height: NODE_HEIGHT.max(label.height),
        }
    }

    fn draw(&self, Spot { x, y, .. }: Spot, index: usize, number: usize) -> String {
        let outline = |inset: i32| {
            let (reach, radius) = (self.half_width() - inset, NODE_HEIGHT / 2 - inset);
            let class = if index == 0 { " class=\"first\"" } else { "" };
            format!(
                "<rect{class} x=\"{}\" y=\"{}\" width=\"{}\" height=\"{}\" rx=\"{radius}\"/>",
                x - reach,
                y - radius,
                2 * reach,
                2 * radius
            )
        };
        let mut svg = format!("<g data-state=\"{index}\">{}", outline(0));
        if self.is_final {
            svg += &outline(3);
        }
        svg += &format!(
            "<text x=\"{x}\" y=\"{}\" text-anchor=\"middle\">{}</text></g>\n",
            y + 4,
            markup(&self.name)
        );
        if !self.loops.is_empty() {
            let side = x + self.half_width() - 2;
            svg += &arrow(&format!("M{side} {}c38 -22 38 36 0 14", y - 7), number);
            svg += &text_lines(&self.loops, side + LOOP_REACH + LABEL_GAP, y);
        }
        svg
    }

    /// Where an arrow meets this state: on the side towards `next`, and shifted towards it.
    fn port(&self, spot: Spot, next: Spot) -> (i32, i32) {
        let room = (self.half_width() - NODE_HEIGHT / 2).max(4);
        let offset = next.x - spot.x;
        let shift = room * offset / (offset.abs() + room);
        (
            spot.x + shift,
            spot.y + (next.y - spot.y).signum() * NODE_HEIGHT / 2,
        )
    }
}

/// Straight through each layer and curved between them, so that it crosses no box.
fn curve([(from, start), (to, end)]: [(&State, Spot); 2], route: &Route) -> String {
    let direction = (end.y - start.y).signum();
    let edge_of = |spot: Spot, side: i32| spot.y + side * direction * spot.layer_height / 2;
    let (mut x, port_y) = from.port(start, route.waypoints[0]);
    let mut y = edge_of(start, 1);
    let mut path = format!("M{x} {port_y}V{y}");
    let (last_x, last_y) = to.port(end, route.waypoints[route.waypoints.len() - 1]);
    let through = route
        .waypoints
        .iter()
        .map(|spot| (spot.x, edge_of(*spot, -1), edge_of(*spot, 1)));
    // The last curve stops short, to leave the arrowhead a straight run.
    for (next_x, enters, leaves) in
        through.chain([(last_x, edge_of(end, -1) - 7 * direction, last_y)])
    {
        let middle = (y + enters) / 2;
        path += &format!("C{x} {middle} {next_x} {middle} {next_x} {enters}V{leaves}");
        (x, y) = (next_x, leaves);
    }
    path
}

fn arrow(path: &str, number: usize) -> String {
    format!("<path d=\"{path}\" marker-end=\"url(#arrow-{number})\"/>\n")
}

fn text_lines(lines: &[String], x: i32, middle: i32) -> String {
    let first = middle - (lines.len() as i32 - 1) * LINE / 2 + 4;
    let line = |(index, text): (i32, &String)| {
        format!(
            "<text class=\"step\" x=\"{x}\" y=\"{}\">{}</text>\n",
            first + index * LINE,
            markup(text)
        )
    };
    (0..).zip(lines).map(line).collect()
}

fn label_extent(lines: &[String]) -> Extent {
    let widest = lines.iter().map(|line| text_width(line)).fold(0, i32::max);
    Extent {
        left: 0,
        right: LABEL_GAP + widest,
        height: lines.len() as i32 * LINE,
    }
}

fn text_width(text: &str) -> i32 {
    text.width() as i32 * CHARACTER
}
