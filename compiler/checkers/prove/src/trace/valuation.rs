//! From the solver's numbers to real addresses, hashes and signatures.

use super::Account;
use crate::layout::{self, Leaf, Role, Value};
use crate::logic::{Function, Op, Term, bytes_number};
use crate::model::{CODE, Model, World};
use crate::run::{Event, Log};
use crate::solver::{Answer, Query};
use alloy_primitives::map::HashMap;
use alloy_primitives::{Address, B256, Signature, U256, keccak256};
use k256::ecdsa::SigningKey;
use prisma_ir::Type;
use std::collections::BTreeSet;

const NAMES: [&str; 10] = [
    "alice", "bob", "carol", "dave", "erin", "frank", "grace", "heidi", "ivan", "judy",
];
const LONGEST_BYTES: usize = 4096;
/// How deep hashes of hashes are followed.
const DEEPEST: usize = 16;

/// The constants that the solver has found for the unknowns of a query.
#[derive(Clone)]
pub struct Solution {
    /// By variable and keys.
    entries: HashMap<Term, Vec<(Value, Term)>>,
    /// Each with its arguments and its result.
    applications: Vec<(Term, Value, Term)>,
}

impl Solution {
    pub fn read(query: &mut Query) -> Answer<Solution> {
        let operands = |term: &Term| term.as_read().map_or(term.node().args.clone(), |it| it.1);
        let unknowns = query.facts.unknowns.clone();
        let asked: Value = unknowns
            .iter()
            .flat_map(|it| [vec![*it], operands(it)].concat())
            .collect();
        let mut values = query.values(&asked)?.into_iter();
        let mut solution = Solution {
            entries: HashMap::default(),
            applications: Vec::new(),
        };
        for term in unknowns {
            let mut all: Value = values.by_ref().take(1 + operands(&term).len()).collect();
            let value = all.remove(0);
            match term.node().op {
                Op::Apply(_) => solution.applications.push((term, all, value)),
                _ => solution
                    .entries
                    .entry(term.as_read().map_or(term, |it| it.0))
                    .or_default()
                    .push((all, value)),
            }
        }
        Ok(solution)
    }

    fn entry(&self, variable: Term, keys: &[Term]) -> Option<Term> {
        self.entries
            .get(&variable)?
            .iter()
            .find(|it| it.0 == keys)
            .map(|it| it.1)
    }

    fn find(
        &self,
        test: impl Fn(&Function, &[Term], Term) -> bool,
    ) -> Option<(Function, Value, Term)> {
        self.applications
            .iter()
            .find_map(|(term, args, value)| match &term.node().op {
                Op::Apply(function) if test(function, args, *value) => {
                    Some((function.clone(), args.clone(), *value))
                }
                _ => None,
            })
    }
}

/// Works terms out. The solver only knows which addresses and hashes are equal, so real ones take
/// their place, and every function is really computed.
pub struct Valuation {
    solution: Solution,
    known: HashMap<Term, Term>,
    /// Without it, the solver's numbers stay as they are.
    roles: Option<Roles>,
    /// The solver's number for each address, and the real one.
    addresses: Vec<(Term, Term)>,
    pub accounts: Vec<Account>,
}

/// What the accounts are, by the solver's numbers.
struct Roles {
    /// Those that have code all the time, and sign nothing.
    contracts: BTreeSet<Term>,
    signers: BTreeSet<Term>,
}

impl Roles {
    fn new(model: &Model, log: &Log, plain: &mut Valuation) -> Roles {
        let (mut worlds, mut signers) = (Vec::new(), BTreeSet::new());
        for event in &log.events {
            if let Event::Transaction { calls, before, .. } = event
                && let Some(call) = calls.iter().find(|it| plain.holds(it.when))
            {
                worlds.push(before);
                signers.insert(plain.of(call.message.origin));
            }
        }
        let first = worlds
            .first()
            .and_then(|it| plain.solution.entries.get(&it.slots[CODE]));
        let mut contracts: BTreeSet<Term> = first.into_iter().flatten().map(|it| it.0[0]).collect();
        contracts.retain(|&it| {
            let has_code =
                |world: &&World| model.runs_code(&world.slots, it) & !world.unborn.select(it);
            let is_changed = log
                .changes_of_code
                .iter()
                .map(|(when, account)| *when & account.equals(it));
            !signers.contains(&it)
                && plain.holds(Term::all(worlds.iter().map(has_code)) & !Term::any(is_changed))
        });
        Roles { contracts, signers }
    }

    fn account(&self, value: Term, name: String, address: Address) -> Account {
        Account {
            name,
            address,
            has_code: self.contracts.contains(&value),
            is_helper: false,
            signs: self.signers.contains(&value),
        }
    }
}

impl Valuation {
    pub fn abstractly(solution: Solution) -> Valuation {
        Valuation {
            solution,
            known: HashMap::default(),
            roles: None,
            addresses: vec![(Term::ZERO, Term::ZERO)],
            accounts: Vec::new(),
        }
    }

    /// For a run that starts with the deployment.
    pub fn really(model: &Model, log: &Log, solution: Solution) -> Valuation {
        let mut plain = Valuation::abstractly(solution.clone());
        let mut values = Valuation {
            roles: Some(Roles::new(model, log, &mut plain)),
            ..Valuation::abstractly(solution)
        };
        values
            .addresses
            .extend(model.address_literals().map(|it| (it, it)));
        // The senders get the first names, in their order.
        let calls = log.events.iter().flat_map(|event| match event {
            Event::Transaction { calls, .. } => &calls[..],
            Event::Forced { .. } => &[],
        });
        let this = plain.of(model.this);
        let sent: Value = calls
            .filter(|it| plain.holds(it.when))
            .map(|it| it.message.from)
            .collect();
        let mut senders = plain.all(&sent);
        senders.retain(|it| *it != this);
        let senders: Value = senders.iter().map(|it| values.account(*it)).collect();
        let literals: BTreeSet<Term> = values
            .addresses
            .iter()
            .filter(|it| it.0 == it.1 && it.0 != Term::ZERO)
            .map(|it| it.0)
            .collect();
        for literal in literals {
            let (name, roles) = (address(literal).to_string(), values.roles.as_ref());
            values
                .accounts
                .extend(roles.map(|it| it.account(literal, name, address(literal))));
        }
        let deployer = senders.first().copied().unwrap_or(Term::ZERO);
        let contract = number(address(deployer).create(0).into_word());
        values.addresses.extend(
            values
                .solution
                .entry(model.this, &[])
                .map(|it| (it, contract)),
        );
        values
    }

    pub fn all(&mut self, terms: &[Term]) -> Value {
        terms.iter().map(|it| self.of(*it)).collect()
    }

    pub fn holds(&mut self, condition: Term) -> bool {
        self.of(condition) == Term::TRUE
    }

    /// A constant, or a table of them.
    pub fn of(&mut self, term: Term) -> Term {
        if let Some(known) = self.known.get(&term) {
            return *known;
        }
        let node = term.node();
        let value = match (&node.op, &node.args[..]) {
            (Op::Variable(_), _) => self.variable(term, &[]),
            (Op::Select, _) => {
                let (table, keys) = term.as_read().expect("it is one");
                let keys = self.all(&keys);
                let solvers = |key: &Term| {
                    self.addresses
                        .iter()
                        .find(|it| it.1 == *key)
                        .map_or(*key, |it| it.0)
                };
                let keys: Value = keys.iter().map(solvers).collect();
                self.variable(table, &keys)
            }
            (Op::Choose, &[condition, then, otherwise]) => {
                let chosen = if self.holds(condition) {
                    then
                } else {
                    otherwise
                };
                self.of(chosen)
            }
            (Op::And, parts) => Term::bool(parts.iter().all(|it| self.holds(*it))),
            (Op::Or, parts) => Term::bool(parts.iter().any(|it| self.holds(*it))),
            (Op::Apply(function), args) => function.compute(&self.all(args)).unwrap_or(Term::ZERO),
            (op, args) => Term::build(op, &self.all(args)),
        };
        self.known.insert(term, value);
        value
    }

    /// What it holds at the solver's `keys`, of which there may be too few.
    fn variable(&mut self, term: Term, keys: &[Term]) -> Term {
        let variable = term.as_variable().expect("it is one");
        let rest = variable.keys[keys.len()..].to_vec();
        let mut value = Leaf {
            keys: rest.clone(),
            ..Leaf::new(variable.ty.clone(), Role::Plain)
        }
        .zero();
        let Some(ty) = rest.first() else {
            return self
                .solution
                .entry(term, keys)
                .map_or(value, |it| self.real(it, &variable.ty, 0));
        };
        let entries = self.solution.entries.get(&term).into_iter().flatten();
        let next: Value = entries
            .filter(|it| it.0.starts_with(keys))
            .map(|it| it.0[keys.len()])
            .collect();
        for key in next {
            value = value.store(
                self.real(key, ty, 0),
                self.variable(term, &[keys, &[key]].concat()),
            );
        }
        value
    }

    fn real(&mut self, value: Term, ty: &Type, depth: usize) -> Term {
        let real = match ty {
            _ if self.roles.is_none() || depth > DEEPEST => None,
            Type::Address => Some(self.account(value)),
            Type::Bytes | Type::String => self.bytes(value, depth),
            _ if *ty == Type::B256 || *ty == Type::U256 => self
                .hash(value, depth)
                .or_else(|| self.signature(value, depth)),
            _ => None,
        };
        real.unwrap_or(value)
    }

    /// The addresses are those that a study gives to accounts and helpers of these names.
    fn account(&mut self, value: Term) -> Term {
        if let Some(known) = self.addresses.iter().find(|it| it.0 == value) {
            return known.1;
        }
        let position = self.accounts.len();
        let name = NAMES
            .get(position)
            .map_or(format!("account{}", position + 1), |it| (*it).to_owned());
        let signer = Address::from_private_key(&key(&name));
        let roles = self.roles.as_ref().expect("only real accounts have names");
        let mut account = roles.account(value, name, signer);
        if account.has_code && position > 0 {
            (account.is_helper, account.address) = (true, signer.create(0));
        }
        let address = account.address;
        self.accounts.push(account);
        self.addresses.push((value, number(address.into_word())));
        number(address.into_word())
    }

    fn bytes(&mut self, value: Term, depth: usize) -> Option<Term> {
        let made = self.solution.find(|function, _, result| {
            result == value && matches!(function, Function::Literal(_) | Function::Encode { .. })
        });
        if let Some((function, args, _)) = made.filter(|_| value != Term::ZERO) {
            let types = match &function {
                Function::Encode { types, .. } => layout::leaves(&Type::Tuple(types[..].into())),
                _ => Vec::new(),
            };
            let args: Value = args
                .iter()
                .zip(types)
                .map(|(arg, leaf)| self.real(*arg, &leaf.ty, depth + 1))
                .collect();
            if let Some(bytes) = function.compute(&args) {
                return Some(bytes);
            }
        }
        let small = |term: Term| usize::try_from(term.as_int()?).ok();
        let length = self
            .solution
            .find(|function, args, _| *function == Function::Length && args[0] == value);
        let length = length
            .map_or(Some(if value == Term::ZERO { 0 } else { 4 }), |it| {
                small(it.2)
            })?
            .min(LONGEST_BYTES);
        let letters = keccak256(value.to_string()).0.map(|it| b'a' + it % 26);
        let bytes = (0..length).map(|index| {
            let fixed = self.solution.find(|function, args, _| {
                *function == Function::Byte && args == [value, Term::int(index)]
            });
            fixed
                .and_then(|it| small(it.2))
                .map_or(letters[index % 32], |it| it as u8)
        });
        Some(bytes_number(&bytes.collect::<Vec<u8>>()))
    }

    fn hash(&mut self, value: Term, depth: usize) -> Option<Term> {
        let (function, args, _) = self.solution.find(|function, _, result| {
            result == value && matches!(function, Function::Keccak | Function::Sha256)
        })?;
        function.compute(&[self.real(args[0], &Type::Bytes, depth + 1)])
    }

    /// The `r` or `s` of a signature by the account that the solver has in mind.
    fn signature(&mut self, value: Term, depth: usize) -> Option<Term> {
        let (_, args, signer) = self.solution.find(|function, args, signer| {
            *function == Function::Signer && signer != Term::ZERO && args[2..].contains(&value)
        })?;
        let hash = layout::word_of(self.real(args[0], &Type::B256, depth + 1), &Type::B256)?;
        let signer = address(self.account(signer));
        let name = &self.accounts.iter().find(|it| it.address == signer)?.name;
        let signed = key(name)
            .sign_prehash_recoverable(&hash.to_be_bytes::<32>())
            .ok()?;
        let signature = Signature::from_signature_and_parity(signed.0, signed.1.is_y_odd());
        let mirrored = U256::from_be_slice(&(-*signed.0.s()).to_bytes());
        Some(number(B256::from(
            match signature.v() == (args[1] == Term::int(28)) {
                _ if value == args[2] => signature.r(),
                true => signature.s(),
                false => mirrored,
            },
        )))
    }

    /// The true results of the hashes and bit operations that the solver has made up.
    pub fn corrections(&mut self) -> Term {
        let applications = self.solution.applications.clone();
        let has_inputs = |term: Term| {
            let (_, args, _) = applications.iter().find(|it| it.0 == term)?;
            Some(Term::all(
                term.node()
                    .args
                    .iter()
                    .zip(args)
                    .map(|(arg, value)| arg.equals(*value)),
            ))
        };
        let corrections = applications.iter().filter_map(|(term, args, value)| {
            let (node, inputs) = (term.node(), has_inputs(*term)?);
            Some(match &node.op {
                Op::Apply(function @ Function::Bits(_)) => {
                    inputs.implies(term.equals(function.compute(args)?))
                }
                Op::Apply(Function::Keccak | Function::Sha256) => has_inputs(node.args[0])
                    .unwrap_or(inputs)
                    .implies(term.equals(self.hash(*value, 0)?)),
                _ => return None,
            })
        });
        Term::all(corrections)
    }
}

fn key(name: &str) -> SigningKey {
    SigningKey::from_slice(keccak256(name).as_slice()).expect("all but one hash in 2^127 are keys")
}

pub fn number(word: B256) -> Term {
    layout::word(word.into(), &Type::U256)
}

pub fn word(constant: Term) -> U256 {
    layout::word_of(constant, &Type::U256).unwrap_or_default()
}

pub fn address(constant: Term) -> Address {
    Address::from_word(word(constant).into())
}
