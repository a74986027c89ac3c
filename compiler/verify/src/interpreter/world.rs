//! The meaning of what reaches beyond the contract: chain facts, hashes, events and calls.

use super::code::{Execution, Flow};
use super::{Abort, Call, Stop, Value, codec};
use crate::chain::is_precompile;
use alloy_primitives::{Address, Bytes, LogData, Signature, U256, keccak256};
use prisma_compiler::abi;
use prisma_compiler::ir::{Builtin, Chain, EventId, Expr, ExternalCall, Failure, Type};

impl<'p> Execution<'_, 'p> {
    pub fn chain(&self, fact: Chain) -> Value {
        let clock = self.outside.clock();
        Value::Word(match fact {
            Chain::Sender => return self.call.from.into(),
            Chain::This => return self.call.to.into(),
            Chain::Value => self.call.value,
            Chain::Balance => self.instance.state.balance,
            Chain::Now => U256::from(clock.now),
            Chain::BlockNumber => U256::from(clock.block_number),
            Chain::ChainId => U256::from(clock.chain_id),
        })
    }

    pub fn builtin(&mut self, builtin: Builtin, arguments: &'p [Expr]) -> Flow<'p> {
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
            Builtin::Ecrecover => {
                let [hash, v, r, s] = [0, 1, 2, 3].map(|index| values[index].word());
                let signer = signer(hash, v.to(), r, s);
                self.instance.notes.recovery = Some(([hash, v, r, s], signer));
                signer.ok_or(Failure::Empty)?.into()
            }
            Builtin::RawCall => {
                let (to, amount, data) = (values[0].address(), values[1].word(), values[2].bytes());
                let (success, answer) = self.send(to, amount, data, false)?;
                Value::list([success.into(), answer[..].into()])
            }
        })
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
        if is_precompile(to) {
            return Err(Abort::Inconclusive("a typed call to a precompile").into());
        }
        if !self.outside.has_code(to) {
            return Err(Failure::Empty.into());
        }
        let selector = abi::selector(&call.abi_name, &types);
        let data = [selector.to_vec(), codec::encode(&types, &values)].concat();
        match self.send(to, amount, data, call.view)? {
            (true, answer) => Ok(codec::decode_result(returns, &answer)?),
            (false, reason) => Err(Stop::Revert(reason).into()),
        }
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
