//! Collects the items of every module, each with its tier.

use super::names::{Imports, Item};
use super::{Errors, Scope, placement};
use crate::syntax::{Arguments, Attributes, ParsedModule, Tier, name_of};
use std::collections::HashMap;
use std::ops::Index;

#[derive(Default)]
pub struct Declarations<'a> {
    pub modules: Vec<Module<'a>>,
    pub module_names: HashMap<String, ModuleRef>,
    pub types: Vec<TypeDeclaration<'a>>,
    pub functions: Vec<FunctionDeclaration<'a>>,
    pub constants: Vec<ConstantDeclaration<'a>>,
}

pub struct Module<'a> {
    pub name: String,
    pub scope: Scope,
    pub syntax: &'a [syn::Item],
    pub items: HashMap<String, Item>,
    pub imports: Imports,
    pub split: Option<TypeRef>,
    /// `abi_names = "exact"`.
    pub exact_names: bool,
    /// What it declares, `impl` blocks included, in source order.
    pub contents: Vec<Item>,
}

pub struct TypeDeclaration<'a> {
    pub scope: Scope,
    pub ident: &'a syn::Ident,
    pub kind: TypeKind<'a>,
    pub tier: Tier,
    /// Its functions and constants.
    pub items: HashMap<String, Item>,
}

#[derive(Clone, Copy)]
pub enum TypeKind<'a> {
    Split(&'a syn::ItemStruct),
    /// Located or portable, as its tier says.
    Struct(&'a syn::ItemStruct),
    Event(&'a syn::ItemStruct),
    Error(&'a syn::ItemStruct),
    Enum(&'a syn::ItemEnum),
    Alias(&'a syn::ItemType),
    Interface(&'a syn::ItemTrait),
}

pub struct FunctionDeclaration<'a> {
    pub scope: Scope,
    pub attributes: &'a [syn::Attribute],
    pub signature: &'a syn::Signature,
    pub body: &'a syn::Block,
    pub tier: Tier,
    pub cross: bool,
    pub payable: bool,
}

pub struct ConstantDeclaration<'a> {
    pub scope: Scope,
    pub ident: &'a syn::Ident,
    pub ty: &'a syn::Type,
    pub value: &'a syn::Expr,
    /// `None` is both tiers if the contract has the type, and else the client.
    pub tier: Option<Tier>,
}

macro_rules! references {
    ($($name:ident => $table:ident: $target:ident,)*) => {$(
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub struct $name(pub usize);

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
}

impl<'a> Declarations<'a> {
    pub fn collect(modules: &'a [ParsedModule], errors: &mut Errors) -> Declarations<'a> {
        let mut declarations = Declarations::default();
        for module in modules {
            declarations.module(module, errors);
        }
        declarations
    }

    pub fn is_split(&self, ty: Option<TypeRef>) -> bool {
        ty.is_some_and(|ty| matches!(self[ty].kind, TypeKind::Split(_)))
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

    /// Whether the client's `Default` for this type may be something other than zero.
    pub fn has_own_default(&self, ty: TypeRef) -> bool {
        let scope = self[ty].scope;
        let is_default =
            |path: &syn::Path| path.segments.last().is_some_and(|it| it.ident == "Default");
        let is_implemented = self[scope.module].syntax.iter().any(|item| {
            matches!(item, syn::Item::Impl(block) if self.owner_of(scope, block) == Some(ty)
                && block.trait_.as_ref().is_some_and(|(path, _)| is_default(path)))
        });
        let TypeKind::Enum(item) = self[ty].kind else {
            return is_implemented;
        };
        let mut attributes = item
            .variants
            .iter()
            .skip(1)
            .flat_map(|variant| &variant.attrs);
        is_implemented || attributes.any(|attribute| attribute.path().is_ident("default"))
    }

    fn module(&mut self, parsed: &'a ParsedModule, errors: &mut Errors) {
        let name = name_of(&parsed.syntax.ident);
        let scope = Scope {
            module: ModuleRef(self.modules.len()),
            file: parsed.file,
            owner: None,
        };
        if *self
            .module_names
            .entry(name.clone())
            .or_insert(scope.module)
            != scope.module
        {
            let message = format!("there are two dApp modules called `{name}`");
            errors.add(scope, &parsed.syntax.ident, message, "rename one of them");
        }
        let syntax = parsed
            .syntax
            .content
            .as_ref()
            .map_or(&[][..], |(_, items)| items);
        let arguments =
            Arguments::of(&parsed.syntax, parsed.file).map_err(|error| errors.push(error));
        self.modules.push(Module {
            name,
            scope,
            syntax,
            items: HashMap::new(),
            imports: Imports::of(syntax),
            split: None,
            exact_names: arguments.unwrap_or_default().exact_names,
            contents: Vec::new(),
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
            syn::Item::Fn(item) => {
                let outer = placement::Outer::default();
                let function = rules.function(&item.attrs, &item.sig, &item.block, outer);
                return self.function(function, errors);
            }
            syn::Item::Const(item) => {
                let tier = rules.constant(&item.attrs);
                let (ident, ty, value) = (&item.ident, &*item.ty, &*item.expr);
                return self.constant(
                    ConstantDeclaration {
                        scope,
                        ident,
                        ty,
                        value,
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
        self.types.push(TypeDeclaration {
            scope: inside,
            ident,
            kind,
            tier,
            items: HashMap::new(),
        });
        self.define(scope, ident, Item::Type(reference), errors);
    }

    fn implementation(&mut self, scope: Scope, block: &'a syn::ItemImpl, errors: &mut Errors) {
        let owner = self.owner_of(scope, block);
        let scope = Scope { owner, ..scope };
        let mut rules = placement::Rules { scope, errors };
        let Some(outer) = rules.implementation(block, owner.map(|owner| &self[owner])) else {
            return;
        };
        for item in &block.items {
            let mut rules = placement::Rules { scope, errors };
            match item {
                syn::ImplItem::Fn(item) => {
                    let function = rules.function(&item.attrs, &item.sig, &item.block, outer);
                    self.function(function, errors);
                }
                syn::ImplItem::Const(item) => {
                    let client = outer.attributes.tier().filter(|&tier| tier == Tier::Client);
                    let tier = rules.constant(&item.attrs).or(client);
                    let (ident, ty, value) = (&item.ident, &item.ty, &item.expr);
                    self.constant(
                        ConstantDeclaration {
                            scope,
                            ident,
                            ty,
                            value,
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
    }

    /// The struct or enum of this module that an `impl` block is for.
    pub fn owner_of(&self, scope: Scope, block: &syn::ItemImpl) -> Option<TypeRef> {
        let syn::Type::Path(path) = &*block.self_ty else {
            return None;
        };
        match self[scope.module]
            .items
            .get(&name_of(path.path.get_ident()?))?
        {
            Item::Type(ty) => Some(*ty).filter(|&ty| {
                !matches!(self[ty].kind, TypeKind::Alias(_) | TypeKind::Interface(_))
            }),
            _ => None,
        }
    }

    fn function(&mut self, function: FunctionDeclaration<'a>, errors: &mut Errors) {
        let item = Item::Function(FunctionRef(self.functions.len()));
        self.define(function.scope, &function.signature.ident, item, errors);
        self.functions.push(function);
    }

    fn constant(&mut self, constant: ConstantDeclaration<'a>, errors: &mut Errors) {
        if constant.ident != "_" {
            let item = Item::Constant(ConstantRef(self.constants.len()));
            self.define(constant.scope, constant.ident, item, errors);
            self.constants.push(constant);
        }
    }

    fn define(&mut self, scope: Scope, ident: &syn::Ident, item: Item, errors: &mut Errors) {
        let module = &mut self.modules[scope.module.0];
        let items = match scope.owner {
            Some(owner) => &mut self.types[owner.0].items,
            None => &mut module.items,
        };
        let name = name_of(ident);
        if *items.entry(name.clone()).or_insert(item) == item {
            module.contents.push(item);
        } else {
            errors.add(
                scope,
                ident,
                format!("`{name}` is defined twice"),
                "rename one of them",
            );
        }
    }
}
