//! What the language has of Ethereum: errors, bytes, wide arithmetic, other accounts and creation.

use super::draft::optional;
use super::{Feature, Function, Generator, Home, Power};
use alloy_primitives::hex;
use prisma_ir::{IntType, Type, abi};

/// Its constructor can fail, and calls its creator.
const CHILD: &str = "#[prisma::dapp]\npub mod child {\nuse prisma::prelude::*;\n\
    #[error]\nstruct Unlucky(u8);\npub struct Child {}\n#[co]\nimpl Child {\n\
    #[payable]\nfn init(&mut self, number: u8, data: Bytes) {\n\
    require(number != 13, Unlucky(number));\nlet _ = sender().call(value() / 2, data);\n}\n}\n}\n";

impl Generator {
    pub(super) fn child(&self) -> String {
        optional(if self.has(Feature::Creation) {
            CHILD
        } else {
            ""
        })
    }

    pub(super) fn error(&mut self) -> String {
        let (name, types) = (self.name("Fault"), self.several(0, 3, Self::ty));
        let members = types
            .iter()
            .enumerate()
            .map(|(index, ty)| format!("e{index}: {ty},"));
        let item = format!(
            "#[error]\nstruct {name} {{ {} }}\n",
            members.collect::<String>()
        );
        self.errors.push((name, types));
        optional(&item)
    }

    /// Reverts with computed data if `condition` holds.
    pub(super) fn raise_if(&mut self, condition: &str) -> String {
        let reason = match self.pick_from(self.errors.clone()) {
            _ if self.chance(15) => {
                return format!(
                    "if {condition} {{\nrevert_with({});\n}}\n",
                    self.expr(&Type::Bytes)
                );
            }
            Some((name, types)) if self.chance(85) => {
                let members = types.iter().enumerate();
                let mut members: Vec<String> = members
                    .map(|(index, ty)| format!("e{index}: {},", self.hinted(ty)))
                    .collect();
                if self.chance(30) {
                    members.reverse();
                }
                format!("{name} {{ {} }}", members.concat())
            }
            _ => self.expr(&Type::String),
        };
        match self.chance(50) {
            true => format!("require(!({condition}), {reason});\n"),
            false => format!("if {condition} {{\nrevert({reason});\n}}\n"),
        }
    }

    pub(super) fn fallback(&mut self) -> String {
        let function = Function {
            parameters: Vec::new(),
            returns: self.pick(&[Type::Bytes, Type::Bytes, Type::unit()]),
            ..self.signature(Home::Dapp, Power::Write)
        };
        let payable = if self.chance(50) { " #[payable]" } else { "" };
        optional(&format!(
            "#[cross] #[abi(fallback)]{payable}\n{}",
            self.body(&function, 20)
        ))
    }

    /// Sometimes an attribute that gives an entry the name of others.
    pub(super) fn overload(&mut self, entry: &Function) -> &'static str {
        let signature = abi::signature("", &entry.parameters);
        if self.chance(75) || self.overloads.contains(&signature) {
            return "";
        }
        self.overloads.push(signature);
        "#[abi(name = \"SAME_NAME\")]\n"
    }

    pub(super) fn fixed_bytes_literal(&mut self, length: u8) -> String {
        let bytes = self.several(length.into(), length.into(), |this| {
            this.pick(&[0, 0, 1, 0x80, 0xff])
        });
        format!("fixed_bytes!(\"{}\")", hex::encode_prefixed(bytes))
    }

    pub(super) fn ethereum_value(&mut self, ty: &Type) -> Option<String> {
        if self.chance(15) {
            return Some(self.decoded(ty));
        }
        let (reads, views) = (self.may(Power::Read), self.may(Power::View));
        Some(match ty {
            Type::Int(_) => format!("({} as {ty})", self.ethereum_number()),
            Type::Bool if reads => format!("has_code({})", self.expr(&Type::Address)),
            Type::Address
                if self.may(Power::Write)
                    && self.has(Feature::Creation)
                    && self.scope.rounds == 1 =>
            {
                let (number, data) = (self.expr(&Type::U8), self.expr(&Type::Bytes));
                format!(
                    "super::child::Child::deploy({number}, {data}, {})",
                    self.amount()
                )
            }
            Type::Address if self.has(Feature::Signatures) && self.chance(40) => {
                let [hash, r] = [(); 2].map(|()| self.expr(&Type::B256));
                let signer = format!(
                    "try_ecrecover({hash}, 27 + {} % 3, {r}, keccak256(b\"s\"))",
                    self.expr(&Type::U8)
                );
                format!("{signer}.unwrap_or({})", self.expr(ty))
            }
            Type::Address if reads && self.chance(30) => "origin()".into(),
            Type::Address => format!("({} as Address)", self.expr(&unsigned(20))),
            Type::FixedBytes(32) => format!("sha256({})", self.expr(&Type::Bytes)),
            Type::FixedBytes(length) => self.fixed_bytes(*length),
            Type::Bytes if views && !self.has_channels && self.chance(20) => "calldata()".into(),
            Type::Bytes if views && self.has(Feature::TypedCalls) && self.chance(30) => {
                format!("{}.static_call({}).1", self.account(), self.expr(ty))
            }
            Type::Bytes => self.slice(),
            Type::String => self.formatted(),
            _ => return None,
        })
    }

    pub(super) fn fixed_bytes(&mut self, length: u8) -> String {
        let ty = Type::FixedBytes(length);
        match self.rng.u8(..4) {
            0 => format!(
                "({} {} !{})",
                self.expr(&ty),
                self.pick(&["&", "|", "^"]),
                self.expr(&ty)
            ),
            1 => format!(
                "FixedBytes::<{length}>::from_slice(&{}[..{length}])",
                self.expr(&Type::B256)
            ),
            _ => format!("({} as {ty})", self.expr(&unsigned(length))),
        }
    }

    fn ethereum_number(&mut self) -> String {
        let fixed = self.ty_where(|ty| matches!(ty, Type::FixedBytes(_)));
        match (self.rng.u8(..6), &fixed) {
            (0, _) if self.may(Power::Read) && !self.has_instances => {
                format!("balance_of({})", self.expr(&Type::Address))
            }
            (3, _) if self.may(Power::View) => match self.rng.u8(..4) {
                0 => "gas_price()".into(),
                1 => "(coinbase() as U256)".into(),
                2 => format!("(code_hash({}) as U256)", self.expr(&Type::Address)),
                _ => format!("(block_hash({} % 4) as U256)", self.expr(&Type::U256)),
            },
            (1, Type::FixedBytes(length)) => {
                format!("({} as {})", self.expr(&fixed), unsigned(*length))
            }
            (2, Type::FixedBytes(length)) => {
                format!("{}[{} % {length}]", self.expr(&fixed), self.expr(&Type::U8))
            }
            _ => {
                let name = self.pick(&["add_mod", "mul_mod", "mul_div", "mul_div"]);
                let [a, b, divisor] = [(); 3].map(|()| self.expr(&Type::U256));
                match self.reckless() {
                    true => format!("{name}({a}, {b}, {divisor})"),
                    // The quotient fits, also if the product does not.
                    false => format!("{name}(!{a}, !{b} >> 8u8, !({divisor} >> 1u8) >> 7u8)"),
                }
            }
        }
    }

    fn decoded(&mut self, ty: &Type) -> String {
        if self.reckless() {
            return format!("abi_decode::<{ty}>({})", self.expr(&Type::Bytes));
        }
        let (other, member) = (self.ty(), self.expr(ty));
        format!(
            "abi_decode::<({ty}, {other})>(abi_encode({member}, {})).0",
            self.expr(&other)
        )
    }

    fn slice(&mut self) -> String {
        let bytes = self.expr(&Type::Bytes);
        if self.reckless() {
            let limits = self.pick(&["..", "..="]);
            return format!(
                "{bytes}[{} % 4{limits}{}]",
                self.expr(&Type::U8),
                self.expr(&Type::U8)
            );
        }
        let (name, range) = (
            self.name("t"),
            self.pick(&["..", "..# / 2", "# / 3..", "# / 4..# - # / 4"]),
        );
        let range = range.replace('#', &format!("{name}.len()"));
        format!("({{ let {name} = {bytes}; {name}[{range}] }})")
    }

    fn formatted(&mut self) -> String {
        let template = self.pick(&[
            "{}{}",
            "a{}, {}{{}}",
            "{1} and more than a word of text between {0}{1}",
        ]);
        let [first, second] = [(); 2].map(|()| {
            let ty = if self.chance(40) {
                Type::String
            } else {
                self.unsigned_type()
            };
            self.expr(&ty)
        });
        format!("format!(\"{template}\", {first}, {second})")
    }
}

fn unsigned(bytes: u8) -> Type {
    Type::Int(IntType::new(false, 8 * u16::from(bytes)))
}
