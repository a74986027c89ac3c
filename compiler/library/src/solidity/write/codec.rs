//! The ABI's encoding one level at a time, for types too deep for solc's own coders.

use super::{File, braces};
use crate::ir::Type;
use crate::solidity::limits::{depth, static_words};

/// What is no deeper than this is left to solc.
const SHALLOW: usize = 2;

impl File<'_> {
    /// The encoding of a value in memory, without the offset that would lead to it.
    pub fn encode_by_level(&mut self, value: &str, ty: &Type) -> String {
        if !ty.is_dynamic() {
            return format!("abi.encode({value})");
        }
        if depth(ty) <= SHALLOW {
            return format!("{}(abi.encode({value}))", self.without_offset());
        }
        let helper = self.helper("encode", ty, |file| {
            let (start, size) = match ty {
                Type::Vec(_) => ("abi.encode(value.length)", "32 * value.length".to_owned()),
                Type::Array(..) => ("\"\"", "32 * value.length".to_owned()),
                _ => ("\"\"", ty.members().into_iter().map(head_bytes).sum::<usize>().to_string()),
            };
            let mut lines = vec![format!("bytes memory heads = {start};\nbytes memory tails;")];
            lines.extend(file.by_parts(ty, |file, path, part| {
                let encoded = file.encode_by_level(&format!("value{path}"), part);
                Some(match part.is_dynamic() {
                    true => format!("heads = abi.encodePacked(heads, {size} + tails.length);\ntails = abi.encodePacked(tails, {encoded});"),
                    false => format!("heads = abi.encodePacked(heads, {encoded});"),
                })
            }));
            lines.push("return abi.encodePacked(heads, tails);".to_owned());
            ("Encodes one level of a value.", format!("({} memory value) private pure returns (bytes memory)", file.ty(ty)), lines)
        });
        format!("{helper}({value})")
    }

    /// The value whose encoding starts the slice of calldata `data`. Its enums are not checked.
    pub fn decode_by_level(&mut self, data: &str, ty: &Type) -> String {
        let name = self.ty(ty);
        if !ty.is_dynamic() {
            return format!("abi.decode({data}, ({name}))");
        }
        let helper = self.helper("decodeLevel", ty, |file| {
            let word = |position: &str| format!("abi.decode(data[{position}:], (uint256))");
            let mut lines = Vec::new();
            // Only where no array holds offsets, which solc would not check.
            if depth(ty) == 1 {
                lines.push(format!(
                    "value = abi.decode(abi.encodePacked(uint256(32), data), ({name}));"
                ));
            } else if let Some(element) = ty.element() {
                if let Type::Vec(_) = ty {
                    lines.push(format!(
                        "uint256 length = {};\nrequire(length < data.length / 32);",
                        word("0")
                    ));
                    lines.push(format!("value = new {name}(length);\ndata = data[32:];"));
                }
                let decoded = file.decode_by_level(&format!("data[{}:]", word("32 * i")), element);
                let body = braces(&[format!("value[i] = {decoded};")]);
                lines.push(format!("for (uint256 i; i < value.length; ++i) {body}"));
            }
            let mut head = 0;
            for (index, member) in ty.members().into_iter().enumerate() {
                let start = if member.is_dynamic() {
                    word(&head.to_string())
                } else {
                    head.to_string()
                };
                let decoded = file.decode_by_level(&format!("data[{start}:]"), member);
                lines.push(format!("value.{} = {decoded};", file.member(ty, index)));
                head += head_bytes(member);
            }
            (
                "Decodes one level of a value.",
                format!("(bytes calldata data) private pure returns ({name} memory value)"),
                lines,
            )
        });
        format!("{helper}({data})")
    }
}

fn head_bytes(ty: &Type) -> usize {
    32 * static_words(ty).unwrap_or(1)
}
