//! Collects the items of every module, each with its tier.

use super::errors::Errors;
use super::impls::Members;
use super::items::{
    ConstantDeclaration, ConstantRef, FunctionDeclaration, FunctionRef, ImplDeclaration, ImplRef,
    Item, Module, ModuleRef, Scope, TypeDeclaration, TypeKind, TypeRef,
};
use super::names::{Implementations, Namespace, NodeRef, Tree};
use super::placement;
use crate::syntax::{
    Arguments, Attributes, Tier, ends_in_client_code, is_conditional, is_spec, is_word, name_of,
};
use prisma_ir::Type;
use std::collections::HashMap;
use std::ops::Index;
use syn::visit::{self, Visit};

pub struct Declarations<'a> {
    pub tree: Tree<'a>,
    pub implementations: Implementations,
    pub modules: Vec<Module<'a>>,
    pub module_names: HashMap<String, ModuleRef>,
    pub types: Vec<TypeDeclaration<'a>>,
    pub functions: Vec<FunctionDeclaration<'a>>,
    pub constants: Vec<ConstantDeclaration<'a>>,
    pub impls: Vec<ImplDeclaration<'a>>,
    pub members: Members,
    /// By the identifier that declares them.
    items: HashMap<*const syn::Ident, Item>,
    /// The first item of each name in a module or block, among the types or among the values.
    taken: HashMap<(NodeRef, String, bool), Item>,
}

macro_rules! references {
    ($($name:ident => $table:ident: $target:ident,)*) => {$(
        impl<'a> Index<$name> for Declarations<'a> {
            type Output = $target<'a>;

            fn index(&self, reference: $name) -> &$target<'a> {
                &self.$table[reference.0]
            }
        }
    )*};
}

references! {
    ModuleRef => modules: Module,
    TypeRef => types: TypeDeclaration,
    FunctionRef => functions: FunctionDeclaration,
    ConstantRef => constants: ConstantDeclaration,
    ImplRef => impls: ImplDeclaration,
}

impl<'a> Declarations<'a> {
    pub fn collect(tree: Tree<'a>, errors: &mut Errors) -> Declarations<'a> {
        let mut declarations = Declarations {
            implementations: Implementations::collect(&tree),
            tree,
            modules: Vec::new(),
            module_names: HashMap::new(),
            types: Vec::new(),
            functions: Vec::new(),
            constants: Vec::new(),
            impls: Vec::new(),
            members: Members::default(),
            items: HashMap::new(),
            taken: HashMap::new(),
        };
        for (node, module) in declarations.tree.dapps.clone() {
            declarations.module(node, module, errors);
        }
        declarations.index_impls();
        declarations
    }

    /// The item that this very identifier declares.
    pub fn item_named(&self, ident: &syn::Ident) -> Option<Item> {
        self.items.get(&std::ptr::from_ref(ident)).copied()
    }

    /// The declaration of a struct or enum.
    pub fn declaration_of(&self, ty: &Type) -> Option<TypeRef> {
        let (module, name) = match ty {
            Type::Struct(def) => (&def.module, &def.name),
            Type::Enum(def) => (&def.module, &def.name),
            _ => return None,
        };
        self.type_named(module, name.clone())
    }

    pub fn type_named(&self, module: &str, name: String) -> Option<TypeRef> {
        self.type_in(*self.module_names.get(module)?, name)
    }

    fn type_in(&self, module: ModuleRef, name: String) -> Option<TypeRef> {
        match self.taken.get(&(self[module].scope.node, name, true))? {
            Item::Type(declared) => Some(*declared),
            Item::Function(_) | Item::Constant(_) => None,
        }
    }

    pub fn attributes_of(&self, item: Item) -> &'a [syn::Attribute] {
        match item {
            Item::Function(it) => self[it].attributes,
            Item::Constant(it) => self[it].attributes,
            Item::Type(it) => match self[it].kind {
                TypeKind::Split(it)
                | TypeKind::Struct(it)
                | TypeKind::Event(it)
                | TypeKind::Error(it) => &it.attrs,
                TypeKind::Enum(it) => &it.attrs,
                TypeKind::Alias(it) => &it.attrs,
                TypeKind::Interface(it) | TypeKind::Trait(it) => &it.attrs,
            },
        }
    }

    pub fn is_split(&self, ty: Option<TypeRef>) -> bool {
        ty.is_some_and(|ty| matches!(self[ty].kind, TypeKind::Split(_)))
    }

    pub fn is_error_enum(&self, ty: TypeRef) -> bool {
        matches!(self[ty].kind, TypeKind::Enum(it) if Attributes::of(&it.attrs).error.is_some())
    }

    /// The field `name` of a split struct, with its attributes.
    pub fn field(&self, split: TypeRef, name: &str) -> Option<Attributes> {
        let TypeKind::Split(syntax) = self[split].kind else {
            return None;
        };
        let is_it =
            |field: &&syn::Field| field.ident.as_ref().is_some_and(|it| name_of(it) == name);
        syntax
            .fields
            .iter()
            .find(is_it)
            .map(|field| Attributes::of(&field.attrs))
    }

    fn module(&mut self, node: NodeRef, item: &'a syn::ItemMod, errors: &mut Errors) {
        let scope = Scope {
            module: ModuleRef(self.modules.len()),
            node,
            file: self.tree.node(node).file,
            owner: None,
            instantiation: Default::default(),
            site: Default::default(),
        };
        let mut name = name_of(&item.ident);
        if self.module_names.contains_key(&name) {
            name = format!("{name}#{}", scope.module.0);
        }
        self.module_names.insert(name.clone(), scope.module);
        let home = self.tree.node(self.tree.node(node).parent);
        let namesakes = home
            .definitions
            .get(&name_of(&item.ident))
            .into_iter()
            .flatten();
        let mut certain = namesakes
            .map(|&it| self.tree.definition(it))
            .filter(|it| it.doubt.is_none() && it.kind.is_in(Namespace::Type));
        if certain
            .nth(1)
            .and_then(|it| it.ident)
            .is_some_and(|it| std::ptr::eq(it, &item.ident))
        {
            defined_twice(scope, &item.ident, errors);
        }
        placement::Rules { scope, errors }.module_attributes(&item.attrs);
        let syntax = item.content.as_ref().map_or(&[][..], |(_, items)| items);
        let arguments = Arguments::of(item, scope.file).map_err(|error| errors.push(error));
        self.modules.push(Module {
            name,
            scope,
            item,
            syntax,
            split: None,
            is_library: self.tree.is_library(node),
            arguments: arguments.unwrap_or_default(),
            contents: Vec::new(),
            spec: Vec::new(),
        });
        for item in syntax {
            self.item(scope, item, errors);
        }
        // After all types, as an `impl` block may stand before its type.
        for item in syntax {
            if let syn::Item::Impl(block) = item {
                self.implementation(scope, block, errors);
            }
        }
    }

    fn item(&mut self, scope: Scope, item: &'a syn::Item, errors: &mut Errors) {
        let mut rules = placement::Rules { scope, errors };
        let (ident, (kind, tier)) = match item {
            syn::Item::Struct(item) => {
                let is_first = self[scope.module].split.is_none();
                (&item.ident, rules.structure(item, is_first))
            }
            syn::Item::Enum(item) => (&item.ident, (TypeKind::Enum(item), rules.enumeration(item))),
            syn::Item::Type(item) => {
                let tier = rules.constant(&item.attrs).unwrap_or(Tier::Both);
                (&item.ident, (TypeKind::Alias(item), tier))
            }
            syn::Item::Trait(item) if Attributes::of(&item.attrs).interface.is_some() => {
                rules.interface(item);
                (&item.ident, (TypeKind::Interface(item), Tier::Contract))
            }
            // A test may call contract code, so it is left to rustc.
            syn::Item::Fn(item)
                if item.attrs.iter().any(|it| is_word(it.path(), "test"))
                    && !item.attrs.iter().any(Attributes::is_ours) =>
            {
                return;
            }
            syn::Item::Trait(item)
                if self
                    .tree
                    .definition_named(scope.node, &item.ident)
                    .is_some() =>
            {
                (
                    &item.ident,
                    (TypeKind::Trait(item), rules.member_block(&item.attrs)),
                )
            }
            syn::Item::Trait(_) => return,
            syn::Item::Fn(item) => {
                let outer = placement::Outer::default();
                let function = rules.function(&item.attrs, &item.sig, &item.block, outer);
                rules.no_modifier(item.modifiers.defaultness);
                return self.function(function, errors);
            }
            syn::Item::Const(item) => {
                let tier = rules.constant(&item.attrs);
                rules.no_generics(&item.generics, tier.unwrap_or(Tier::Both));
                rules.no_modifier(item.modifiers.defaultness);
                let (ident, ty, value) = (&item.ident, &*item.ty, &*item.expr);
                return self.constant(
                    ConstantDeclaration {
                        scope,
                        ident,
                        ty,
                        value,
                        attributes: &item.attrs,
                        tier,
                    },
                    errors,
                );
            }
            other => return rules.client_item(other),
        };
        let reference = TypeRef(self.types.len());
        if let TypeKind::Split(_) = kind {
            self.modules[scope.module.0].split = Some(reference);
        }
        let inside = Scope {
            owner: Some(reference),
            ..scope
        };
        let definition = self.tree.definition_named(scope.node, ident);
        self.types.push(TypeDeclaration {
            scope: inside,
            ident,
            kind,
            tier,
            items: HashMap::new(),
            reaches: HashMap::new(),
            definition,
        });
        self.define(scope, ident, Item::Type(reference), errors);
        if let TypeKind::Trait(_) = kind {
            self.declare_trait(reference, errors);
        }
    }

    fn implementation(&mut self, scope: Scope, block: &'a syn::ItemImpl, errors: &mut Errors) {
        let owner = self.owner_of(scope, block);
        let scope = Scope { owner, ..scope };
        if is_spec(block) {
            return self.spec_block(scope, block, errors);
        }
        if self.declare_impl(scope, block, errors) {
            return;
        }
        let mut rules = placement::Rules { scope, errors };
        let Some(outer) = rules.implementation(block, owner.map(|owner| &self[owner])) else {
            return;
        };
        let mut on_contract = false;
        for item in &block.items {
            let mut rules = placement::Rules { scope, errors };
            match item {
                syn::ImplItem::Fn(item) => {
                    let function = rules.function(&item.attrs, &item.sig, &item.block, outer);
                    rules.no_modifier(item.modifiers.defaultness);
                    on_contract |= function.tier != Tier::Client;
                    self.note_reach(scope, &item.sig.ident, &item.vis);
                    self.function(function, errors);
                }
                syn::ImplItem::Const(item) => {
                    let client = outer.attributes.tier().filter(|&tier| tier == Tier::Client);
                    let tier = rules.constant(&item.attrs).or(client);
                    rules.no_generics(&item.generics, tier.unwrap_or(Tier::Both));
                    rules.no_modifier(item.modifiers.defaultness);
                    on_contract |= tier != Some(Tier::Client);
                    self.note_reach(scope, &item.ident, &item.vis);
                    let (ident, ty, value) = (&item.ident, &item.ty, &item.expr);
                    self.constant(
                        ConstantDeclaration {
                            scope,
                            ident,
                            ty,
                            value,
                            attributes: &item.attrs,
                            tier,
                        },
                        errors,
                    );
                }
                other => errors.add(
                    scope,
                    other,
                    "only functions and constants can stand in this `impl` block",
                    "write the functions out, or move this outside the module",
                ),
            }
        }
        if on_contract && owner.is_some_and(|it| self[it].tier != Tier::Client) {
            placement::Rules { scope, errors }.contract_block(block);
        }
    }

    fn note_reach(&mut self, scope: Scope, ident: &syn::Ident, visibility: &syn::Visibility) {
        if let Some(owner) = scope.owner {
            let reach = self.tree.reach(scope.node, visibility);
            self.types[owner.0].reaches.insert(name_of(ident), reach);
        }
    }

    /// The struct or enum of this module that an `impl` block is for.
    pub fn owner_of(&self, scope: Scope, block: &syn::ItemImpl) -> Option<TypeRef> {
        let path = super::names::plain_path(&block.self_ty).filter(|it| it.segments.len() == 1)?;
        let name = name_of(&path.segments[0].ident);
        let ty = self.type_in(scope.module, name)?;
        (!matches!(
            self[ty].kind,
            TypeKind::Alias(_) | TypeKind::Interface(_) | TypeKind::Trait(_)
        ))
        .then_some(ty)
    }

    fn function(&mut self, function: FunctionDeclaration<'a>, errors: &mut Errors) {
        let item = Item::Function(FunctionRef::general(self.functions.len()));
        let (scope, signature, body, tier) = (
            function.scope,
            function.signature,
            function.body,
            function.tier,
        );
        self.functions.push(function);
        self.define(scope, &signature.ident, item, errors);
        if tier != Tier::Client {
            self.declare_blocks(scope, tier, body, errors);
        }
    }

    pub(super) fn declare_blocks(
        &mut self,
        scope: Scope,
        tier: Tier,
        body: &'a syn::Block,
        errors: &mut Errors,
    ) {
        Blocks {
            declarations: self,
            scope,
            tier,
            errors,
        }
        .visit_block(body);
    }

    fn constant(&mut self, constant: ConstantDeclaration<'a>, errors: &mut Errors) {
        if constant.ident != "_" {
            let item = Item::Constant(ConstantRef::general(self.constants.len()));
            let (scope, ident, value) = (constant.scope, constant.ident, constant.value);
            self.constants.push(constant);
            self.define(scope, ident, item, errors);
            Blocks {
                declarations: self,
                scope,
                tier: Tier::Both,
                errors,
            }
            .visit_expr(value);
        }
    }

    fn define(&mut self, scope: Scope, ident: &syn::Ident, item: Item, errors: &mut Errors) {
        self.items.insert(ident, item);
        let name = name_of(ident);
        let first = *match scope.owner {
            Some(owner) => self.types[owner.0].items.entry(name).or_insert(item),
            None => (self
                .taken
                .entry((scope.node, name, matches!(item, Item::Type(_)))))
            .or_insert(item),
        };
        let is_clients = |item| match item {
            Item::Type(it) => {
                self[it].tier == Tier::Client || matches!(self[it].kind, TypeKind::Trait(_))
            }
            Item::Function(it) => self[it].tier == Tier::Client,
            Item::Constant(it) => self[it].tier == Some(Tier::Client),
        };
        // Client code may have one item for each `cfg`. In contract code, the `cfg` is the error.
        if first != item
            && !(is_clients(first) && is_clients(item))
            && !self.attributes_of(item).iter().any(is_conditional)
        {
            defined_twice(scope, ident, errors);
        } else if scope.node == self[scope.module].scope.node {
            self.modules[scope.module.0].contents.push(item);
        }
    }
}

fn defined_twice(scope: Scope, ident: &syn::Ident, errors: &mut Errors) {
    let message = format!("`{ident}` is defined twice");
    errors.add(scope, ident, message, "rename one of them");
}

/// Declares the functions, constants and aliases inside contract code.
struct Blocks<'a, 'd> {
    declarations: &'d mut Declarations<'a>,
    scope: Scope,
    /// Of the code around them.
    tier: Tier,
    errors: &'d mut Errors,
}

impl<'a> Visit<'a> for Blocks<'a, '_> {
    fn visit_block(&mut self, block: &'a syn::Block) {
        let outer = self.scope;
        if let Some(&node) = self
            .declarations
            .tree
            .blocks
            .get(&std::ptr::from_ref(block))
        {
            self.scope = Scope {
                node,
                owner: None,
                ..outer
            };
        }
        visit::visit_block(self, block);
        self.scope = outer;
    }

    fn visit_expr_call(&mut self, call: &'a syn::ExprCall) {
        let count = call.args.len() - usize::from(ends_in_client_code(call));
        call.args
            .iter()
            .take(count)
            .for_each(|it| self.visit_expr(it));
    }

    fn visit_macro(&mut self, call: &'a syn::Macro) {
        let blocks = self.declarations.tree.macro_blocks.inside(call);
        blocks.iter().for_each(|it| self.visit_block(it));
    }

    fn visit_item(&mut self, item: &'a syn::Item) {
        let is_in_block = self.scope.node != self.declarations[self.scope.module].scope.node;
        let (scope, errors) = (self.scope, &mut *self.errors);
        match item {
            _ if !is_in_block => {}
            syn::Item::Const(_) | syn::Item::Type(_) => self.declarations.item(scope, item, errors),
            syn::Item::Fn(it) => {
                let function = placement::Rules { scope, errors }.inner_function(it, self.tier);
                self.declarations.function(function, errors);
            }
            _ => {}
        }
    }
}
