//! Helpers that grow, shrink, cut and sort sequences.
//!
//! Solidity's arrays in memory cannot grow. So if any code lengthens those of a type, each owner
//! of one has a *buffer*: unless it is empty, the word before its length says how many elements fit.

use super::{File, braces};
use crate::Dialect;
use prisma_ir::{Panic, Type};

/// The bytes that so many elements take, in assembly.
fn size(ty: &Type, count: &str) -> String {
    match ty {
        Type::Bytes => count.to_owned(),
        _ => format!("shl(5, {count})"),
    }
}

impl File<'_> {
    /// A value that nothing else points to, with a buffer for each sequence that needs one.
    pub fn with_buffers(&mut self, text: String, ty: &Type) -> String {
        match self.ownership.grows_within(ty) {
            true => self.copy(text, ty),
            false => text,
        }
    }

    /// From a sequence and a number of further elements to a new buffer.
    pub fn rebuffer(&mut self, ty: &Type) -> String {
        self.helper("buffer", ty, |file| {
            let room = match ty {
                Type::Bytes => "and(add(length, 0x3f), not(0x1f))".to_owned(),
                _ => size(ty, "length"),
            };
            let code = format!(
                "length := add(length, mload(vector))\nmstore(mload(0x40), length)\n\
                copy := add(mload(0x40), 0x20)\nmstore(0x40, add(add(copy, 0x20), {room}))\n\
                length := add({}, 0x20)\n{}",
                size(ty, "mload(vector)"),
                file.copy_memory("copy", "vector", "length")
            );
            let signature = format!(
                "({0} memory vector, uint256 length) private pure returns ({0} memory copy)",
                file.ty(ty)
            );
            (
                "A shallow copy, with room for `length` more elements.",
                signature,
                vec![file.assembly(&code)],
            )
        })
    }

    /// In assembly. It may go on to the end of the last word.
    fn copy_memory(&self, target: &str, source: &str, size: &str) -> String {
        match self.dialect {
            Dialect::Recent => format!("mcopy({target}, {source}, {size})"),
            Dialect::Early => format!(
                "for {{ let $ := 0 }} lt($, {size}) {{ $ := add($, 0x20) }} {{\n    \
                mstore(add({target}, $), mload(add({source}, $)))\n}}"
            ),
        }
    }

    /// Statements that lengthen `vector` by `more`, and leave its old length in `length`.
    fn lengthen(&mut self, ty: &Type, more: &str) -> Vec<String> {
        let fits = format!(
            "done := gt(length, 0)\nif gt(add(length, {more}), mload(sub(vector, 0x20))) {{ done := 0 }}"
        );
        let grow = format!(
            "if (!done) vector = {}(vector, length + {more} + 3);",
            self.rebuffer(ty)
        );
        vec![
            "uint256 length = vector.length;".to_owned(),
            "bool done;".to_owned(),
            self.assembly(&fits),
            grow,
        ]
    }

    /// For a `Vec` or `Bytes` in memory.
    pub fn pusher(&mut self, ty: &Type, element: &Type) -> String {
        self.helper("push", ty, |file| {
            let mut lines = file.lengthen(ty, "1");
            lines.push(file.assembly("mstore(vector, add(length, 1))"));
            lines.push(match ty {
                Type::Bytes => {
                    file.assembly("mstore(add(add(vector, 0x20), length), shl(248, last))")
                }
                _ => "vector[length] = last;".to_owned(),
            });
            lines.push("return vector;".to_owned());
            let signature = format!(
                "({0} memory vector, {1} last) private pure returns ({0} memory)",
                file.ty(ty),
                file.located(element, "memory")
            );
            (
                "Appends an element. A full buffer is left for one twice as large.",
                signature,
                lines,
            )
        })
    }

    pub fn stored_appender(&mut self) -> String {
        self.helper("appendStored", &(), |_| {
            let signature = "(bytes storage vector, bytes memory data) private".to_owned();
            let line = "for (uint256 i; i < data.length; ++i) vector.push(data[i]);".to_owned();
            (
                "Appends bytes, without reading those before.",
                signature,
                vec![line],
            )
        })
    }

    /// For `Bytes`, or a `Vec` of words, in memory.
    pub fn appender(&mut self, ty: &Type) -> String {
        self.helper("append", ty, |file| {
            let mut lines = vec!["uint256 amount = data.length;".to_owned()];
            lines.extend(file.lengthen(ty, "amount"));
            let code = format!(
                "mstore(vector, add(length, amount))\nlength := add(add(vector, 0x20), {})\n{}{}",
                size(ty, "length"),
                file.copy_memory("length", "add(data, 0x20)", &size(ty, "amount")),
                if *ty == Type::Bytes {
                    "\nmstore(add(length, amount), 0)"
                } else {
                    ""
                }
            );
            lines.extend([file.assembly(&code), "return vector;".to_owned()]);
            let signature = format!(
                "({0} memory vector, {0} memory data) private pure returns ({0} memory)",
                file.ty(ty)
            );
            (
                "Appends elements. A full buffer is left for one twice as large.",
                signature,
                lines,
            )
        })
    }

    pub fn popper(&mut self, ty: &Type, element: &Type, in_storage: bool) -> String {
        self.helper(if in_storage { "popStored" } else { "pop" }, ty, |file| {
            let last = match ty {
                Type::Bytes => "uint8(vector[length - 1])",
                _ => "vector[length - 1]",
            };
            let mut lines = vec![
                "uint256 length = vector.length;".to_owned(),
                format!("last = {last};"),
            ];
            let (location, mutability) = if in_storage {
                lines.push("vector.pop();".to_owned());
                ("storage", "")
            } else {
                lines.extend((*ty == Type::Bytes).then(|| "vector[length - 1] = 0;".to_owned()));
                lines.push(file.assembly("mstore(vector, sub(length, 1))"));
                ("memory", " pure")
            };
            let (name, element) = (file.ty(ty), file.located(element, "memory"));
            let signature =
                format!("({name} {location} vector) private{mutability} returns ({element} last)");
            ("Removes and gives the last element.", signature, lines)
        })
    }

    /// Copies a part of a sequence, from where that lies.
    pub fn range(&mut self, ty: &Type, location: &str) -> String {
        self.helper("range", &(ty, location), |file| {
            let name = file.ty(ty);
            let mut lines = vec![format!("if (start > end || end > data.length) {}", file.panic(Panic::OutOfBounds))];
            match (ty, location) {
                (Type::Bytes, "memory") => lines.push(format!("return {}(data, start, end - start);", file.slice())),
                (Type::Bytes, "calldata") => lines.push("return data[start:end];".to_owned()),
                _ => {
                    let element = file.copy("data[start + i]".to_owned(), ty.element().unwrap_or(&Type::U8));
                    lines.push(format!("copy = new {name}(end - start);"));
                    let body = braces(&[format!("copy[i] = {element};")]);
                    lines.push(format!("for (uint256 i; i < copy.length; ++i) {body}"));
                }
            }
            let mutability = if location == "storage" { "view" } else { "pure" };
            let signature = format!("({name} {location} data, uint256 start, uint256 end) private {mutability} returns ({name} memory copy)");
            ("The elements from `start` up to `end`.", signature, lines)
        })
    }

    /// Heapsort, which needs neither recursion nor memory.
    pub fn sorter(&mut self, ty: &Type) -> String {
        self.helper("sort", ty, |file| {
            let element = file.ty(ty.element().unwrap_or(&Type::U8));
            let sift = [
                "if (b + 1 < end && array[b] < array[b + 1]) ++b;",
                "if (value >= array[b]) break;",
                "array[a] = array[b];",
                "a = b;",
            ];
            let round = [
                "// First the heap is built from `start` down, and then it gives up its top to `end`.".to_owned(),
                format!("{element} value = start != 0 ? array[--start] : array[--end];"),
                "if (end != array.length) array[end] = array[0];".to_owned(),
                "uint256 a = start;".to_owned(),
                format!("for (uint256 b = 2 * a + 1; b < end; b = 2 * a + 1) {}", braces(&sift.map(String::from))),
                "array[a] = value;".to_owned(),
            ];
            let lines = [
                "uint256 end = array.length;".to_owned(),
                "uint256 start = end / 2;".to_owned(),
                format!("while (end > 1) {}", braces(&round)),
                "return array;".to_owned(),
            ];
            let signature = format!("({0} memory array) private pure returns ({0} memory)", file.ty(ty));
            ("Sorts in place, by heapsort.", signature, vec![format!("unchecked {}", braces(&lines))])
        })
    }
}
