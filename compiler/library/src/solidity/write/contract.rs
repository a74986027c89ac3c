//! The declarations of a file.

use super::function::Body;
use super::{File, braces, list};
use crate::ir::{
    Access, CallGraph, Effects, Entry, Expr, Failure, FieldId, FieldKind, Function, FunctionId,
    LocalId, Mutability, Origin, Place, Program, Root, Stmt, Type,
};
use crate::solidity::Dialect;
use crate::solidity::coverage::is_read_in_full;
use crate::solidity::layout::{mentioned_fields, slots};
use crate::solidity::limits::MOST_ARGUMENTS;
use crate::solidity::names::{self, Scope, is_reserved};
use crate::solidity::ownership::Mutable;
use crate::solidity::prepare::{Prepared, Undeclared};
use crate::solidity::stack::{Home, Homes};
use crate::transform::{Code, Footprints};
use alloy_primitives::{Selector, keccak256};
use std::collections::HashMap;

pub fn file(prepared: &Prepared, homes: &Homes, dialect: Dialect) -> String {
    let program = &prepared.program;
    let graph = CallGraph::new(program);
    let reached = graph.reachable(prepared.roots());
    let mut is_private = reached.clone();
    crate::transform::roots(program).for_each(|root| is_private[root.0] = false);
    let public: HashMap<FieldId, &Entry> = program
        .entries
        .iter()
        .filter_map(|entry| Some((public_field(program, entry)?, entry)))
        .collect();
    let mentioned = mentioned_fields(prepared);

    let mut file = File::new(program, dialect, &reached);
    let name = file.scope.claim(&names::type_name(&program.name));
    for (index, field) in program.fields.iter().enumerate() {
        file.fields.push(match public.get(&FieldId(index)) {
            Some(getter) => getter.abi_name.clone(),
            None if mentioned[index] => file.scope.claim_variant(&names::variable(&field.name)),
            None => String::new(),
        });
    }
    for (function, &is_private) in program.functions.iter().zip(&is_private) {
        let name = is_private.then(|| file.scope.claim_variant(&names::variable(&function.name)));
        file.functions.push(name.unwrap_or_default());
    }

    let mut sections = file.state_variables(prepared, &mentioned, &public);
    sections.push(file.events());
    let write = |file: &mut File, id: FunctionId, head: &str, attributes: &str| {
        let function = program.function(id);
        let is_covered = |index: usize| {
            homes[id.0][index] == Home::Calldata
                && is_read_in_full(program, homes, id, LocalId(index))
        };
        let read_in_full: Option<Vec<bool>> =
            (!is_private[id.0]).then(|| (0..function.parameters).map(is_covered).collect());
        Body::new(file, function, &homes[id.0]).declare(head, attributes, read_in_full.as_deref())
    };
    if let Some(init) = &program.init {
        sections.push(write(
            &mut file,
            init.function,
            "constructor",
            mutability(init),
        ));
    }
    if let Some(receive) = program.receive {
        sections.push(write(&mut file, receive, "receive", " external payable"));
    }
    for entry in program
        .entries
        .iter()
        .filter(|entry| public_field(program, entry).is_none())
    {
        let (head, attributes) = (
            format!("function {}", entry.abi_name),
            format!(" external{}", mutability(entry)),
        );
        sections.push(write(&mut file, entry.function, &head, &attributes));
    }
    sections.extend(file.fallback(&prepared.undeclared));
    for id in (0..program.functions.len())
        .map(FunctionId)
        .filter(|id| is_private[id.0])
    {
        let attributes = match graph.effects(id) {
            effects if effects.any_of(Effects::CHANGES_STATE) => " private",
            Effects::NONE => " private pure",
            _ => " private view",
        };
        let head = format!("function {}", file.functions[id.0]);
        sections.push(write(&mut file, id, &head, attributes));
    }
    file.finish(&name, sections)
}

fn mutability(entry: &Entry) -> &'static str {
    match entry.mutability {
        Mutability::View => " view",
        Mutability::NonPayable => "",
        Mutability::Payable => " payable",
    }
}

/// The field whose `public` getter is this entry.
fn public_field(program: &Program, entry: &Entry) -> Option<FieldId> {
    let function = program.function(entry.function);
    let Origin::Getter(field) = function.origin else {
        return None;
    };
    let key = |(index, ty): (usize, &Type)| Access::Key(Expr::local(LocalId(index), ty.clone()));
    let place = Place {
        root: Root::Field(field),
        path: function.parameter_types().enumerate().map(key).collect(),
    };
    let is_plain = function.body == [Stmt::Return(Expr::read(place, function.returns.clone()))]
        && (function.returns.is_word() || matches!(function.returns, Type::Bytes | Type::String))
        && !function
            .parameter_types()
            .any(|ty| matches!(ty, Type::Enum(_)));
    let is_overloaded = || {
        program
            .entries
            .iter()
            .filter(|other| other.abi_name == entry.abi_name)
            .count()
            > 1
    };
    (is_plain && !is_overloaded()).then_some(field)
}

fn count_reasons<'a>(functions: impl Iterator<Item = &'a Function>) -> HashMap<String, usize> {
    let mut counts = HashMap::new();
    for function in functions {
        function.body.each_stmt(|stmt| {
            if let Stmt::Require(_, Failure::Reason(reason))
            | Stmt::Revert(Failure::Reason(reason)) = stmt
            {
                *counts.entry(reason.clone()).or_default() += 1;
            }
        });
    }
    counts
}

impl<'a> File<'a> {
    /// The names that are visible on chain are taken first.
    fn new(program: &'a Program, dialect: Dialect, reached: &[bool]) -> File<'a> {
        let functions = || {
            program
                .functions
                .iter()
                .zip(reached)
                .filter(|(_, reached)| **reached)
                .map(|(function, _)| function)
        };
        let mut scope = Scope::default();
        for entry in &program.entries {
            scope.reserve(&entry.abi_name);
        }
        let can_declare = |event: &crate::ir::Event| {
            !is_reserved(&event.name)
                && event.members.len() <= MOST_ARGUMENTS
                && scope.reserve(&event.name)
        };
        let declared_events = program.events.iter().map(can_declare).collect();
        for function in functions() {
            function.body.each_expr(|expr| {
                // Inside its interface, such a method would hide a type.
                if let crate::ir::ExprKind::External(call) = &expr.kind
                    && call
                        .abi_name
                        .starts_with(|first: char| first.is_ascii_uppercase())
                {
                    scope.reserve(&call.abi_name);
                }
            });
        }
        File {
            program,
            dialect,
            footprints: Footprints::new(program),
            mutable: Mutable::find(functions()),
            scope,
            fields: Vec::new(),
            functions: Vec::new(),
            declared_events,
            struct_names: HashMap::new(),
            structs: Vec::new(),
            variant_names: HashMap::new(),
            variants: Vec::new(),
            interfaces: Vec::new(),
            reasons: count_reasons(functions()),
            helper_names: HashMap::new(),
            helpers: Vec::new(),
        }
    }

    /// In sections: first those outside storage, then one for each packed slot, then the rest.
    fn state_variables(
        &mut self,
        prepared: &Prepared,
        mentioned: &[bool],
        public: &HashMap<FieldId, &Entry>,
    ) -> Vec<String> {
        let fields = &self.program.fields;
        let has_transient = self.dialect == Dialect::Recent;
        let keyword = |field: FieldId| match fields[field.0].kind {
            _ if prepared.immutable[field.0] => " immutable",
            FieldKind::Lock if has_transient => " transient",
            _ => "",
        };
        let phase = crate::protocol::phase_field(self.program);
        let mut declare = |field: FieldId, is_alone: bool| {
            let visibility = if public.contains_key(&field) {
                "public"
            } else {
                "private"
            };
            let mut ty = self.ty(&fields[field.0].ty);
            let mut comment = "";
            if Some(field) == phase {
                comment = " // Which steps may come next: none while one calls out.";
                // A whole word is written without masking.
                if is_alone && matches!(fields[field.0].ty, Type::Enum(_)) {
                    ty = "uint256".to_owned();
                }
            }
            format!(
                "{ty} {visibility}{} {};{comment}",
                keyword(field),
                self.fields[field.0]
            )
        };
        let used = (0..fields.len())
            .map(FieldId)
            .filter(|field| mentioned[field.0]);
        let outside: Vec<String> = used
            .filter(|&field| !keyword(field).is_empty())
            .map(|field| declare(field, true))
            .collect();
        let (mut sections, mut rest) = (vec![outside.join("\n")], Vec::new());
        for slot in slots(prepared, |field| {
            mentioned[field.0] && keyword(field).is_empty()
        }) {
            let lines: Vec<String> = slot
                .iter()
                .map(|&field| declare(field, slot.len() == 1))
                .collect();
            match lines.len() {
                1 => rest.extend(lines),
                _ => sections.push(format!("// One slot.\n{}", lines.join("\n"))),
            }
        }
        sections.push(rest.join("\n"));
        sections
    }

    fn events(&mut self) -> String {
        let mut lines = Vec::new();
        for (index, event) in self.program.events.iter().enumerate() {
            let mut scope = Scope::default();
            let declared = self.declared_events[index];
            let members = event.members.iter().filter(|_| declared).map(|member| {
                let indexed = if member.indexed { " indexed" } else { "" };
                format!(
                    "{}{indexed} {}",
                    self.ty(&member.ty),
                    scope.claim(&names::variable(&member.abi_name))
                )
            });
            let line = format!("event {}({});", event.name, list(members));
            lines.extend(declared.then_some(line));
        }
        lines.join("\n")
    }

    fn fallback(&mut self, undeclared: &[Undeclared]) -> Option<String> {
        undeclared.first()?;
        let input = Scope::default().claim_within("input", &self.scope);
        let mut lines = vec![format!("require({input}.length >= 4);")];
        for Undeclared {
            entry,
            signature,
            function,
        } in undeclared
        {
            let arguments = self.program.function(*function).parameter_types().next();
            let arguments = arguments.map(|tuple| format!("{}({input}[4:])", self.decoder(tuple)));
            let mut body = vec![format!("// {signature}")];
            body.extend(
                (entry.mutability != Mutability::Payable)
                    .then(|| "require(msg.value == 0);".to_owned()),
            );
            body.push(format!(
                "return {}({});",
                self.functions[function.0],
                arguments.unwrap_or_default()
            ));
            lines.push(format!(
                "if (msg.sig == {}) {}",
                Selector::from_slice(&keccak256(signature)[..4]),
                braces(&body)
            ));
        }
        lines.push("revert();".to_owned());
        Some(format!(
            "// Serves the functions that Solidity cannot declare, for their name or their width.\n\
             fallback(bytes calldata {input}) external payable returns (bytes memory) {}",
            braces(&lines)
        ))
    }

    fn finish(self, name: &str, sections: Vec<String>) -> String {
        let version = match self.dialect {
            Dialect::Early => "0.8.0",
            Dialect::Recent => "0.8.28",
        };
        let members = self
            .variants
            .into_iter()
            .chain(sections)
            .chain(self.helpers);
        let members: Vec<String> = members.filter(|member| !member.is_empty()).collect();
        let mut parts = vec![format!(
            "// SPDX-License-Identifier: UNLICENSED\n\
             // Generated by Prisma. Arithmetic is `unchecked` only where the source wraps, or cannot overflow.\n\
             pragma solidity ^{version};"
        )];
        parts.extend(self.structs);
        parts.extend(
            self.interfaces
                .iter()
                .map(super::calls::Interface::declaration),
        );
        parts.push(format!(
            "contract {name} {}\n",
            braces(&[members.join("\n\n")])
        ));
        parts.join("\n\n")
    }
}
