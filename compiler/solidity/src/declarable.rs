//! What Solidity can declare and call directly. The rest is encoded and decoded by helpers.

use super::names::is_reserved;
use prisma_ir::{Expr, ExprKind, ExternalCall, Type};

/// With more, solc's own encoders and decoders run out of stack.
pub const MAX_ARGUMENTS: usize = 7;
const MAX_RESULTS: usize = 5;

/// Whether a function returns this type as several values, and not as a struct.
pub fn is_spread(returns: &Type) -> bool {
    matches!(returns, Type::Tuple(members) if (1..=MAX_RESULTS).contains(&members.len()))
}

pub fn can_declare<'a>(
    abi_name: &str,
    parameters: impl Iterator<Item = &'a Type>,
    returns: &Type,
) -> bool {
    let (parameters, results) = (Vec::from_iter(parameters), returns.spread());
    !is_reserved(abi_name)
        && parameters.len() <= MAX_ARGUMENTS
        && results.len() <= MAX_RESULTS
        && !parameters.into_iter().any(is_too_deep)
        && !results.iter().any(is_too_deep)
}

pub fn can_call(call: &ExternalCall, returns: &Type) -> bool {
    let parameters = call.arguments.iter().map(|argument| &argument.ty);
    can_declare(&call.abi_name, parameters, returns)
}

/// Whether Solidity gives this tuple as several values.
pub fn gives_several(expr: &Expr) -> bool {
    is_spread(&expr.ty)
        && match &expr.kind {
            ExprKind::Call(..) => true,

            ExprKind::Builtin(builtin, _) => builtin.result().is_some(),
            ExprKind::External(call) => can_call(call, &expr.ty),
            _ => false,
        }
}

/// Whether solc cannot copy this type into storage: the legacy pipeline refuses arrays of structs, and
/// the other runs out of stack on deep ones.
pub fn is_stored_by_parts(ty: &Type) -> bool {
    depth(ty) > 2 || ty.contains(&|part| matches!(part, Type::Array(element, _) | Type::Vec(element) if !element.members().is_empty()))
}

/// How many words a value has, if that is always the same.
pub fn static_words(ty: &Type) -> Option<usize> {
    match ty {
        _ if ty.is_word() => Some(1),
        Type::Array(element, length) => static_words(element)?.checked_mul(*length),
        Type::Tuple(_) | Type::Struct(_) => ty.members().into_iter().map(static_words).sum(),
        _ => None,
    }
}

/// How many offsets lead to the innermost part of a value.
fn depth(ty: &Type) -> usize {
    let parts = ty.element().into_iter().chain(ty.members());
    if ty.is_dynamic() {
        1 + parts.map(depth).max().unwrap_or(0)
    } else {
        0
    }
}

/// A measure of the stack that solc's coders need: a loop takes about twice that of a struct.
pub fn nesting(ty: &Type) -> usize {
    match ty {
        Type::Array(element, _) | Type::Vec(element) => 2 + nesting(element),
        _ if ty.is_word() => 0,
        _ => 1 + ty.members().into_iter().map(nesting).max().unwrap_or(0),
    }
}

/// Whether solc's own encoder or decoder may run out of stack on this type.
pub fn is_too_deep(ty: &Type) -> bool {
    depth(ty) > 3 || nesting(ty) > 6
}
