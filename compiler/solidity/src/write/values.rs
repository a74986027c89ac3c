//! Helpers that follow the shape of a type: to make, copy and store its values.

use super::{File, braces, list};
use crate::declarable::is_stored_by_parts;
use crate::names::{self, quoted};
use prisma_ir::{ConstantId, Type, Value};

fn for_each(array: &str, lines: &[String]) -> String {
    format!("for (uint256 i; i < {array}.length; ++i) {}", braces(lines))
}

impl File<'_> {
    /// Of a type that is not a word.
    pub fn zero(&mut self, ty: &Type) -> String {
        let name = self.ty(ty);
        match ty {
            Type::Bytes | Type::String | Type::Vec(_) => format!("new {name}(0)"),
            _ => {
                let signature = format!("() private pure returns ({name} memory zero)");
                self.helper("zero", ty, |_| ("All zero.", signature, Vec::new())) + "()"
            }
        }
    }

    pub fn text(&mut self, bytes: &[u8], ty: &Type) -> String {
        match ty {
            Type::String if std::str::from_utf8(bytes).is_err() => {
                format!("string(bytes({}))", quoted(bytes))
            }
            _ => format!("{}({})", self.ty(ty), quoted(bytes)),
        }
    }

    /// From its parts, of which an array's first must have an exact type.
    pub fn aggregate(&mut self, ty: &Type, parts: Vec<String>) -> String {
        let Type::Vec(element) = ty else {
            return match ty {
                Type::Array(..) => format!("[{}]", list(parts)),
                _ => format!("{}({})", self.ty(ty), list(parts)),
            };
        };
        let array = Type::Array(element.clone(), parts.len());
        let helper = self.helper("vector", &array, |file| {
            let (from, to) = (file.ty(&array), file.ty(ty));
            let lines = vec![
                format!("vector = new {to}(array.length);"),
                for_each("array", &["vector[i] = array[i];".to_owned()]),
            ];
            (
                "The same elements, in a dynamic array.",
                format!("({from} memory array) private pure returns ({to} memory vector)"),
                lines,
            )
        });
        format!("{helper}([{}])", list(parts))
    }

    /// The elements of an array literal must all live in the same place.
    pub fn loader(&mut self, ty: &Type) -> String {
        self.helper("inMemory", ty, |file| {
            let signature = format!(
                "({0} memory value) private pure returns ({0} memory)",
                file.ty(ty)
            );
            (
                "A copy in memory.",
                signature,
                vec!["return value;".to_owned()],
            )
        })
    }

    pub fn filler(&mut self, array: &Type, element: &Type) -> String {
        self.helper("fill", array, |file| {
            let line = format!("array[i] = {};", file.copy("value".to_owned(), element));
            let (from, to) = (file.located(element, "memory"), file.ty(array));
            (
                "An array full of one value.",
                format!("({from} value) private pure returns ({to} memory array)"),
                vec![for_each("array", &[line])],
            )
        })
    }

    /// Solidity has no constants of these types.
    pub fn constant(&mut self, id: ConstantId) -> String {
        let constant = &self.program.constants[id.0];
        let helper = self.helper(&names::constant(&constant.name), &id, |file| {
            let signature = format!(
                "() private pure returns ({})",
                file.located(&constant.ty, "memory")
            );
            (
                "A constant.",
                signature,
                vec![format!(
                    "return {};",
                    file.value(&constant.value, &constant.ty, false)
                )],
            )
        });
        helper + "()"
    }

    fn value(&mut self, value: &Value, ty: &Type, exact: bool) -> String {
        match value {
            Value::Word(word) if exact && ty.as_int().is_some() => {
                format!("{}({})", self.ty(ty), self.literal(*word, ty))
            }
            Value::Word(word) => self.literal(*word, ty),
            Value::Bytes(bytes) => self.text(bytes, ty),
            Value::List(parts) if parts.is_empty() => self.zero(ty),
            Value::List(parts) => {
                let part = |(index, part)| match ty.element() {
                    Some(element) => self.value(
                        part,
                        element,
                        index == 0 || element.as_int().is_some_and(|int| int.signed),
                    ),
                    None => self.value(part, ty.members()[index], false),
                };
                let parts = parts.iter().enumerate().map(part).collect();
                self.aggregate(ty, parts)
            }
        }
    }

    /// A value in memory that shares nothing changeable with `text`.
    pub fn copy(&mut self, text: String, ty: &Type) -> String {
        if !self.ownership.may_change(ty) {
            return text;
        }
        let grows = self.ownership.grows(ty);
        let helper = match ty {
            Type::Bytes if grows => return format!("{}({text}, 0)", self.rebuffer(ty)),
            Type::String if grows => {
                return format!("string({}(bytes({text}), 0))", self.rebuffer(&Type::Bytes));
            }
            Type::Vec(element) if grows && !self.ownership.may_change(element) => {
                return format!("{}({text}, 0)", self.rebuffer(ty));
            }
            Type::Bytes => return format!("abi.encodePacked({text})"),
            Type::String => return format!("string(abi.encodePacked({text}))"),
            _ => self.helper("copy", ty, |file| {
                let name = file.ty(ty);
                let mut lines = Vec::from_iter(matches!(ty, Type::Vec(_)).then(|| match grows {
                    true => format!("copy = {}(value, 0);", file.rebuffer(ty)),
                    false => format!("copy = new {name}(value.length);"),
                }));
                lines.extend(file.by_parts(ty, |file, path, part| {
                    Some(format!(
                        "copy{path} = {};",
                        file.copy(format!("value{path}"), part)
                    ))
                }));
                (
                    "A deep copy.",
                    format!("({name} memory value) private pure returns ({name} memory copy)"),
                    lines,
                )
            }),
        };
        format!("{helper}({text})")
    }

    /// A statement that copies a value from memory to storage.
    pub fn store(&mut self, target: &str, value: &str, ty: &Type) -> String {
        match is_stored_by_parts(ty) {
            true => format!("{}({target}, {value});", self.storer(ty)),
            false => format!("{target} = {value};"),
        }
    }

    pub fn storer(&mut self, ty: &Type) -> String {
        self.helper("store", ty, |file| {
            let mut lines = Vec::new();
            if let Type::Vec(_) = ty {
                lines.push("while (target.length > value.length) target.pop();".to_owned());
                lines.push("while (target.length < value.length) target.push();".to_owned());
            }
            lines.extend(file.by_parts(ty, |file, path, part| {
                Some(file.store(&format!("target{path}"), &format!("value{path}"), part))
            }));
            (
                "Copies to storage, part by part.",
                format!(
                    "({0} storage target, {0} memory value) private",
                    file.ty(ty)
                ),
                lines,
            )
        })
    }

    /// One statement for each member of `value`, or a loop over its elements.
    pub fn by_parts(
        &mut self,
        ty: &Type,
        line: impl Fn(&mut Self, &str, &Type) -> Option<String>,
    ) -> Vec<String> {
        if let Some(element) = ty.element() {
            return Vec::from_iter(
                line(self, "[i]", element).map(|line| for_each("value", &[line])),
            );
        }
        let member = |(index, member)| {
            let path = format!(".{}", self.member(ty, index));
            line(self, &path, member)
        };
        ty.members()
            .into_iter()
            .enumerate()
            .filter_map(member)
            .collect()
    }
}
