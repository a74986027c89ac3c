//! Names inside a body: its variables, the items of its blocks, and then the resolver's.

use super::Body;
use super::inference::Ty;
use super::locals::Binding;
use crate::check::ClientConstant;
use crate::check::names::{INNER_ITEM, Item, Named, Namespace, NodeRef, Path};
use crate::syntax::{bare, name_of, words};
use prisma_ir::Type;
use quote::ToTokens;
use std::collections::BTreeSet;
use syn::spanned::Spanned;

/// A block around the present point that has items.
pub struct ItemBlock {
    node: NodeRef,
    /// How many variables were in scope before it.
    outer_names: usize,
}

impl Body<'_, '_> {
    /// `None` is an error. It does not look at variables, except to refuse a call of one.
    pub(super) fn resolve(&mut self, path: &syn::Path, namespace: Namespace) -> Option<Named> {
        if namespace == Namespace::Value && self.variable_named(path).is_some() {
            let message = format!("`{}` is a variable here", path.segments[0].ident);
            return self.fail(path, message, "rename the variable");
        }
        self.checker.resolve(self.scope, path, namespace)
    }

    pub(super) fn variable_named(&self, path: &syn::Path) -> Option<&Binding> {
        self.visible_variable(&name_of(path.get_ident()?))
    }

    /// An item of a block hides the variables from around the block.
    pub(super) fn visible_variable(&self, name: &str) -> Option<&Binding> {
        let binding = self.locals.lookup(name)?;
        let is_hidden = self.item_blocks.iter().any(|block| {
            self.checker
                .declarations
                .block_has(block.node, name, Namespace::Value)
                && !self.locals.names()[block.outer_names..]
                    .iter()
                    .any(|it| it == name)
        });
        (!is_hidden).then_some(binding)
    }

    /// The built-in's name, also if there is no such built-in.
    pub(super) fn builtin_macro(&mut self, call: &syn::Macro) -> Option<String> {
        match self.resolve(&call.path, Namespace::Macro)? {
            Named::Builtin(name) => Some(name),
            Named::Item(_) | Named::Variant(..) | Named::Associated => {
                self.fail(&call.path, "this is not a macro", "remove the `!`")
            }
        }
    }

    pub(super) fn is_builtin(&self, written: &syn::Expr, name: &str) -> bool {
        let syn::Expr::Path(syn::ExprPath {
            path, qself: None, ..
        }) = bare(written)
        else {
            return false;
        };
        let named = self
            .checker
            .declarations
            .peek(self.scope, &Path::from(path), Namespace::Value);
        self.variable_named(path).is_none()
            && matches!(named, Some(Named::Builtin(it)) if it == name)
    }

    /// Whether a name in a pattern is a constant or variant, and not a new variable.
    pub(super) fn names_value(&mut self, binding: &syn::PatIdent) -> Option<bool> {
        let (ident, scope) = (&binding.ident, self.scope);
        if !self.checker.names_value(scope, ident) {
            return Some(false);
        }
        self.checker
            .resolve(scope, &ident.clone().into(), Namespace::Value)?;
        let is_plain =
            binding.mutability.is_none() && binding.by_ref.is_none() && binding.subpat.is_none();
        if !is_plain || self.variable_named(&ident.clone().into()).is_some() {
            return self.cannot_bind(ident);
        }
        Some(true)
    }

    /// For a pattern that cannot fail, such as a parameter.
    pub(super) fn require_new_variable(&mut self, binding: &syn::PatIdent) {
        let is_new = match self.names_value(binding) {
            Some(true) => self.cannot_bind(&binding.ident),
            other => other,
        };
        if is_new.is_none() {
            self.inference.taint();
        }
    }

    fn cannot_bind<T>(&mut self, ident: &syn::Ident) -> Option<T> {
        let message =
            format!("`{ident}` is a constant, variant or struct, so it cannot name a variable");
        self.fail(ident, message, "rename the variable")
    }

    /// For an operation that Rust leaves to a standard trait, such as `PartialEq`.
    pub(super) fn require_derived(&mut self, at: &dyn Spanned, ty: &Type, name: &str) {
        self.checker.require_derived(self.scope, at, ty, name);
    }

    /// For a call of a built-in method.
    pub(super) fn require_built_in_method(
        &mut self,
        method: &syn::Ident,
        receiver: &Ty,
    ) -> Option<()> {
        let Some(ty) = self.inference.known(receiver) else {
            return Some(());
        };
        if matches!(name_of(method).as_str(), "clone" | "to_owned" | "to_vec") {
            let before = self.checker.errors.count();
            self.require_derived(method, &ty, "Clone");
            (self.checker.errors.count() == before).then_some(())?;
        }
        self.checker
            .require_built_in_member(self.scope, &ty, method)
    }

    /// For `*value`, which is the value itself unless its type has a `Deref`.
    pub(super) fn require_no_deref(&mut self, at: &dyn Spanned, ty: &Ty) {
        let declarations = self.checker.declarations;
        let Some(ty) = self.inference.known(ty) else {
            return;
        };
        if declarations
            .declaration_of(&ty)
            .is_some_and(|it| declarations.is_hand_written(it, "Deref"))
        {
            self.require_derived(at, &ty, "Deref");
        }
    }

    /// Runs `check` with the items of `block` in scope.
    pub(super) fn with_items<T>(
        &mut self,
        block: &syn::Block,
        check: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let Some(&node) = self
            .checker
            .declarations
            .tree
            .blocks
            .get(&std::ptr::from_ref(block))
        else {
            return self.scoped(check);
        };
        let outer = std::mem::replace(&mut self.scope.node, node);
        let outer_names = self.locals.names().len();
        self.item_blocks.push(ItemBlock { node, outer_names });
        let result = self.scoped(check);
        self.item_blocks.pop();
        self.scope.node = outer;
        result
    }

    /// The body of an await becomes a method of its own, so it needs copies of the items around it.
    pub(super) fn block_constants(
        &mut self,
        body: &syn::ExprClosure,
        free: &BTreeSet<String>,
    ) -> Option<Vec<(String, ClientConstant)>> {
        let (declarations, mut constants) = (self.checker.declarations, Vec::new());
        let mut names = free.clone();
        names.extend(words(body.to_token_stream()));
        for name in names {
            let has = |block: &ItemBlock| {
                [Namespace::Type, Namespace::Value]
                    .iter()
                    .any(|&it| declarations.block_has(block.node, &name, it))
            };
            if self.visible_variable(&name).is_some() || !self.item_blocks.iter().any(has) {
                continue;
            }
            match declarations.peek(self.scope, &Path::word(&name), Namespace::Value) {
                Some(Named::Item(Item::Constant(constant))) => {
                    let constant = self.checker.constant(constant)?;
                    constants.push((name, self.checker.typed_value(&constant)));
                }
                _ => {
                    let message = format!(
                        "client code cannot use `{name}`, which is declared inside a contract function"
                    );
                    return self.fail(body, message, "move it into the module");
                }
            }
        }
        Some(constants)
    }

    /// An item among the statements of `block`.
    pub(super) fn item(&mut self, block: &syn::Block, item: &syn::Item) {
        let declarations = self.checker.declarations;
        let node = declarations.tree.blocks.get(&std::ptr::from_ref(block));
        let (message, help) = match (item, node) {
            (syn::Item::Const(_) | syn::Item::Type(_) | syn::Item::Use(_), None) => (
                "an item cannot stand in this block",
                "move it to the start of the function",
            ),
            (syn::Item::Use(_), Some(&node)) if declarations.has_blind_glob(node) => (
                "the contract cannot see what a `*` in this block imports",
                "move the `use` line into the module",
            ),
            (syn::Item::Use(_) | syn::Item::Type(_), _) => return,
            (syn::Item::Const(it), _) => {
                if let Some(Item::Constant(constant)) = declarations.item_named(&it.ident)
                    && self.checker.constant(constant).is_none()
                {
                    self.inference.taint();
                }
                return;
            }
            (
                syn::Item::Fn(syn::ItemFn {
                    sig: syn::Signature { ident, .. },
                    ..
                })
                | syn::Item::Enum(syn::ItemEnum { ident, .. })
                | syn::Item::Static(syn::ItemStatic { ident, .. })
                | syn::Item::Struct(syn::ItemStruct { ident, .. }),
                _,
            ) => return self.error(ident, INNER_ITEM.0, INNER_ITEM.1),
            _ => INNER_ITEM,
        };
        self.error(item, message, help);
        if let syn::Item::Fn(function) = item {
            self.bind_after_error(name_of(&function.sig.ident));
        }
    }
}
