//! Building and comparing the values of enums and of `Option`.

use super::flatten::hoist;
use super::inference::{Class, Ty};
use super::operators::equality;
use super::snippets::{all_of, is_quiet, op, project};
use super::{Body, Typed};
use crate::check::names::{Named, Namespace};
use alloy_primitives::U256;
use prisma_ir::{BinaryOp, Block, EnumKind, Expr, ExprKind, IntType, Type};

/// Up to this many words are compared one by one. More are hashed.
const MOST_COMPARED: usize = 8;

/// A struct or a variant, as a path names it.
pub struct Constructor {
    pub name: String,
    pub ty: Ty,
    pub variant: Option<usize>,
    pub fields: Vec<(String, Ty)>,
    /// The member that holds the first field.
    pub first: usize,
}

impl Body<'_, '_> {
    /// What `path { .. }` builds or takes apart.
    pub(super) fn constructor(&mut self, path: &syn::Path) -> Option<Constructor> {
        let named = self.resolve(path, Namespace::Type)?;
        self.named_constructor(path, named)
    }

    /// What `path(..)` builds or takes apart.
    pub(super) fn tuple_constructor(&mut self, path: &syn::Path) -> Option<Constructor> {
        let named = self.resolve(path, Namespace::Value)?;
        let built = self.named_constructor(path, named)?;
        if built.fields.first().is_some_and(|(name, _)| name != "0") {
            let help = format!("write `{} {{ .. }}`", built.name);
            return self.fail(
                path,
                format!("the fields of `{}` have names", built.name),
                help,
            );
        }
        Some(built)
    }

    /// `Pair(a, b)`, `Shape::Circle(r)` and `Some(x)`.
    pub(super) fn constructor_call(
        &mut self,
        call: &syn::ExprCall,
        path: &syn::Path,
    ) -> Option<Typed> {
        let built = self.tuple_constructor(path)?;
        if call.args.len() != built.fields.len() {
            let types = built
                .fields
                .iter()
                .map(|(_, ty)| self.inference.describe(ty));
            let usage = types.collect::<Vec<_>>().join(", ");
            return self.wrong_count(path, &call.args, built.fields.len(), &usage);
        }
        let fields = call.args.iter().zip(&built.fields);
        let fields = fields
            .map(|(written, (_, ty))| self.expect(written, ty))
            .collect();
        Some(self.construct(path, built, fields))
    }

    /// A variant without fields, as a value.
    pub(super) fn unit_variant(&mut self, path: &syn::Path, named: Named) -> Option<Typed> {
        let built = self.named_constructor(path, named)?;
        if !built.fields.is_empty() {
            let help = "give them in `(..)` or `{ .. }`; in a pattern, `..` stands for all";
            return self.fail(path, format!("`{}` has fields", built.name), help);
        }
        Some(self.construct(path, built, Vec::new()))
    }

    pub(super) fn construct(
        &mut self,
        at: &syn::Path,
        built: Constructor,
        fields: Vec<Expr>,
    ) -> Typed {
        let ty = self.composite(at, built.ty);
        let lowered = self.lower(&ty);
        let expr = match built.variant {
            None => Expr::new(ExprKind::Aggregate(fields), lowered),
            Some(tag) if lowered.has_variants() => Expr::variant(lowered, tag, fields),
            Some(tag) => Expr::number(tag, lowered),
        };
        Typed { expr, ty }
    }

    fn named_constructor(&mut self, path: &syn::Path, named: Named) -> Option<Constructor> {
        let (ty, variant) = match named {
            Named::Builtin(name) if is_option_variant(&name) => {
                return self.option_variant(path, &name);
            }
            Named::Variant(declared, position) => {
                let ty = self.checker.use_type(self.scope, path, declared)?;
                self.require_portable_if_shared(path, &ty);
                (ty, Some(position))
            }
            Named::Associated => {
                let (ty, name) = self.type_prefix(path)?;
                let names = ty.variants().iter().map(|it| &it.name);
                let help = self
                    .checker
                    .errors
                    .suggest(&name.to_string(), names, "check the name");
                return self.fail(name, format!("`{ty}` has no variant `{name}`"), help);
            }
            Named::Item(_) | Named::Builtin(_) => (Type::Struct(self.named_struct(path)?), None),
        };
        let (name, fields, first) = match (&ty, variant) {
            (Type::Struct(def), None) => (
                def.name.clone(),
                def.members.iter().map(|it| it.0.clone()).collect(),
                0,
            ),
            (Type::Enum(def), Some(at)) => (format!("{ty}::{}", def.variants[at]), Vec::new(), 1),
            _ => {
                let it = &ty.variants()[variant?];
                (
                    format!("{ty}::{}", it.name),
                    it.fields.clone(),
                    it.members.start,
                )
            }
        };
        let types = ty.members().into_iter().skip(first).map(Ty::from);
        Some(Constructor {
            name,
            fields: fields.into_iter().zip(types).collect(),
            ty: Ty::Known(ty),
            variant,
            first,
        })
    }

    fn option_variant(&mut self, path: &syn::Path, name: &str) -> Option<Constructor> {
        let payload = self.fresh(path, Class::Any);
        for segment in path.segments.iter().filter(|it| !it.arguments.is_none()) {
            let stated = match &segment.arguments {
                syn::PathArguments::AngleBracketed(list) => self.type_argument(list)?,
                other => return self.fail(other, "`Option` takes one type", "write `None::<T>`"),
            };
            self.unify(segment, &stated, &payload);
        }
        let is_some = name == "Some";
        Some(Constructor {
            name: name.to_owned(),
            fields: Vec::from_iter(is_some.then(|| ("0".to_owned(), payload.clone()))),
            ty: Ty::Option(payload.into()),
            variant: Some(usize::from(is_some)),
            first: 1,
        })
    }

    /// `left == right`. Where the variant of one is known, only that variant's fields matter.
    pub(super) fn equal(&mut self, left: Expr, right: Expr) -> Expr {
        let ty = left.ty.clone();
        let members = ty.members();
        let compared = match literal_tag(&right).or(literal_tag(&left)) {
            _ if !ty.has_variants() || right.ty != ty => {
                return equality(BinaryOp::Eq, left, right);
            }
            Some(tag) => ty.variants()[tag].members.clone(),
            None if members.len() <= MOST_COMPARED && members.iter().all(|it| it.is_word()) => {
                1..members.len()
            }
            None => return equality(BinaryOp::Eq, left, right),
        };
        let mut out = Vec::new();
        let left = match is_quiet(&right) {
            true => self.in_place(left, &mut out),
            false => self.locals.repeatable("left", left, &mut out),
        };
        let right = self.in_place(right, &mut out);
        let pairs = std::iter::once(0).chain(compared).map(|at| {
            let [left, right] = [&left, &right].map(|it| project(it, at, members[at].clone()));
            equality(BinaryOp::Eq, left, right)
        });
        Expr::block(out, all_of(pairs.collect()).expect("the tags are compared"))
    }

    /// Evaluates `value` so far that its parts can be read, until other code runs.
    pub(super) fn in_place(&mut self, value: Expr, out: &mut Block) -> Expr {
        let Expr { kind, ty, .. } = hoist(value, out);
        match kind {
            ExprKind::Read(place) => {
                let place = self.locals.pin(place, out);
                super::snippets::reach(&place, &ty, out);
                Expr::read(place, ty)
            }
            _ => self.locals.repeatable("value", Expr::new(kind, ty), out),
        }
    }

    /// What `as` converts: for an enum with stated numbers the variant's, and else the value.
    pub(super) fn discriminant(&mut self, value: Expr) -> Expr {
        if !matches!(&value.ty, Type::Enum(def) if matches!(def.kind, EnumKind::Numbered(_))) {
            return value;
        }
        let mut out = Vec::new();
        let value = self.locals.repeatable("variant", value, &mut out);
        Expr::block(out, number_of(&value))
    }
}

/// The stated number of a variant that can be evaluated any number of times, as an `I256`.
pub fn number_of(variant: &Expr) -> Expr {
    let Type::Enum(def) = &variant.ty else {
        return variant.clone();
    };
    match (&def.kind, variant.as_word()) {
        (EnumKind::Numbered(numbers), Some(at)) => {
            number_at(variant, &numbers[at.to::<usize>()..][..1], 0)
        }
        (EnumKind::Numbered(numbers), None) => number_at(variant, numbers, 0),
        (EnumKind::Plain | EnumKind::Tag, _) => variant.clone(),
    }
}

pub fn is_option_variant(name: &str) -> bool {
    matches!(name, "Some" | "None")
}

/// The variant of a value that is written out.
pub fn literal_tag(value: &Expr) -> Option<usize> {
    match &value.kind {
        _ if !value.ty.has_variants() => None,
        ExprKind::Zero => Some(0),
        ExprKind::Aggregate(parts) => Some(parts[0].as_word()?.to()),
        _ => None,
    }
}

/// The number of `variant`, among those of the variants from `first` on. It halves them until the
/// rest are in a row.
fn number_at(variant: &Expr, numbers: &[U256], first: usize) -> Expr {
    let ty = Type::Int(IntType::I256);
    if let [only] = numbers {
        return Expr::word(*only, ty);
    }
    if numbers
        .windows(2)
        .all(|pair| pair[0].wrapping_add(U256::ONE) == pair[1])
    {
        let offset = Expr::word(numbers[0].wrapping_sub(U256::from(first)), ty.clone());
        return op(&variant.clone().cast(ty), BinaryOp::WrappingAdd, &offset);
    }
    let (low, high) = numbers.split_at(numbers.len() / 2);
    let middle = first + low.len();
    let is_low = op(
        variant,
        BinaryOp::Lt,
        &Expr::number(middle, variant.ty.clone()),
    );
    Expr::choose(
        is_low,
        number_at(variant, low, first),
        number_at(variant, high, middle),
    )
}
