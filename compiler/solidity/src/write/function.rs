//! A function's signature and locals.

use super::{File, braces, list};
use crate::declarable::gives_several;
use crate::lent::results;
use crate::names::{self, Scope};

use crate::spill::Home;
use prisma_ir::{Code, Function, FunctionId, LocalId, Root, Stmt, StructType, Type};
use prisma_middle::analysis::{Keeping, Uses};
use std::sync::Arc;

pub struct Body<'a, 'f> {
    pub file: &'f mut File<'a>,
    pub id: FunctionId,
    pub function: &'f Function,
    pub homes: &'f [Home],
    pub uses: Vec<Uses>,
    pub scope: Scope,
    /// How code refers to each local, once it is declared.
    pub names: Vec<String>,
    /// Whether the code at hand stands in an `unchecked` block.
    pub unchecked: bool,
}

impl<'a, 'f> Body<'a, 'f> {
    pub fn new(file: &'f mut File<'a>, id: FunctionId, homes: &'f [Home]) -> Self {
        let function = file.program.function(id);
        let names = vec![String::new(); function.locals.len()];
        Body {
            file,
            id,
            function,
            homes,
            uses: Uses::of(function),
            scope: Scope::default(),
            names,
            unchecked: false,
        }
    }

    /// The arguments of an entry come from outside: they need checking, and belong to nobody else.
    /// For an entry, `read_in_full` tells which of them its own code reads every word of.
    pub fn declare(
        mut self,
        head: &str,
        attributes: &str,
        read_in_full: Option<&[bool]>,
    ) -> String {
        let function = self.function;
        let parameters: Vec<String> = (0..function.parameters)
            .map(|local| self.claim(LocalId(local)))
            .collect();
        let mut lines = Vec::from_iter(self.frame());
        if read_in_full.is_some() && head != "constructor" {
            lines.extend(
                self.file
                    .check_offsets(&Type::Tuple(function.parameter_types().cloned().collect())),
            );
        }
        let mut declarations = Vec::new();
        for (index, name) in parameters.into_iter().enumerate() {
            let (local, ty) = (LocalId(index), &function.locals[index].ty);
            declarations.push(format!("{} {name}", self.local_type(local)));
            let mut value = name.clone();
            if let Some(read_in_full) = read_in_full {
                let is_lazy = self.homes[index] == Home::Calldata;
                let has_enums = ty.contains(&|part| matches!(part, Type::Enum(_)));
                if has_enums || !read_in_full[index] {
                    lines.extend(self.file.check(&name, ty, is_lazy));
                }
                if self.keeping(local) == Keeping::Owned {
                    value = self.file.with_buffers(value, ty);
                }
            }
            if self.homes[index] != Home::Frame {
                self.names[index] = name;
            }
            lines.extend(
                (value != self.names[index]).then(|| format!("{} = {value};", self.names[index])),
            );
        }
        lines.extend(self.lines(&function.body));
        format!(
            "{head}({}){attributes}{} {}",
            list(declarations),
            self.file
                .returns(&self.not_lent(results(&function.returns))),
            braces(&lines)
        )
    }

    fn frame(&mut self) -> Option<String> {
        let mut framed: Vec<LocalId> = (0..self.function.parameters).map(LocalId).collect();
        self.function.body.each_stmt(|stmt| match stmt {
            Stmt::Let(local, value) if !gives_several(value) => framed.push(*local),
            Stmt::For(counted) => framed.push(counted.counter),
            _ => {}
        });
        framed.retain(|local| self.homes[local.0] == Home::Frame);
        framed.first()?;
        let locals = framed.iter().map(|local| &self.function.locals[local.0]);
        let ty = Type::Struct(Arc::new(StructType {
            variants: Vec::new(),
            module: String::new(),
            arguments: Vec::new(),
            name: format!("{}_frame", self.function.name),
            members: locals
                .map(|local| (local.name.clone(), local.ty.clone()))
                .collect(),
        }));
        let frame = self.scope.claim_within("frame", &self.file.scope);
        for (index, local) in framed.into_iter().enumerate() {
            self.names[local.0] = format!("{frame}.{}", self.file.member(&ty, index));
        }
        Some(format!(
            "// These locals would not fit on the stack.\n{} memory {frame};",
            self.file.ty(&ty)
        ))
    }

    fn claim(&mut self, local: LocalId) -> String {
        self.scope.claim_within(
            &names::variable(&self.function.locals[local.0].name),
            &self.file.scope,
        )
    }

    fn local_type(&mut self, local: LocalId) -> String {
        let location = if self.homes[local.0] == Home::Calldata {
            "calldata"
        } else {
            "memory"
        };
        self.file
            .located(&self.function.locals[local.0].ty, location)
    }

    /// Names a local, and gives its declaration. One in the frame needs none.
    pub fn introduce(&mut self, local: LocalId) -> Option<String> {
        (self.homes[local.0] != Home::Frame).then(|| {
            self.names[local.0] = self.claim(local);
            format!("{} {}", self.local_type(local), self.names[local.0])
        })
    }

    /// Of one thing for each of the function's results, those that it has to return.
    pub fn not_lent<T>(&self, all: Vec<T>) -> Vec<T> {
        let all = all.into_iter().enumerate();
        let returned =
            all.filter(|(position, _)| self.file.lent.parameter(self.id, *position).is_none());
        returned.map(|(_, it)| it).collect()
    }

    /// How a local keeps the values that it is given.
    pub fn keeping(&self, local: LocalId) -> Keeping {
        self.file.ownership.local(self.id, local)
    }

    pub fn root_type(&self, root: Root) -> &'f Type {
        match root {
            Root::Local(local) => &self.function.locals[local.0].ty,
            Root::Field(field) => &self.file.program.fields[field.0].ty,
            Root::Constant(constant) => &self.file.program.constants[constant.0].ty,
        }
    }
}

impl File<'_> {
    /// The clause, with a space before it.
    pub fn returns(&mut self, results: &[Type]) -> String {
        if results.is_empty() {
            return String::new();
        }
        format!(
            " returns ({})",
            list(results.iter().map(|ty| self.located(ty, "memory")))
        )
    }
}
