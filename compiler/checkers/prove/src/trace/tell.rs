//! A trace in words.

use super::valuation::{address, word};
use super::{Account, Act, Call, Code, Ending, Reply, Trace, Writer, awaited};
use crate::layout;
use crate::logic::{Op, Term, bytes_of};
use crate::model::BALANCE;
use crate::property::Subject;
use crate::run::{Fault, Run};
use alloy_primitives::{Address, hex};
use prisma_ir::spec::Kind;
use prisma_ir::{FieldKind, StepKind, Type};
use std::fmt;

/// Who is who.
pub(super) struct Cast<'a> {
    pub accounts: &'a [Account],
    pub contract: Address,
}

impl Cast<'_> {
    pub fn account(&self, address: Address) -> Option<&Account> {
        self.accounts.iter().find(|it| it.address == address)
    }

    fn name(&self, address: Address) -> String {
        match self.account(address) {
            Some(account) => account.name.clone(),
            None if address == self.contract => "the contract".into(),
            None if address.is_zero() => "the zero address".into(),
            None => address.to_string(),
        }
    }

    /// A constant value, much as the source would write it.
    pub fn shown(&self, value: &[Term], ty: &Type) -> String {
        let list = |parts: &[(Vec<Term>, &Type)]| {
            parts
                .iter()
                .map(|(part, ty)| self.shown(part, ty))
                .collect::<Vec<_>>()
                .join(", ")
        };
        let index = || word(value[0].as_number()).saturating_to::<usize>();
        let parts = || layout::parts(value, ty).unwrap_or_default();
        match ty {
            Type::Address => self.name(address(value[0])),
            Type::Enum(def) => def.variants.get(index()).cloned().unwrap_or_default(),
            Type::Bool => value[0].to_string(),
            Type::Int(_) => value[0].as_int().unwrap_or_default().to_string(),
            Type::FixedBytes(_) | Type::Sealed(_) | Type::Bytes | Type::String => self
                .written(value, ty)
                .unwrap_or_default()
                .replace(if *ty == Type::String { "" } else { "\"" }, ""),
            Type::Array(..) | Type::Vec(_) => format!("[{}]", list(&parts())),
            Type::Struct(_) if let Some(variant) = ty.variants().get(index()) => {
                match &parts()[variant.members.clone()] {
                    [] => variant.name.clone(),
                    fields => format!("{}({})", variant.name, list(fields)),
                }
            }
            Type::Tuple(_) | Type::Struct(_) => format!("({})", list(&parts())),
            Type::Map(key, _) => {
                let (mut keys, mut entries) = (Vec::new(), Vec::new());
                for mut table in value.iter().map(|it| it.node()) {
                    while table.op == Op::Store {
                        keys.push(table.args[1]);
                        table = table.args[0].node();
                    }
                }
                keys.sort();
                keys.dedup();
                let element = ty.element().expect("it is a map");
                for each in keys {
                    let entry = self.shown(&layout::element(value, ty, each), element);
                    let each = if **key == Type::Bool {
                        !each.is_zero()
                    } else {
                        each
                    };
                    if entry != self.shown(&layout::zero(element), element) {
                        entries.push(format!("{}: {entry}", self.shown(&[each], key.key_word())));
                    }
                }
                format!("{{{}}}", entries.join(", "))
            }
        }
    }

    fn call(&self, f: &mut fmt::Formatter<'_>, call: &Call, indent: usize) -> fmt::Result {
        let arguments = call.arguments[0].join(", ");
        let verb = if indent == 0 { "sends" } else { "calls back" };
        write!(f, "{} ", self.name(call.from))?;
        match &call.function {
            None => write!(
                f,
                "deploys the contract{}",
                if arguments.is_empty() {
                    arguments
                } else {
                    format!(" with ({arguments})")
                }
            )?,
            Some(function) => write!(f, "{verb} {}({arguments})", function.name)?,
        }
        if !call.value.is_zero() {
            write!(f, ", paying {} wei", call.value)?;
        }
        let mut burners: Vec<String> = call.burners().into_iter().map(|it| self.name(it)).collect();
        burners.sort();
        burners.dedup();
        match (call.is_possible, call.succeeds) {
            (true, false) if !burners.is_empty() => {
                let burners = burners.join(" or ");
                return writeln!(
                    f,
                    ". It runs out of gas, as each call to {burners} burns all that it gets."
                );
            }
            (false, _) => writeln!(
                f,
                ". That cannot be sent: the Ether is lacking, or a value is out of range."
            )?,
            (_, false) => writeln!(f, ". It reverts.")?,
            (_, true) => writeln!(f, ".")?,
        }
        call.replies
            .iter()
            .try_for_each(|reply| self.reply(f, reply, indent + 5))
    }

    fn reply(&self, f: &mut fmt::Formatter<'_>, reply: &Reply, indent: usize) -> fmt::Result {
        let to = self.name(reply.to);
        match &reply.function {
            None => write!(
                f,
                "{:indent$}The contract pays {to} {} wei",
                "", reply.amount
            )?,
            Some((name, _)) if reply.amount.is_zero() => {
                write!(f, "{:indent$}The contract calls {name} of {to}", "")?
            }
            Some((name, _)) => write!(
                f,
                "{:indent$}The contract calls {name} of {to} with {} wei",
                "", reply.amount
            )?,
        }
        match &reply.shown_answer {
            _ if !reply.accepts => writeln!(f, ", who refuses.")?,
            Some(answer) => writeln!(f, ", who answers {answer}.")?,
            None => writeln!(f, ".")?,
        }
        if let Some((receiver, amount)) = reply.gift {
            writeln!(
                f,
                "{:indent$}  {to} forces {amount} wei on {}.",
                "",
                self.name(receiver)
            )?;
        }
        reply.calls.iter().try_for_each(|call| {
            write!(f, "{:indent$}  ", "")?;
            self.call(f, call, indent)
        })
    }
}

impl Trace {
    pub(super) fn cast(&self) -> Cast<'_> {
        Cast {
            accounts: &self.accounts,
            contract: self.contract,
        }
    }
}

impl fmt::Display for Trace {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let text = fmt::from_fn(|f| self.tell(f)).to_string();
        let contracts = self
            .accounts
            .iter()
            .filter(|it| it.has_code && text.contains(&it.name));
        let contracts: Vec<&str> = contracts.map(|it| it.name.as_str()).collect();
        match &contracts[..] {
            [] => {}
            [only] => writeln!(f, "{only} is a contract.")?,
            _ => writeln!(f, "{} are contracts.", contracts.join(" and "))?,
        }
        f.write_str(&text)
    }
}

impl Trace {
    /// Whether the account's code changes again before the account has any part in the trace.
    fn is_overtaken(&self, account: Address, position: usize) -> bool {
        let (cast, name) = (self.cast(), self.cast().name(account));
        let next = self.acts[position + 1..].iter().find(|act| match act {
            Act::Code(other, _) => *other == account,
            Act::Transaction(it) => fmt::from_fn(|f| cast.call(f, &it.call, 0))
                .to_string()
                .contains(&name),
            _ => false,
        });
        matches!(next, Some(Act::Code(_, Code::Present | Code::Unborn)))
    }

    fn tell(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (mut number, mut clock) = (0, None);
        let mut next = |f: &mut fmt::Formatter<'_>| {
            number += 1;
            write!(f, "{number}. ")
        };
        for (position, act) in self.acts.iter().enumerate() {
            match act {
                Act::Clock { now, block } => match clock
                    .replace((*now, *block))
                    .map(|it| (now - it.0, block - it.1))
                {
                    None if *now != crate::run::START_TIME => writeln!(f, "The time is {now}.")?,
                    None | Some((0, 0)) => {}
                    Some((seconds, 0)) => {
                        next(f).and_then(|()| writeln!(f, "The time moves on by {seconds} s."))?
                    }
                    Some((seconds, blocks)) => next(f).and_then(|()| {
                        writeln!(
                            f,
                            "The time moves on by {seconds} s, and the block number by {blocks}."
                        )
                    })?,
                },
                Act::Forced(amount) => next(f).and_then(|()| {
                    writeln!(f, "Someone forces {amount} wei in, without a call.")
                })?,
                Act::Code(account, _) if self.is_overtaken(*account, position) => {}
                Act::Code(account, code) => {
                    let signs = self.cast().account(*account).is_some_and(|it| it.signs);
                    let change = match code {
                        Code::None => "has no code any more",
                        Code::Present if signs => {
                            "delegates to a contract (EIP-7702), and so has code"
                        }
                        Code::Present => "has code from now on",
                        Code::Unborn => {
                            "is a contract that calls from its constructor, and so has no code yet"
                        }
                    };
                    writeln!(f, "{} {change}.", self.cast().name(*account))?
                }
                Act::Transaction(transaction) => {
                    next(f).and_then(|()| self.cast().call(f, &transaction.call, 0))?
                }
                Act::Remark(text) => writeln!(f, "{text}")?,
            }
        }
        self.ending
            .iter()
            .try_for_each(|line| writeln!(f, "{line}"))
    }
}

impl Writer<'_> {
    /// Where a rule takes over.
    pub(super) fn introduction(&mut self, ending: &Ending) -> Option<String> {
        let is_rule =
            matches!(ending.subject, Subject::Stated(property) if property.kind == Kind::Rule);
        is_rule.then(|| format!("The rule starts here{}.", self.parameters(ending)))
    }

    fn parameters(&mut self, ending: &Ending) -> String {
        let Subject::Stated(property) = ending.subject else {
            return String::new();
        };
        let function = self.model.program.function(property.function);
        let tuple = Type::Tuple(function.parameter_types().cloned().collect());
        let values =
            layout::parts(&self.values.all(&ending.parameters), &tuple).unwrap_or_default();
        let named = function
            .locals
            .iter()
            .zip(values)
            .map(|(local, (value, ty))| {
                format!("{} = {}", local.name, self.cast().shown(&value, ty))
            });
        let named: Vec<String> = named.collect();
        if named.is_empty() {
            String::new()
        } else {
            format!(", with {}", named.join(", "))
        }
    }

    pub(super) fn conclusion(&mut self, ending: &Ending, slots: &[Term]) -> Vec<String> {
        let model = self.model;
        let fields = model
            .program
            .fields
            .iter()
            .zip(&model.fields)
            .filter(|it| it.0.kind == FieldKind::Declared);
        let fields = fields.map(|(field, range)| {
            format!(
                ", {} = {}",
                field.name,
                self.cast().shown(&slots[range.clone()], &field.ty)
            )
        });
        let state = format!(
            "Now balance() = {}{}.",
            slots[BALANCE],
            fields.collect::<String>()
        );
        let mut failed = |fault: Fault| {
            let mut notes = self
                .log
                .faults
                .iter()
                .filter(|it| it.0 == fault)
                .map(|it| &it.1);
            notes
                .find(|it| self.values.holds(it.when))
                .map(|it| format!("Line {}: {}.", model.line(it.at), it.what))
        };
        let verdict = match ending.subject {
            Subject::Never(fault) => return Vec::from_iter(failed(fault)),
            Subject::Stated(property) if property.kind == Kind::Rule => failed(Fault::Claim).unwrap_or("The rule's own code reverts.".into()),
            Subject::Stated(_) => format!("The invariant does not hold{}.", self.parameters(ending)),
            Subject::NoEtherLeft => "The solver has shown that no calls, by anyone and after any wait, pay any of it out.".into(),
            Subject::NoHostage => self.hostage(ending, slots),
        };
        vec![state, verdict]
    }

    fn hostage(&mut self, ending: &Ending, slots: &[Term]) -> String {
        let model = self.model;
        let party = address(self.values.of(ending.parameters[0]));
        let (id, shown) = match model.has_instances() {
            true => (
                self.values.of(ending.parameters[2]),
                "end it or have it pay, and that no three lower the balance",
            ),
            false => (Term::ZERO, "end it or lower the balance"),
        };
        let steps = awaited(model, Run::still(model, slots).phase(id));
        let (settle, steps): (Vec<_>, Vec<_>) = (steps.iter())
            .map(|it| &model.program.steps[it.0])
            .partition(|it| it.kind == StepKind::Settle);
        let steps: Vec<&str> = steps.iter().map(|it| it.abi_name.as_str()).collect();
        let who = match id {
            Term::ZERO => "The protocol".to_owned(),
            _ => format!("Instance {id}"),
        };
        let (place, unsigned) = match settle.is_empty() {
            true => ("", ""),
            false => (" in a channel", " and without a signed log"),
        };
        format!(
            "{who} waits for {}{place}. If {} goes silent, and refuses every call and burns its gas, it never ends:\n\
             the solver has shown that no calls by others, after any wait{unsigned}, {shown}.",
            steps.join(" or "),
            self.cast().name(party)
        )
    }
}

impl Cast<'_> {
    /// A constant value, as `study.toml` writes it.
    pub fn written(&self, value: &[Term], ty: &Type) -> Option<String> {
        Some(match ty {
            Type::Bool => value[0].to_string(),
            Type::Int(_) | Type::Enum(_) => match value[0].as_int()? {
                number if number.bits() < 63 => number.to_string(),
                number => format!("\"{number}\""),
            },
            Type::Address => self.reference(address(value[0])),
            Type::FixedBytes(length) => quoted_hex(
                &layout::word_of(value[0], ty)?.to_be_bytes::<32>()[..usize::from(*length)],
            ),
            Type::Bytes => quoted_hex(&bytes_of(value[0])?),
            Type::Sealed(_) => return None,
            Type::String => {
                serde_json::Value::from(String::from_utf8_lossy(&bytes_of(value[0])?)).to_string()
            }
            Type::Array(..) | Type::Vec(_) | Type::Tuple(_) | Type::Struct(_) | Type::Map(..) => {
                let parts: Option<Vec<String>> = layout::parts(value, ty)?
                    .iter()
                    .map(|(part, ty)| self.written(part, ty))
                    .collect();
                format!("[{}]", parts?.join(", "))
            }
        })
    }

    pub fn reference(&self, address: Address) -> String {
        match self.account(address) {
            Some(account) if !account.name.starts_with("0x") => format!("\"@{}\"", account.name),
            None if address == self.contract => "\"@contract\"".into(),
            _ => quoted_hex(address.as_slice()),
        }
    }
}

pub(super) fn quoted_hex(bytes: &[u8]) -> String {
    format!("\"{}\"", hex::encode_prefixed(bytes))
}
