//! Literals and named constants.

use super::ty::{Class, Ty};
use super::{Infer, Inferred};
use crate::check::constants::Constant;
use crate::check::items::{ConstantRef, Item};
use crate::check::prelude::primitive;
use crate::check::thir::Kind;
use crate::syntax::{Tier, name_of};
use alloy_primitives::{U256, hex};
use prisma_ir::Type;
use proc_macro2::Span;
use syn::spanned::Spanned;

impl Infer<'_, '_> {
    pub(super) fn literal(&mut self, literal: &syn::Lit, negated: bool) -> Inferred {
        let bytes = |bytes: Vec<u8>, ty: Type| (Kind::Bytes(bytes), Ty::Known(ty));
        let (what, help) = match literal {
            syn::Lit::Int(number) => return self.integer_literal(number, negated),
            syn::Lit::Bool(flag) => return Some(word(U256::from(flag.value), Type::Bool)),
            syn::Lit::Byte(byte) => {
                return Some(word(U256::from(byte.value()), Type::U8));
            }
            syn::Lit::Str(text) => {
                return Some(bytes(text.value().into_bytes(), Type::String));
            }
            syn::Lit::ByteStr(text) => return Some(bytes(text.value(), Type::Bytes)),
            syn::Lit::Float(_) => (
                "floating point",
                "use a scaled integer, such as `10.pow(18)`",
            ),
            syn::Lit::Char(_) => ("`char`", "use a `u8`, as in `b'a'`"),
            _ => (
                "such literal",
                "write an integer, a string or a byte string",
            ),
        };
        self.fail(literal, format!("contract code has no {what}"), help)
    }

    fn integer_literal(&mut self, number: &syn::LitInt, negated: bool) -> Inferred {
        // In a pattern, the sign is part of the literal.
        let digits = number.base10_digits();
        let negative = negated != digits.starts_with('-');
        let Ok(magnitude) = digits.trim_start_matches('-').parse() else {
            return self.fail(
                number,
                "this literal needs more than 256 bits",
                "use a smaller one",
            );
        };
        let ty = match number.suffix() {
            "" => self.fresh(
                number.span(),
                if negative {
                    Class::Negative
                } else {
                    Class::Integer
                },
            ),
            suffix => match primitive(suffix) {
                Some(ty @ Type::Int(_)) => Ty::Known(ty),
                _ => {
                    let message = format!("`{suffix}` is not an integer type of the contract");
                    return self.fail(number, message, "remove the suffix");
                }
            },
        };
        Some(self.number(number.span(), magnitude, negative, ty))
    }

    fn number(&mut self, at: Span, magnitude: U256, negative: bool, ty: Ty) -> (Kind, Ty) {
        self.once_known(at, &ty, move |this, ty| {
            let Some(int) = ty.as_int() else { return };
            let (sign, largest) = if negative {
                ("-", int.min().wrapping_neg())
            } else {
                ("", int.max())
            };
            if magnitude > largest {
                let help = format!("the limit is {sign}{largest}: use another type");
                this.error(
                    &at,
                    format!("{sign}{magnitude} does not fit in `{int}`"),
                    help,
                );
            }
        });
        let word = if negative {
            magnitude.wrapping_neg()
        } else {
            magnitude
        };
        (Kind::Word(word), ty)
    }

    /// `address!("0x..")`, `b256!("0x..")` and `fixed_bytes!("0x..")`.
    pub(super) fn hex_literal(&mut self, call: &syn::Macro, name: &str) -> Inferred {
        let text = call.parse_body::<syn::LitStr>().ok();
        let bytes = text
            .and_then(|text| hex::decode(text.value()).ok())
            .unwrap_or_default();
        let digits = match (name, bytes.len()) {
            ("address", 20) => {
                return Some(word(U256::from_be_slice(&bytes), Type::Address));
            }
            ("b256", length @ 32) | ("fixed_bytes", length @ 1..=32) => {
                let ty = Type::FixedBytes(length as u8);
                return Some(word(U256::from_be_slice(&bytes) << ty.padding(), ty));
            }
            ("address", _) => "40",
            ("b256", _) => "64",
            _ => "1 to 32 pairs of",
        };
        let message = format!("`{name}!` takes a string of {digits} hexadecimal digits");
        self.fail(call, message, format!("write `{name}!(\"0x..\")`"))
    }

    pub(super) fn constant(&mut self, at: &dyn Spanned, constant: ConstantRef) -> Inferred {
        let declared = &self.checker.declarations[constant];
        if declared.tier == Some(Tier::Client) {
            let message = format!(
                "contract code cannot use `{}`, which is on the client",
                declared.ident
            );
            return self.fail(at, message, "a constant without `#[cl]` is on both sides");
        }
        Some(match self.checker.constant(constant)? {
            Constant::Typed(id) => {
                let ty = self.checker.program.constants[id.0].ty.clone();
                self.require_portable_if_shared(at, &ty);
                (Kind::Constant(id), Ty::Known(ty))
            }
            Constant::Size(size) => self.const_value(at.span(), size, Type::USIZE),
            Constant::Text(text) => (Kind::Bytes(text), Ty::Known(Type::String)),
        })
    }

    /// A `usize` also stands where another integer type is expected.
    pub(super) fn const_value(&mut self, at: Span, value: U256, ty: Type) -> (Kind, Ty) {
        if ty != Type::USIZE {
            return word(value, ty);
        }
        let ty = self.fresh(at, Class::Size);
        self.number(at, value, false, ty)
    }

    pub(super) fn has_built_in_constant(&self, ty: &Ty, name: &str) -> bool {
        self.inference
            .known(ty)
            .is_some_and(|ty| constants_of(&ty).iter().any(|it| it.0 == name))
    }

    /// `u8::MAX` or `Address::ZERO`.
    pub(super) fn associated_constant(&mut self, path: &syn::Path) -> Inferred {
        if path.segments.last()?.ident == "ZERO" && self.leaves_out_length(path) {
            let ty = self.inferred_fixed_bytes(path);
            return Some((Kind::Zero, ty));
        }
        let (ty, ident) = self.type_prefix(path)?;
        self.built_in_constant(path, ty, ident)
    }

    pub(super) fn built_in_constant(
        &mut self,
        path: &syn::Path,
        ty: Type,
        ident: &syn::Ident,
    ) -> Inferred {
        self.checker
            .require_built_in_member(self.scope, &ty, ident)?;
        let name = name_of(ident);
        if let (Some(int), "BITS") = (ty.as_int(), name.as_str()) {
            let ty = if int.is_primitive() {
                Type::Int(prisma_ir::IntType::U32)
            } else {
                Type::USIZE
            };
            return Some(self.const_value(ident.span(), U256::from(int.bits), ty));
        }
        let constants = constants_of(&ty);
        if let Some((_, value)) = constants.iter().find(|(constant, _)| *constant == name) {
            return Some(word(*value, ty.clone()));
        }
        if let Some(Item::Constant(constant)) = self.associated_item(&ty, &name) {
            let value = self.node_by(path.span(), |this| this.constant(path, constant))?;
            let ty = self.ty(&value);
            return Some((Kind::Load(value.into()), ty));
        }
        let names = constants.iter().map(|(constant, _)| constant);
        let help = self
            .checker
            .errors
            .suggest(&name, names, "declare a `const` in the module");
        self.fail(
            ident,
            format!("`{ty}` has no constant or variant `{name}`"),
            help,
        )
    }

    /// `FixedBytes` of the length that the context asks for.
    pub(super) fn inferred_fixed_bytes(&mut self, at: &syn::Path) -> Ty {
        let ty = self.fresh(at.span(), Class::Any);
        let is_fixed = |ty: &Type| matches!(ty, Type::FixedBytes(_));
        self.require(
            at.span(),
            &ty,
            is_fixed,
            "is expected here, not `FixedBytes`",
            "convert with `as`",
        );
        ty
    }
}

fn word(word: U256, ty: Type) -> (Kind, Ty) {
    (Kind::Word(word), Ty::Known(ty))
}

fn constants_of(ty: &Type) -> Vec<(&str, U256)> {
    match ty {
        Type::Int(int) => {
            vec![
                ("MAX", int.max()),
                ("MIN", int.min()),
                ("ZERO", U256::ZERO),
                ("ONE", U256::ONE),
            ]
        }
        Type::Address | Type::FixedBytes(_) => vec![("ZERO", U256::ZERO)],
        Type::Enum(def) => def
            .variants
            .iter()
            .enumerate()
            .map(|(at, it)| (it.as_str(), U256::from(at)))
            .collect(),
        _ => Vec::new(),
    }
}
