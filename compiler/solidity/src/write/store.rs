//! Statements that write to a place.

use super::braces;
use super::expr::unwidened;
use super::function::Body;

use crate::declarable::is_stored_by_parts;

use crate::locations::is_full_word;
use crate::prepare::{is_byte, wraps};
use crate::spill::Home;
use prisma_ir::{Access, BinaryOp, Expr, ExprKind, For, Place, Root, Stmt, Type};
use prisma_middle::analysis::{Keeping, appended, read_place};

impl Body<'_, '_> {
    pub fn assign(&mut self, place: &Place, value: &Expr) -> String {
        let target = self.place(place);
        if is_byte(place, self.root_type(place.root)) {
            return format!("{target} = bytes1({});", self.exact(value));
        }
        if let Some(rest) = appended(place, value) {
            let (more, is_local) = (
                self.encode_packed(rest),
                matches!(place.root, Root::Local(_)),
            );
            let helper = match is_local {
                true => self.file.appender(&Type::Bytes),
                false => self.file.stored_appender(),
            };
            return match (is_local, &value.ty) {
                (false, _) => format!("{helper}(bytes({target}), {more});"),
                (true, Type::Bytes) => format!("{target} = {helper}({target}, {more});"),
                (true, _) => format!("{target} = string({helper}(bytes({target}), {more}));"),
            };
        }
        match (place.root, &value.kind) {
            (_, ExprKind::Zero) => format!("delete {target};"),
            (Root::Local(local), _) => {
                format!(
                    "{target} = {};",
                    self.kept(unwidened(value), self.keeping(local))
                )
            }
            (root, ExprKind::Aggregate(parts))
                if !value.ty.members().is_empty() && self.is_independent(value, root) =>
            {
                let pointer = self.scope.claim_within("stored", &self.file.scope);
                let mut lines = vec![format!(
                    "{} storage {pointer} = {target};",
                    self.file.ty(&value.ty)
                )];
                for (index, part) in parts.iter().enumerate() {
                    let member = format!("{pointer}.{}", self.file.member(&value.ty, index));
                    lines.push(self.store(&member, part));
                }
                braces(&lines)
            }
            _ => self.store(&target, value),
        }
    }

    /// Whether a value can be computed piece by piece, while `root` is being written.
    fn is_independent(&self, value: &Expr, root: Root) -> bool {
        let footprint = self.file.footprints.of(value, &self.function.locals);
        footprint.is_removable() && !footprint.reads.may_hold(root)
    }

    fn store(&mut self, target: &str, value: &Expr) -> String {
        let text = self.expr(value);
        match self.needs_storer(value) {
            true => format!("{}({target}, {text});", self.file.storer(&value.ty)),
            false => format!("{target} = {text};"),
        }
    }

    /// From calldata, solc copies only flat arrays to storage in all versions and pipelines.
    fn needs_storer(&self, value: &Expr) -> bool {
        let root = read_place(value).map(|place| place.root);
        let in_calldata =
            matches!(root, Some(Root::Local(local)) if self.homes[local.0] == Home::Calldata);
        let is_flat = value.ty.is_word()
            || value.ty == Type::String
            || value.ty.element().is_some_and(Type::is_word);
        is_stored_by_parts(&value.ty) || (in_calldata && !is_flat)
    }

    pub fn update(&mut self, place: &Place, op: BinaryOp, value: &Expr) -> String {
        let is_divided_by_zero = matches!(op, BinaryOp::Div | BinaryOp::Rem)
            && value.as_word().is_some_and(|word| word.is_zero());
        debug_assert!(
            self.unchecked || !wraps(op),
            "its checked operands have been bound"
        );
        let target = self.place(place);
        let value = if is_divided_by_zero {
            self.exact(value)
        } else {
            self.expr(value)
        };
        format!(
            "{target} {}= {value};",
            if wraps(op) {
                &op.symbol()[..1]
            } else {
                op.symbol()
            }
        )
    }

    /// One statement for a loop that pushes zeros onto a local, or all words of another sequence.
    pub fn push_all(&mut self, counted: &For) -> Option<String> {
        let (place, value) = match &counted.body[..] {
            [Stmt::Push(place, value)] => (place, value),
            [Stmt::Let(item, value), Stmt::Push(place, read)]
                if read_place(read) == Some(&Place::local(*item)) =>
            {
                (place, value)
            }
            _ => return None,
        };
        let is_plain =
            |it: &Place| matches!(it.root, Root::Local(_)) && it.indices().next().is_none();
        let ty = place.ty(self.root_type(place.root));
        let is_from_zero = counted.start.ty.is_unsigned() && counted.start.as_word()?.is_zero();
        (is_plain(place) && is_from_zero).then_some(())?;
        let index = Access::Index(Expr::local(counted.counter, counted.start.ty.clone()));
        let more = match &counted.end.kind {
            _ if value.as_word().is_some_and(|it| it.is_zero()) => {
                format!("new {}({})", self.file.ty(ty), self.expr(&counted.end))
            }
            ExprKind::Length(source)
                if is_plain(source)
                    && !source.may_overlap(place)
                    && source.ty(self.root_type(source.root)) == ty
                    && (*ty == Type::Bytes || is_full_word(&value.ty))
                    && read_place(value) == Some(&source.clone().then(index)) =>
            {
                self.place(source)
            }
            _ => return None,
        };
        let target = self.place(place);
        Some(format!(
            "{target} = {}({target}, {more});",
            self.file.appender(ty)
        ))
    }

    pub fn push(&mut self, place: &Place, value: &Expr) -> String {
        let (target, ty) = (self.place(place), place.ty(self.root_type(place.root)));
        match (place.root, ty) {
            (Root::Local(_), _) => {
                format!(
                    "{target} = {}({target}, {});",
                    self.file.pusher(ty, &value.ty),
                    self.kept(value, Keeping::Owned)
                )
            }
            (_, Type::Bytes) => format!("{target}.push(bytes1({}));", self.exact(value)),
            _ if self.needs_storer(value) => self.store(&format!("{target}.push()"), value),
            _ => format!("{target}.push({});", self.exact(value)),
        }
    }
}
