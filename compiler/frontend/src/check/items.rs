//! The items that modules declare, and the references to them.

use super::names::{DefinitionRef, NodeRef};
use crate::syntax::Tier;
use std::collections::HashMap;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ModuleRef(pub usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct TypeRef(pub usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct FunctionRef(pub usize, pub InstantiationRef);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ConstantRef(pub usize, pub InstantiationRef);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ImplRef(pub usize);

/// The arguments of a generic item. The default is none.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct InstantiationRef(pub usize);

/// The use that generic code is checked for. The default is none.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct SiteRef(pub usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Item {
    Type(TypeRef),
    Function(FunctionRef),
    Constant(ConstantRef),
}

impl FunctionRef {
    pub fn general(position: usize) -> FunctionRef {
        FunctionRef(position, InstantiationRef::default())
    }
}

impl ConstantRef {
    pub fn general(position: usize) -> ConstantRef {
        ConstantRef(position, InstantiationRef::default())
    }
}

impl Item {
    /// Without its arguments.
    pub fn general(self) -> Item {
        match self {
            Item::Type(_) => self,
            Item::Function(it) => Item::Function(FunctionRef::general(it.0)),
            Item::Constant(it) => Item::Constant(ConstantRef::general(it.0)),
        }
    }
}

/// What holds a member that is found by type.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Container {
    Impl(ImplRef),
    Trait(TypeRef),
}

/// Where a name is written.
#[derive(Clone, Copy)]
pub struct Scope {
    pub module: ModuleRef,
    /// The module, or a block inside it.
    pub node: NodeRef,
    pub file: usize,
    /// What `Self` means.
    pub owner: Option<TypeRef>,
    /// What the generic parameters mean.
    pub instantiation: InstantiationRef,
    pub site: SiteRef,
}

pub struct Module<'a> {
    /// With a number if an earlier module has the same name.
    pub name: String,
    pub scope: Scope,
    pub item: &'a syn::ItemMod,
    pub syntax: &'a [syn::Item],
    pub split: Option<TypeRef>,
    /// It has the methods and traits that Rust's standard library would.
    pub is_library: bool,
    /// Those of its `#[prisma::dapp]`.
    pub arguments: crate::syntax::Arguments,
    /// What it declares, `impl` blocks included, in source order.
    pub contents: Vec<Item>,
    /// The functions of its `#[spec]` blocks, which no other code can name.
    pub spec: Vec<FunctionRef>,
}

pub struct TypeDeclaration<'a> {
    pub scope: Scope,
    pub ident: &'a syn::Ident,
    pub kind: TypeKind<'a>,
    pub tier: Tier,
    /// Its functions and constants.
    pub items: HashMap<String, Item>,
    /// Where each of them is visible.
    pub reaches: HashMap<String, NodeRef>,
    /// `None` if `cfg` removes it.
    pub definition: Option<DefinitionRef>,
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
    /// Its `items` are those that it provides.
    Trait(&'a syn::ItemTrait),
}

pub struct ImplDeclaration<'a> {
    pub scope: Scope,
    pub syntax: &'a syn::ItemImpl,
    /// Its trait, if the contract has that and all of the block's types.
    pub of: Option<TypeRef>,
    pub items: HashMap<String, Item>,
}

#[derive(Clone, Copy)]
pub struct FunctionDeclaration<'a> {
    pub scope: Scope,
    pub attributes: &'a [syn::Attribute],
    pub signature: &'a syn::Signature,
    pub body: &'a syn::Block,
    pub tier: Tier,
    /// A member that is found by type need not be. Then it is on a client wherever its caller is.
    pub is_placed: bool,
    pub cross: bool,
    pub payable: bool,
}

#[derive(Clone, Copy)]
pub struct ConstantDeclaration<'a> {
    pub scope: Scope,
    pub ident: &'a syn::Ident,
    pub ty: &'a syn::Type,
    pub value: &'a syn::Expr,
    pub attributes: &'a [syn::Attribute],
    /// `None` is both tiers if the contract has the type, and else the client.
    pub tier: Option<Tier>,
}
