//! Places a directed graph in layers from top to bottom, so that no two boxes overlap.
//!
//! Nodes lie on even layers. An edge has a waypoint on every layer that it crosses, and the one
//! in its middle holds its label.

/// How far a box reaches to the left and right of its centre, and its height.
#[derive(Clone, Copy, Default)]
pub struct Extent {
    pub left: i32,
    pub right: i32,
    pub height: i32,
}

pub struct Link {
    pub from: usize,
    pub to: usize,
    pub label: Extent,
}

/// A centre, and the height of its layer.
#[derive(Clone, Copy)]
pub struct Spot {
    pub x: i32,
    pub y: i32,
    pub layer_height: i32,
}

pub struct Layout {
    pub width: i32,
    pub height: i32,
    pub nodes: Vec<Spot>,
    pub routes: Vec<Route>,
}

/// A link's way between its nodes.
pub struct Route {
    pub waypoints: Vec<Spot>,
    pub label: Spot,
}

const GAP: i32 = 22;
const LAYER_GAP: i32 = 24;

/// No link may join a node with itself.
pub fn place(nodes: &[Extent], links: &[Link]) -> Layout {
    let ranks = ranks(nodes.len(), links);
    let mut grid = Grid::default();
    for (extent, rank) in nodes.iter().zip(&ranks) {
        grid.add(2 * rank, *extent);
    }
    let chains: Vec<_> = links
        .iter()
        .map(|link| grid.connect(link, [2 * ranks[link.from], 2 * ranks[link.to]]))
        .collect();
    grid.untangle();
    grid.straighten();
    for (waypoints, _) in &chains {
        grid.align(waypoints);
    }

    let (spots, width, height) = grid.spots();
    let routes = chains.iter().map(|(waypoints, label)| Route {
        waypoints: waypoints.iter().map(|item| spots[*item]).collect(),
        label: spots[*label],
    });
    Layout {
        width,
        height,
        nodes: spots[..nodes.len()].to_vec(),
        routes: routes.collect(),
    }
}

/// The longest way to each node, once the links that close a loop are turned round.
fn ranks(count: usize, links: &[Link]) -> Vec<usize> {
    fn visit(node: usize, links: &[Link], seen: &mut [bool], finished: &mut Vec<usize>) {
        if !std::mem::replace(&mut seen[node], true) {
            for link in links.iter().filter(|link| link.from == node) {
                visit(link.to, links, seen, finished);
            }
            finished.push(node);
        }
    }
    let (mut seen, mut finished) = (vec![false; count], Vec::new());
    for node in 0..count {
        visit(node, links, &mut seen, &mut finished);
    }
    let mut ranks: Vec<Option<usize>> = vec![None; count];
    for &node in finished.iter().rev() {
        let joined = links
            .iter()
            .filter(|link| link.from == node || link.to == node);
        let above = joined.filter_map(|link| ranks[link.from].or(ranks[link.to]));
        ranks[node] = Some(above.max().map_or(0, |rank| rank + 1));
    }
    ranks.into_iter().flatten().collect()
}

struct Item {
    extent: Extent,
    x: f64,
    /// The items that it is joined with in the layers above and below.
    neighbours: [Vec<usize>; 2],
}

#[derive(Default)]
struct Grid {
    items: Vec<Item>,
    layers: Vec<Vec<usize>>,
}

impl Grid {
    fn add(&mut self, layer: usize, extent: Extent) -> usize {
        if self.layers.len() <= layer {
            self.layers.resize(layer + 1, Vec::new());
        }
        let x = self.layers[layer].len() as f64;
        self.layers[layer].push(self.items.len());
        self.items.push(Item {
            extent,
            x,
            neighbours: Default::default(),
        });
        self.items.len() - 1
    }

    /// Gives the link's waypoints in its direction, and the one with its label.
    fn connect(&mut self, link: &Link, [from, to]: [usize; 2]) -> (Vec<usize>, usize) {
        let (top, bottom) = (from.min(to), from.max(to));
        let label_layer = top + (((bottom - top - 1) / 2) | 1);
        let extent = |layer| {
            if layer == label_layer {
                link.label
            } else {
                Extent::default()
            }
        };
        let mut waypoints: Vec<_> = (top + 1..bottom)
            .map(|layer| self.add(layer, extent(layer)))
            .collect();
        let label = waypoints[label_layer - top - 1];
        let (first, last) = if from < to {
            (link.from, link.to)
        } else {
            (link.to, link.from)
        };
        for pair in [&[first], waypoints.as_slice(), &[last]]
            .concat()
            .windows(2)
        {
            self.items[pair[1]].neighbours[0].push(pair[0]);
            self.items[pair[0]].neighbours[1].push(pair[1]);
        }
        if from > to {
            waypoints.reverse();
        }
        (waypoints, label)
    }

    /// Sorts each layer by where its items' neighbours are, down and up in turn.
    fn untangle(&mut self) {
        for side in [0, 1, 0, 1, 0] {
            let count = self.layers.len();
            for layer in (0..count).map(|layer| if side == 0 { layer } else { count - 1 - layer }) {
                let mut order = std::mem::take(&mut self.layers[layer]);
                let pull = |item: &usize| self.mean_x(*item, &self.items[*item].neighbours[side]);
                order.sort_by(|a, b| pull(a).total_cmp(&pull(b)));
                for (position, item) in order.iter().enumerate() {
                    self.items[*item].x = position as f64;
                }
                self.layers[layer] = order;
            }
        }
    }

    /// Moves each item towards its neighbours, as far as the others in its layer allow.
    fn straighten(&mut self) {
        for _ in 0..40 {
            for layer in &self.layers {
                let wishes: Vec<_> = layer
                    .iter()
                    .map(|item| self.mean_x(*item, &self.items[*item].neighbours.concat()))
                    .collect();
                let distance = |at: usize| self.distance(&layer[at - 1..=at]);
                // Pushing right and pushing left both keep the distances, and so does their mean.
                let (mut right, mut left) = (wishes.clone(), wishes);
                for at in 1..layer.len() {
                    right[at] = right[at].max(right[at - 1] + distance(at));
                }
                for at in (1..layer.len()).rev() {
                    left[at - 1] = left[at - 1].min(left[at] - distance(at));
                }
                for (at, item) in layer.iter().enumerate() {
                    self.items[*item].x = (left[at] + right[at]) / 2.0;
                }
            }
        }
    }

    /// Puts a link's waypoints one above the other, if each has room to move there.
    fn align(&mut self, waypoints: &[usize]) {
        let (mut least, mut most) = (f64::NEG_INFINITY, f64::INFINITY);
        for pair in self.layers.iter().flat_map(|layer| layer.windows(2)) {
            if waypoints.contains(&pair[1]) {
                least = least.max(self.items[pair[0]].x + self.distance(pair));
            } else if waypoints.contains(&pair[0]) {
                most = most.min(self.items[pair[1]].x - self.distance(pair));
            }
        }
        if least <= most {
            let x = self.mean_x(waypoints[0], waypoints).clamp(least, most);
            for item in waypoints {
                self.items[*item].x = x;
            }
        }
    }

    /// The least distance between the centres of two items that stand side by side.
    fn distance(&self, pair: &[usize]) -> f64 {
        f64::from(self.items[pair[0]].extent.right + GAP + self.items[pair[1]].extent.left)
    }

    fn mean_x(&self, item: usize, neighbours: &[usize]) -> f64 {
        match neighbours.len() {
            0 => self.items[item].x,
            count => {
                neighbours
                    .iter()
                    .map(|other| self.items[*other].x)
                    .sum::<f64>()
                    / count as f64
            }
        }
    }

    /// Each item's spot, and the width and height of the whole.
    fn spots(&self) -> (Vec<Spot>, i32, i32) {
        let x = |item: &Item| item.x.round() as i32;
        let start = self
            .items
            .iter()
            .map(|item| x(item) - item.extent.left)
            .min()
            .unwrap_or(0)
            - GAP;
        let end = self
            .items
            .iter()
            .map(|item| x(item) + item.extent.right)
            .max()
            .unwrap_or(0)
            + GAP;
        let mut spots = vec![
            Spot {
                x: 0,
                y: 0,
                layer_height: 0
            };
            self.items.len()
        ];
        let mut top = LAYER_GAP;
        for layer in &self.layers {
            let layer_height = layer
                .iter()
                .map(|item| self.items[*item].extent.height)
                .fold(0, i32::max);
            for &item in layer {
                spots[item] = Spot {
                    x: x(&self.items[item]) - start,
                    y: top + layer_height / 2,
                    layer_height,
                };
            }
            top += layer_height + LAYER_GAP;
        }
        (spots, end - start, top)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_boxes_overlap_in_any_graph_of_three_nodes() {
        let extent = Extent {
            left: 30,
            right: 70,
            height: 20,
        };
        let pairs = [(0, 1), (1, 0), (0, 2), (2, 0), (1, 2), (2, 1)];
        for chosen in 0..1 << pairs.len() {
            let pairs = pairs
                .iter()
                .enumerate()
                .filter(|(bit, _)| chosen >> bit & 1 == 1);
            let links: Vec<_> = pairs
                .map(|(_, &(from, to))| Link {
                    from,
                    to,
                    label: extent,
                })
                .collect();
            let layout = place(&[extent; 3], &links);
            let labels = layout.routes.iter().map(|route| route.label);
            let boxes: Vec<_> = layout.nodes.iter().copied().chain(labels).collect();
            for (index, a) in boxes.iter().enumerate() {
                assert!(a.x >= 30 && a.x + 70 <= layout.width && a.y + 10 <= layout.height);
                for b in &boxes[..index] {
                    assert!(
                        (a.x - b.x).abs() >= 100 || (a.y - b.y).abs() >= 20,
                        "graph {chosen:b}"
                    );
                }
            }
        }
    }
}
