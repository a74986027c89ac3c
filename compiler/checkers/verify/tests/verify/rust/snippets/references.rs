//! Two chains of references to two places, and something done to their ends.

use super::{pick, see};
use fastrand::Rng;

const PLACES: [[&str; 3]; 2] = [
    ["a", "self.left", "self.pair[0]"],
    ["b", "self.right", "list[1]"],
];
/// `NEW` from `OLD`, and by how many levels it is further from the number.
const LINKS: &[(&str, isize)] = &[
    ("let mut NEW = &mut OLD;", 1),
    ("let mut NEW = &mut OLD;", 1),
    ("let ref mut NEW = OLD;", 1),
    ("let (mut NEW, _) = (&mut OLD, 1u8);", 1),
    ("let mut NEW: &mut _ = &mut OLD;", 1),
    ("let mut NEW = &OLD;", 1),
    ("let mut NEW = &mut &OLD;", 2),
    ("let mut NEW = &mut *OLD;", 0),
    ("let mut NEW = OLD;", 0),
    ("let &mut ref mut NEW = OLD;", 0),
    ("let mut NEW: &mut u32 = &mut OLD;", isize::MIN),
];
const ACTIONS: &[&str] = &[
    "mem::swap(X, Y);",
    "mem::swap(X, Y);",
    "mem::swap(X, Y);",
    "mem::replace(X, Y);",
    "mem::replace(X, 7);",
    "mem::take(X);",
    "exchange(X, Y);",
    "raise(X);",
    "raise_far(X);",
    "*X = Y;",
    "*X = *Y;",
    "{ let mut least = (X).min(Y); *least += 50; }",
];

pub fn body(rng: &mut Rng) -> String {
    let mut text = "let (mut a, mut b, mut list) = (1u32, 2u32, vec![3u32, 4]);
(self.left, self.right, self.pair) = (5, 6, [7, 8]);\n"
        .to_owned();
    let links: Vec<_> = (0..rng.usize(1..4)).map(|_| pick(rng, LINKS)).collect();
    let mut depth = 0;
    let mut ends = PLACES.map(|places| pick(rng, &places).to_owned());
    for (number, (link, further)) in links.into_iter().enumerate() {
        // A plain number has no `*`.
        let (link, further) = if depth == 0 && further == 0 {
            LINKS[0]
        } else {
            (link, further)
        };
        depth = (depth + further).max(1);
        for (end, stem) in ends.iter_mut().zip(["x", "y"]) {
            let name = format!("{stem}{number}");
            text += &(link.replace("NEW", &name).replace("OLD", end) + "\n");
            *end = name;
        }
    }
    let stars = "*".repeat(depth as usize);
    let prefixes = ["", "&mut ", "&mut ", "&mut *", &format!("&mut {stars}")];
    let first = pick(rng, &prefixes);
    let second = if rng.u8(..4) == 0 {
        pick(rng, &prefixes)
    } else {
        first
    };
    let action = pick(rng, ACTIONS).replace('X', &format!("{first}{}", ends[0]));
    text += &(action.replace('Y', &format!("{second}{}", ends[1])) + "\n");
    text += &match rng.u8(..3) {
        0 => format!("{stars}{} += 10;\n", ends[0]),
        1 => see(&format!("{stars}{}", ends[0])),
        _ => String::new(),
    };
    text + &PLACES
        .as_flattened()
        .iter()
        .map(|it| see(it))
        .collect::<String>()
}
