//! Literals and named constants.

use super::inference::{Class, Ty};
use super::locals::Protection;
use super::places::Operand;
use super::{Body, Typed};
use crate::check::constants::Constant;
use crate::check::declarations::ConstantRef;
use crate::check::names::{Item, Named, Namespace, Path};
use crate::check::types::primitive;
use crate::syntax::{Tier, name_of};
use alloy_primitives::{U256, hex};
use prisma_ir::{Expr, ExprKind, Root, Type};
use syn::spanned::Spanned;

impl Body<'_, '_> {
    pub(super) fn literal(&mut self, literal: &syn::Lit, negated: bool) -> Option<Typed> {
        let bytes = |bytes: Vec<u8>, ty: Type| Expr::new(ExprKind::Bytes(bytes), ty);
        let (what, help) = match literal {
            syn::Lit::Int(number) => return self.integer_literal(number, negated),
            syn::Lit::Bool(flag) => return Some(Expr::bool(flag.value).into()),
            syn::Lit::Byte(byte) => {
                return Some(Expr::number(byte.value().into(), Type::U8).into());
            }
            syn::Lit::Str(text) => {
                return Some(bytes(text.value().into_bytes(), Type::String).into());
            }
            syn::Lit::ByteStr(text) => return Some(bytes(text.value(), Type::Bytes).into()),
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

    fn integer_literal(&mut self, number: &syn::LitInt, negated: bool) -> Option<Typed> {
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
                number,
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
        Some(self.number(number, magnitude, negative, ty))
    }

    fn number(&mut self, at: &dyn Spanned, magnitude: U256, negative: bool, ty: Ty) -> Typed {
        if let Some(Type::Int(int)) = self.inference.known(&ty) {
            let (sign, largest) = if negative {
                ("-", int.min().wrapping_neg())
            } else {
                ("", int.max())
            };
            if magnitude > largest {
                let help = format!("the limit is {sign}{largest}: use another type");
                self.error(
                    at,
                    format!("{sign}{magnitude} does not fit in `{int}`"),
                    help,
                );
            }
        }
        self.typed(
            ExprKind::Word(if negative {
                magnitude.wrapping_neg()
            } else {
                magnitude
            }),
            ty,
        )
    }

    /// `address!("0x..")`, `b256!("0x..")` and `fixed_bytes!("0x..")`.
    pub(super) fn hex_literal(&mut self, call: &syn::Macro, name: &str) -> Option<Typed> {
        let text = call.parse_body::<syn::LitStr>().ok();
        let bytes = text
            .and_then(|text| hex::decode(text.value()).ok())
            .unwrap_or_default();
        let digits = match (name, bytes.len()) {
            ("address", 20) => {
                return Some(Expr::word(U256::from_be_slice(&bytes), Type::Address).into());
            }
            ("b256", length @ 32) | ("fixed_bytes", length @ 1..=32) => {
                let ty = Type::FixedBytes(length as u8);
                return Some(Expr::word(U256::from_be_slice(&bytes) << ty.padding(), ty).into());
            }
            ("address", _) => "40",
            ("b256", _) => "64",
            _ => "1 to 32 pairs of",
        };
        let message = format!("`{name}!` takes a string of {digits} hexadecimal digits");
        self.fail(call, message, format!("write `{name}!(\"0x..\")`"))
    }

    pub(super) fn constant(&mut self, at: &dyn Spanned, constant: ConstantRef) -> Option<Operand> {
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
                Operand::root(
                    Root::Constant(id),
                    Ty::Known(ty),
                    Some(Protection::Constant),
                )
            }
            Constant::Size(size) => {
                let ty = self.fresh(at, Class::Size);
                Operand::Value(self.number(at, size, false, ty))
            }
            Constant::Text(text) => {
                Operand::Value(Expr::new(ExprKind::Bytes(text), Type::String).into())
            }
        })
    }

    /// `u8::MAX` or `Address::ZERO`.
    pub(super) fn associated_constant(&mut self, path: &syn::Path) -> Option<Typed> {
        if path.segments.last()?.ident == "ZERO" && self.leaves_out_length(path) {
            let ty = self.inferred_fixed_bytes(path);
            return Some(self.zero(ty));
        }
        let (ty, ident) = self.type_prefix(path)?;
        self.checker
            .require_built_in_member(self.scope, &ty, ident)?;
        let name = name_of(ident);
        let constants: Vec<(&str, U256)> = match &ty {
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
        };
        if let Some((_, word)) = constants.iter().find(|(constant, _)| *constant == name) {
            return Some(Expr::word(*word, ty.clone()).into());
        }
        if let Some(Item::Constant(constant)) = self.associated_item(&ty, &name) {
            let operand = self.constant(path, constant)?;
            return self.read(path, operand);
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

    /// Splits `Type::name`.
    pub(super) fn type_prefix<'p>(
        &mut self,
        path: &'p syn::Path,
    ) -> Option<(Type, &'p syn::Ident)> {
        let segments = path
            .segments
            .iter()
            .take(path.segments.len() - 1)
            .cloned()
            .collect();
        let prefix = syn::Path {
            leading_colon: path.leading_colon,
            segments,
        };
        let last = &path.segments.last()?.ident;
        let declarations = self.checker.declarations;
        let names = crate::syntax::segments_of(&prefix);
        let container = match declarations.peek(self.scope, &Path::from(&prefix), Namespace::Type) {
            Some(Named::Item(Item::Type(ty))) if declarations.is_split(Some(ty)) => {
                Some(&declarations[ty].items)
            }
            _ => None,
        };
        if let Some(items) = container {
            let help = self
                .checker
                .errors
                .suggest(&name_of(last), items.keys(), "check the name");
            return self.fail(
                last,
                format!("`{}` has no `{last}`", names.join("::")),
                help,
            );
        }
        let ty = self.checker.named_type(self.scope, &prefix)?;
        self.require_portable_if_shared(&prefix, &ty);
        Some((ty, last))
    }

    /// A function or constant in an `impl` block of a struct or enum.
    pub(super) fn associated_item(&self, ty: &Type, name: &str) -> Option<Item> {
        let declarations = self.checker.declarations;
        declarations[declarations.declaration_of(ty)?]
            .items
            .get(name)
            .copied()
    }
}
