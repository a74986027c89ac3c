//! Name resolution.
//!
//! The compiler sees dApp modules but not the crate around them. So a path finds another module by
//! its name alone, whatever leads up to it: `rules::f`, `super::rules::f`, `crate::game::rules::f`.

use super::Scope;
use super::declarations::{ConstantRef, Declarations, FunctionRef, ModuleRef, TypeRef};
use crate::ir::Type;
use crate::syntax::name_of;
use std::collections::HashMap;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Item {
    Type(TypeRef),
    Function(FunctionRef),
    Constant(ConstantRef),
}

/// A module's `use` lines. The contract follows those that lead into another dApp module.
#[derive(Default)]
pub struct Imports {
    names: HashMap<String, Vec<String>>,
    /// The last segment before each `*`.
    globs: Vec<String>,
}

impl Declarations<'_> {
    /// The item of a module, or of a type, that `path` names.
    pub fn resolve(&self, scope: Scope, path: &[String]) -> Option<Item> {
        let (name, prefix) = path.split_last()?;
        match prefix {
            [] if name == "Self" => scope.owner.map(Item::Type),
            [] => self.in_scope(scope.module, name),
            [only] if only == "self" => self.in_scope(scope.module, name),
            _ => match self.resolve(scope, prefix) {
                Some(Item::Type(owner)) => self[owner].items.get(name).copied(),
                _ => {
                    let renamed = self[scope.module].imports.names.get(&prefix[0]);
                    self.in_module(
                        renamed
                            .filter(|_| prefix.len() == 1)
                            .map_or(prefix, Vec::as_slice),
                        name,
                    )
                }
            },
        }
    }

    /// The declaration of a struct or enum.
    pub fn declaration_of(&self, ty: &Type) -> Option<TypeRef> {
        let (module, name) = match ty {
            Type::Struct(def) => (&def.module, &def.name),
            Type::Enum(def) => (&def.module, &def.name),
            _ => return None,
        };
        match self.in_module(std::slice::from_ref(module), name)? {
            Item::Type(declared) => Some(declared),
            _ => None,
        }
    }

    pub fn is_imported(&self, module: ModuleRef, name: &str) -> bool {
        self[module].imports.names.contains_key(name)
    }

    fn in_scope(&self, module: ModuleRef, name: &str) -> Option<Item> {
        let Imports { names, globs } = &self[module].imports;
        if let Some(item) = self[module].items.get(name) {
            Some(*item)
        } else if let Some((original, prefix)) = names.get(name).and_then(|path| path.split_last())
        {
            self.in_module(prefix, original)
        } else {
            globs
                .iter()
                .find_map(|glob| self.in_module(std::slice::from_ref(glob), name))
        }
    }

    fn in_module(&self, module: &[String], name: &str) -> Option<Item> {
        self[*self.module_names.get(module.last()?)?]
            .items
            .get(name)
            .copied()
    }
}

impl Imports {
    pub fn of(items: &[syn::Item]) -> Imports {
        let mut imports = Imports::default();
        for item in items {
            if let syn::Item::Use(line) = item {
                imports.add(None, &line.tree);
            }
        }
        imports.globs.sort();
        imports.globs.dedup();
        imports
    }

    fn add(&mut self, parent: Option<&syn::Ident>, tree: &syn::UseTree) {
        let (original, name) = match tree {
            syn::UseTree::Path(path) => return self.add(Some(&path.ident), &path.tree),
            syn::UseTree::Group(group) => {
                return group.items.iter().for_each(|tree| self.add(parent, tree));
            }
            syn::UseTree::Glob(_) => return self.globs.extend(parent.map(name_of)),
            syn::UseTree::Name(name) => (&name.ident, &name.ident),
            syn::UseTree::Rename(renamed) => (&renamed.ident, &renamed.rename),
        };
        let path = parent
            .into_iter()
            .chain([original])
            .filter(|segment| *segment != "self");
        self.names
            .insert(name_of(name), path.map(name_of).collect());
    }
}
