//! The rules of placement: the paper's table of annotations, and its three kinds of class.

use super::errors::Errors;
use super::items::{FunctionDeclaration, Scope, TypeDeclaration, TypeKind};
use crate::syntax::{Attributes, Tier, name_of};
use syn::visit::Visit;

const PLACE_IT: &str = "add `#[co]` for the contract, `#[cl]` for the clients, or both";

/// Each rule reports what is wrong and then settles on a tier, so that checking can go on.
pub struct Rules<'e> {
    pub scope: Scope,
    pub errors: &'e mut Errors,
}

/// What a function inherits from its `impl` block.
#[derive(Clone, Copy, Default)]
pub struct Outer {
    pub attributes: Attributes,
    /// The tier of the block's type, unless that is the split struct.
    type_tier: Option<Tier>,
    /// That type is neither the split struct nor a `#[co]` struct, so nothing of it is `#[cross]`.
    is_closed: bool,
}

impl Rules<'_> {
    pub fn structure<'a>(
        &mut self,
        item: &'a syn::ItemStruct,
        is_first: bool,
    ) -> (TypeKind<'a>, Tier) {
        let marks = Attributes::of(&item.attrs);
        let attributes = match (marks.event, marks.error) {
            (Some(_), _) => self.attributes(&item.attrs, "an event", &["co", "cl", "event", "abi"]),
            (_, Some(_)) => self.attributes(&item.attrs, "an error", &["co", "cl", "error", "abi"]),
            _ => self.attributes(&item.attrs, "a struct", &["co", "cl"]),
        };
        let (kind, tier) = match attributes.tier() {
            _ if attributes.event.is_some() => (TypeKind::Event(item), Tier::Both),
            _ if attributes.error.is_some() => (TypeKind::Error(item), Tier::Both),
            Some(tier) => (TypeKind::Struct(item), tier),
            None if is_first && !looks_like_data(item) => (TypeKind::Split(item), Tier::Both),
            None => {
                self.unplaced_struct(&item.ident, is_first);
                (TypeKind::Struct(item), Tier::Both)
            }
        };
        if !matches!(kind, TypeKind::Struct(_)) {
            self.no_generics(&item.generics, tier);
        }
        if tier != Tier::Client {
            self.foreign_attributes(&item.attrs);
            self.contract_fields(&item.fields);
        }
        for field in &item.fields {
            match kind {
                TypeKind::Split(_) => self.split_field(field),
                TypeKind::Event(_) => {
                    self.attributes(&field.attrs, "a field of an event", &["indexed", "abi"]);
                }
                TypeKind::Error(_) => {
                    self.attributes(&field.attrs, "a field of an error", &["abi"]);
                }
                _ if attributes.tier().is_none() => {}
                _ if tier == Tier::Contract && field.ident.is_some() => {
                    let allowed = ["co", "cross", "abi", "flatten"];
                    self.attributes(&field.attrs, "a field of a `#[co]` struct", &allowed);
                }
                _ => {
                    self.attributes(
                        &field.attrs,
                        "a field of a struct that is placed whole",
                        &[],
                    );
                }
            }
        }
        (kind, tier)
    }

    pub fn enumeration(&mut self, item: &syn::ItemEnum) -> Tier {
        let marks = self.attributes(&item.attrs, "an enum", &["co", "cl", "error"]);
        let tier = marks.error.map(|_| Tier::Both).or(marks.tier());
        let allowed: &[&str] = if marks.error.is_some() { &["abi"] } else { &[] };
        let tier = tier.unwrap_or_else(|| self.unplaced("enum", &item.ident, Tier::Both));
        for variant in &item.variants {
            self.attributes(&variant.attrs, "a variant", allowed);
        }
        if tier != Tier::Client {
            self.foreign_attributes(&item.attrs);
            self.contract_members(TypeKind::Enum(item));
        }
        tier
    }

    /// For constants and type aliases, which need no placement.
    pub fn constant(&mut self, attributes: &[syn::Attribute]) -> Option<Tier> {
        let tier = self
            .attributes(attributes, "a constant or type alias", &["co", "cl"])
            .tier();
        if tier != Some(Tier::Client) {
            self.foreign_attributes(attributes);
        }
        tier
    }

    pub fn interface(&mut self, item: &syn::ItemTrait) {
        self.attributes(&item.attrs, "an interface", &["interface", "co"]);
        self.no_generics(&item.generics, Tier::Contract);
        self.foreign_attributes(&item.attrs);
        for method in &item.items {
            if let syn::TraitItem::Fn(method) = method {
                self.no_generics(&method.sig.generics, Tier::Contract);
                self.foreign_attributes(&method.attrs);
                self.inner_attributes(|it| it.visit_signature(&method.sig));
                self.attributes(
                    &method.attrs,
                    "a method of an interface",
                    &["payable", "abi"],
                );
            }
        }
    }

    /// A trait, or an `impl` block whose members are found by type. It needs no placement.
    pub fn member_block(&mut self, attributes: &[syn::Attribute]) -> Tier {
        let what = "a trait, its implementation, or the `impl` block of a generic type";
        self.attributes(attributes, what, &["co", "cl"])
            .tier()
            .unwrap_or(Tier::Both)
    }

    /// A function of one, which has the attributes `outer`.
    pub fn member<'a>(
        &mut self,
        outer: &[syn::Attribute],
        attributes: &'a [syn::Attribute],
        signature: &'a syn::Signature,
        body: &'a syn::Block,
    ) -> FunctionDeclaration<'a> {
        let own = self.attributes(
            attributes,
            "a function of a trait or of a generic type",
            &["co", "cl"],
        );
        let tier = own.tier().or(Attributes::of(outer).tier());
        FunctionDeclaration {
            scope: self.scope,
            attributes,
            signature,
            body,
            tier: tier.unwrap_or(Tier::Contract),
            is_placed: tier.is_some(),
            cross: false,
            payable: false,
        }
    }

    /// A function inside another, which is on that one's `tier`.
    pub fn inner_function<'a>(
        &mut self,
        item: &'a syn::ItemFn,
        tier: Tier,
    ) -> FunctionDeclaration<'a> {
        self.attributes(&item.attrs, "a function inside another", &[]);
        self.foreign_attributes(&item.attrs);
        FunctionDeclaration {
            scope: self.scope,
            attributes: &item.attrs,
            signature: &item.sig,
            body: &item.block,
            tier,
            is_placed: true,
            cross: false,
            payable: false,
        }
    }

    /// Statics, macros and the like belong to the client.
    pub fn client_item(&mut self, item: &syn::Item) {
        let (attributes, what) = match item {
            syn::Item::Static(item) => (&item.attrs, "a static"),

            syn::Item::Macro(item) => (&item.attrs, "a macro"),
            syn::Item::Mod(item) => (&item.attrs, "a nested module"),
            syn::Item::Union(item) => (&item.attrs, "a union"),
            syn::Item::Use(item) => (&item.attrs, "a `use` line"),
            syn::Item::ExternCrate(item) => (&item.attrs, "an `extern crate` line"),
            syn::Item::ForeignMod(item) => (&item.attrs, "an `extern` block"),
            syn::Item::TraitAlias(item) => (&item.attrs, "a trait alias"),
            syn::Item::Impl(_) => return,
            other => {
                let help = "give it a body, or remove it";
                return self
                    .errors
                    .add(self.scope, other, "this item is incomplete", help);
            }
        };
        self.attributes(attributes, what, &["cl"]);
    }

    /// `None` if the block is plain Rust for the client.
    pub fn implementation(
        &mut self,
        block: &syn::ItemImpl,
        owner: Option<&TypeDeclaration>,
    ) -> Option<Outer> {
        let Some(owner) = owner else {
            let what = "the `impl` block of a type that is not a struct or enum of this module";
            self.attributes(&block.attrs, what, &["cl"]);
            for item in &block.items {
                if let syn::ImplItem::Fn(function) = item {
                    self.attributes(&function.attrs, what, &["cl"]);
                }
            }
            return None;
        };
        let allowed = ["co", "cl", "cross", "payable"];
        let attributes = self.attributes(&block.attrs, "an `impl` block", &allowed);
        let is_split = matches!(owner.kind, TypeKind::Split(_));
        Some(Outer {
            attributes,
            type_tier: (!is_split).then_some(owner.tier),
            is_closed: !is_split
                && (owner.tier != Tier::Contract || !matches!(owner.kind, TypeKind::Struct(_))),
        })
    }

    pub fn function<'a>(
        &mut self,
        attributes: &'a [syn::Attribute],
        signature: &'a syn::Signature,
        body: &'a syn::Block,
        outer: Outer,
    ) -> FunctionDeclaration<'a> {
        let own = self.attributes(
            attributes,
            "a function",
            &["co", "cl", "cross", "payable", "abi"],
        );
        let cross = own.cross.or(outer.attributes.cross);
        let tier = self.function_tier(&signature.ident, own, outer);
        if let (Some(cross), true) = (cross, outer.is_closed) {
            self.errors.add(
                self.scope,
                &cross,
                "only functions of the split struct and of `#[co]` structs can be `#[cross]`",
                "call this one from a `#[cross]` function of the split struct",
            );
        }

        if tier != Tier::Client {
            self.foreign_attributes(attributes);
        }
        FunctionDeclaration {
            scope: self.scope,
            attributes,
            signature,
            body,
            tier,
            is_placed: own
                .tier()
                .or(outer.attributes.tier())
                .or(outer.type_tier)
                .is_some(),
            cross: cross.is_some() && tier == Tier::Contract && !outer.is_closed,
            payable: own.payable.or(outer.attributes.payable).is_some(),
        }
    }

    fn function_tier(&mut self, ident: &syn::Ident, own: Attributes, outer: Outer) -> Tier {
        if let (Some(cross), Some(_), None) = (own.cross, outer.attributes.cl, own.cl) {
            self.client_cannot_cross(cross);
            return Tier::Client;
        }
        let tier = match (own.tier(), outer.attributes.tier().or(outer.type_tier)) {
            (None, None) => return self.unplaced("function", ident, Tier::Client),
            (Some(tier), _) | (None, Some(tier)) => tier,
        };
        let differs = |other: &Tier| *other != tier && *other != Tier::Both;
        if outer.type_tier.filter(differs).is_some() {
            self.errors.add(
                self.scope,
                ident,
                format!("`{ident}` is placed on a tier that its located type is not on"),
                "a located type keeps all members on its own tier; make it portable with `#[co] #[cl]`",
            );
            return Tier::Client;
        }
        if tier != Tier::Both && outer.attributes.tier().is_some_and(|block| block != tier) {
            self.errors.add(
                self.scope,
                ident,
                format!("`{ident}` is placed differently from its `impl` block"),
                "move it into an `impl` block of its own tier",
            );
        }
        if own.cl.and(own.cross).is_some() {
            Tier::Client
        } else {
            tier
        }
    }

    fn split_field(&mut self, field: &syn::Field) {
        let allowed = ["co", "cl", "cross", "abi", "unsaved", "flatten"];
        let attributes = self.attributes(&field.attrs, "a field", &allowed);
        if let (Some(mark), Some(_)) = (attributes.flatten, attributes.cl) {
            let message = "`#[cl]` cannot be combined with `#[flatten]`";
            self.errors
                .add(self.scope, &mark, message, proper_use("flatten"));
        }
        if let (Some(mark), Some(Tier::Contract)) = (attributes.unsaved, attributes.tier()) {
            let message = "`#[unsaved]` cannot stand on a field that only the contract has";
            self.errors
                .add(self.scope, &mark, message, proper_use("unsaved"));
        }
        match &field.ident {
            None => self.errors.add(
                self.scope,
                field,
                "the fields of the split struct need names",
                "write `struct MyDapp { #[co] name: Type }`",
            ),
            Some(ident) if attributes.tier().is_none() => self.errors.add(
                self.scope,
                ident,
                format!("field `{ident}` of the split struct is not placed"),
                format!("{PLACE_IT}; `#[cross]` lets clients read a field of the contract"),
            ),
            Some(_) => {}
        }
    }

    /// Reads the attributes of `what`, and reports those of ours that are not `allowed` on it.
    fn attributes(&mut self, list: &[syn::Attribute], what: &str, allowed: &[&str]) -> Attributes {
        let attributes = Attributes::of(list);
        for attribute in list {
            let Some(name) = attribute.path().get_ident().map(name_of) else {
                continue;
            };
            let (message, help) = if !Attributes::is_ours(attribute) {
                continue;
            } else if !allowed.contains(&name.as_str()) {
                (
                    format!("`#[{name}]` cannot stand on {what}"),
                    proper_use(&name).to_owned(),
                )
            } else if !matches!(attribute.meta, syn::Meta::Path(_))
                && name != "event"
                && name != "abi"
            {
                (
                    format!("`#[{name}]` takes no arguments"),
                    format!("write `#[{name}]`"),
                )
            } else {
                continue;
            };
            self.errors.add(self.scope, attribute, message, help);
        }
        if let (Some(cross), Some(_)) = (attributes.cross, attributes.cl) {
            self.client_cannot_cross(cross);
        }
        attributes
    }

    fn client_cannot_cross(&mut self, cross: proc_macro2::Span) {
        self.errors.add(
            self.scope,
            &cross,
            "`#[cl]` cannot be combined with `#[cross]`",
            "the contract cannot reach into a client; ask for the value with `await_cl`",
        );
    }

    pub fn unplaced(&mut self, what: &str, ident: &syn::Ident, assumed: Tier) -> Tier {
        self.errors.add(
            self.scope,
            ident,
            format!("{what} `{ident}` is not placed"),
            PLACE_IT,
        );
        assumed
    }

    fn unplaced_struct(&mut self, ident: &syn::Ident, is_first: bool) {
        let (message, help) = if is_first {
            let help = format!("{PLACE_IT}: to the struct, or to each field if it is the dApp");
            (
                format!("neither struct `{ident}` nor any of its fields is placed"),
                help,
            )
        } else {
            (
                format!("`{ident}` is not placed, and the module already has its split struct"),
                PLACE_IT.to_owned(),
            )
        };
        self.errors.add(self.scope, ident, message, help);
    }
}

pub fn has_split_struct(module: &syn::ItemMod) -> bool {
    let mut items = module.content.iter().flat_map(|(_, items)| items);
    items.any(
        |item| matches!(item, syn::Item::Struct(it) if !it.attrs.iter().any(Attributes::is_ours)),
    )
}

/// A struct with fields of which none is placed was probably not meant to be the dApp.
fn looks_like_data(item: &syn::ItemStruct) -> bool {
    let unplaced = |field: &syn::Field| Attributes::of(&field.attrs).tier().is_none();
    !item.fields.is_empty() && item.fields.iter().all(unplaced)
}

fn proper_use(attribute: &str) -> &'static str {
    match attribute {
        "co" | "cl" => {
            "the contract has structs, enums, constants and functions; of fields, only those of the \
             split struct can be on another tier than their struct"
        }
        "cross" => {
            "it belongs on a field or function of the split struct or of a `#[co]` struct; a type \
             crosses tiers if it is `#[co] #[cl]`"
        }
        "payable" => "it belongs on `init` or on a `#[cross]` function that takes `&mut self`",
        "event" | "error" => "an event is a struct, and an error is a struct or an enum",
        "flatten" => "it belongs on a field of the contract whose type is a `#[co]` struct",
        "abi" => {
            "it belongs on a `#[cross]` member, a method of an interface, an event or an error"
        }
        "indexed" => "it belongs on a field of an `#[event]` struct",
        "unsaved" => "it belongs on a `#[cl]` field of the split struct",
        _ => "it belongs on a trait",
    }
}
