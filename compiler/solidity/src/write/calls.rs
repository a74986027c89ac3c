//! Encodings, events and calls to other contracts: all that goes through the ABI's encoding.

use super::function::Body;
use super::{File, braces, list};
use crate::declarable::{MAX_ARGUMENTS, can_call, is_spread, is_too_deep, static_words};
use crate::lent::results;
use crate::names;

use alloy_primitives::Selector;
use prisma_ir::{EventId, Expr, ExprKind, ExternalCall, Type, abi};
use prisma_middle::analysis::Keeping;

pub struct Interface {
    source_name: String,
    pub name: String,
    /// The name and the declaration of each method that is called.
    methods: Vec<(String, String)>,
}

impl Interface {
    pub fn declaration(&self) -> String {
        let methods: Vec<String> = self
            .methods
            .iter()
            .map(|(_, declaration)| declaration.clone())
            .collect();
        format!("interface {} {}", self.name, braces(&methods))
    }
}

impl Body<'_, '_> {
    pub fn encode_packed(&mut self, arguments: &[Expr]) -> String {
        let part = |part: &Expr| match part.kind {
            ExprKind::Bytes(_) => self.expr(part),
            _ => self.exact(part),
        };
        let mut parts: Vec<String> = arguments.iter().map(part).collect();
        // Each argument of varying size takes another slot in solc's encoder.
        let varying = arguments
            .iter()
            .filter(|argument| argument.ty.is_dynamic())
            .count();
        let most = if varying > 3 { 4 } else { MAX_ARGUMENTS };
        while parts.len() > most {
            let first = list(parts.drain(..most));
            parts.insert(0, format!("abi.encodePacked({first})"));
        }
        format!("abi.encodePacked({})", list(parts))
    }

    /// The data of a call, or of an error.
    pub fn encode_with(&mut self, selector: Selector, values: &[Expr]) -> String {
        format!(
            "abi.encodePacked(bytes4({selector}), {})",
            self.encode(values)
        )
    }

    pub fn encode(&mut self, values: &[Expr]) -> String {
        let is_deep = values.iter().any(|value| is_too_deep(&value.ty));
        if values.len() <= MAX_ARGUMENTS && !is_deep {
            return format!(
                "abi.encode({})",
                list(values.iter().map(|value| self.exact(value)))
            );
        }
        let tuple = Type::Tuple(values.iter().map(|value| value.ty.clone()).collect());
        let value = self.aggregate(&tuple, values, Keeping::Borrowed);
        if is_deep {
            return self.file.encode_by_level(&value, &tuple);
        }
        let encoded = format!("abi.encode({value})");
        if tuple.is_dynamic() {
            format!("{}({encoded})", self.file.without_offset())
        } else {
            encoded
        }
    }

    /// The arguments of an event or error.
    pub fn members(&mut self, arguments: &[Expr]) -> String {
        list(arguments.iter().map(|argument| match argument.kind {
            ExprKind::Bytes(_) => self.exact(argument),
            _ => self.expr(argument),
        }))
    }

    pub fn emit(&mut self, id: EventId, arguments: &[Expr]) -> String {
        let event = &self.file.program.events[id.0];
        if self.file.declared_events[id.0] {
            return format!("emit {}({});", event.name, self.members(arguments));
        }
        let (mut topics, mut data) = (vec![abi::event_topic(event).to_string()], Vec::new());
        for (member, argument) in event.members.iter().zip(arguments) {
            match (member.indexed, argument.ty.is_word()) {
                (false, _) => data.push(argument.clone()),
                (true, true) => topics.push(format!(
                    "abi.decode(abi.encode({}), (bytes32))",
                    self.exact(argument)
                )),
                (true, false) => topics.push(format!("keccak256(bytes({}))", self.exact(argument))),
            }
        }
        format!(
            "// {}\n{}({}, {});",
            event.name,
            self.file.logger(topics.len()),
            self.encode(&data),
            list(topics)
        )
    }

    pub fn external(&mut self, call: &ExternalCall, returns: &Type) -> String {
        if !can_call(call, returns) {
            return self.encoded_call(call, returns);
        }
        let callee = format!(
            "{}({}).{}",
            self.file.interface(call, returns),
            self.expr(&call.target),
            call.abi_name
        );
        let amount = call
            .amount
            .as_ref()
            .map(|amount| format!("{{value: {}}}", self.expr(amount)));
        let text = format!(
            "{callee}{}({})",
            amount.unwrap_or_default(),
            self.arguments(&call.arguments)
        );
        if is_spread(returns) {
            text
        } else {
            self.file.checked(text, returns)
        }
    }

    fn encoded_call(&mut self, call: &ExternalCall, returns: &Type) -> String {
        let selector = abi::selector(
            &call.abi_name,
            call.arguments.iter().map(|argument| &argument.ty),
        );
        let mut arguments = vec![self.expr(&call.target)];
        if !call.view {
            arguments.push(
                call.amount
                    .as_ref()
                    .map_or("0".to_owned(), |amount| self.expr(amount)),
            );
        }
        arguments.push(self.encode_with(selector, &call.arguments));
        arguments.push(
            static_words(returns).map_or("type(uint256).max".to_owned(), |words| {
                (32 * words).to_string()
            }),
        );
        let answer = format!("{}({})", self.file.caller(call.view), list(arguments));
        if returns.is_unit() {
            answer
        } else {
            self.file.decoded(&answer, returns)
        }
    }
}

impl File<'_> {
    /// The value whose `spread()` some bytes encode.
    pub fn decoded(&mut self, bytes: &str, ty: &Type) -> String {
        let tuple = Type::Tuple(ty.spread().into());
        match ty {
            Type::Tuple(_) => format!("{}({bytes})", self.decoder(&tuple)),
            _ if ty.is_word() => {
                let decoded = format!("abi.decode({bytes}, ({}))", self.ty(ty));
                self.checked(decoded, ty)
            }
            _ => format!(
                "{}({bytes}).{}",
                self.decoder(&tuple),
                self.member(&tuple, 0)
            ),
        }
    }

    /// The name of an interface that declares the method as this call uses it. It has no overload,
    /// which solc could find to suit the same arguments.
    fn interface(&mut self, call: &ExternalCall, returns: &Type) -> String {
        let parameters = list(
            call.arguments
                .iter()
                .map(|argument| self.located(&argument.ty, "calldata")),
        );
        let mutability = if call.view {
            " view"
        } else if call.amount.is_some() {
            " payable"
        } else {
            ""
        };
        let declaration = format!(
            "function {}({parameters}) external{mutability}{};",
            call.abi_name,
            self.returns(&results(returns))
        );
        let method = (call.abi_name.clone(), declaration);
        let admits = |interface: &Interface| {
            interface.source_name == call.interface
                && interface
                    .methods
                    .iter()
                    .all(|other| other.0 != method.0 || *other == method)
        };
        let position = self.interfaces.iter().position(admits).unwrap_or_else(|| {
            let name = self
                .scope
                .claim(&format!("I{}", names::type_name(&call.interface)));
            self.interfaces.push(Interface {
                source_name: call.interface.clone(),
                name,
                methods: Vec::new(),
            });
            self.interfaces.len() - 1
        });
        let interface = &mut self.interfaces[position];
        if !interface.methods.contains(&method) {
            interface.methods.push(method);
        }
        interface.name.clone()
    }
}
