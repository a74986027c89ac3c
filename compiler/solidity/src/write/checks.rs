//! Checks that values from outside are in range.

use super::{File, braces};
use crate::Dialect;
use crate::declarable::static_words;
use crate::locations::is_full_word;
use prisma_ir::{Panic, Type};

/// Up to here, a sweep without a loop takes little more code, and a fifth of the gas.
const MAX_UNROLLED_LENGTH: usize = 12;

impl File<'_> {
    /// A statement that reverts unless all of a value from outside is in range. Decoding to memory
    /// checks all but enums; a word in calldata is checked only when it is read.
    pub fn check(&mut self, text: &str, ty: &Type, in_calldata: bool) -> Option<String> {
        let is_unchecked = |part: &Type| match part {
            Type::Enum(def) if def.variants.len() < 256 => true,
            _ => in_calldata && part.is_word() && !is_full_word(part),
        };
        if !ty.contains(&is_unchecked) {
            return None;
        }
        let location = if in_calldata { "calldata" } else { "memory" };
        Some(match ty {
            Type::Enum(def) if def.variants.len() < 256 => {
                format!("require({text} < {});", def.variants.len())
            }
            _ if ty.is_word() => format!("{text};"),
            _ => {
                let helper = self.helper(
                    if in_calldata { "readAll" } else { "checkEnums" },
                    ty,
                    |file| {
                        let swept = file.sweep(ty).filter(|_| in_calldata);
                        let lines = swept.unwrap_or_else(|| {
                            file.by_parts(ty, |file, path, part| {
                                file.check(&format!("value{path}"), part, in_calldata)
                            })
                        });
                        (
                            "Reverts if any part is out of range.",
                            format!("({} {location} value) private pure", file.ty(ty)),
                            lines,
                        )
                    },
                );
                format!("{helper}({text});")
            }
        })
    }

    /// Checks an array of unsigned words in calldata, much faster than reading each.
    fn sweep(&self, ty: &Type) -> Option<Vec<String>> {
        let bits = swept_bits(ty)?;
        let (start, size) = match ty {
            Type::Array(_, length @ ..=MAX_UNROLLED_LENGTH) => {
                let word = |index: usize| {
                    format!("$ := or($, calldataload(add(value, {:#x})))\n", 32 * index)
                };
                let words: String = (1..*length).map(word).collect();
                let code = format!(
                    "let $ := calldataload(value)\n{words}if shr({bits}, $) {{ revert(0, 0) }}"
                );
                return Some(vec![self.assembly(&code)]);
            }
            Type::Array(_, length) => ("value", format!("{:#x}", 32 * length)),
            _ => ("value.offset", "shl(5, value.length)".to_owned()),
        };
        let code = format!(
            "for {{ let $ := {size} }} $ {{}} {{\n    $ := sub($, 0x20)\n    \
         if shr({bits}, calldataload(add({start}, $))) {{ revert(0, 0) }}\n}}"
        );
        Some(vec![self.assembly(&code)])
    }

    /// A function that gives a number from an array in calldata, as a `uint256`, without checking it a second time, if
    /// every array of this type has been swept.
    pub fn swept_reader(&mut self, ty: &Type) -> Option<String> {
        swept_bits(ty).filter(|_| {
            !self
                .lazily_checked
                .iter()
                .any(|outer| outer.contains(&|part| part == ty))
        })?;
        ty.element()?.as_int()?;
        Some(self.helper("element", ty, |file| {
            let start = if let Type::Array(..) = ty {
                "array"
            } else {
                "array.offset"
            };
            let lines = vec![
                format!(
                    "if (index >= array.length) {}",
                    file.panic(Panic::OutOfBounds)
                ),
                file.assembly(&format!(
                    "element := calldataload(add({start}, shl(5, index)))"
                )),
            ];
            let signature = format!(
                "({} calldata array, uint256 index) private pure returns (uint256 element)",
                file.ty(ty)
            );
            ("An element that is known to be in range.", signature, lines)
        }))
    }

    /// A statement that checks the offsets in a call's arguments, where solc before 0.8.4 would let an
    /// array's element lie before the array.
    pub fn check_offsets(&mut self, arguments: &Type) -> Option<String> {
        (self.dialect == Dialect::Early).then(|| self.offsets_at("4", arguments))?
    }

    fn offsets_at(&mut self, start: &str, ty: &Type) -> Option<String> {
        let has_offsets = |part: &Type| matches!(part, Type::Array(element, _) | Type::Vec(element) if element.is_dynamic());
        ty.contains(&has_offsets).then_some(())?;
        let read = self.helper("offset", &(), |_| {
            let lines = [
                "offset = abi.decode(msg.data[position:], (uint256));",
                "require(offset <= msg.data.length);",
            ];
            (
                "An offset or length in the calldata.",
                "(uint256 position) private pure returns (uint256 offset)".to_owned(),
                lines.map(String::from).into(),
            )
        });
        let helper = self.helper("checkOffsets", ty, |file| {
            let mut lines = Vec::new();
            if let Some(element) = ty.element() {
                lines.push(match ty {
                    Type::Array(_, length) => format!("uint256 length = {length};"),
                    _ => format!("uint256 length = {read}(start);\nstart += 32;"),
                });
                let offset = format!("{read}(start + 32 * i)");
                let check = file
                    .offsets_at(&format!("start + {offset}"), element)
                    .unwrap_or(offset + ";");
                lines.push(format!(
                    "for (uint256 i; i < length; ++i) {}",
                    braces(&[check])
                ));
            }
            let mut head = 0;
            for member in ty.members() {
                lines.extend(file.offsets_at(&format!("start + {read}(start + {head})"), member));
                head += 32 * static_words(member).unwrap_or(1);
            }
            (
                "Reverts if an offset points backwards.",
                "(uint256 start) private pure".to_owned(),
                lines,
            )
        });
        Some(format!("{helper}({start});"))
    }

    /// Passes on the answer of another contract, once its enums are checked.
    pub fn checked(&mut self, text: String, ty: &Type) -> String {
        let Some(check) = self.check("value", ty, false) else {
            return text;
        };
        let helper = self.helper("checked", ty, |file| {
            let signature = format!(
                "({0} value) private pure returns ({0})",
                file.located(ty, "memory")
            );
            (
                "The value, if it is in range.",
                signature,
                vec![check, "return value;".to_owned()],
            )
        });
        format!("{helper}({text})")
    }
}

/// How many bits each element may use, if the type is an array of narrow unsigned words.
fn swept_bits(ty: &Type) -> Option<u16> {
    match ty.element().filter(|_| *ty != Type::Bytes)? {
        Type::Bool => Some(1),
        Type::Address => Some(160),
        element => element
            .as_int()
            .filter(|int| !int.signed && int.bits < 256)
            .map(|int| int.bits),
    }
}
