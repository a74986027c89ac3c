//! The front end: from syntax to a checked [`Program`].
//!
//! [`declarations`] collects each module's items and applies the rules of placement. The
//! [`Checker`] then resolves them on demand, starting from everything in the module that is being
//! compiled, so that other modules contribute only what is used. Errors accumulate throughout.
//!
//! A body goes through two phases: [`infer`] gives its [typed tree](thir), and [`lower`] its IR.

mod abi_names;
mod attributes;
mod blocks;
mod body;
mod body_rules;
mod channels;
mod children;
mod client;
mod components;
mod constants;
mod conversions;
mod declarations;
mod definitions;
mod dissolve;
mod dropped;
mod effects;
mod entries;
mod enums;
mod erase;
mod errors;
mod evaluation;
mod exports;
mod extent;
mod functions;
mod generics;
mod impls;
mod infer;
mod instances;
mod interfaces;
mod interference;
mod items;
mod lower;
mod modifiers;
mod monomorphise;
mod names;
mod placement;
mod prelude;
mod protocols;
mod resolve;
mod signals;
mod signature;
mod spec;
mod thir;
mod traits;
mod typed_data;
mod types;
mod variants;

use crate::syntax::{Build, Files, Truth, fingerprint, name_of, tested_words};
pub use blocks::ContractBlock;
use declarations::Declarations;
use errors::Errors;
pub use exports::{Assumptions, ClientBody, ClientConstant, Neighbour};
use items::{ConstantRef, FunctionRef, ModuleRef, TypeRef};
use names::{Given, Tree};
use prisma_ir::spec::Spec;
use prisma_ir::{ChildId, ErrorId, EventId, FieldId, FunctionId, Program, Type};
use prisma_source::{Diagnostic, Source, Span};

pub use prelude::primitive;
use std::collections::{BTreeMap, BTreeSet, HashMap, VecDeque};
use std::rc::Rc;

/// A module without errors.
pub struct Checked {
    /// Its name is empty if the module has no split struct.
    pub program: Program,
    /// The client code of each step that has any.
    pub client_bodies: Vec<Option<ClientBody>>,
    /// The module's structs, enums and aliases that the contract has.
    pub types: BTreeMap<String, Type>,
    /// Likewise its constants, by owner and name.
    pub constants: BTreeMap<(Option<String>, String), ClientConstant>,
    /// Its events and errors, by their names in the source. An enum has an error for each variant.
    pub events: BTreeMap<String, EventId>,
    pub errors: BTreeMap<String, Vec<ErrorId>>,
    /// Every dApp module, by what the IR calls it.
    pub modules: BTreeMap<String, Neighbour>,
    /// The names that the module defines or imports one by one.
    pub names: BTreeSet<String>,
    /// Its `#[co]` functions that its tests name and can call.
    pub tested: Vec<FunctionId>,
    pub assumptions: Assumptions,
    /// The types with a hand-written `Clone`.
    pub cloned_by_hand: Vec<Type>,
    /// The traits and `impl` blocks that are contract code, by their positions among the module's
    /// items, not counting specs.
    pub blocks: BTreeMap<usize, ContractBlock>,
    /// Its other functions that are generic or written out, each with whether clients have it too.
    pub generic_functions: BTreeMap<(Option<String>, String), bool>,
    /// What generic structs and enums have become.
    pub applied_types: Vec<Type>,
}

/// The last dApp of a file.
pub struct CheckedFile {
    pub program: Program,
    pub spec: Option<Spec>,
    /// The other dApps of the file that create contracts.
    pub creators: Vec<Program>,
    /// The errors that leave the program a meaning, such as a dropped result of a call.
    pub denied: Vec<Diagnostic>,
}

/// What a file without errors holds.
pub enum Contents {
    Dapp(Box<CheckedFile>),
    /// Modules without a split struct. This is the error for whoever needs one.
    Library(Diagnostic),
}

/// Checks every module of the one file in `sources`, and gives the last that has a split struct.
/// Appends the files that it names to `sources`.
pub fn check_file(
    sources: &mut Vec<Source>,
    load: &dyn Fn(&str) -> Option<Source>,
) -> Result<CheckedFile, Vec<Diagnostic>> {
    match check_contents(sources, load)? {
        Contents::Dapp(checked) => Ok(*checked),
        Contents::Library(error) => Err(vec![error]),
    }
}

/// As [`check_file`], but the file may be a library.
pub fn check_contents(
    sources: &mut Vec<Source>,
    load: &dyn Fn(&str) -> Option<Source>,
) -> Result<Contents, Vec<Diagnostic>> {
    let mut files = Files::parse(sources, load).map_err(|error| vec![error])?;
    files.carry(sources, Default::default());
    let mut errors = Errors::default();
    let build = build_of_last_dapp(&files, &mut errors);
    let declarations = Declarations::collect(Tree::collect(&files, None, &build), &mut errors);
    let own = declarations.modules.iter().filter(|it| it.scope.file == 0);
    let programs = (own.clone()).map(|it| {
        let program = Checker::check(&declarations, it.scope.module, &[], &mut errors).program;
        let has_spec = errors.count() == 0 && !it.spec.is_empty();
        (
            program,
            has_spec.then(|| {
                Checker::contract(&declarations, it.scope.module, &[], &mut errors).check_spec()
            }),
        )
    });
    let mut dapps: Vec<_> = programs.filter(|each| !each.0.name.is_empty()).collect();
    let denied = errors.finish()?;
    let Some((program, spec)) = dapps.pop() else {
        return match own.map(|it| &it.item.ident).next() {
            None => Err(vec![no_dapp(None)]),
            first if denied.is_empty() => Ok(Contents::Library(no_dapp(first))),
            Some(_) => Err(denied),
        };
    };
    let others = dapps.into_iter().map(|(program, _)| program);
    Ok(Contents::Dapp(Box::new(CheckedFile {
        program,
        spec,
        denied,
        creators: others.filter(|it| !it.children.is_empty()).collect(),
    })))
}

/// A build that has the file's last dApp. If that one is conditional, it must be the only one.
fn build_of_last_dapp(files: &Files, errors: &mut Errors) -> Build {
    let mut build = Build::default();
    let dapps = files.own_dapps().into_iter();
    let dapps = dapps.filter(|it| it.last().is_some_and(|it| placement::has_split_struct(it)));
    let dapps = dapps.map(|around| around.iter().flat_map(|it| it.attrs.clone()).collect());
    let mut dapps: Vec<Vec<syn::Attribute>> = dapps.collect();
    dapps.retain(|attributes| build.presence(attributes).0 != Truth::No);
    let Some(last) = dapps.pop() else {
        return build;
    };
    if let (Some(condition), [_, ..]) = (build.presence(&last).1, &dapps[..]) {
        errors.add_at(
            Span::new(0, condition),
            "which dApp is the last of this file depends on a `cfg`",
            "the compiler does not know cargo's features or target: give this one a file of its own",
        );
    }
    build.assume(&last);
    build
}

/// Checks the module that the macro was given. Other modules are looked up in `file`, the text that
/// it stands in. Only spans whose `file` is 0 point into `module`.
pub fn check_module(
    module: &syn::ItemMod,
    file: Option<&Source>,
    load: &dyn Fn(&str) -> Option<Source>,
    build: &mut Build,
) -> Result<Checked, Vec<Diagnostic>> {
    // rustc and each module's own macro report what is wrong elsewhere.
    let mut sources = vec![Source::new("", "")];
    sources.extend(file.cloned());
    let parsed = file.and_then(|_| Files::parse(&mut sources, load).ok());
    let mut files = parsed.unwrap_or_default();
    files.carry(&mut sources, quote::ToTokens::to_token_stream(module));
    syn::visit::Visit::visit_item_mod(&mut files.macro_blocks, module);
    let mut places = files.own_dapps();
    places.retain(|around| around.last().is_some_and(|it| it.ident == module.ident));
    if places.len() > 1 {
        let own = fingerprint(module);
        places.retain(|around| around.last().is_some_and(|it| fingerprint(it) == own));
    }
    let around = if let [only] = &places[..] {
        &only[..]
    } else {
        &[]
    };
    (around.iter().chain([&module])).for_each(|it| build.assume(&it.attrs));
    let mut given = Given {
        module,
        in_file: around.last().copied(),
    };
    let mut tree = Tree::collect(&files, Some(given), build);
    if !tree.dapps.iter().any(|(_, it)| std::ptr::eq(*it, module)) {
        given.in_file = None;
        tree = Tree::collect(&files, Some(given), build);
    }
    tree.dapps.sort_by_key(|(_, it)| !std::ptr::eq(*it, module));
    let mut errors = Errors::default();
    let declarations = Declarations::collect(tree, &mut errors);
    errors.keep_only_file(0);
    let checker = Checker::contract(&declarations, ModuleRef(0), &[], &mut errors);
    let checked = Checked {
        tested: checker.callable_from(&tested_words(module, &files)),
        ..checker.finish()
    };
    let denied = errors.finish()?;
    denied.is_empty().then_some(checked).ok_or(denied)
}

fn no_dapp(module: Option<&syn::Ident>) -> Diagnostic {
    match module {
        Some(ident) => Diagnostic::error(
            Span::new(0, ident.span()),
            format!("module `{}` has no split struct", name_of(ident)),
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
    client_bodies: Vec<Option<ClientBody>>,
    fields: HashMap<String, Option<FieldId>>,
    components: components::Components<'a>,
    types: HashMap<TypeRef, Option<Type>>,
    constants: HashMap<ConstantRef, Option<constants::Constant>>,
    constant_words: usize,
    constant_work: usize,
    events: HashMap<TypeRef, Option<EventId>>,
    custom_errors: HashMap<TypeRef, Option<Vec<ErrorId>>>,
    children: HashMap<ModuleRef, Option<ChildId>>,
    /// The dApps that are being checked because each creates the next, and the last this one.
    creators: &'a [ModuleRef],
    signatures: HashMap<FunctionRef, Option<Rc<signature::Signature>>>,
    /// Whether each body that has been checked is right.
    bodies: HashMap<FunctionRef, bool>,
    /// The items that are being resolved, outermost first.
    resolving: Vec<items::Item>,
    /// Functions that have a signature and still need a body.
    unchecked: VecDeque<FunctionRef>,
    unchecked_instances: Vec<(FunctionRef, Rc<signature::Signature>)>,
    instances: HashMap<FunctionRef, Vec<Rc<signature::Signature>>>,
    instantiations: monomorphise::Instantiations<'a>,
    /// The `impl` blocks that contract code has found by type, each with the arguments of its trait.
    used_impls: HashMap<items::ImplRef, Vec<prisma_ir::GenericArgument>>,
    /// The hand-written `Default::default` of each type for which it is asked for.
    defaults: HashMap<Type, prisma_ir::FunctionId>,
    /// The rules that wait for the effects of all functions.
    demands: Vec<(Span, effects::Demand)>,
    /// The paths in the main module's contract code, which may lead to other modules.
    written_paths: BTreeSet<names::Path>,
    assumptions: Assumptions,
    /// Empty while the contract is checked.
    spec: Spec,
}

impl<'a> Checker<'a> {
    fn check(
        declarations: &'a Declarations<'a>,
        main: ModuleRef,
        creators: &'a [ModuleRef],
        errors: &'a mut Errors,
    ) -> Checked {
        Checker::contract(declarations, main, creators, errors).finish()
    }

    fn contract(
        declarations: &'a Declarations<'a>,
        main: ModuleRef,
        creators: &'a [ModuleRef],
        errors: &'a mut Errors,
    ) -> Checker<'a> {
        let mut checker = Checker {
            declarations,
            errors,
            main,
            program: Program::default(),
            client_bodies: Vec::new(),
            fields: HashMap::new(),
            components: components::Components::default(),
            types: HashMap::new(),
            constants: HashMap::new(),
            constant_words: 0,
            constant_work: 0,
            bodies: HashMap::new(),
            events: HashMap::new(),
            custom_errors: HashMap::new(),
            children: HashMap::new(),
            creators,
            signatures: HashMap::new(),
            resolving: Vec::new(),
            unchecked: VecDeque::new(),
            unchecked_instances: Vec::new(),
            instances: HashMap::new(),
            instantiations: Default::default(),
            used_impls: HashMap::new(),
            defaults: HashMap::new(),
            demands: Vec::new(),
            written_paths: BTreeSet::new(),
            assumptions: Assumptions::default(),
            spec: Spec::default(),
        };
        checker.program.exact_names = declarations[main].arguments.exact_names;
        checker.program.calls = declarations[main].arguments.calls;
        checker.declare_fields();
        checker.check_types();
        checker.check_constants();
        checker.declare_component_functions();
        checker.check_functions();
        checker.check_borrowers();
        checker.check_client_items();
        checker.declare_protocols();
        checker.check_abi_names();
        checker.check_boundary();
        checker.check_effects();
        if checker.errors.count() == 0 {
            checker.check_channels();
            variants::guard_variants(&mut checker.program);
        }
        checker
    }
}
