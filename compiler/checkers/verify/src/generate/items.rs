//! The items of a module: constants, events, an interface, fields and functions.

use super::draft::optional;
use super::functions::header;
use super::{Feature, Function, Generator, Home, Power, Variable};
use prisma_ir::Type;

impl Generator {
    pub(super) fn module(mut self) -> String {
        let mut items = self.types();
        items += &self.several(0, 2, Self::constant).concat();
        items += &self.several(1, 2, Self::event).concat();
        items += &self.several(0, 2, Self::error).concat();
        items += &self.interface();
        let fields = self.several(1, 7, |this| this.field(&mut items)).concat();
        let digest = optional("#[cross] digest: B256,\n");
        items += &self.several(0, 2, Self::portable_function).concat();
        let mut members = self.several(0, 3, Self::helper).concat();
        if self.has(Feature::Recursion) && self.chance(50) {
            members += &self.recursion();
        }
        members += &self.several(0, 3, Self::entry).concat();
        if self.chance(20) {
            members += &self.receive();
        }
        if self.has(Feature::Ethereum) && self.chance(25) {
            members += &self.fallback();
        }
        if self.has_instances {
            members += &self.instances();
        }
        if self.has(Feature::Awaits) {
            members += &self
                .several(0, 2, |this| this.dapp_function(Power::Await, ""))
                .concat();
            // Without the power to await, the protocol is at most one endless loop with one phase.
            let power = if self.chance(15) {
                Power::Write
            } else {
                Power::Await
            };
            members += &self.init(power);
        } else {
            members += &self.entry();
            if self.chance(80) {
                members += &self.init(Power::Write);
            }
        }
        let child = self.child();
        format!(
            "{child}#[prisma::dapp]\npub mod generated {{\nuse prisma::prelude::*;\n{items}\
             pub struct Generated {{\n{fields}{digest}}}\n#[co]\nimpl Generated {{\n{members}}}\n}}\n"
        )
    }

    fn constant(&mut self) -> String {
        let (name, ty) = (self.name("C"), self.ty_where(|ty| !ty.is_dynamic()));
        let value = self.literal(&ty);
        let item = format!("const {name}: {ty} = {value};\n");
        self.constants.push(Variable {
            name,
            ty,
            mutable: false,
        });
        optional(&item)
    }

    fn event(&mut self) -> String {
        let (name, types) = (self.name("Event"), self.several(0, 3, Self::ty));
        let members = types.iter().enumerate().map(|(index, ty)| {
            let indexed =
                (ty.is_word() || matches!(ty, Type::Bytes | Type::String)) && self.chance(40);
            format!("{}e{index}: {ty}", if indexed { "#[indexed] " } else { "" })
        });
        let item = format!(
            "#[event]\nstruct {name} {{ {} }}\n",
            members.collect::<Vec<_>>().join(", ")
        );
        self.events.push((name, types));
        optional(&item)
    }

    fn interface(&mut self) -> String {
        if !self.has(Feature::TypedCalls) {
            return String::new();
        }
        let methods = self.several(1, 3, |this| {
            let power = this.pick(&[Power::View, Power::Write]);
            let payable = power == Power::Write && this.chance(40);
            let method = this.signature(Home::Interface { payable }, power);
            let parameters = method
                .parameters
                .iter()
                .enumerate()
                .map(|(index, ty)| format!("p{index}: {ty}"));
            let header = header(&method, parameters.collect());
            this.remote.push(method);
            optional(&format!(
                "{}{header};\n",
                if payable { "#[payable] " } else { "" }
            ))
        });
        optional(&format!(
            "#[interface]\ntrait Remote {{\n{}}}\n",
            methods.concat()
        ))
    }

    fn field(&mut self, items: &mut String) -> String {
        let (name, (ty, can_cross)) = (self.name("f"), self.field_type(items));
        let placement = if can_cross && self.chance(70) {
            "#[cross]"
        } else {
            "#[co]"
        };
        self.make_small(&format!("self.{name}"));
        let field = format!("{placement} {name}: {ty},\n");
        self.fields.push(Variable {
            name: format!("self.{name}"),
            ty,
            mutable: true,
        });
        optional(&field)
    }

    /// A free function, or a method of a struct.
    fn portable_function(&mut self) -> String {
        if self.has(Feature::References) && self.chance(40) {
            let mut function = self.signature(Home::Borrower, Power::Compute);
            let maps = self
                .fields
                .iter()
                .map(|it| it.ty.clone())
                .filter(Type::contains_map);
            let (lent, placement) = match self.pick_from(maps.collect()) {
                Some(map) if self.chance(60) => (map, "#[co]"),
                _ => (self.ty(), "#[co] #[cl]"),
            };
            function.parameters.insert(0, lent);
            return optional(&format!("{placement}\n{}", self.define(function, 25)));
        }
        let ty = self.ty_where(|ty| matches!(ty, Type::Struct(_)) && !ty.has_variants());
        if !matches!(ty, Type::Struct(_)) {
            let function = self.signature(Home::Module, Power::Compute);
            return optional(&format!("#[co] #[cl]\n{}", self.define(function, 25)));
        }
        let home = Home::Struct {
            ty: ty.clone(),
            mutates: self.chance(60),
        };
        let function = self.signature(home, Power::Compute);
        optional(&format!(
            "#[co] #[cl]\nimpl {ty} {{\n{}}}\n",
            self.define(function, 25)
        ))
    }

    fn helper(&mut self) -> String {
        let power = self.pick(&[Power::Read, Power::View, Power::Write, Power::Write]);
        self.dapp_function(power, "")
    }

    fn entry(&mut self) -> String {
        match self.rng.u8(..6) {
            0..=1 => self.dapp_function(Power::View, "#[cross]\n"),
            2 => self.dapp_function(Power::Write, "#[cross] #[payable]\n"),
            _ => self.dapp_function(Power::Write, "#[cross]\n"),
        }
    }

    pub(super) fn dapp_function(&mut self, power: Power, attributes: &str) -> String {
        let function = self.signature(Home::Dapp, power);
        let budget = if attributes.is_empty() { 35 } else { 70 };
        let name = if attributes.is_empty() {
            ""
        } else {
            self.overload(&function)
        };
        optional(&format!(
            "{attributes}{name}{}",
            self.define(function, budget)
        ))
    }

    /// One or two functions that call themselves and each other.
    fn recursion(&mut self) -> String {
        let power = self.pick(&[Power::Read, Power::Write]);
        let group = self.several(1, 2, |this| {
            let mut function = this.signature(Home::Dapp, power);
            function.parameters.insert(0, Type::U8);
            Function {
                recursive: true,
                cost: 150,
                ..function
            }
        });
        self.functions.extend(group.iter().cloned());
        group
            .iter()
            .map(|function| optional(&self.body(function, 35)))
            .collect()
    }

    fn receive(&mut self) -> String {
        let function = self.signature(Home::Dapp, Power::Write);
        let function = Function {
            name: "receive".into(),
            parameters: Vec::new(),
            returns: Type::unit(),
            ..function
        };
        optional(&format!(
            "#[cross] #[payable]\n{}",
            self.body(&function, 15)
        ))
    }

    fn init(&mut self, power: Power) -> String {
        let function = self.signature(Home::Dapp, power);
        let function = Function {
            name: "init".into(),
            returns: Type::unit(),
            ..function
        };
        let payable = if self.chance(50) { "#[payable]\n" } else { "" };
        let budget = if power == Power::Await { 150 } else { 40 };
        optional(&format!("{payable}{}", self.body(&function, budget)))
    }
}
