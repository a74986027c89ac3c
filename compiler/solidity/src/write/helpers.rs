//! Private functions for what Solidity has no word for. Each is declared when it is first used.

use super::types::int_name;
use super::{File, braces, indent};
use crate::Dialect;
use crate::declarable::is_too_deep;
use crate::names::{self, quoted};
use prisma_ir::{BinaryOp, Failure, IntType, Panic, Type};
use std::fmt::Debug;

/// The parameters and locals of all helpers.
const LOCALS: &str = "a amount answer array b code copy data divisor done element encoded end hash heads high tails \
    i index inverse last length longer low members offset position power prefix r reason remainder s signer start \
    target to v value values vector word zero";

impl File<'_> {
    /// The name of a helper. `declare` gives its comment, what follows its name, and its lines.
    pub fn helper(
        &mut self,
        purpose: &str,
        subject: &(impl Debug + ?Sized),
        declare: impl FnOnce(&mut Self) -> (&'static str, String, Vec<String>),
    ) -> String {
        let key = format!("{purpose} {subject:?}");
        if let Some(name) = self.helper_names.get(&key) {
            return name.clone();
        }
        let name = self.scope.claim(&format!("_{purpose}"));
        self.helper_names.insert(key, name.clone());
        let (comment, signature, lines) = declare(self);
        let code = format!("function {name}{signature} {}", braces(&lines));
        let code: Vec<String> = code
            .lines()
            .map(|line| self.without_shadowing(line))
            .collect();
        self.helpers
            .push(format!("// {comment}\n{}", code.join("\n")));
        name
    }

    /// Renames a helper's locals where the contract has members of those names, as solc would warn.
    fn without_shadowing(&self, line: &str) -> String {
        if line.trim_start().starts_with("//") {
            return line.to_owned();
        }
        let (code, text) = line.split_at(line.find('"').unwrap_or(line.len()));
        let is_separator = |letter: char| !letter.is_ascii_alphanumeric() && letter != '_';
        let mut renamed = String::new();
        for piece in code.split_inclusive(is_separator) {
            let (word, separator) = piece.split_at(piece.trim_end_matches(is_separator).len());
            let is_call_option = renamed.ends_with('{') && separator == ":";
            let is_local = !renamed.ends_with('.')
                && !is_call_option
                && LOCALS.split(' ').any(|local| local == word);
            renamed.extend([
                word,
                if is_local && self.scope.has(word) {
                    "_"
                } else {
                    ""
                },
                separator,
            ]);
        }
        renamed + text
    }

    /// The mark lets the IR pipeline keep moving variables to memory.
    pub fn assembly(&self, code: &str) -> String {
        let head = match self.dialect {
            Dialect::Early => "/// @solidity memory-safe-assembly\nassembly",
            Dialect::Recent => "assembly (\"memory-safe\")",
        };
        format!("{head} {{\n{}\n}}", indent(code))
    }

    /// A statement that reverts.
    pub fn failure(&mut self, failure: &Failure) -> String {
        match failure {
            Failure::Empty => "revert();".to_owned(),
            Failure::Reason(reason) => self.reason(reason),
            Failure::Panic(panic) => self.panic(*panic),
        }
    }

    /// Each reason is spelled out once.
    fn reason(&mut self, reason: &str) -> String {
        let statement = self.revert_with(reason);
        if self.reasons.get(reason).is_none_or(|&count| count < 2) {
            return statement;
        }
        let start: String = reason.replace(' ', "_").chars().take(24).collect();
        let helper = self.helper(
            &format!("revert{}", names::type_name(&start)),
            reason,
            |_| {
                (
                    "Several checks give this reason.",
                    "() private pure".to_owned(),
                    vec![statement],
                )
            },
        );
        format!("{helper}();")
    }

    fn revert_with(&mut self, reason: &str) -> String {
        let literal = quoted(reason.as_bytes());
        if !(1..=32).contains(&reason.len()) {
            return format!("revert({literal});");
        }
        let helper = self.helper("revert", &(), |file| {
        let code = "mstore(0x00, 0x08c379a0)\nmstore(0x20, 0x20)\nmstore(0x40, length)\nmstore(0x60, reason)\nrevert(0x1c, 0x64)";
        let signature = "(bytes32 reason, uint256 length) private pure".to_owned();
        ("Reverts with `Error(reason)`, in less code than `revert` takes.", signature, vec![file.assembly(code)])
    });
        format!("{helper}({literal}, {});", reason.len())
    }

    pub fn panic(&mut self, panic: Panic) -> String {
        let helper = self.helper("panic", &(), |file| {
            let code =
                file.assembly("mstore(0x00, 0x4e487b71)\nmstore(0x20, code)\nrevert(0x1c, 0x24)");
            (
                "Reverts with `Panic(code)`.",
                "(uint256 code) private pure".to_owned(),
                vec![code],
            )
        });
        format!("{helper}({:#04x});", panic as u8)
    }

    pub fn transfer(&mut self) -> String {
        self.helper("transfer", &(), |file| {
            let code =
                file.assembly("if iszero(call(gas(), to, amount, 0, 0, 0, 0)) { revert(0, 0) }");
            (
                "Sends Ether with all gas, and ignores the answer.",
                "(address to, uint256 amount) private".to_owned(),
                vec![code],
            )
        })
    }

    pub fn recover(&mut self) -> String {
        self.helper("recover", &(), |file| {
        let code = file.assembly(
            "let $ := mload(0x40)\nmstore($, hash)\nmstore(add($, 0x20), and(v, 0xff))\nmstore(add($, 0x40), r)\n\
             mstore(add($, 0x60), s)\npop(staticcall(gas(), 1, $, 0x80, 0, 0x20))\n\
             if iszero(returndatasize()) { revert(0, 0) }\nsigner := mload(0)",
        );
        let signature = "(bytes32 hash, uint8 v, bytes32 r, bytes32 s) private view returns (address signer)";
        ("As `ecrecover`, but reverts if there is no signer.", signature.to_owned(), vec![code])
    })
    }

    /// Hashes a word behind a short text, as EIP-191 does, without taking memory.
    pub fn prefixed_hash(&mut self, prefix: &[u8]) -> String {
        self.helper("hashPrefixed", prefix, |file| {
            let length = prefix.len();
            let code = format!(
                "mstore(0, prefix)\nmstore({length}, word)\nhash := keccak256(0, {})",
                length + 32
            );
            let lines = vec![
                format!("bytes32 prefix = {};", quoted(prefix)),
                file.assembly(&code),
            ];
            (
                "As `keccak256(abi.encodePacked(prefix, word))`.",
                "(bytes32 word) private pure returns (bytes32 hash)".to_owned(),
                lines,
            )
        })
    }

    pub fn wrapping(&mut self, op: BinaryOp, int: IntType) -> String {
        let purpose = match op {
            BinaryOp::WrappingAdd => "uncheckedAdd",
            BinaryOp::WrappingSub => "uncheckedSub",
            _ => "uncheckedMul",
        };
        self.helper(purpose, &Type::Int(int), |_| {
            let signature = format!("({0} a, {0} b) private pure returns ({0})", int_name(int));
            let line = format!(
                "unchecked {}",
                braces(&[format!("return a {} b;", &op.symbol()[..1])])
            );
            (
                "For use beside arithmetic that is checked.",
                signature,
                vec![line],
            )
        })
    }

    pub fn without_offset(&mut self) -> String {
        self.helper("members", &(), |file| {
            let code = file.assembly("members := add(encoded, 0x20)\nmstore(members, sub(mload(encoded), 0x20))");
            let signature = "(bytes memory encoded) private pure returns (bytes memory members)".to_owned();
            ("Drops the offset before an encoded struct, which leaves the encoding of its members.", signature, vec![code])
        })
    }

    /// From the encoding of the members of a tuple to the tuple.
    pub fn decoder(&mut self, tuple: &Type) -> String {
        self.helper("decode", tuple, |file| {
            let name = file.ty(tuple);
            let decoded = if tuple.members().into_iter().any(is_too_deep) {
                file.decode_by_level("0", tuple)
            } else if tuple.is_dynamic() {
                format!("abi.decode(abi.encodePacked(uint256(0x20), data), ({name}))")
            } else {
                format!("abi.decode(data, ({name}))")
            };
            let mut lines = vec![format!("values = {decoded};")];
            lines.extend(file.check("values", tuple, false));
            (
                "Decodes a list of values.",
                format!("(bytes memory data) private pure returns ({name} memory values)"),
                lines,
            )
        })
    }

    /// Solidity's own `call` copies the answer, however long the callee makes it.
    pub fn deaf_caller(&mut self, view: bool) -> String {
        self.helper(
            if view { "tryStaticCall" } else { "tryCall" },
            &(),
            |file| {
                let (parameters, mutability, call) = low_level_call(view);
                let signature = format!(
                    "({parameters}) private{mutability} returns (bool done, bytes memory answer)"
                );
                let lines = vec![file.assembly(&format!("done := {call}\nanswer := 0x60"))];
                (
                    "Calls, and leaves out the answer, which nothing reads.",
                    signature,
                    lines,
                )
            },
        )
    }

    pub fn caller(&mut self, view: bool) -> String {
        self.helper(if view { "staticCall" } else { "call" }, &(), |file| {
            let (parameters, mutability, call) = low_level_call(view);
            let send = format!(
                "if iszero({call}) {{\n    returndatacopy(data, 0, returndatasize())\n    revert(data, returndatasize())\n}}\n\
                 if lt(returndatasize(), length) {{ length := returndatasize() }}"
            );
            let lines = vec![
                "require(target.code.length != 0);".to_owned(),
                file.assembly(&send),
                "answer = new bytes(length);".to_owned(),
                file.assembly("returndatacopy(add(answer, 0x20), 0, length)"),
            ];
            let signature = format!("({parameters}, uint256 length) private{mutability} returns (bytes memory answer)");
            ("Calls a function that an interface cannot declare, and gives at most `length` bytes of its answer.", signature, lines)
        })
    }

    pub fn logger(&mut self, topics: usize) -> String {
        self.helper(&format!("log{topics}"), &(), |file| {
            let each = |prefix: &str| {
                (0..topics)
                    .map(|index| format!(", {prefix}topic{index}"))
                    .collect::<String>()
            };
            let code = file.assembly(&format!(
                "log{topics}(add(data, 0x20), mload(data){})",
                each("")
            ));
            (
                "Emits an event that cannot be declared.",
                format!("(bytes memory data{}) private", each("bytes32 ")),
                vec![code],
            )
        })
    }
}

/// The parameters and the mutability of a helper that calls, and the call in assembly.
fn low_level_call(view: bool) -> (&'static str, &'static str, &'static str) {
    match view {
        true => (
            "address target, bytes memory data",
            " view",
            "staticcall(gas(), target, add(data, 0x20), mload(data), 0, 0)",
        ),
        false => (
            "address target, uint256 amount, bytes memory data",
            "",
            "call(gas(), target, amount, add(data, 0x20), mload(data), 0, 0)",
        ),
    }
}
