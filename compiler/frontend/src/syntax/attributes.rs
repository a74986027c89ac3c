//! Prisma's attributes.

use proc_macro2::Span;

/// Where a declaration lives.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tier {
    Contract,
    Client,
    /// A copy on each side.
    Both,
}

/// Where each of Prisma's attributes stands on a declaration, if it does.
#[derive(Clone, Copy, Debug, Default)]
pub struct Attributes {
    pub co: Option<Span>,
    pub cl: Option<Span>,
    pub cross: Option<Span>,
    pub payable: Option<Span>,
    pub event: Option<Span>,
    pub indexed: Option<Span>,
    pub interface: Option<Span>,
    pub error: Option<Span>,
    pub abi: Option<Span>,
    pub unsaved: Option<Span>,
    pub flatten: Option<Span>,
}

impl Attributes {
    pub const NAMES: [&str; 11] = [
        "co",
        "cl",
        "cross",
        "payable",
        "event",
        "indexed",
        "interface",
        "error",
        "abi",
        "unsaved",
        "flatten",
    ];

    pub fn of(attributes: &[syn::Attribute]) -> Attributes {
        let ours = attributes.iter().filter(|each| Self::is_ours(each));
        let [
            co,
            cl,
            cross,
            payable,
            event,
            indexed,
            interface,
            error,
            abi,
            unsaved,
            flatten,
        ] = Self::NAMES.map(|name| {
            let mut idents = ours.clone().filter_map(|each| each.path().get_ident());
            idents.find(|ident| *ident == name).map(syn::Ident::span)
        });
        Attributes {
            co,
            cl,
            cross,
            payable,
            event,
            indexed,
            interface,
            error,
            abi,
            unsaved,
            flatten,
        }
    }

    /// Whether `attribute` is Prisma's, and so unknown to rustc.
    pub fn is_ours(attribute: &syn::Attribute) -> bool {
        // `#[error("..")]` belongs to the crate `thiserror`, which client code may use.
        let is_theirs =
            attribute.path().is_ident("error") && attribute.meta.require_path_only().is_err();
        !is_theirs
            && Self::NAMES
                .iter()
                .any(|name| attribute.path().is_ident(name))
    }

    /// `#[cross]` and `#[flatten]` imply `#[co]`.
    pub fn tier(&self) -> Option<Tier> {
        match (self.co.or(self.cross).or(self.flatten), self.cl) {
            (Some(_), Some(_)) => Some(Tier::Both),
            (Some(_), None) => Some(Tier::Contract),
            (None, Some(_)) => Some(Tier::Client),
            (None, None) => None,
        }
    }
}

/// Whether it is a `#[spec]` block.
pub fn is_spec(block: &syn::ItemImpl) -> bool {
    block
        .attrs
        .iter()
        .any(|it| super::conditions::is_word(it.path(), "spec"))
}
