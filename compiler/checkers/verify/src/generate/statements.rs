//! Statements that declare, store and report.

use super::draft::optional;
use super::places::{Place, grows};
use super::types::words;
use super::{Feature, Generator, Power, VARIABLE, Variable, tuple};
use prisma_ir::Type;

impl Generator {
    pub(super) fn statements(&mut self, least: usize, most: usize) -> String {
        let statements = self.several(least, most, Self::statement).concat();
        if self.chance(25) {
            statements + &self.observation()
        } else {
            statements
        }
    }

    pub(super) fn statement(&mut self) -> String {
        let roomy = self.spend();
        let statement = match self.rng.u8(..42) {
            _ if self.scope.depth >= 6 => None,
            0..=4 => self.assignment(),
            5..=7 => self.update(),
            8..=9 => self.push(),
            10 => self.pop(None).map(|pop| format!("let _ = {pop};\n")),
            11 => self.emission(),
            12..=13 => self.payment(),
            14..=17 => self.call_statement(),
            18 => self.requirement(),
            19 if roomy && self.has(Feature::ManyLocals) && self.chance(40) => {
                Some(self.many_locals())
            }
            20..=27 if roomy => self.control(),
            28..=31 if self.may_await() => Some(self.await_statement()),
            32 if roomy && self.may_await() => {
                Some(self.select(|this| this.statements(0, 2)) + "\n")
            }
            36..=37 if roomy && self.has(Feature::Variants) => self.statement_on_variants(),
            38..=39 if self.has(Feature::Iterators) => self.rearrangement(),
            40..=41 if self.has(Feature::References) => self.write_by_reference(),
            _ => Some(self.declaration()),
        };
        statement.as_deref().map(optional).unwrap_or_default()
    }

    /// Makes the values of some locals visible from outside.
    pub(super) fn observation(&mut self) -> String {
        let small = self
            .scope
            .locals
            .iter()
            .filter(|local| !local.ty.contains_map() && words(&local.ty) < 12);
        let mut names: Vec<String> = small.map(|local| local.name.clone()).collect();
        names.retain(|_| self.chance(70));
        let listed: String = names
            .iter()
            .map(|name| optional(&format!(", {name}")))
            .collect();
        if self.may(Power::Write) && self.has(Feature::Digest) {
            return optional(&format!(
                "self.digest = keccak256(abi_encode(self.digest{listed}));\n"
            ));
        }
        let hash = format!("keccak256(abi_encode(true{listed})) as U256");
        let sink = self.place(true, |ty| ty.as_int().is_some());
        let sink = sink.filter(|sink| !self.is_small(sink));
        sink.map_or_else(String::new, |sink| {
            optional(&self.updated(&sink, "^", &format!("{hash} as {}", sink.ty)))
        })
    }

    /// Declares the names in a pattern for `ty`.
    pub(super) fn pattern(&mut self, ty: &Type) -> String {
        let destructures = !ty.has_variants() && self.chance(20);
        let mut parts = || {
            ty.members()
                .into_iter()
                .map(|member| self.part_pattern(member))
                .collect::<Vec<_>>()
        };
        match ty {
            Type::Tuple(_) => tuple(&parts()),
            Type::Struct(def) if destructures => {
                let members = def
                    .members
                    .iter()
                    .zip(parts())
                    .map(|((name, _), part)| format!("{name}: {part}"));
                format!("{ty} {{ {} }}", members.collect::<Vec<_>>().join(", "))
            }
            _ => self.binding(ty),
        }
    }

    fn part_pattern(&mut self, ty: &Type) -> String {
        match self.rng.u8(..8) {
            0 => "_".into(),
            1..=3 => self.pattern(ty),
            _ => self.binding(ty),
        }
    }

    fn binding(&mut self, ty: &Type) -> String {
        let mutable = self.chance(65);
        format!(
            "{}{}",
            if mutable { "mut " } else { "" },
            self.declare(ty, mutable)
        )
    }

    fn declaration(&mut self) -> String {
        let ty = self.ty();
        let name = self.name(VARIABLE);
        if self.chance(40) && self.make_small(&name) {
            let value = self.small_value(&ty);
            self.scope.locals.push(Variable {
                name: name.clone(),
                ty,
                mutable: true,
            });
            return format!("let mut {name} = {value};\n");
        }
        if self.chance(50) {
            let value = self.expr(&ty);
            return format!("let {} = {value};\n", self.binding(&ty));
        }
        let value = self.hinted(&ty);
        format!("let {}: {ty} = {value};\n", self.pattern(&ty))
    }

    /// More than the EVM's stack can reach.
    fn many_locals(&mut self) -> String {
        let declarations = self.several(10, 22, |this| {
            let ty = this.integer_type();
            let (from, salt) = (this.integer_type(), this.rng.u8(..100));
            let value = format!("({} ^ {salt}) as {ty}", this.leaf(&from));
            optional(&format!("let {} = {value};\n", this.binding(&ty)))
        });
        declarations.concat()
    }

    fn assignment(&mut self) -> Option<String> {
        let place = self.place(true, |_| true)?;
        if self.chance(10) {
            let other = self.place(true, |_| true)?;
            let values = tuple(&[
                self.value_for(&place, &place.ty),
                self.value_for(&other, &other.ty),
            ]);
            let both = self.guarded(
                &other,
                &format!("({}, {}) = {values};\n", place.text, other.text),
            );
            return Some(self.guarded(&place, &both));
        }
        let value = self.value_for(&place, &place.ty);
        Some(self.guarded(&place, &format!("{} = {value};\n", place.text)))
    }

    fn update(&mut self) -> Option<String> {
        let place = self.place(true, |ty| ty.as_int().is_some())?;
        let (op, right) = if self.is_small(&place) {
            self.small_step(&place.ty)
        } else {
            self.operation(place.ty.as_int()?)
        };
        let op = if op == "-" && self.chance(70) {
            "^"
        } else {
            op
        };
        Some(self.updated(&place, op, &right))
    }

    /// On alloy's types, the indices and the value must not depend on each other.
    fn updated(&mut self, place: &Place, op: &str, value: &str) -> String {
        let target = &place.text;
        let statement = match place.ty.is_primitive() || !target.contains('[') {
            true => format!("{target} {op}= {value};\n"),
            false => format!("{{\nlet _step = {value};\n{target} {op}= _step;\n}}\n"),
        };
        self.guarded(place, &statement)
    }

    fn push(&mut self) -> Option<String> {
        let place = self.place(true, grows)?;
        if self.chance(8) {
            return Some(self.guarded(&place, &format!("{}.clear();\n", place.text)));
        }
        let value = self.value_for(&place, place.ty.element()?);
        Some(self.guarded(&place, &format!("{}.push({value});\n", place.text)))
    }

    fn emission(&mut self) -> Option<String> {
        if !self.has(Feature::Events) || !self.may(Power::Write) {
            return None;
        }
        let (name, types) = self.pick_from(self.events.clone())?;
        let members = types
            .iter()
            .enumerate()
            .map(|(index, ty)| format!("e{index}: {}", self.hinted(ty)));
        Some(format!(
            "emit({name} {{ {} }});\n",
            members.collect::<Vec<_>>().join(", ")
        ))
    }

    fn call_statement(&mut self) -> Option<String> {
        let results = self
            .functions
            .iter()
            .chain(&self.remote)
            .map(|function| function.returns.clone());
        let ty = self.pick_from(results.collect())?;
        let call = self.call(Some(&ty))?;
        if self.chance(30)
            && let Some(place) = self.place_of(true, &ty)
        {
            return Some(self.guarded(&place, &format!("{} = {call};\n", place.text)));
        }
        if ty.is_unit() || self.chance(15) {
            return Some(format!("let _ = {call};\n"));
        }
        Some(format!("let {} = {call};\n", self.pattern(&ty)))
    }

    fn requirement(&mut self) -> Option<String> {
        if !self.has(Feature::Failures) {
            return None;
        }
        let reason = self.pick(&[
            "no",
            "",
            "phase",
            "exactly thirty-two bytes of text",
            "a reason that needs more than one word of memory",
            "\\\"gr\u{fc}n\\\" \\\\",
        ]);
        let ty = self.integer_type();
        let unlikely = format!("{} & 7 == 3", self.expr(&ty));
        Some(match self.rng.u8(..6) {
            4.. if self.has(Feature::Ethereum) => self.raise_if(&unlikely),
            0 => format!(
                "require({} || !({unlikely}), \"{reason}\");\n",
                self.expr(&Type::Bool)
            ),
            1 => format!("if {unlikely} {{\nrevert(\"{reason}\");\n}}\n"),
            2 => format!("assert!(!({unlikely}));\n"),
            _ => format!("require(!({unlikely}), \"{reason}\");\n"),
        })
    }
}
