//! What to write in place of a method that a type lacks.

use super::Infer;
use super::awaits::DEADLINES;
use super::ty::Ty;
use prisma_ir::Type;

impl Infer<'_, '_> {
    pub(super) fn method_help(&self, name: &str, ty: &Ty, available: &[&str]) -> String {
        let declarations = self.checker.declarations;
        let ty = self.inference.known(ty);
        let own = (ty.iter().filter_map(|it| declarations.declaration_of(it)))
            .flat_map(|it| declarations[it].items.keys());
        let otherwise = match (&ty, name) {
            (Some(Type::Map(..)), "get" | "get_mut" | "contains_key" | "entry") => {
                "read and write `map[key]`, which is zero until written; a `Map<K, Option<V>>` knows which keys it has".into()
            }
            (Some(Type::Map(..)), _) => "a `Map` has `map[key]`, `insert` and `remove`; keep its keys in a `Vec` to list them".into(),
            _ if DEADLINES.contains(&name) => "a deadline stands directly after its await".into(),
            (Some(Type::Sealed(_)), "secret") => "only its client knows that; the contract learns it from `await_open`".into(),
            (Some(Type::String), "chars" | "char_indices" | "parse") => "there is no `char`: use `.bytes()`".into(),
            (Some(Type::String), "to_lowercase" | "to_uppercase" | "trim") => {
                let ascii = name.replace("to_", "to_ascii_").replace("trim", "trim_ascii");
                return format!("the contract has no tables of Unicode: write `{ascii}`");
            }
            (Some(Type::String), "push") => "it takes a `char` literal; for other text, write `push_str`".into(),
            (_, "chunks_mut" | "chunks_exact_mut" | "split_at_mut" | "split_first_mut" | "split_last_mut") => {
                return "a part cannot have a name: index the whole, or pass `&mut items[a..b]` to a function".into();
            }
            _ if available.is_empty() => "write a `#[co]` function".into(),
            _ => format!("it has `{}`", available.join("`, `")),
        };
        let candidates = own.map(String::as_str).chain(available.iter().copied());
        self.checker.errors.suggest(name, candidates, &otherwise)
    }
}
