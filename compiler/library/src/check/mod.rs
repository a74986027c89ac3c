//! The front end: from syntax to a checked [`Program`].
//!
//! [`declarations`] collects each module's items and applies the rules of placement. The
//! [`Checker`] then resolves them on demand, starting from everything in the module that is being
//! compiled, so that other modules contribute only what is used. Errors accumulate throughout.

mod abi_names;
mod body;
mod client;
mod constants;
mod declarations;
mod definitions;
mod effects;
mod entries;
mod enums;
mod errors;
mod evaluation;
mod exports;
mod extent;
mod functions;
mod interfaces;
mod names;
mod placement;
mod products;
mod types;
mod variants;

use crate::diagnostics::Diagnostic;
use crate::ir::{ErrorId, EventId, Expr, FieldId, ProductId, Program, Type, Value};
use crate::source::{Source, Span};
use crate::syntax::{ParsedModule, name_of, parse_modules};
use declarations::{ConstantRef, Declarations, FunctionRef, ModuleRef, TypeRef};
use errors::Errors;
use std::collections::{BTreeMap, BTreeSet, HashMap, VecDeque};
use std::rc::Rc;

/// A module without errors.
pub struct Checked {
    /// Its name is empty if the module has no split struct.
    pub program: Program,
    /// The client code of each step.
    pub client_bodies: Vec<syn::ExprClosure>,
    /// The module's structs, enums and aliases that the contract has.
    pub types: BTreeMap<String, Type>,
    /// Likewise its constants, by owner and name. One without a type is a `usize`.
    pub constants: BTreeMap<(Option<String>, String), (Option<Type>, Value)>,
    /// Its `#[event]` and `#[error]` structs, by their names in the source.
    pub events: BTreeMap<String, EventId>,
    pub errors: BTreeMap<String, ErrorId>,
    /// The modules that the program takes anything from.
    pub modules: BTreeSet<String>,
}

/// Checks every module of the one file in `sources`, and gives the last that has a split struct.
/// Appends the files that it names to `sources`.
pub(crate) fn check_file(
    sources: &mut Vec<Source>,
    load: &dyn Fn(&str) -> Option<Source>,
) -> Result<Program, Vec<Diagnostic>> {
    let modules = parse_modules(sources, load)?;
    let mut errors = Errors::default();
    let declarations = Declarations::collect(&modules, &mut errors);
    let own = (0..modules.len()).filter(|&module| modules[module].file == 0);
    let programs =
        own.map(|module| Checker::check(&declarations, ModuleRef(module), &[], &mut errors));
    let dapp = programs
        .map(|each| each.program)
        .filter(|each| !each.name.is_empty())
        .last();
    errors.finish()?;
    dapp.ok_or_else(|| vec![no_dapp(modules.first())])
}

/// Checks the module that the macro was given. Other modules are looked up in `file`, the text that
/// it stands in. Only spans whose `file` is 0 point into `module`.
pub fn check_module(
    module: &syn::ItemMod,
    file: Option<Source>,
    load: &dyn Fn(&str) -> Option<Source>,
) -> Result<Checked, Vec<Diagnostic>> {
    let mut modules = vec![ParsedModule {
        file: 0,
        syntax: module.clone(),
    }];
    if let Some(file) = file {
        // rustc and each module's own macro report what is wrong elsewhere.
        let others = parse_modules(&mut vec![Source::new("", ""), file], load).unwrap_or_default();
        modules.extend(
            others
                .into_iter()
                .filter(|other| other.syntax.ident != module.ident),
        );
    }
    let mut errors = Errors::default();
    let declarations = Declarations::collect(&modules, &mut errors);
    errors.keep_only_file(0);
    let checked = Checker::check(&declarations, ModuleRef(0), &[], &mut errors);
    errors.finish().map(|()| checked)
}

fn no_dapp(module: Option<&ParsedModule>) -> Diagnostic {
    match module {
        Some(module) => Diagnostic::error(
            Span::new(module.file, module.syntax.ident.span()),
            format!(
                "module `{}` has no split struct",
                name_of(&module.syntax.ident)
            ),
            "the dApp is a struct without a placement attribute: add `pub struct MyDapp {}`",
        ),
        None => Diagnostic::error(
            Span::default(),
            "this file has no `#[prisma::dapp]` module",
            "put the dApp into `#[prisma::dapp] pub mod my_dapp { .. }`",
        ),
    }
}

/// Builds the program of one module. In its tables, `None` marks an item whose error is reported.
struct Checker<'a> {
    declarations: &'a Declarations<'a>,
    errors: &'a mut Errors,
    main: ModuleRef,
    program: Program,
    client_bodies: Vec<syn::ExprClosure>,
    fields: HashMap<String, Option<FieldId>>,
    types: HashMap<TypeRef, Option<Type>>,
    constants: HashMap<ConstantRef, Option<constants::Constant>>,
    constant_words: usize,
    events: HashMap<TypeRef, Option<EventId>>,
    custom_errors: HashMap<TypeRef, Option<ErrorId>>,
    products: HashMap<ModuleRef, Option<ProductId>>,
    /// The dApps that are being checked because each creates the next, and the last this one.
    creators: &'a [ModuleRef],
    signatures: HashMap<FunctionRef, Option<Rc<functions::Signature>>>,
    /// The types and constants that are being resolved, outermost first.
    resolving: Vec<names::Item>,
    /// Functions that have a signature and still need a body.
    unchecked: VecDeque<FunctionRef>,
    /// Each `who`, for the rules that need the effects of all functions.
    guards: Vec<(Span, Expr)>,
}

/// Where a name is written.
#[derive(Clone, Copy)]
struct Scope {
    module: ModuleRef,
    file: usize,
    /// What `Self` means.
    owner: Option<TypeRef>,
}

impl<'a> Checker<'a> {
    fn check(
        declarations: &'a Declarations<'a>,
        main: ModuleRef,
        creators: &'a [ModuleRef],
        errors: &'a mut Errors,
    ) -> Checked {
        let mut checker = Checker {
            declarations,
            errors,
            main,
            program: Program::default(),
            client_bodies: Vec::new(),
            fields: HashMap::new(),
            types: HashMap::new(),
            constants: HashMap::new(),
            constant_words: 0,
            events: HashMap::new(),
            custom_errors: HashMap::new(),
            products: HashMap::new(),
            creators,
            signatures: HashMap::new(),
            resolving: Vec::new(),
            unchecked: VecDeque::new(),
            guards: Vec::new(),
        };
        checker.program.exact_names = declarations[main].exact_names;
        checker.declare_fields();
        checker.check_types();
        checker.check_constants();
        checker.check_functions();
        checker.check_client_items();
        checker.check_abi_names();
        checker.check_effects();
        variants::guard_variants(&mut checker.program);
        checker.finish()
    }
}
