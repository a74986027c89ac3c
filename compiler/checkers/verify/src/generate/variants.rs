//! `Option` and enums with fields: their values, their patterns, and the code that takes them apart.

use super::draft::optional;
use super::{Feature, Generator};
use prisma_ir::{EnumKind, EnumType, StructType, Type, Variant};
use std::sync::Arc;

impl Generator {
    pub(super) fn enum_with_fields(&mut self, items: &mut String) -> Type {
        let (name, mut members) = (self.name("Choice"), vec![("tag".to_owned(), Type::U8)]);
        let mut listed = Vec::new();
        let mut variants = Vec::new();
        for position in 0..self.rng.usize(2..=4) {
            let mut types = self.several(usize::from(position == 1), 2, Self::ty);
            // Members of one type share their storage.
            if let (Some(first), Some((_, earlier))) = (types.first_mut(), members.get(1)) {
                first.clone_from(earlier);
            }
            let has_names = self.rng.bool();
            let field = |at: usize| format!("{}{at}", if has_names { "x" } else { "" });
            let variant = Variant {
                name: self.name("V"),
                fields: (0..types.len()).map(field).collect(),
                members: members.len()..members.len() + types.len(),
            };
            listed.push(spelled(
                &variant,
                types.iter().map(Type::to_string).collect(),
            ));
            members.extend(types.into_iter().map(|ty| (String::new(), ty)));
            variants.push(variant);
        }
        *items += &optional(&format!(
            "#[co] #[cl]\npub enum {name} {{ {} }}\n",
            listed.join(", ")
        ));
        members[0].1 = Type::Enum(Arc::new(EnumType {
            module: String::new(),
            name: name.clone(),
            variants: variants.iter().map(|it| it.name.clone()).collect(),
            kind: EnumKind::Tag,
        }));
        let module = String::new();
        Type::Struct(Arc::new(StructType {
            module,
            name,
            arguments: Vec::new(),
            members,
            variants,
        }))
    }

    /// A value or a pattern of any one variant, whose fields are made by `part`.
    pub(super) fn any_variant(
        &mut self,
        ty: &Type,
        mut part: impl FnMut(&mut Self, &Type) -> String,
    ) -> String {
        let position = self.rng.usize(..ty.variants().len());
        variant(ty, position, |ty| part(self, ty))
    }

    /// A pattern for a type with variants, whose names are declared.
    pub(super) fn variant_pattern(&mut self, ty: &Type) -> String {
        self.any_variant(ty, |this, ty| match this.rng.u8(..5) {
            0 => "_".into(),
            1 if ty.has_variants() || ty.as_int().is_some() => this.refutable(ty),
            _ => this.declare(ty, false),
        })
    }

    /// An expression of type `ty` that comes out of an `Option` or another variant.
    pub(super) fn unwrapped(&mut self, ty: &Type) -> Option<String> {
        let option = Type::option(ty.clone());
        Some(match self.rng.u8(..7) {
            _ if ty.is_unit() => return None,
            0 if self.reckless() => format!("{}.unwrap()", self.expr(&option)),
            0 => format!("{}.unwrap_or_default()", self.expr(&option)),
            1 => format!("{}.unwrap_or({})", self.expr(&option), self.hinted(ty)),
            2 => format!(
                "{}.unwrap_or_else({})",
                self.expr(&option),
                self.closure(&[], ty)
            ),
            _ => {
                let (condition, then) = self.nested(|this| (this.let_condition(), this.expr(ty)));
                format!("(if {condition} {{ {then} }} else {{ {} }})", self.expr(ty))
            }
        })
    }

    /// An operation that gives an `Option<payload>`.
    pub(super) fn optional_value(&mut self, payload: &Type) -> Option<String> {
        let (ty, other) = (Type::option(payload.clone()), self.ty());
        Some(match self.rng.u8(..8) {
            0 => {
                let place = self.place_of(true, &ty)?;
                let taken = match self.rng.bool() {
                    true => format!("{}.take()", place.text),
                    false => format!("{}.replace({})", place.text, self.hinted(payload)),
                };
                match self.is_small(&place) {
                    true => return None,
                    false => self.guarded_value(&place, &taken, &ty),
                }
            }
            1 => {
                let option = self.expr(&Type::option(other.clone()));
                format!("{option}.map({})", self.closure(&[&other], payload))
            }
            2 => format!(
                "{}.filter({})",
                self.expr(&ty),
                self.closure(&[payload], &Type::Bool)
            ),
            3 => format!("{}.or({})", self.expr(&ty), self.expr(&ty)),
            4 => {
                let items = self.expr(&Type::Vec(Arc::new(payload.clone())));
                format!("{items}.get({} % 3).cloned()", self.expr(&Type::U8))
            }
            5 if self.chance(50) => format!(
                "{}.then({})",
                self.expr(&Type::Bool),
                self.closure(&[], payload)
            ),
            5 if payload.as_int().is_some() => {
                let from = self.integer_type();
                format!("{payload}::try_from({}).ok()", self.expr(&from))
            }
            _ => {
                payload.as_int()?;
                let name = self.pick(&["add", "sub", "mul", "div", "rem"]);
                format!(
                    "{}.checked_{name}({})",
                    self.expr(payload),
                    self.hinted(payload)
                )
            }
        })
    }

    /// `if let`, `let .. else`, `?` or a write into a variant.
    pub(super) fn statement_on_variants(&mut self) -> Option<String> {
        match self.rng.u8(..4) {
            0 if self.has(Feature::Jumps) => {
                let returns = self.scope.returns.clone()?;
                let ty = self.type_with_variants();
                let subject = self.expr(&ty);
                let value = match returns.is_unit() {
                    true => String::new(),
                    false => self.hinted(&returns),
                };
                if let (Some(payload), Some(_)) = (ty.as_option(), returns.as_option()) {
                    return Some(format!(
                        "let {} = {subject}?;\n",
                        self.declare(payload, false)
                    ));
                }
                let pattern = self.variant_pattern(&ty);
                Some(format!(
                    "let {pattern} = {subject} else {{\nreturn {value};\n}};\n"
                ))
            }
            1 => {
                let place = self.place(true, Type::has_variants)?;
                let mut writes = Vec::new();
                let pattern = self.any_variant(&place.ty, |this, ty| {
                    let name = this.name("r");
                    writes.push(format!("*{name} = {};\n", this.value_for(&place, ty)));
                    name
                });
                let write = self.pick_from(writes)?;
                Some(self.guarded(
                    &place,
                    &format!("if let {pattern} = &mut {} {{\n{write}}}\n", place.text),
                ))
            }
            _ => Some(self.nested(|this| {
                format!(
                    "if {} {{\n{}}}\n",
                    this.let_condition(),
                    this.statements(1, 3)
                )
            })),
        }
    }

    fn let_condition(&mut self) -> String {
        let ty = self.type_with_variants();
        let subject = self.expr(&ty);
        let first = format!("let {} = {subject}", self.variant_pattern(&ty));
        match self.rng.u8(..6) {
            0 => format!("{first} && {}", self.expr(&Type::Bool)),
            1 => format!("{first} && {}", self.let_condition()),
            _ => first,
        }
    }

    fn type_with_variants(&mut self) -> Type {
        match self.ty_where(Type::has_variants) {
            ty if ty.has_variants() => ty,
            _ => Type::option(self.ty()),
        }
    }
}

/// A value or a pattern of one variant.
pub fn variant(ty: &Type, position: usize, part: impl FnMut(&Type) -> String) -> String {
    let (variant, members) = (&ty.variants()[position], ty.members());
    let parts = members[variant.members.clone()].iter().copied().map(part);
    match (ty.as_option(), spelled(variant, parts.collect())) {
        (Some(payload), _) if position == 0 => format!("None::<{payload}>"),
        (Some(_), some) => some,
        (None, variant) => format!("({ty}::{variant})"),
    }
}

fn spelled(variant: &Variant, parts: Vec<String>) -> String {
    let name = &variant.name;
    match variant.fields.first().map(String::as_str) {
        None => name.clone(),
        Some("0") => format!("{name}({})", parts.join(", ")),
        Some(_) => {
            let fields = variant
                .fields
                .iter()
                .zip(parts)
                .map(|(field, part)| format!("{field}: {part}"));
            format!("{name} {{ {} }}", fields.collect::<Vec<_>>().join(", "))
        }
    }
}
