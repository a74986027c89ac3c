//! Programs that copy, borrow, lend and change collections in memory, and hash some of them
//! afterwards. Code that shares memory where it must copy, or frees it too soon, gives another hash.
//!
//! Every sequence keeps at least two elements, and the indices `i` and `j` are 0 or 1.

mod statements;

use super::draft::{optional, or};
use fastrand::Rng;

const WORD: &str = "U256";
const WORDS: &str = "Vec<U256>";
const BYTES: &str = "Bytes";
const TEXT: &str = "String";
const ROW: &str = "[U256; 5]";
const SLICE: &str = "[U256]";
const BAG: &str = "Bag";

/// Each collection, with the type of its elements.
const COLLECTIONS: [(&str, &str); 9] = [
    (WORDS, WORD),
    (BYTES, "u8"),
    (ROW, WORD),
    ("Vec<i16>", "i16"),
    ("Vec<Vec<U256>>", WORDS),
    ("Vec<[U256; 5]>", ROW),
    ("Vec<Bag>", BAG),
    ("Vec<String>", TEXT),
    ("[Vec<U256>; 2]", WORDS),
];
const MEMBERS: [(&str, &str); 4] = [
    ("items", WORDS),
    ("name", TEXT),
    ("row", ROW),
    ("count", WORD),
];

type Ty = &'static str;

pub struct Aliasing {
    rng: Rng,
    names: usize,
    /// The types that this program keeps using.
    palette: Vec<Ty>,
    functions: Vec<Function>,
    variables: Vec<Variable>,
    /// How many loops and branches the code here is in, and whether any is a loop.
    depth: usize,
    in_loop: bool,
    returns: Option<Ty>,
}

#[derive(Clone)]
struct Variable {
    /// With `self.` if it is a field, and with `*` if it is a `&mut` reference.
    name: String,
    ty: Ty,
    mutable: bool,
}

#[derive(Clone)]
struct Function {
    name: String,
    /// Each with `&`, `&mut ` or nothing before its type.
    parameters: Vec<(&'static str, Ty)>,
    returns: Option<Ty>,
}

/// A variable or a part of one.
#[derive(Clone)]
struct Place {
    text: String,
    root: String,
    ty: Ty,
}

fn element_of(ty: Ty) -> Option<Ty> {
    let mut all = COLLECTIONS.iter().chain(&[(SLICE, WORD)]);
    all.find(|it| it.0 == ty).map(|it| it.1)
}

/// Whether a reference to one type can be passed for a reference to another.
fn coerces(from: Ty, to: Ty) -> bool {
    from == to || to == SLICE && matches!(from, ROW | WORDS)
}

impl Aliasing {
    pub fn module(rng: Rng) -> String {
        let mut this = Aliasing {
            rng,
            names: 0,
            palette: Vec::new(),
            functions: Vec::new(),
            variables: Vec::new(),
            depth: 0,
            in_loop: false,
            returns: None,
        };
        for _ in 0..this.rng.usize(1..3) {
            let (outer, element) = this.pick(&COLLECTIONS);
            this.palette.push(outer);
            this.palette
                .extend((!matches!(element, WORD | "u8" | "i16")).then_some(element));
        }
        let functions: String = (0..this.rng.usize(1..4)).map(|_| this.function()).collect();
        let stored = this.any_type();
        let entries: String = (0..3).map(|_| this.entry(stored)).collect();
        this.variables.clear();
        let start = this.literal(stored);
        let members: String = MEMBERS
            .iter()
            .map(|(name, ty)| format!("{name}: {ty},\n"))
            .collect();
        format!(
            "#[prisma::dapp]\npub mod generated {{\n#[co]\n#[derive(Clone, Default, PartialEq)]\npub struct Bag {{\n{members}}}\n\
            {functions}pub struct Generated {{\n#[co] stored: {stored},\n}}\n#[co]\nimpl Generated {{\n{entries}\
            fn init(&mut self, x: U256) {{\nself.stored = {start};\n}}\n}}\n}}\n"
        )
    }

    fn function(&mut self) -> String {
        let (name, mut parameters, mut declared) = (self.name("f"), Vec::new(), String::new());
        self.variables.clear();
        for _ in 0..self.rng.usize(1..4) {
            let (passing, ty) = (self.pick(&["", "&", "&mut ", "&mut "]), self.any_type());
            let (name, is_mut) = (self.name("p"), passing.is_empty() && self.rng.bool());
            // An array or a `Vec` of words can stand for a slice of them.
            let is_slice = !passing.is_empty() && matches!(ty, ROW | WORDS) && self.rng.bool();
            let ty = if is_slice { SLICE } else { ty };
            declared += &format!(
                "{}{name}: {passing}{ty}, ",
                if is_mut { "mut " } else { "" }
            );
            self.variables.push(Variable {
                name: if passing.is_empty() {
                    name
                } else {
                    format!("(*{name})")
                },
                ty,
                mutable: is_mut || passing == "&mut ",
            });
            parameters.push((passing, ty));
        }
        self.returns = self.chance(60).then(|| self.any_type());
        let (returns, body) = (self.returns, self.statements(0..4));
        let (arrow, result) = match returns {
            Some(ty) => (format!(" -> {ty}"), self.value(ty) + "\n"),
            None => Default::default(),
        };
        let text = format!(
            "#[co]\nfn {name}({declared}i: usize, j: usize, mut x: U256){arrow} {{\n{body}{result}}}\n"
        );
        self.functions.push(Function {
            name,
            parameters,
            returns,
        });
        text
    }

    fn entry(&mut self, stored: Ty) -> String {
        (self.variables, self.returns) = (Vec::new(), Some(WORD));
        if self.chance(40) {
            let (name, ty, mutable) = ("self.stored".to_owned(), stored, true);
            self.variables.push(Variable { name, ty, mutable });
        }
        let mut body = "let (i, j) = ((a % 2) as usize, (a / 2 % 2) as usize);\n".to_owned();
        for _ in 0..self.rng.usize(2..4) {
            body += &self.declaration();
        }
        body += &self.statements(3..9);
        for variable in self.variables.clone() {
            if self.chance(60) {
                body += &optional(&digest(&variable.name));
            }
        }
        let name = self.name("run").split_off(1);
        optional(&format!(
            "#[cross]\nfn {name}(&mut self, a: u8, mut x: U256) -> U256 {{\n{body}x\n}}\n"
        ))
    }

    /// Any place that `suits`.
    fn place(&mut self, mutable: bool, suits: impl Fn(&Place) -> bool) -> Option<Place> {
        let roots = self.variables.iter().filter(|it| it.mutable || !mutable);
        let whole = |it: &Variable| Place {
            text: it.name.clone(),
            root: it.name.clone(),
            ty: it.ty,
        };
        let (mut pending, mut found) = (Vec::from_iter(roots.map(whole)), Vec::new());
        while let Some(place) = pending.pop() {
            let part = |step: &str, ty| Place {
                text: format!("{}{step}", place.text),
                root: place.root.clone(),
                ty,
            };
            let index = self.pick(&["[i]", "[i]", "[j]", "[0]", "[1]"]);
            pending.extend(element_of(place.ty).map(|ty| part(index, ty)));
            if place.ty == BAG {
                pending.extend(MEMBERS.map(|(name, ty)| part(&format!(".{name}"), ty)));
            }
            found.extend(suits(&place).then_some(place));
        }
        (!found.is_empty()).then(|| self.pick(&found))
    }

    fn value(&mut self, ty: Ty) -> String {
        self.depth += 1;
        let text = match self.rng.u8(..10) {
            _ if self.depth > 4 => None,
            0..=5 => self
                .place(false, |it| it.ty == ty)
                .map(|it| it.text + ".clone()"),
            6 | 7 => self.call(Some(ty)),
            8 => Some(format!(
                "(if i < j {{ {} }} else {{ {} }})",
                self.value(ty),
                self.value(ty)
            )),
            _ => None,
        };
        let text = text.unwrap_or_else(|| self.literal(ty));
        let variables = std::mem::take(&mut self.variables);
        let simple = self.literal(ty);
        (self.variables, self.depth) = (variables, self.depth - 1);
        or(&text, &simple)
    }

    /// Its parts are other values, if there are variables to take them from.
    fn literal(&mut self, ty: Ty) -> String {
        let (number, is_plain) = (self.rng.u8(2..40), self.variables.is_empty());
        let mut part = |ty| {
            if is_plain {
                self.literal(ty)
            } else {
                self.value(ty)
            }
        };
        match (ty, element_of(ty)) {
            (WORD, _) => format!("(x % 97 + {number})"),
            ("u8" | "i16", _) => format!("(x as {ty} ^ {number})"),
            (TEXT, _) => format!("format!(\"{}{{}}\", x % 1000)", "ab".repeat(number.into())),
            (BYTES, _) => format!("abi_encode_packed(x, b\"{}\")", "c".repeat(number.into())),
            (ROW, _) if number % 2 == 0 => format!("[{}; 5]", part(WORD)),
            (ROW, _) => format!("[{}, 1, x, 3, 4]", part(WORD)),
            (WORDS | "Vec<i16>", Some(element)) if number % 2 == 0 => {
                format!(
                    "vec![{}; {number}]",
                    if number % 4 == 0 {
                        "0".into()
                    } else {
                        part(element)
                    }
                )
            }
            (_, Some(element)) => {
                let head = if ty.starts_with('[') { "" } else { "vec!" };
                format!("{head}[{}, {}]", part(element), part(element))
            }
            _ => format!(
                "(Bag {{ {} }})",
                MEMBERS
                    .map(|(name, ty)| format!("{name}: {}", part(ty)))
                    .join(", ")
            ),
        }
    }

    /// Of a function with this result, or with any.
    fn call(&mut self, returns: Option<Ty>) -> Option<String> {
        let suits = |it: &&Function| returns.is_none() || it.returns == returns;
        let functions = Vec::from_iter(self.functions.iter().filter(suits).cloned());
        let function = (!functions.is_empty()).then(|| self.pick(&functions))?;
        let (mut lent, mut arguments) = (Vec::new(), String::new());
        for (passing, ty) in function.parameters {
            let mut argument = None;
            if passing == "&mut " {
                let place =
                    self.place(true, |it| coerces(it.ty, ty) && !lent.contains(&it.root))?;
                lent.push(place.root);
                argument = Some(place.text);
            } else if passing == "&" {
                argument = self.place(false, |it| coerces(it.ty, ty)).map(|it| it.text);
            }
            arguments += &format!(
                "{passing}{}, ",
                argument.unwrap_or_else(|| self.value(if ty == SLICE { ROW } else { ty }))
            );
        }
        Some(format!("{}({arguments}j, i, x)", function.name))
    }

    fn any_type(&mut self) -> Ty {
        self.palette[self.rng.usize(..self.palette.len())]
    }

    fn chance(&mut self, percent: u8) -> bool {
        self.rng.u8(..100) < percent
    }

    fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.rng.usize(..choices.len())].clone()
    }

    fn name(&mut self, stem: &str) -> String {
        self.names += 1;
        format!("_{stem}{}", self.names)
    }
}

/// Makes `x` depend on a value.
fn digest(value: &str) -> String {
    format!("x = U256::from(keccak256(abi_encode(x, {value})));\n")
}
