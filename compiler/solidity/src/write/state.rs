//! State variables.

use super::File;
use crate::Dialect;
use crate::layout::slots;
use crate::prepare::Prepared;
use prisma_ir::{
    Access, Entry, Expr, FieldId, FieldKind, LocalId, Origin, Place, Program, Root, Stmt, Type,
};
use std::collections::HashMap;

impl File<'_> {
    /// In sections: first those outside storage, then one for each packed slot, then the rest.
    pub fn state_variables(
        &mut self,
        prepared: &Prepared,
        mentioned: &[bool],
        public: &HashMap<FieldId, &Entry>,
    ) -> Vec<String> {
        let (program, fields) = (self.program, &self.program.fields);
        let has_transient = self.dialect == Dialect::Recent;
        let keyword = |field: FieldId| match fields[field.0].kind {
            _ if prepared.immutable[field.0] => " immutable",
            FieldKind::Lock if has_transient => " transient",
            _ => "",
        };
        let phase = program.phase;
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
                    self.wide_phase = Some(Place::field(field));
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
        for slot in slots(program, prepared.runtime_roots(), |field| {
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
}

/// The fields for which `public` gives the getter that the program has.
pub fn public_fields(program: &Program) -> HashMap<FieldId, &Entry> {
    let mut overloads: HashMap<&str, usize> = HashMap::new();
    program
        .entries
        .iter()
        .for_each(|entry| *overloads.entry(&entry.abi_name).or_default() += 1);
    let entries = program
        .entries
        .iter()
        .filter(|entry| overloads[entry.abi_name.as_str()] == 1);
    entries
        .filter_map(|entry| Some((plainly_read_field(program, entry)?, entry)))
        .collect()
}

fn plainly_read_field(program: &Program, entry: &Entry) -> Option<FieldId> {
    let function = program.function(entry.function);
    let Origin::Getter(field) = function.origin else {
        return None;
    };
    let key = |(index, ty): (usize, &Type)| Access::Key(Expr::local(LocalId(index), ty.clone()));
    let place = Place::new(
        Root::Field(field),
        function.parameter_types().enumerate().map(key).collect(),
    );
    let is_plain = function.body == [Stmt::Return(Expr::read(place, function.returns.clone()))]
        && (function.returns.is_word() || matches!(function.returns, Type::Bytes | Type::String))
        && !function
            .parameter_types()
            .any(|ty| matches!(ty, Type::Enum(_)));
    is_plain.then_some(field)
}
