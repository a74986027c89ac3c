//! The modules of a crate, with everything that they define and import, whatever its tier.

use crate::syntax::{MacroBlocks, has_items};
use prisma_source::Span;
use std::cell::Cell;
use std::collections::{BTreeSet, HashMap};

pub struct Tree<'a> {
    pub nodes: Vec<Node>,
    pub definitions: Vec<Definition<'a>>,
    pub imports: Vec<Import>,
    /// What `crate` may mean.
    pub roots: Vec<NodeRef>,
    /// The import of each `extern crate` line, by the name that it gives to the whole crate.
    pub crates: HashMap<String, usize>,
    pub libraries: Vec<Library>,
    pub dapps: Vec<(NodeRef, &'a syn::ItemMod)>,
    pub blocks: HashMap<*const syn::Block, NodeRef>,
    pub macro_blocks: &'a MacroBlocks,
    /// The blocks with items, by the node around them and their [`text_of`].
    pub blocks_by_text: HashMap<(NodeRef, String), &'a syn::Block>,
    pub macros: Vec<Macro<'a>>,
    pub implementations: Vec<(NodeRef, &'a syn::ItemImpl)>,
    pub generated_implementations: Vec<Generated>,
    /// Counts down from [`NAME_WORK`](crate::limits::NAME_WORK).
    pub fuel: Cell<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct NodeRef(pub usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct DefinitionRef(pub usize);

/// The rest of the crate. It lies around every node, so what is visible here is public.
pub const OUTSIDE: NodeRef = NodeRef(0);

/// The root of another crate, or a module that the compiler carries.
pub struct Library {
    pub node: NodeRef,
    pub path: Vec<String>,
    /// The crate that knows it by that path: see [`Tree::crate_of`].
    pub user: NodeRef,
}

/// Something that holds names.
pub struct Node {
    pub kind: NodeKind,
    pub name: String,
    pub parent: NodeRef,
    pub file: usize,
    pub definitions: HashMap<String, Vec<DefinitionRef>>,
    pub imports: HashMap<String, Vec<usize>>,
    pub globs: Vec<usize>,
    /// Why it may define any name at all.
    pub opaque: Option<Doubt>,
    /// A macro call among its items may expand to a `use` line.
    pub has_macro_imports: bool,
    /// The last of the `macro_rules!` that are in scope at its end.
    pub last_macro: Option<usize>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum NodeKind {
    Module,
    Dapp,
    File,
    /// A module whose text is not at hand.
    Unseen,
    Block,
    Enum,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Namespace {
    Type,
    Value,
    Macro,
}

pub struct Definition<'a> {
    pub kind: Kind<'a>,
    pub ident: Option<&'a syn::Ident>,
    pub home: NodeRef,
    /// The node within which it is visible.
    pub reach: NodeRef,
    pub doubt: Option<Doubt>,
}

#[derive(Clone, Copy)]
pub enum Kind<'a> {
    Module(NodeRef),
    Enum(NodeRef),
    /// A struct or union. With a constructor, it is also a value.
    Struct {
        has_constructor: bool,
    },
    Variant {
        of: DefinitionRef,
        position: usize,
        has_constructor: bool,
    },
    Alias(&'a syn::ItemType),
    Trait(&'a syn::ItemTrait),
    Function,
    /// Also a static.
    Constant,
    Macro,
}

pub struct Import {
    pub home: NodeRef,
    pub path: Path,
    pub only_types: bool,
    pub reach: NodeRef,
    pub doubt: Option<Doubt>,
    /// What the path names, in each [`Namespace`].
    pub found: [Vec<Found>; 3],
}

#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Path {
    /// It starts with `::`.
    pub is_global: bool,
    pub segments: Vec<String>,
}

pub struct Macro<'a> {
    pub name: String,
    pub syntax: &'a syn::Macro,
    /// The one before it in textual scope.
    pub previous: Option<usize>,
}

/// A macro call that may expand to `impl` blocks.
pub struct Generated {
    pub node: NodeRef,
    pub words: BTreeSet<String>,
    /// The functions and constants that they may have.
    pub members: BTreeSet<String>,
}

/// One thing that a name may mean.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Found {
    pub target: Target,
    pub doubt: Option<Doubt>,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Target {
    Module(NodeRef),
    Defined(DefinitionRef),
    /// A function or constant of this type.
    Member(DefinitionRef),
    /// In another crate or in a prelude: see [`extend`](super::external::extend).
    External(Vec<String>),
    /// In a part of this crate whose text is not at hand.
    Unseen,
    /// Anything: see [`Node::opaque`].
    Unknown,
}

/// Why the compiler cannot tell whether a name exists.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Doubt {
    Condition(Span),
    Macro(Span),
    Limit,
}

impl Kind<'_> {
    pub fn is_in(self, namespace: Namespace) -> bool {
        match self {
            Kind::Module(_) | Kind::Enum(_) | Kind::Alias(_) | Kind::Trait(_) => {
                namespace == Namespace::Type
            }
            Kind::Struct { has_constructor }
            | Kind::Variant {
                has_constructor, ..
            } => namespace == Namespace::Type || has_constructor && namespace == Namespace::Value,
            Kind::Function | Kind::Constant => namespace == Namespace::Value,
            Kind::Macro => namespace == Namespace::Macro,
        }
    }
}

impl From<&syn::Path> for Path {
    fn from(path: &syn::Path) -> Path {
        Path {
            is_global: path.leading_colon.is_some(),
            segments: crate::syntax::segments_of(path),
        }
    }
}

impl Path {
    pub fn word(name: &str) -> Path {
        Path {
            is_global: false,
            segments: vec![name.to_owned()],
        }
    }

    pub fn prefix(&self, length: usize) -> Path {
        Path {
            is_global: self.is_global,
            segments: self.segments[..length].to_vec(),
        }
    }
}

impl From<Target> for Found {
    fn from(target: Target) -> Found {
        Found {
            target,
            doubt: None,
        }
    }
}

impl<'a> Tree<'a> {
    pub fn node(&self, node: NodeRef) -> &Node {
        &self.nodes[node.0]
    }

    pub fn definition(&self, definition: DefinitionRef) -> &Definition<'a> {
        &self.definitions[definition.0]
    }

    /// What this very identifier defines in a node. `None` if `cfg` removes it.
    pub fn definition_named(&self, node: NodeRef, ident: &syn::Ident) -> Option<DefinitionRef> {
        let mut namesakes = self
            .node(node)
            .definitions
            .get(&crate::syntax::name_of(ident))?
            .iter()
            .copied();
        namesakes.find(|&it| {
            self.definition(it)
                .ident
                .is_some_and(|it| std::ptr::eq(it, ident))
        })
    }

    /// Whether a node is among the carried methods and traits of the standard library.
    pub fn is_library(&self, node: NodeRef) -> bool {
        let mut roots = self
            .libraries
            .iter()
            .filter(|it| it.path == ["", "methods"]);
        roots.any(|it| self.encloses(it.node, node))
    }

    /// The node itself, and then all around it.
    pub fn ancestors(&self, node: NodeRef) -> impl Iterator<Item = NodeRef> {
        std::iter::successors(Some(node), |&it| {
            (it != OUTSIDE).then(|| self.node(it).parent)
        })
    }

    pub fn encloses(&self, outer: NodeRef, inner: NodeRef) -> bool {
        outer == OUTSIDE || self.ancestors(inner).any(|it| it == outer)
    }

    /// The tree's own copy of a block that was cloned, or parsed from the tokens of a macro call.
    pub fn original(&self, around: NodeRef, block: &syn::Block) -> Option<&'a syn::Block> {
        let is_new = has_items(block) && !self.blocks.contains_key(&std::ptr::from_ref(block));
        is_new.then(|| self.blocks_by_text.get(&(around, text_of(block))).copied())?
    }

    /// The root of the [`Library`] that a node lies in, or else [`OUTSIDE`].
    pub fn crate_of(&self, node: NodeRef) -> NodeRef {
        let is_root = |&it: &NodeRef| self.libraries.iter().any(|library| library.node == it);
        self.ancestors(node).find(is_root).unwrap_or(OUTSIDE)
    }

    /// What `self` means there.
    pub fn module_of(&self, node: NodeRef) -> NodeRef {
        let is_module = |&it: &NodeRef| self.node(it).kind != NodeKind::Block;
        self.ancestors(node).find(is_module).unwrap_or(OUTSIDE)
    }

    pub fn parent_module(&self, node: NodeRef) -> NodeRef {
        self.module_of(self.node(self.module_of(node)).parent)
    }

    /// Whether there was that much fuel left.
    pub fn spend(&self, work: usize) -> bool {
        self.fuel.set(self.fuel.get().saturating_sub(work));
        self.fuel.get() > 0
    }
}

pub fn text_of(block: &syn::Block) -> String {
    let start = block.brace_token.span.open().start();
    format!("{start:?} {}", quote::quote!(#block))
}
