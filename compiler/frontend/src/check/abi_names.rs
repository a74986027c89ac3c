//! Names on chain: `#[abi(..)]`, and the rule that each name and selector means one thing.

use super::Checker;
use super::items::Scope;
use prisma_ir::{Type, abi};
use std::collections::HashMap;

const ASCII: &str = "use ASCII letters, digits and underscores";

/// What the `#[abi(..)]` attributes of a declaration say.
#[derive(Default)]
pub struct AbiOptions {
    pub name: Option<String>,
    pub fallback: bool,
}

impl Checker<'_> {
    /// What a name that is written in `scope` becomes on chain, without an attribute.
    pub(super) fn default_abi_name(&self, scope: Scope, name: &str) -> String {
        abi::default_name(name, self.declarations[scope.module].arguments.exact_names)
    }

    /// The name of a field, or of an interface's method.
    pub(super) fn abi_name(
        &mut self,
        scope: Scope,
        attributes: &[syn::Attribute],
        name: &str,
    ) -> String {
        let stated = self.abi_options(scope, attributes, false).name;
        stated.unwrap_or_else(|| self.default_abi_name(scope, name))
    }

    pub(super) fn abi_options(
        &mut self,
        scope: Scope,
        attributes: &[syn::Attribute],
        may_fall_back: bool,
    ) -> AbiOptions {
        let mut options = AbiOptions::default();
        for attribute in attributes.iter().filter(|it| it.path().is_ident("abi")) {
            let mut is_empty = true;
            let parsed = attribute.parse_nested_meta(|option| {
                is_empty = false;
                if options.fallback || options.name.is_some() {
                    return Err(option.error("`#[abi]` takes one option"));
                }
                if option.path.is_ident("fallback") && may_fall_back {
                    options.fallback = true;
                    return Ok(());
                }
                if !option.path.is_ident("name") {
                    return Err(option.error("`#[abi]` has no such option here"));
                }
                let name: syn::LitStr = option.value()?.parse()?;
                if !abi::is_identifier(&name.value()) {
                    let message = format!(
                        "`{}` cannot be a name on chain: {ASCII}",
                        name.value().escape_debug()
                    );
                    return Err(syn::Error::new(name.span(), message));
                }
                options.name = Some(name.value());
                Ok(())
            });
            let help =
                "write `#[abi(name = \"x\")]`, or on a `#[cross]` function `#[abi(fallback)]`";
            match parsed {
                Err(error) => self
                    .errors
                    .add(scope, &error.span(), error.to_string(), help),
                Ok(()) if is_empty => {
                    self.errors
                        .add(scope, attribute, "`#[abi]` takes one option", help)
                }
                Ok(()) => {}
            }
        }
        options
    }

    /// Functions may share a name if their parameters differ. A step's name is its own.
    pub(super) fn check_abi_names(&mut self) {
        let program = &self.program;
        let functions = program.entries.iter().map(|entry| {
            let function = program.function(entry.function);
            let parameters = function.parameter_types().cloned().collect();
            (&entry.abi_name, parameters, function.span, None)
        });
        let steps = program.steps.iter();
        let steps = steps.map(|step| {
            (
                &step.abi_name,
                step.parameter_types(),
                step.span,
                Some(&step.message),
            )
        });
        let mut names: HashMap<&String, Option<&Type>> = HashMap::new();
        let mut selectors = HashMap::new();
        for (name, parameters, span, message) in functions.chain(steps) {
            let selector = abi::selector(name, &parameters);
            let (problem, help) = match (names.insert(name, message), message) {
                _ if !abi::is_identifier(name) => (
                    format!("`{name}` cannot be the name of an ABI function"),
                    ASCII,
                ),
                (Some(Some(earlier)), Some(later)) if earlier == later => continue,
                (Some(Some(earlier)), Some(later)) => (
                    format!("step `{name}` takes `{later}` here, but `{earlier}` elsewhere"),
                    "awaits that share a name must agree on the message type",
                ),
                (Some(_), Some(_)) => (
                    format!("the ABI already has a function `{name}`"),
                    "rename one of them",
                ),
                _ => match selectors.insert(selector, name) {
                    Some(other) if other == name => (
                        format!(
                            "the ABI already has a function `{}`",
                            abi::signature(name, &parameters)
                        ),
                        "rename one of them; functions may share a name if their parameters differ",
                    ),
                    Some(other) => (
                        format!("`{name}` has the same selector as `{other}`"),
                        "rename one of them",
                    ),
                    None => continue,
                },
            };
            self.errors.add_at(span, problem, help);
        }
    }
}

impl Checker<'_> {
    /// Refuses what would mislead on its way into or out of the contract.
    pub(super) fn check_boundary(&mut self) {
        let program = &self.program;
        let functions = prisma_ir::roots(program).map(|it| program.function(it));
        for function in functions.filter(|it| !matches!(it.origin, prisma_ir::Origin::Getter(_))) {
            if function.returns.as_result().is_some() {
                let message = format!(
                    "`{}` gives a `Result`, but an `Err` would not undo the transaction",
                    function.name
                );
                self.errors.add_at(
                    function.span,
                    message,
                    "give the value, and `revert` on an error",
                );
            }
        }
        let functions = prisma_ir::roots(program).map(|it| program.function(it));
        let crossing = functions.flat_map(|it| {
            it.parameter_types()
                .chain([&it.returns])
                .map(|ty| (it.span, ty))
        });
        let logged = program
            .events
            .iter()
            .flat_map(|it| &it.members)
            .map(|it| (program.span, &it.ty));
        for (span, ty) in crossing
            .chain(program.steps.iter().map(|it| (it.span, &it.message)))
            .chain(logged)
        {
            if ty.contains(&prisma_ir::Type::is_nothing) {
                let message = format!("`{ty}` has a part without data, which the ABI cannot hold");
                self.errors
                    .add_at(span, message, "use a `bool`, or an enum without fields");
            }
        }
    }
}
