//! The meaning of what reaches beyond the contract: chain facts, hashes, events and calls.

use super::code::{Execution, Flow};
use super::{Abort, Call, Stop, Value, arithmetic, codec};
use alloy_primitives::{Address, B256, Bytes, LogData, Signature, U256, keccak256};
use prisma_ir::{
    Builtin, Environment, ErrorId, EventId, Expr, ExternalCall, Failure, Panic, Type, abi,
};

impl<'p> Execution<'_, 'p> {
    pub fn chain(&self, fact: Environment) -> Value {
        let clock = self.outside.clock();
        Value::Word(match fact {
            Environment::Sender => return self.call.from.into(),
            Environment::Origin => return self.outside.origin().into(),
            Environment::This => return self.call.to.into(),
            Environment::Instance => U256::from(self.id().expect("only an instance has an id")),
            Environment::Value => self.call.value,
            Environment::Balance => self.instance.state.balance,
            Environment::Now => match self
                .protocol
                .and_then(|id| self.instance.state.channels.get(&id))
            {
                Some(channel) => channel.time_on_chain(clock.now).unwrap_or_default(),
                None => U256::from(clock.now),
            },
            Environment::BlockNumber => U256::from(clock.block_number),
            Environment::ChainId => U256::from(clock.chain_id),
            Environment::BaseFee => U256::from(clock.base_fee),
            Environment::GasPrice => U256::from(clock.gas_price),
            Environment::Coinbase => return clock.coinbase.into(),
            Environment::Prevrandao => clock.prevrandao.into(),
        })
    }

    pub fn builtin(&mut self, builtin: Builtin, arguments: &'p [Expr], ty: &Type) -> Flow<'p> {
        let values = self.exprs(arguments)?;
        let types = types_of(arguments);
        Ok(match builtin {
            Builtin::Keccak256 => keccak256(values[0].bytes()).into(),
            Builtin::AbiEncode => codec::encode(&types, &values).as_slice().into(),
            Builtin::AbiEncodePacked => {
                let parts = types.iter().zip(&values);
                let packed: Vec<u8> = parts
                    .flat_map(|(ty, value)| codec::encode_packed(ty, value))
                    .collect();
                packed.as_slice().into()
            }
            Builtin::Sha256 => {
                B256::from(revm::precompile::crypto().sha256(&values[0].bytes())).into()
            }
            Builtin::AbiDecode => codec::decode_result(ty, &values[0].bytes())?,
            Builtin::Slice => {
                let [start, end] =
                    [1, 2].map(|index| values[index].word().saturating_to::<usize>());
                Value::list(
                    values[0]
                        .parts()
                        .get(start..end)
                        .ok_or(Panic::OutOfBounds)?
                        .to_vec(),
                )
            }
            Builtin::Sort => {
                let is_signed = ty
                    .element()
                    .and_then(Type::as_int)
                    .is_some_and(|it| it.signed);
                let mut items = values[0].parts().to_vec();
                items.sort_by_key(|item| item.word() ^ (U256::from(is_signed) << 255));
                Value::list(items)
            }
            Builtin::LeadingZeros => Value::Word(U256::from(values[0].word().leading_zeros())),
            Builtin::Decimal => values[0].word().to_string().as_bytes().into(),
            Builtin::AddMod | Builtin::MulMod | Builtin::MulDiv => Value::Word(arithmetic::wide(
                builtin,
                [0, 1, 2].map(|index| values[index].word()),
            )?),
            Builtin::BalanceOf => Value::Word(self.balance_of(values[0].address())),
            Builtin::HasCode => self.has_code(values[0].address()).into(),
            Builtin::CodeHash => self.code_hash(values[0].address())?.into(),
            Builtin::BlockHash => {
                let (number, now) = (
                    values[0].word().saturating_to::<u64>(),
                    self.outside.clock().block_number,
                );
                let is_recent = (now.saturating_sub(256)..now).contains(&number);
                let hash = is_recent.then(|| self.outside.block_hash(number));
                hash.unwrap_or_default().into()
            }
            Builtin::Calldata if self.instance.deployed => self.call.data[..].into(),
            Builtin::Calldata => Value::list([]),
            Builtin::StaticCall => {
                let (success, answer) =
                    self.send(values[0].address(), U256::ZERO, values[1].bytes(), true)?;
                Value::list([success.into(), answer[..].into()])
            }
            Builtin::Channel(settle) => {
                self.instance.enter_channel(self.id(), settle, &values);
                Value::unit()
            }
            Builtin::Create(_) => {
                let (amount, arguments) = values.split_last().expect("the amount comes last");
                self.create(
                    amount.word(),
                    codec::encode(&types[..arguments.len()], arguments),
                )?
                .into()
            }
            Builtin::Ecrecover | Builtin::EcrecoverOrZero => {
                let [hash, v, r, s] = [0, 1, 2, 3].map(|index| values[index].word());
                let signer = signer(hash, v.to(), r, s);
                self.instance.notes.recovery = Some(([hash, v, r, s], signer));
                let otherwise = (builtin == Builtin::EcrecoverOrZero).then_some(Address::ZERO);
                signer.or(otherwise).ok_or(Failure::Empty)?.into()
            }
            Builtin::RawCall => {
                let (to, amount, data) = (values[0].address(), values[1].word(), values[2].bytes());
                let (success, answer) = self.send(to, amount, data, false)?;
                Value::list([success.into(), answer[..].into()])
            }
        })
    }

    pub fn raise(&mut self, error: Option<ErrorId>, arguments: &'p [Expr]) -> Flow<'p, Stop> {
        let values = self.exprs(arguments)?;
        let data = match error {
            None => values[0].bytes(),
            Some(error) => {
                let (name, types) = (
                    &self.instance.program.errors[error.0].abi_name,
                    types_of(arguments),
                );
                [
                    abi::selector(name, &types).to_vec(),
                    codec::encode(&types, &values),
                ]
                .concat()
            }
        };
        Ok(Stop::Revert(data.into()))
    }

    pub fn emit(&mut self, id: EventId, arguments: Vec<Value>) {
        let event = &self.instance.program.events[id.0];
        let mut topics = vec![abi::event_topic(event)];
        let (mut types, mut values) = (Vec::new(), Vec::new());
        for (member, value) in event.members.iter().zip(arguments) {
            match (member.indexed, member.ty.is_word()) {
                (true, true) => topics.push(value.word().into()),
                (true, false) => topics.push(keccak256(value.bytes())),
                (false, _) => {
                    types.push(member.ty.clone());
                    values.push(value);
                }
            }
        }
        let log = LogData::new_unchecked(topics, codec::encode(&types, &values).into());
        self.instance.state.logs.push(log);
    }

    pub fn transfer(&mut self, to: Address, amount: U256) -> Flow<'p, ()> {
        match self.send(to, amount, Vec::new(), false)? {
            (true, _) => Ok(()),
            (false, _) => Err(Failure::Empty.into()),
        }
    }

    pub fn external(&mut self, call: &'p ExternalCall, returns: &Type) -> Flow<'p> {
        let to = self.expr(&call.target)?.address();
        let amount = match &call.amount {
            Some(amount) => self.expr(amount)?.word(),
            None => U256::ZERO,
        };
        let (types, values) = (types_of(&call.arguments), self.exprs(&call.arguments)?);

        if !self.has_code(to) {
            return Err(Failure::Empty.into());
        }
        let selector = abi::selector(&call.abi_name, &types);
        let data = [selector.to_vec(), codec::encode(&types, &values)].concat();
        match self.send(to, amount, data, call.view)? {
            (true, answer) => Ok(codec::decode_result(returns, &answer)?),
            (false, reason) => Err(Stop::Revert(reason).into()),
        }
    }

    fn has_code(&self, account: Address) -> bool {
        !self.outside.code(account).is_empty()
            || self.instance.state.others.created.contains(&account)
    }

    fn code_hash(&self, account: Address) -> Flow<'p, B256> {
        if self.instance.state.others.created.contains(&account) {
            return Err(
                Abort::Inconclusive("the language leaves a new contract's code open").into(),
            );
        }
        let code = self.outside.code(account);
        let exists =
            !code.is_empty() || account == self.call.to || !self.balance_of(account).is_zero();
        Ok(if exists { keccak256(code) } else { B256::ZERO })
    }

    fn balance_of(&self, account: Address) -> U256 {
        let state = &self.instance.state;
        if account == self.call.to {
            return state.balance;
        }
        let gain = state
            .others
            .gains
            .get(&account)
            .copied()
            .unwrap_or_default();
        self.outside.balance(account).wrapping_add(gain)
    }

    fn create(&mut self, value: U256, arguments: Vec<u8>) -> Flow<'p, Address> {
        if value > self.instance.state.balance {
            return Err(Failure::Empty.into());
        }
        self.instance.state.balance -= value;
        let created = self.outside.create(self.instance, value, &arguments)?;
        Ok(created.map_err(Stop::Revert)?)
    }

    fn send(
        &mut self,
        to: Address,
        value: U256,
        data: Vec<u8>,
        is_static: bool,
    ) -> Flow<'p, (bool, Bytes)> {
        if value > self.instance.state.balance {
            return Ok((false, Bytes::new()));
        }
        let call = Call {
            from: self.call.to,
            to,
            value,
            data: data.into(),
            is_static,
        };
        self.instance.state.balance -= value;
        let (success, answer) = self.outside.call(self.instance, call)?;
        if !success {
            self.instance.state.balance += value;
        }
        Ok((success, answer))
    }
}

fn signer(hash: U256, v: u8, r: U256, s: U256) -> Option<Address> {
    let signature = matches!(v, 27 | 28).then(|| Signature::new(r, s, v == 28))?;
    signature.recover_address_from_prehash(&hash.into()).ok()
}

fn types_of(exprs: &[Expr]) -> Vec<Type> {
    exprs.iter().map(|expr| expr.ty.clone()).collect()
}
