//! The declarations of a contract.

use super::function::Body;
use super::state::public_fields;
use super::{File, Unit, braces, list};
use crate::Dialect;
use crate::calldata_reads::is_read_in_full;
use crate::declarable::{MAX_ARGUMENTS, is_too_deep};
use crate::layout::mentions;
use crate::lent::Lent;
use crate::names::{self, Scope, is_reserved};

use crate::prepare::{Prepared, Undeclared};
use crate::spill::{Home, Homes};
use alloy_primitives::{Selector, keccak256};
use prisma_ir::{
    Answers, Builtin, CallGraph, Code, CustomError, Effects, Entry, Event, Expr, ExprKind, Failure,
    FieldId, Function, FunctionId, LocalId, Mutability, Program, Stmt, roots,
};
use prisma_middle::analysis::{Footprints, Ownership, Records, spread_to_callers};
use std::collections::{HashMap, HashSet};

/// Adds a contract to `unit`, and gives its name.
pub fn contract(
    prepared: &Prepared,
    homes: &Homes,
    dialect: Dialect,
    children: Vec<String>,
    unit: &mut Unit,
) -> String {
    let program = &prepared.program;
    let graph = CallGraph::new(program);
    let reached = graph.reachable(prepared.roots());
    let mut is_private = reached.clone();
    // Solidity's fallback function calls the program's.
    let is_served = |id: &FunctionId| {
        program
            .fallback
            .as_ref()
            .is_some_and(|it| it.function == *id)
    };
    roots(program)
        .filter(|root| !is_served(root))
        .for_each(|root| is_private[root.0] = false);
    let public = public_fields(program);
    let mentioned: Vec<bool> = mentions(program, prepared.roots())
        .into_iter()
        .map(|count| count > 0)
        .collect();

    let recovers = recovering(program, &graph);

    let mut file = File::new(program, dialect, &reached, children, unit);
    let name = file
        .scope
        .claim_within(&names::type_name(&program.name), &unit.members);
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

    let read_in_full = |id: FunctionId| -> Vec<bool> {
        let is_covered = |index: usize| {
            homes[id.0][index] == Home::Calldata
                && is_read_in_full(program, homes, id, LocalId(index))
        };
        (0..program.function(id).parameters)
            .map(is_covered)
            .collect()
    };
    let read_in_full: HashMap<FunctionId, Vec<bool>> = roots(program)
        .filter(|root| !is_served(root))
        .map(|id| (id, read_in_full(id)))
        .collect();
    for (id, flags) in &read_in_full {
        let types = program.function(*id).parameter_types().zip(flags);
        file.lazily_checked.extend(
            types
                .filter(|(_, is_covered)| **is_covered)
                .map(|(ty, _)| ty),
        );
    }

    let mut sections = file.state_variables(prepared, &mentioned, &public);
    sections.extend([file.events(), file.errors()]);
    let write = |file: &mut File, id: FunctionId, head: &str, attributes: &str| {
        Body::new(file, id, &homes[id.0]).declare(
            head,
            attributes,
            read_in_full.get(&id).map(Vec::as_slice),
        )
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
    let getters: HashSet<FunctionId> = public.values().map(|getter| getter.function).collect();
    for entry in program
        .entries
        .iter()
        .filter(|entry| !getters.contains(&entry.function))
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
            Effects::NONE if !recovers[id.0] => " private pure",
            _ => " private view",
        };
        let head = format!("function {}", file.functions[id.0]);
        sections.push(write(&mut file, id, &head, attributes));
    }
    file.finish(&name, sections, unit);
    name
}

/// By function: whether it may call the precompile that recovers signers, which is not `pure`.
fn recovering(program: &Program, graph: &CallGraph) -> Vec<bool> {
    let recovers = |expr: &Expr| matches!(expr.kind, ExprKind::Builtin(Builtin::Ecrecover, _));
    let direct = program
        .functions
        .iter()
        .map(|function| function.body.any_expr(recovers));
    let mut all: Vec<bool> = direct.collect();
    spread_to_callers(graph, &mut all, |caller, callee| caller | callee);
    all
}

fn mutability(entry: &Entry) -> &'static str {
    match entry.mutability {
        Mutability::View => " view",
        Mutability::NonPayable => "",
        Mutability::Payable => " payable",
    }
}

fn count_reasons<'a>(functions: impl Iterator<Item = &'a Function>) -> HashMap<String, usize> {
    let mut counts = HashMap::new();
    for function in functions {
        function.body.each_stmt(|stmt| {
            if let Stmt::Require(_, Failure::Reason(reason), _)
            | Stmt::Revert(Failure::Reason(reason), _) = stmt
            {
                *counts.entry(reason.clone()).or_default() += 1;
            }
        });
    }
    counts
}

impl<'a> File<'a> {
    /// The names that are visible on chain are taken first.
    fn new(
        program: &'a Program,
        dialect: Dialect,
        reached: &[bool],
        children: Vec<String>,
        unit: &Unit,
    ) -> File<'a> {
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
        for name in &unit.declared {
            scope.reserve(name);
        }
        let can_declare = |event: &Event| {
            !is_reserved(&event.name)
                && event.members.len() <= MAX_ARGUMENTS
                && !event.members.iter().any(|member| is_too_deep(&member.ty))
                && scope.reserve(&event.name)
        };
        let declared_events = program.events.iter().map(can_declare).collect();
        // solc has had custom errors since 0.8.4.
        let can_declare = |error: &CustomError| {
            dialect == Dialect::Recent
                && !is_reserved(&error.abi_name)
                && error.members.len() <= MAX_ARGUMENTS
                && !error.types().any(is_too_deep)
                && scope.reserve(&error.abi_name)
        };
        let declared_errors = program.errors.iter().map(can_declare).collect();
        for function in functions() {
            function.body.each_expr(|expr| {
                // Inside its interface, such a method would hide a type.
                if let ExprKind::External(call) = &expr.kind
                    && call
                        .abi_name
                        .starts_with(|first: char| first.is_ascii_uppercase())
                {
                    scope.reserve(&call.abi_name);
                }
            });
        }
        let ownership = Ownership::of(program, Records::InMemory, true);
        File {
            program,
            dialect,
            answers: Answers::new(program),
            footprints: Footprints::new(program),
            lent: Lent::find(program, &ownership),
            ownership,
            scope,
            fields: Vec::new(),
            functions: Vec::new(),
            wide_phase: None,
            declared_events,
            declared_errors,
            children,
            struct_names: HashMap::new(),
            structs: Vec::new(),
            variant_names: HashMap::new(),
            variants: Vec::new(),
            interfaces: Vec::new(),
            reasons: count_reasons(functions()),
            lazily_checked: HashSet::new(),
            helper_names: HashMap::new(),
            helpers: Vec::new(),
        }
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
        let own = self.program.fallback.as_ref();
        if own.is_none() {
            undeclared.first()?;
        }
        let input = Scope::default().claim_within("input", &self.scope);
        let mut lines = Vec::new();
        for Undeclared {
            entry,
            signature,
            function,
        } in undeclared
        {
            let tuple = self.program.function(*function).parameter_types().next();
            let arguments = tuple.map(|tuple| format!("{}({input}[4:])", self.decoder(tuple)));
            let mut body = vec![format!("// {signature}")];
            body.extend(tuple.and_then(|tuple| self.check_offsets(tuple)));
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
                "if ({input}.length >= 4 && msg.sig == {}) {}",
                Selector::from_slice(&keccak256(signature)[..4]),
                braces(&body)
            ));
        }
        let is_payable =
            !undeclared.is_empty() || own.is_some_and(|own| own.mutability == Mutability::Payable);
        match own {
            None => lines.push("revert();".to_owned()),
            Some(own) => {
                if is_payable && own.mutability != Mutability::Payable {
                    lines.push("require(msg.value == 0);".to_owned());
                }
                let name = &self.functions[own.function.0];
                lines.push(
                    match self.program.function(own.function).returns.is_unit() {
                        true => format!("{name}();\nreturn \"\";"),
                        false => format!("return {name}();"),
                    },
                );
            }
        }
        let (comment, parameter) = match undeclared {
            [] => ("", String::new()),
            _ => (
                "// Serves the functions that Solidity cannot declare, for their name or their types.\n",
                format!(" {input}"),
            ),
        };
        let payable = if is_payable { " payable" } else { "" };
        Some(format!(
            "{comment}fallback(bytes calldata{parameter}) external{payable} returns (bytes memory) {}",
            braces(&lines)
        ))
    }

    fn finish(self, name: &str, sections: Vec<String>, unit: &mut Unit) {
        let members = self
            .variants
            .into_iter()
            .chain(sections)
            .chain(self.helpers);
        let members: Vec<String> = members.filter(|member| !member.is_empty()).collect();
        unit.declared.push(name.to_owned());
        unit.declared
            .extend(self.struct_names.into_values().map(|(name, _)| name));
        unit.parts.extend(self.structs);
        for interface in self.interfaces {
            unit.parts.push(interface.declaration());
            unit.declared.push(interface.name);
        }
        unit.parts.push(format!(
            "contract {name} {}",
            braces(&[members.join("\n\n")])
        ));
    }
}
