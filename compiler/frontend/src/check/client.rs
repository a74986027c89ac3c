//! Client code. rustc checks its types; here it is only kept from reaching into the contract.

use super::Checker;
use super::declarations::Declarations;
use super::errors::Errors;
use super::items::{Item, Scope, TypeKind, TypeRef};
use super::names::{Namespace, Path};
use super::resolve::Named;
use crate::syntax::{Attributes, Tier, bare, is_named, member_name, name_of};
use proc_macro2::{TokenStream, TokenTree};
use std::collections::BTreeSet;
use syn::punctuated::Punctuated;
use syn::visit::{self, Visit};

/// Built-ins that have no meaning off chain.
const CONTRACT_ONLY: [&str; 7] = [
    "await_cl",
    "await_open",
    "await_paid",
    "await_stake",
    "emit",
    "sender",
    "value",
];

impl Checker<'_> {
    pub(super) fn check_client_items(&mut self) {
        let declarations = self.declarations;
        let module = &declarations[self.main];
        for &item in &module.contents {
            match item {
                Item::Function(function) if declarations[function].tier == Tier::Client => {
                    let function = &declarations[function];
                    let mut code = self.client_code(function.scope);
                    code.visit_signature(function.signature);
                    code.visit_block(function.body);
                }
                Item::Type(ty) => self.check_client_fields(ty),
                _ => {}
            }
        }
        for item in module.syntax {
            if let syn::Item::Impl(block) = item
                && block.trait_.is_some()
                && !self.is_contract_item(item)
            {
                let owner = declarations.owner_of(module.scope, block);
                self.client_code(Scope {
                    owner,
                    ..module.scope
                })
                .visit_item_impl(block);
            }
        }
    }

    /// Whether an item would be in error as client code.
    pub(super) fn reaches_contract(&self, scope: Scope, item: &syn::Item) -> bool {
        let mut errors = Errors::default();
        ClientCode::new(self.declarations, &mut errors, scope).visit_item(item);
        errors.count() > 0
    }

    /// Checks the body of a step, and gives the names that it takes from around it.
    pub(super) fn check_client_body(
        &mut self,
        scope: Scope,
        body: &syn::ExprClosure,
    ) -> BTreeSet<String> {
        let mut code = self.client_code(scope);
        code.visit_expr_closure(body);
        code.free
    }

    fn check_client_fields(&mut self, ty: TypeRef) {
        let declared = &self.declarations[ty];
        let (TypeKind::Split(item) | TypeKind::Struct(item)) = declared.kind else {
            return;
        };
        for field in &item.fields {
            if Attributes::of(&field.attrs).tier().unwrap_or(declared.tier) == Tier::Client {
                self.client_code(declared.scope).visit_type(&field.ty);
            }
        }
    }

    fn client_code(&mut self, scope: Scope) -> ClientCode<'_> {
        ClientCode::new(self.declarations, self.errors, scope)
    }
}

struct ClientCode<'a> {
    declarations: &'a Declarations<'a>,
    errors: &'a mut Errors,
    scope: Scope,
    /// The client's own variables that are in scope.
    bound: Vec<String>,
    free: BTreeSet<String>,
}

impl<'a> ClientCode<'a> {
    fn new(declarations: &'a Declarations<'a>, errors: &'a mut Errors, scope: Scope) -> Self {
        ClientCode {
            declarations,
            errors,
            scope,
            bound: Vec::new(),
            free: BTreeSet::new(),
        }
    }

    fn scoped(&mut self, visit: impl FnOnce(&mut Self)) {
        let outer = self.bound.len();
        visit(self);
        self.bound.truncate(outer);
    }

    fn mention(&mut self, name: String) {
        if !self.bound.contains(&name) {
            self.free.insert(name);
        }
    }

    fn item(&self, path: &Path, namespace: Namespace) -> Option<Item> {
        match self.declarations.peek(self.scope, path, namespace)? {
            Named::Item(item) => Some(item),
            Named::Variant(..) | Named::Builtin(_) | Named::Associated => None,
        }
    }

    fn reach(&mut self, item: Option<Item>, at: &syn::Ident) {
        let help = match item {
            Some(Item::Function(function)) => {
                let function = &self.declarations[function];
                (function.tier == Tier::Contract && !function.cross).then_some(
                    "add `#[cross]` to let clients call it, or `#[cl]` to give them a copy",
                )
            }
            Some(Item::Type(ty)) => (self.declarations[ty].tier == Tier::Contract)
                .then_some("a type that clients use must be `#[cl]` or `#[co] #[cl]`"),
            _ => None,
        };
        if let Some(help) = help {
            let message = format!("client code cannot use `{at}`, which is on the contract");
            self.errors.add(self.scope, at, message, help);
        }
    }

    /// The attributes of the field, if this is `self.field` on the split struct.
    fn own_field(&self, access: &syn::ExprField) -> Option<Attributes> {
        let split = self
            .scope
            .owner
            .filter(|_| is_named(&access.base, "self"))?;
        self.declarations.field(split, &member_name(&access.member))
    }

    fn write(&mut self, target: &syn::Expr) {
        match bare(target) {
            syn::Expr::Field(access)
                if self
                    .own_field(access)
                    .is_some_and(|it| it.cross.or(it.flatten).is_some()) =>
            {
                self.errors.add(
                    self.scope,
                    access,
                    format!(
                        "client code cannot change `{}`",
                        member_name(&access.member)
                    ),
                    "`#[cross]` lets clients read a field; send the new value in a message",
                );
            }
            syn::Expr::Field(access) => self.write(&access.base),
            syn::Expr::Index(access) => self.write(&access.expr),
            _ => {}
        }
    }

    /// For the input of a macro, where any word may be a variable.
    fn mention_all(&mut self, tokens: TokenStream, words: bool) {
        for token in tokens {
            match token {
                TokenTree::Group(group) if words => self.mention_all(group.stream(), words),
                TokenTree::Ident(ident) if words => self.mention(name_of(&ident)),
                TokenTree::Literal(literal) => {
                    placeholders(&literal.to_string())
                        .for_each(|name| self.mention(name.to_owned()));
                }
                _ => {}
            }
        }
    }
}

impl Visit<'_> for ClientCode<'_> {
    fn visit_path(&mut self, path: &syn::Path) {
        let whole = Path::from(path);
        let segments = &whole.segments;
        if !matches!(&segments[..], [only] if self.bound.contains(only)) {
            for (position, segment) in path.segments.iter().enumerate() {
                let prefix = whole.prefix(position + 1);
                let item = self
                    .item(&prefix, Namespace::Type)
                    .or_else(|| self.item(&prefix, Namespace::Value));
                // A lone lower-case name may be a local of the protocol; calls are checked below.
                if segments.len() > 1 || matches!(item, Some(Item::Type(_))) {
                    self.reach(item, &segment.ident);
                }
            }
        }
        visit::visit_path(self, path);
    }

    fn visit_expr_path(&mut self, path: &syn::ExprPath) {
        if let Some(ident) = path.path.get_ident() {
            self.mention(name_of(ident));
        }
        visit::visit_expr_path(self, path);
    }

    fn visit_expr_call(&mut self, call: &syn::ExprCall) {
        if let syn::Expr::Path(path) = &*call.func
            && let Some(ident) = path.path.get_ident()
            && let name = name_of(ident)
            && !self.bound.contains(&name)
        {
            let path = Path::word(&name);
            let is_builtin = matches!(self.declarations.peek(self.scope, &path, Namespace::Value),
                Some(Named::Builtin(it)) if CONTRACT_ONLY.contains(&it.as_str()));
            match self.item(&path, Namespace::Value) {
                None if is_builtin => self.errors.add(
                    self.scope,
                    ident,
                    format!("client code cannot call `{ident}`"),
                    "it only has a meaning on chain: call it in a `#[co]` function",
                ),
                item => self.reach(item, ident),
            }
            return call
                .args
                .iter()
                .for_each(|argument| self.visit_expr(argument));
        }
        visit::visit_expr_call(self, call);
    }

    fn visit_expr_field(&mut self, access: &syn::ExprField) {
        if self
            .own_field(access)
            .is_some_and(|it| it.co.is_some() && it.cross.or(it.flatten).or(it.cl).is_none())
        {
            let name = member_name(&access.member);
            let message = format!("client code cannot use `{name}`, which is on the contract");
            self.errors.add(
                self.scope,
                &access.member,
                message,
                "add `#[cross]` to let clients read it",
            );
        }
        visit::visit_expr_field(self, access);
    }

    fn visit_expr_method_call(&mut self, call: &syn::ExprMethodCall) {
        if is_named(&call.receiver, "self") {
            let items = self.scope.owner.map(|it| &self.declarations[it].items);
            let item = items.and_then(|it| it.get(&name_of(&call.method)));
            self.reach(item.copied(), &call.method);
        }
        visit::visit_expr_method_call(self, call);
    }

    fn visit_expr_assign(&mut self, assignment: &syn::ExprAssign) {
        self.write(&assignment.left);
        visit::visit_expr_assign(self, assignment);
    }

    fn visit_expr_binary(&mut self, binary: &syn::ExprBinary) {
        if crate::syntax::operator(&binary.op).is_some_and(|(_, assigns)| assigns) {
            self.write(&binary.left);
        }
        visit::visit_expr_binary(self, binary);
    }

    fn visit_macro(&mut self, call: &syn::Macro) {
        let arguments =
            call.parse_body_with(Punctuated::<syn::Expr, syn::Token![,]>::parse_terminated);
        self.mention_all(call.tokens.clone(), arguments.is_err());
        arguments
            .iter()
            .flatten()
            .for_each(|argument| self.visit_expr(argument));
    }

    fn visit_pat_ident(&mut self, binding: &syn::PatIdent) {
        self.bound.push(name_of(&binding.ident));
        visit::visit_pat_ident(self, binding);
    }

    fn visit_local(&mut self, local: &syn::Local) {
        local
            .init
            .iter()
            .for_each(|init| self.visit_local_init(init));
        self.visit_pat(&local.pat);
    }

    fn visit_expr_let(&mut self, binding: &syn::ExprLet) {
        self.visit_expr(&binding.expr);
        self.visit_pat(&binding.pat);
    }

    fn visit_expr_if(&mut self, choice: &syn::ExprIf) {
        self.scoped(|code| {
            code.visit_expr(&choice.cond);
            code.visit_block(&choice.then_branch);
        });
        choice
            .else_branch
            .iter()
            .for_each(|(_, otherwise)| self.visit_expr(otherwise));
    }

    fn visit_expr_for_loop(&mut self, each: &syn::ExprForLoop) {
        self.visit_expr(&each.expr);
        self.scoped(|code| {
            code.visit_pat(&each.pat);
            code.visit_block(&each.body);
        });
    }

    fn visit_expr_while(&mut self, repeat: &syn::ExprWhile) {
        self.scoped(|code| visit::visit_expr_while(code, repeat));
    }

    fn visit_expr_closure(&mut self, closure: &syn::ExprClosure) {
        self.scoped(|code| visit::visit_expr_closure(code, closure));
    }

    fn visit_arm(&mut self, arm: &syn::Arm) {
        self.scoped(|code| visit::visit_arm(code, arm));
    }

    fn visit_block(&mut self, block: &syn::Block) {
        self.scoped(|code| visit::visit_block(code, block));
    }
}

/// The names in a format string: `x` and `width` in `"{x:width$}"`.
fn placeholders(text: &str) -> impl Iterator<Item = &str> {
    let insides = text.split("{{").flat_map(|part| part.split('{').skip(1));
    insides
        .filter_map(|rest| rest.split_once('}'))
        .flat_map(|(inside, _)| {
            let (name, format) = inside.split_once(':').unwrap_or((inside, ""));
            let counts = format
                .split_inclusive('$')
                .filter_map(|part| part.strip_suffix('$'));
            let is_separator = |letter: char| !letter.is_alphanumeric() && letter != '_';
            let counts = counts.filter_map(move |part| part.rsplit(is_separator).next());
            counts
                .map(|count| count.trim_start_matches('0'))
                .chain([name.trim()])
        })
}
