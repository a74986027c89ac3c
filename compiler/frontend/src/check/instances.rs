//! Copies of a function that work on a part of a field, in place of a `&` or `&mut` parameter.

use super::Checker;
use super::items::FunctionRef;
use super::signature::{Input, Signature};
use crate::limits;
use prisma_ir::{Expr, Function, FunctionId, Origin, Place, Type};
use std::rc::Rc;

impl Checker<'_> {
    /// The function with the places in `fields` for those inputs. Their indices become parameters.
    pub(super) fn instance(
        &mut self,
        function: FunctionRef,
        general: &Signature,
        fields: Vec<Option<(&Place, &Type)>>,
    ) -> Option<Rc<Signature>> {
        let mut code = Function {
            locals: Vec::new(),
            body: Vec::new(),
            ..self.program.function(general.id).clone()
        };
        let inputs = general.inputs.iter().zip(fields).map(|(input, field)| {
            let Some((place, ty)) = field else {
                let home = Place::local(code.add_local(&input.name, input.ty.clone()));
                return Input {
                    home,
                    ..input.clone()
                };
            };
            let mut home = place.clone();
            for index in home.indices_mut() {
                let local = code.add_local(format!("{}_at", input.name), index.ty.clone());
                *index = Expr::local(local, index.ty.clone());
            }
            Input {
                home,
                ty: ty.clone(),
                ..input.clone()
            }
        });
        let inputs: Vec<Input> = inputs.collect();
        let known = self.instances.entry(function).or_default();
        if let Some(signature) = known.iter().find(|it| it.inputs == inputs) {
            return Some(signature.clone());
        }
        if known.len() == limits::INSTANCES {
            let message = format!(
                "`{}` is passed fields in more than {} ways",
                code.name,
                limits::INSTANCES
            );
            self.errors
                .add_at(code.span, message, "keep them in an array or a `Map`");
            return None;
        }
        let signature = Rc::new(Signature {
            id: FunctionId(self.program.functions.len()),
            self_type: general.self_type.clone(),
            parameters: general.parameters.clone(),
            returns: general.returns.clone(),
            inputs,
            ..*general
        });
        known.push(signature.clone());
        (code.parameters, code.returns) = (code.locals.len(), signature.ir_returns());
        if let Origin::Source {
            receiver, shared, ..
        } = &mut code.origin
        {
            (*receiver, *shared) = (None, false);
        }
        self.program.add_function(code);
        self.unchecked_instances.push((function, signature.clone()));
        Some(signature)
    }
}
