//! Terms as SMT-LIB text, and the solver's answers as terms.

use super::{Function, Op, Precision, Term, below};
use alloy_primitives::map::{HashMap, HashSet};
use num_bigint::{BigInt, Sign};
use std::fmt::{self, Write};

/// By its name, or in full if it is a constant.
impl fmt::Display for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.node().op {
            Op::Bool(value) => value.fmt(f),
            Op::Int(number) if number.sign() == Sign::Minus => write!(f, "(- {})", -number),
            Op::Int(number) => number.fmt(f),
            _ => write!(f, "t{}", self.0),
        }
    }
}

impl Term {
    pub fn sort(self) -> &'static str {
        if self.is_bool() { "Bool" } else { "Int" }
    }

    pub fn list(terms: &[Term]) -> String {
        let mut text = String::new();
        for term in terms {
            let _ = write!(text, " {term}");
        }
        text
    }

    /// Its operator, and its operands by name.
    fn spelled_out(self) -> String {
        let node = self.node();
        let operator = match node.op {
            Op::Not => "not",
            Op::And => "and",
            Op::Or => "or",
            Op::Choose => "ite",
            Op::Equal => "=",
            Op::AtMost => "<=",
            Op::Add => "+",
            Op::Sub => "-",
            Op::Mul => "*",
            Op::Div => "div",
            Op::Mod => "mod",
            _ => unreachable!("tables and functions are written by their callers"),
        };
        format!("({operator}{})", Term::list(&node.args))
    }

    /// The function and the arguments, if the solver is to know nothing else of this term.
    fn as_opaque(self, precision: Precision) -> Option<(Opaque, Vec<Term>)> {
        let node = self.node();
        let function = match &node.op {
            Op::Variable(_) => return Some((Opaque::Variable(self), Vec::new())),
            Op::Select => {
                return self
                    .as_read()
                    .map(|(table, keys)| (Opaque::Variable(table), keys));
            }
            Op::Apply(function) => Opaque::Function(function.clone()),
            op if precision != Precision::Exact && self.is_nonlinear() => Opaque::Op(op.clone()),
            _ => return None,
        };
        Some((function, node.args.clone()))
    }
}

#[derive(PartialEq, Eq, Hash)]
enum Opaque {
    Variable(Term),
    Function(Function),
    Op(Op),
}

/// Names each term for the solver, once.
pub struct Writer {
    precision: Precision,
    named: HashSet<Term>,
    functions: HashMap<Opaque, Term>,
}

impl Writer {
    pub fn new(precision: Precision) -> Writer {
        Writer {
            precision,
            named: HashSet::default(),
            functions: HashMap::default(),
        }
    }

    /// The commands after which the solver knows `roots` by name.
    pub fn define(&mut self, roots: &[Term]) -> String {
        let mut text = String::new();
        for term in below(roots.iter().copied(), &mut self.named) {
            if term.is_constant() || term.is_table() {
                continue;
            }
            let sort = term.sort();
            let body = match term.as_opaque(self.precision) {
                None => term.spelled_out(),
                Some((_, args)) if args.is_empty() => {
                    let _ = writeln!(text, "(declare-const {term} {sort})");
                    continue;
                }
                Some((function, args)) => {
                    let first = *self.functions.entry(function).or_insert(term);
                    if first == term {
                        let sorts: Vec<&str> = args.iter().map(|arg| arg.sort()).collect();
                        let _ =
                            writeln!(text, "(declare-fun f{term} ({}) {sort})", sorts.join(" "));
                    }
                    format!("(f{first}{})", Term::list(&args))
                }
            };
            let _ = writeln!(text, "(define-const {term} {sort} {body})");
        }
        text
    }
}

/// Asserts that `body` and the `premises` imply `head`, which are predicates with arguments.
///
/// Horn clauses have no functions. So each application becomes a variable, and those of one
/// function are equal where their arguments are.
pub fn horn_clause(
    body: Term,
    premises: &[(String, Vec<Term>)],
    head: &(String, Vec<Term>),
) -> String {
    let arguments = premises.iter().chain([head]).flat_map(|(_, args)| args);
    let roots: Vec<Term> = arguments.copied().chain([body]).collect();
    let (mut seen, mut alike) = (HashSet::default(), Vec::new());
    let mut terms = below(roots, &mut seen);
    terms.retain(|term| !term.is_table());
    let mut applications: HashMap<Opaque, Vec<(Term, Vec<Term>)>> = HashMap::default();
    for &term in &terms {
        if let Some((function, args)) = term.as_opaque(Precision::Linear) {
            let earlier = applications.entry(function).or_default();
            for (other, theirs) in earlier.iter() {
                let same = Term::all(args.iter().zip(theirs).map(|(a, b)| a.equals(*b)));
                alike.push(same.implies(Term::new(Op::Equal, &[*other, term])));
            }
            earlier.push((term, args));
        }
    }
    let body = body & Term::all(alike);
    terms.extend(below([body], &mut seen));
    let (mut variables, mut lets, mut depth) = (String::from("(unused Bool)"), String::new(), 0);
    for term in terms.into_iter().filter(|term| !term.is_constant()) {
        if term.as_opaque(Precision::Linear).is_some() {
            let _ = write!(variables, "({term} {})", term.sort());
        } else {
            let _ = write!(lets, "(let (({term} {}))", term.spelled_out());
            depth += 1;
        }
    }
    let apply = |(name, args): &(String, Vec<Term>)| match args.is_empty() {
        true => name.clone(),
        false => format!("({name}{})", Term::list(args)),
    };
    let premises: String = premises.iter().map(apply).collect();
    let (head, close) = (apply(head), ")".repeat(depth));
    format!(
        "(assert (forall ({variables}) {lets}(=> (and true {body} {premises}) {head}){close}))\n"
    )
}

#[derive(Debug)]
pub enum Sexp<'a> {
    Atom(&'a str),
    List(Vec<Sexp<'a>>),
}

impl<'a> Sexp<'a> {
    /// The first expression of `text`.
    pub fn parse(mut text: &'a str) -> Option<Sexp<'a>> {
        let mut open: Vec<Vec<Sexp>> = Vec::new();
        loop {
            text = text.trim_start();
            let length = text.find(|it: char| it == '(' || it == ')' || it.is_whitespace());
            let token;
            (token, text) = text.split_at_checked(length.unwrap_or(text.len()).max(1))?;
            let whole = match token {
                "(" => {
                    open.push(Vec::new());
                    continue;
                }
                ")" => Sexp::List(open.pop()?),
                atom => Sexp::Atom(atom),
            };
            match open.last_mut() {
                Some(list) => list.push(whole),
                None => return Some(whole),
            }
        }
    }

    pub fn parts(&self) -> &[Sexp<'a>] {
        match self {
            Sexp::List(parts) => parts,
            Sexp::Atom(_) => &[],
        }
    }

    pub fn atom(&self) -> Option<&'a str> {
        match self {
            Sexp::Atom(atom) => Some(atom),
            Sexp::List(_) => None,
        }
    }

    /// `None` for what terms cannot say, such as a quantifier.
    pub fn term(&self, names: &mut Vec<(&'a str, Term)>) -> Option<Term> {
        if let Sexp::Atom(atom) = self {
            let named = names.iter().rev().find(|(name, _)| name == atom);
            return named
                .map(|(_, term)| *term)
                .or_else(|| atom.parse().ok().map(Term::bool))
                .or_else(|| atom.parse::<BigInt>().ok().map(Term::int));
        }
        let (operator, operands) = self.parts().split_first()?;
        if let ("let", [bindings, body]) = (operator.atom()?, operands) {
            let bind = |binding: &Sexp<'a>| match binding.parts() {
                [name, value] => Some((name.atom()?, value.term(names)?)),
                _ => None,
            };
            let bound: Vec<_> = bindings.parts().iter().map(bind).collect::<Option<_>>()?;
            let outer = names.len();
            names.extend(bound);
            let result = body.term(names);
            names.truncate(outer);
            return result;
        }
        let operands = operands.iter().map(|operand| operand.term(names));
        let args: Vec<Term> = operands.collect::<Option<_>>()?;
        Some(match (operator.atom()?, &args[..]) {
            ("and", _) => Term::all(args),
            ("or", _) => Term::any(args),
            ("+", _) => Term::sum(args),
            ("*", _) => args.into_iter().fold(Term::ONE, |product, it| product * it),
            ("not", &[a]) => !a,
            ("-", &[a]) => Term::ZERO - a,
            ("-", &[a, b]) => a - b,
            ("=>", &[a, b]) => a.implies(b),
            ("=", &[a, b]) => a.equals(b),
            ("<=", &[a, b]) => a.at_most(b),
            (">=", &[a, b]) => b.at_most(a),
            ("<", &[a, b]) => a.below(b),
            (">", &[a, b]) => b.below(a),
            ("div", &[a, b]) => a.divided_by(b),
            ("mod", &[a, b]) => a.modulo(b),
            ("ite", &[a, b, c]) => a.choose(b, c),
            _ => return None,
        })
    }
}
