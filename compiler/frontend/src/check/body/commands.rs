//! What only a `#[spec]` can write.

use super::inference::{Class, Ty};
use super::places::Located;
use super::{Body, Typed};
use crate::check::names::Item;
use crate::syntax::{bare, name_of, segments_of};
use prisma_ir::spec::{Command, Target};
use prisma_ir::{Expr, ExprKind, Failure, Function, Origin, Stmt, StructType, Type};
use prisma_source::Span;
use std::sync::Arc;
use syn::spanned::Spanned;

const FUNCTIONS: [&str; 11] = [
    "assume", "tx", "any_tx", "any_txs", "wait", "sent_to", "awaiting", "ended", "sender", "value",
    "origin",
];

impl Body<'_, '_> {
    pub(super) fn is_spec(&self) -> bool {
        self.signature
            .is_some_and(|it| self.checker.spec.functions.contains(&it.id))
    }

    /// Lets the prover name the line of an assertion.
    pub(super) fn located(&mut self, at: &dyn Spanned, assertion: Typed) -> Typed {
        if !self.is_spec() {
            return assertion;
        }
        let mark = self.command(
            Command::At(Span::new(self.scope.file, at.span())),
            Vec::new(),
            Type::unit(),
        );
        Typed {
            expr: Expr::block(vec![Stmt::Eval(mark)], assertion.expr),
            ..assertion
        }
    }

    /// `None` if it is ordinary contract code. The inner `None` is an error.
    pub(super) fn spec_call(&mut self, call: &syn::ExprCall) -> Option<Option<Typed>> {
        self.is_spec().then_some(())?;
        if let syn::Expr::Path(path) = bare(&call.func)
            && let [owner, name] = &segments_of(&path.path)[..]
            && (owner == "Self" || *owner == self.checker.program.name)
        {
            return self.helper_call(&call.func, name, &call.args);
        }
        let name = FUNCTIONS
            .into_iter()
            .find(|it| self.is_builtin(&call.func, it))?;
        let (command, parameters, result) = match name {
            "assume" => (Command::Assume, vec![Type::Bool], Type::unit()),
            "any_tx" => (Command::AnyTx, vec![Type::Address], transaction_type()),
            "any_txs" => (Command::AnyTxs, Vec::new(), Type::unit()),
            "wait" => (Command::Wait, vec![Type::U256; 2], Type::unit()),
            "sent_to" => (Command::SentTo, vec![Type::Address], Type::U256),
            "ended" => (Command::Ended, Vec::new(), Type::Bool),
            "awaiting" => return Some(self.awaiting(call)),
            "tx" => {
                return Some(self.fail(
                    call,
                    "this transaction goes to no function",
                    "write `tx(from, wei).name(..)`",
                ));
            }
            _ => {
                return Some(self.fail(
                    call,
                    format!("a spec has no `{name}()`"),
                    "take an address or an amount as a parameter",
                ));
            }
        };
        let arguments = self.arguments(&call.func, &call.args, &parameters);
        Some(arguments.map(|it| self.command(command, it, result).into()))
    }

    /// Likewise.
    pub(super) fn spec_method(&mut self, call: &syn::ExprMethodCall) -> Option<Option<Typed>> {
        self.is_spec().then_some(())?;
        let name = name_of(&call.method);
        match bare(&call.receiver) {
            syn::Expr::Call(tx) if self.is_builtin(&tx.func, "tx") => Some(self.send(tx, call)),
            receiver if self.is_split_self(receiver) => {
                self.helper_call(&call.method, &name, &call.args)
            }
            receiver @ (syn::Expr::Field(_) | syn::Expr::Index(_)) if name == "sum" => {
                self.sum(call, receiver)
            }
            receiver if name == "is" => {
                let sent = self.value(receiver);
                (self.inference.known(&sent.ty) == Some(transaction_type()))
                    .then(|| self.is(call, sent.expr))
            }
            _ => None,
        }
    }

    fn helper_call(
        &mut self,
        at: &dyn Spanned,
        name: &str,
        written: &super::aggregates::Arguments,
    ) -> Option<Option<Typed>> {
        let declarations = self.checker.declarations;
        let function = declarations.spec_function(self.scope.module, name)?;
        if declarations[self.scope.owner?].items.contains_key(name) {
            return None;
        }
        Some(self.checker.signature(function).and_then(|signature| {
            let arguments = self.arguments(at, written, &signature.parameters)?;
            Some(
                Expr::new(
                    ExprKind::Call(signature.id, arguments),
                    signature.returns.clone(),
                )
                .into(),
            )
        }))
    }

    fn send(&mut self, tx: &syn::ExprCall, call: &syn::ExprMethodCall) -> Option<Typed> {
        let mut arguments = self.arguments(&tx.func, &tx.args, &[Type::Address, Type::U256])?;
        let (target, parameters) = self.recipient(&call.method, &name_of(&call.method))?;
        arguments.extend(self.arguments(&call.method, &call.args, &parameters)?);
        Some(
            self.command(Command::Send(target), arguments, Type::Bool)
                .into(),
        )
    }

    fn is(&mut self, call: &syn::ExprMethodCall, sent: Expr) -> Option<Typed> {
        let [written] = self.exactly(&call.method, &call.args, "\"name\"")?;
        let name = self.fixed_text(written, "the name of a function")?;
        let (target, _) = self.recipient(written, &name)?;
        Some(
            self.command(Command::Is(target), vec![sent], Type::Bool)
                .into(),
        )
    }

    fn awaiting(&mut self, call: &syn::ExprCall) -> Option<Typed> {
        let [written] = self.exactly(&call.func, &call.args, "\"step\"")?;
        let name = self.fixed_text(written, "the name of a step")?;
        let Some((step, _)) = self.step_named(&name) else {
            let steps = self.checker.program.steps.iter().map(|it| &it.abi_name);
            let help = self
                .checker
                .errors
                .suggest(&name, steps, "name it as its await does");
            return self.fail(written, format!("the protocol has no step `{name}`"), help);
        };
        Some(
            self.command(Command::Awaiting(step), Vec::new(), Type::Bool)
                .into(),
        )
    }

    /// Its name in the ABI, and its parameters.
    fn step_named(&self, name: &str) -> Option<(String, Vec<Type>)> {
        let abi_name = self.checker.default_abi_name(self.scope, name);
        let step = self
            .checker
            .program
            .steps
            .iter()
            .find(|it| it.abi_name == abi_name)?;
        Some((abi_name, step.message.spread()))
    }

    /// The step or `#[cross]` function of this name, and its parameters.
    fn recipient(&mut self, at: &dyn Spanned, name: &str) -> Option<(Target, Vec<Type>)> {
        let declarations = self.checker.declarations;
        let items = &declarations[self.scope.owner?].items;
        let crossing = |item: &Item| match *item {
            Item::Function(function) if declarations[function].cross => Some(function),
            _ => None,
        };
        if let Some(function) = items.get(name).and_then(crossing) {
            let signature = self.checker.signature(function)?;
            let is_fallback = self
                .checker
                .program
                .fallback
                .as_ref()
                .is_some_and(|it| it.function == signature.id);
            let parameters = if is_fallback {
                vec![Type::Bytes]
            } else {
                signature.parameters.clone()
            };
            return Some((Target::Function(signature.id), parameters));
        }
        if let Some((step, parameters)) = self.step_named(name) {
            return Some((Target::Step(step), parameters));
        }
        let functions = items
            .iter()
            .filter(|it| crossing(it.1).is_some())
            .map(|it| it.0);
        let known = functions.chain(self.checker.program.steps.iter().map(|it| &it.abi_name));
        let help = self
            .checker
            .errors
            .suggest(name, known, "only those can be sent a transaction");
        self.fail(
            at,
            format!("there is no step or `#[cross]` function `{name}`"),
            help,
        )
    }

    /// The sum of unsigned values takes its type from the context.
    fn sum(&mut self, call: &syn::ExprMethodCall, map: &syn::Expr) -> Option<Option<Typed>> {
        let Some(operand) = self.operand(map) else {
            return Some(None);
        };
        let Some(ref ty @ Type::Map(_, ref element)) = self.inference.known(operand.ty()) else {
            return None;
        };
        let result = match element.as_int() {
            Some(int) if int.signed => Ty::Known((**element).clone()),
            Some(_) => self.fresh(call, Class::Integer),
            None => {
                return Some(self.fail(
                    call,
                    format!("a map of `{element}` has no sum"),
                    "only maps of integers have",
                ));
            }
        };
        Some(self.exactly(&call.method, &call.args, "").map(|[]| {
            let Located { setup, place, .. } = self.locate(operand);
            let sum = self.command(
                Command::Sum,
                vec![Expr::read(place, ty.clone())],
                self.lower(&result),
            );
            Typed {
                expr: Expr::block(setup, sum),
                ty: result,
            }
        }))
    }

    fn command(&mut self, command: Command, arguments: Vec<Expr>, returns: Type) -> Expr {
        let (program, commands) = (&mut self.checker.program, &mut self.checker.spec.commands);
        let known = commands.iter().find(|it| *it.1 == command).map(|it| *it.0);
        let id = known.unwrap_or_else(|| {
            program.add_function(Function {
                name: String::new(),
                parameters: 0,
                locals: Vec::new(),
                returns: returns.clone(),
                body: vec![Stmt::revert(Failure::Empty)],
                origin: Origin::Generated,
                span: program.span,
            })
        });
        commands.insert(id, command);
        Expr::new(ExprKind::Call(id, arguments), returns)
    }
}

/// What `any_tx` gives. No field can have the name of its second member.
fn transaction_type() -> Type {
    Type::Struct(Arc::new(StructType {
        module: String::new(),
        name: "Transaction".into(),
        members: vec![("ok".into(), Type::Bool), ("is(..)".into(), Type::U256)],
        variants: Vec::new(),
    }))
}
