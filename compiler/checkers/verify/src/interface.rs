//! What a program can be sent.

use crate::interpreter::{Value, codec};
use alloy_primitives::{Bytes, Selector};
use prisma_ir::{Entry, Mutability, Program, Type, abi};

pub struct Interface<'p> {
    /// The parameters of `init`.
    pub constructor: Vec<Type>,
    pub methods: Vec<Method<'p>>,
}

/// An entry, or all the steps that share a name.
pub struct Method<'p> {
    pub name: &'p str,
    pub selector: Selector,
    pub parameters: Vec<Type>,
    pub payable: bool,
    pub route: Route<'p>,
}

#[derive(Clone, Copy)]
pub enum Route<'p> {
    Entry(&'p Entry),
    /// An entry that awaits.
    Start(&'p Entry),
    Step {
        of_instance: bool,
    },
}

impl<'p> Interface<'p> {
    pub fn new(program: &'p Program) -> Self {
        let entries = program
            .entries
            .iter()
            .map(|entry| Method::entry(program, entry));
        let mut methods: Vec<Method> = entries.collect();
        for step in &program.steps {
            let parameters = step.parameter_types();
            let selector = abi::selector(&step.abi_name, &parameters);
            match methods
                .iter_mut()
                .find(|method| method.selector == selector)
            {
                Some(method) => method.payable |= step.paid && method.is_step(),
                None => methods.push(Method {
                    name: &step.abi_name,
                    selector,
                    parameters,
                    payable: step.paid,
                    route: Route::Step {
                        of_instance: step.of_instance,
                    },
                }),
            }
        }
        let constructor = program.constructor_parameters().cloned().collect();
        Interface {
            constructor,
            methods,
        }
    }

    /// The method that this calldata selects.
    pub fn find(&self, data: &[u8]) -> Option<&Method<'p>> {
        self.methods
            .iter()
            .find(|method| data.starts_with(&method.selector.0))
    }

    pub fn named(&self, name: &str) -> Option<&Method<'p>> {
        self.methods.iter().find(|method| method.name == name)
    }
}

impl<'p> Method<'p> {
    pub fn entry(program: &Program, entry: &'p Entry) -> Self {
        Method {
            name: &entry.abi_name,
            selector: abi::entry_selector(program, entry),
            parameters: program
                .function(entry.function)
                .parameter_types()
                .cloned()
                .collect(),
            payable: entry.mutability == Mutability::Payable,
            route: match program.instances.started_by(entry.function) {
                Some(_) if program.instances.last_id.is_none() => Route::Start(entry),
                _ => Route::Entry(entry),
            },
        }
    }

    pub fn is_step(&self) -> bool {
        matches!(self.route, Route::Step { .. })
    }

    pub fn is_view(&self) -> bool {
        matches!(self.route, Route::Entry(entry) if entry.mutability == Mutability::View)
    }

    pub fn calldata(&self, arguments: &[Value]) -> Bytes {
        [
            self.selector.to_vec(),
            codec::encode(&self.parameters, arguments),
        ]
        .concat()
        .into()
    }
}
