//! The ABI's encoding one level at a time, for types too deep for solc's own coders.

use super::{File, braces};
use crate::declarable::{nesting, static_words};
use prisma_ir::Type;

/// What has no more [`nesting`] than this is left to solc.
const SHALLOW: usize = 3;

impl File<'_> {
    /// The encoding of a value in memory, without the offset that would lead to it.
    pub fn encode_by_level(&mut self, value: &str, ty: &Type) -> String {
        if nesting(ty) <= SHALLOW {
            return match ty.is_dynamic() {
                true => format!("{}(abi.encode({value}))", self.without_offset()),
                false => format!("abi.encode({value})"),
            };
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

    /// The value whose encoding lies at `start` in the memory `data`. Its enums are not checked.
    pub fn decode_by_level(&mut self, start: &str, ty: &Type) -> String {
        let name = self.ty(ty);
        if !ty.is_dynamic() && nesting(ty) <= SHALLOW {
            let (slice, size) = (self.slice(), head_bytes(ty));
            return format!("abi.decode({slice}(data, {start}, {size}), ({name}))");
        }
        let helper = self.helper("decodeLevel", ty, |file| {
            let lines = match ty {
                Type::Bytes | Type::String => {
                    let (slice, length) = (file.slice(), file.word_at("start"));
                    vec![format!(
                        "value = {name}({slice}(data, start + 32, {length}));"
                    )]
                }
                Type::Array(element, _) | Type::Vec(element) => file.decode_elements(ty, element),
                _ => file.decode_members(ty),
            };
            (
                "Decodes one level of a value.",
                format!(
                    "(bytes memory data, uint256 start) private pure returns ({name} memory value)"
                ),
                lines,
            )
        });
        format!("{helper}(data, {start})")
    }

    fn decode_elements(&mut self, ty: &Type, element: &Type) -> Vec<String> {
        let mut lines = Vec::new();
        if let Type::Vec(_) = ty {
            let (length, name) = (self.word_at("start"), self.ty(ty));
            lines.push(format!(
                "uint256 length = {length};\nrequire(length < data.length / 32);"
            ));
            lines.push(format!("value = new {name}(length);\nstart += 32;"));
        }
        let decoded = self.decode_part(&format!("{} * i", head_bytes(element)), element);
        let body = braces(&[format!("value[i] = {decoded};")]);
        lines.push(format!("for (uint256 i; i < value.length; ++i) {body}"));
        lines
    }

    fn decode_members(&mut self, ty: &Type) -> Vec<String> {
        let (mut lines, mut head) = (Vec::new(), 0);
        for (index, member) in ty.members().into_iter().enumerate() {
            let decoded = self.decode_part(&head.to_string(), member);
            lines.push(format!("value.{} = {decoded};", self.member(ty, index)));
            head += head_bytes(member);
        }
        lines
    }

    /// The part whose head lies so far behind `start`.
    fn decode_part(&mut self, distance: &str, ty: &Type) -> String {
        let mut position = format!("start + {distance}");
        if ty.is_dynamic() {
            position = format!("start + {}", self.word_at(&position));
        }
        self.decode_by_level(&position, ty)
    }

    fn word_at(&mut self, start: &str) -> String {
        let helper = self.helper("wordAt", &(), |file| {
            let lines = vec![
                "require(start + 32 <= data.length);".to_owned(),
                file.assembly("word := mload(add(add(data, 0x20), start))"),
            ];
            let signature =
                "(bytes memory data, uint256 start) private pure returns (uint256 word)";
            (
                "An offset or length in encoded data.",
                signature.to_owned(),
                lines,
            )
        });
        format!("{helper}(data, {start})")
    }

    pub fn slice(&mut self) -> String {
        self.helper("slice", &(), |file| {
            let copy = "for { let $ := 0x20 } lt($, add(length, 0x20)) { $ := add($, 0x20) } {\n    \
                mstore(add(copy, $), mload(add(add(data, start), $)))\n}\n\
                mstore(add(add(copy, 0x20), length), 0)";
            let lines = vec![
                "require(start <= data.length && length <= data.length - start);".to_owned(),
                "copy = new bytes(length + 32);".to_owned(),
                file.assembly(&format!("{copy}\nmstore(copy, length)")),
            ];
            (
                "A copy of some bytes, padded with zeros. It reverts if they are not all there.",
                "(bytes memory data, uint256 start, uint256 length) private pure returns (bytes memory copy)".to_owned(),
                lines,
            )
        })
    }
}

fn head_bytes(ty: &Type) -> usize {
    32 * static_words(ty).unwrap_or(1)
}
