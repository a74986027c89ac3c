//! The built-ins, with helpers for those that Solidity lacks.

use super::function::Body;
use super::{File, braces, list};
use prisma_ir::{Builtin, Expr, ExprKind, Panic, Root, Type};
use prisma_middle::analysis::{Keeping, read_place, uncast};

impl Body<'_, '_> {
    pub fn builtin(&mut self, builtin: Builtin, arguments: &[Expr], ty: &Type) -> String {
        let callee = match builtin {
            Builtin::Keccak256
                if let ExprKind::Builtin(Builtin::AbiEncodePacked, parts) = &arguments[0].kind
                    && let [first, word] = parts.as_slice()
                    && let ExprKind::Bytes(prefix) = &first.kind
                    && prefix.len() <= 32
                    && word.ty == Type::B256 =>
            {
                return format!("{}({})", self.file.prefixed_hash(prefix), self.expr(word));
            }
            Builtin::AbiEncode => return self.encode(arguments),
            Builtin::AbiEncodePacked => return self.encode_packed(arguments),
            Builtin::AbiDecode => {
                let bytes = self.exact(&arguments[0]);
                return self.file.decoded(&bytes, ty);
            }
            Builtin::AddMod | Builtin::MulMod => {
                // solc refuses a bare zero as the modulus.
                let operands = list(arguments.iter().map(|operand| self.exact(operand)));
                return format!("{}({operands})", builtin.name().replace('_', ""));
            }
            Builtin::BalanceOf => return format!("{}.balance", self.tight(&arguments[0])),
            Builtin::HasCode => return format!("({}.code.length != 0)", self.tight(&arguments[0])),
            Builtin::CodeHash => return format!("{}.codehash", self.tight(&arguments[0])),
            Builtin::BlockHash => "blockhash".to_owned(),
            Builtin::Calldata => return format!("{}(msg.data)", self.file.loader(ty)),
            Builtin::RawCall | Builtin::StaticCall if !self.file.answers.is_read(arguments) => {
                self.file.deaf_caller(builtin == Builtin::StaticCall)
            }
            Builtin::RawCall => {
                let (to, amount) = (self.tight(&arguments[0]), self.expr(&arguments[1]));
                return format!("{to}.call{{value: {amount}}}({})", self.expr(&arguments[2]));
            }
            Builtin::StaticCall => {
                let to = self.tight(&arguments[0]);
                return format!("{to}.staticcall({})", self.expr(&arguments[1]));
            }
            Builtin::Channel(_) => unreachable!("normal form has no channels"),
            Builtin::Create(child) => {
                let (amount, values) = arguments.split_last().expect("the amount comes last");
                let (encoded, amount) = (self.encode(values), self.expr(amount));
                let creator = self.file.creator(&self.file.children[child.0].clone());
                return format!("{creator}({encoded}, {amount})");
            }
            Builtin::Keccak256 | Builtin::Sha256 => builtin.name().to_owned(),
            Builtin::Ecrecover => self.file.recover(),
            Builtin::EcrecoverOrZero => "ecrecover".to_owned(),
            Builtin::Slice => {
                let location = match read_place(uncast(&arguments[0])).map(|place| place.root) {
                    Some(Root::Field(_)) => "storage",
                    Some(_) if self.is_outside_memory(&arguments[0]) => "calldata",
                    _ => "memory",
                };
                self.file.range(ty, location)
            }
            Builtin::Sort => {
                let items = self.kept(&arguments[0], Keeping::Owned);
                return format!("{}({items})", self.file.sorter(ty));
            }
            Builtin::Decimal => self.file.decimal(),
            Builtin::LeadingZeros => self.file.leading_zeros(),
            Builtin::MulDiv => self.file.mul_div(),
        };
        format!("{callee}({})", self.arguments(arguments))
    }
}

impl File<'_> {
    /// Unlike `new`, it needs no type that the two contracts have in common.
    fn creator(&mut self, child: &str) -> String {
        self.helper(&format!("deploy{child}"), &(), |file| {
            let create = "target := create(amount, add(code, 0x20), mload(code))\n\
                if iszero(target) {\n    returndatacopy(code, 0, returndatasize())\n    revert(code, returndatasize())\n}";
            let lines = vec![
                format!("bytes memory code = abi.encodePacked(type({child}).creationCode, encoded);"),
                file.assembly(create),
            ];
            let signature = "(bytes memory encoded, uint256 amount) private returns (address target)";
            ("Creates the contract, from the encoded arguments of its constructor.", signature.to_owned(), lines)
        })
    }

    fn decimal(&mut self) -> String {
        self.helper("decimal", &(), |_| {
            let digit = [
                "data[--length] = bytes1(uint8(48 + value % 10));".to_owned(),
                "value /= 10;".to_owned(),
            ];
            let lines = [
                "uint256 length = 1;".to_owned(),
                "for (uint256 i = value; i > 9; i /= 10) ++length;".to_owned(),
                "bytes memory data = new bytes(length);".to_owned(),
                format!("while (length != 0) {}", braces(&digit)),
                "return string(data);".to_owned(),
            ];
            (
                "The digits of a number.",
                "(uint256 value) private pure returns (string memory)".to_owned(),
                vec![format!("unchecked {}", braces(&lines))],
            )
        })
    }

    fn leading_zeros(&mut self) -> String {
        self.helper("leadingZeros", &(), |_| {
            let search = (0..8).rev().map(|power| 1 << power);
            let mut lines = vec![
                "if (word == 0) return 256;".to_owned(),
                "uint256 top;".into(),
            ];
            lines.extend(search.map(|it| format!("if (word >> (top | {it}) != 0) top |= {it};")));
            lines.push("return top ^ 255;".into());
            (
                "By a binary search for the highest bit.",
                "(uint256 word) private pure returns (uint256)".to_owned(),
                lines,
            )
        })
    }

    fn mul_div(&mut self) -> String {
        self.helper("mulDiv", &(), |file| {
            let overflow = file.panic(Panic::Overflow);
            let lines = [
                "uint256 low = a * b;",
                "// Modulo 2^256 - 1, a product is the sum of its two words.",
                "uint256 high = mulmod(a, b, type(uint256).max);",
                "if (high == low || divisor == 0) return low / divisor;",
                "high -= low + (high < low ? 1 : 0);",
                &format!("if (high >= divisor) {overflow}"),
                "// Without its remainder, the product is a multiple of the divisor.",
                "uint256 remainder = mulmod(a, b, divisor);",
                "if (low < remainder) --high;",
                "uint256 power = divisor & (0 - divisor);",
                "low = ((low - remainder) / power) | (high * ((0 - power) / power + 1));",
                "divisor /= power;",
                "// Each step doubles the correct bits of the inverse, from 4 to 256.",
                "uint256 inverse = (3 * divisor) ^ 2;",
                "for (uint256 i; i < 6; ++i) inverse *= 2 - divisor * inverse;",
                "return low * inverse;",
            ];
            (
                "`a * b / divisor`, with a product of 512 bits.",
                "(uint256 a, uint256 b, uint256 divisor) private pure returns (uint256)".to_owned(),
                vec![format!("unchecked {}", braces(&lines.map(String::from)))],
            )
        })
    }
}
