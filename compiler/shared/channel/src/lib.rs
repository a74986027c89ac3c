//! How the log of a channel is packed, signed and posted. `docs/channels.md` has the protocol.
//!
//! Everything that talks to a channel uses this: clients, the verifier and `evaluate`.

use alloy_dyn_abi::{DynSolType, DynSolValue};
use alloy_primitives::{Address, B256, I256, Signature, U256, keccak256};
use std::iter::repeat_n;

/// As `settle` takes it: `r`, and `s` with the parity in its top bit (EIP-2098).
pub type Compact = [B256; 2];

/// What a signature is bound to, besides the log.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Terms {
    pub chain_id: u64,
    pub contract: Address,
    /// Zero in `init`.
    pub instance: u64,
    /// How often that protocol has entered a channel, with this time.
    pub entry: u64,
}

impl Terms {
    /// The EIP-712 hash that each player signs.
    pub fn digest(&self, log: &[u8]) -> B256 {
        self.digest_of_hash(keccak256(log))
    }

    /// The same from the log's own hash.
    pub fn digest_of_hash(&self, log: B256) -> B256 {
        let word = |number: u64| B256::from(U256::from(number));
        let domain = [
            keccak256("EIP712Domain(uint256 chainId,address verifyingContract)"),
            word(self.chain_id),
            self.contract.into_word(),
        ];
        let signed = [
            keccak256("Log(uint64 instance,uint64 entry,bytes messages)"),
            word(self.instance),
            word(self.entry),
            log,
        ];
        let [domain, signed] = [domain.concat(), signed.concat()].map(keccak256);
        keccak256([b"\x19\x01", &domain[..], &signed[..]].concat())
    }

    /// The calldata that posts a log, with the signatures in the order of the players.
    pub fn settle(&self, log: &[u8], signatures: &[Compact], dispute: bool) -> Vec<u8> {
        let pair = |words: &Compact| {
            DynSolValue::Tuple(words.map(|it| DynSolValue::FixedBytes(it, 32)).into())
        };
        let mut arguments = vec![
            DynSolValue::Bytes(log.to_vec()),
            DynSolValue::Array(signatures.iter().map(pair).collect()),
            DynSolValue::Bool(dispute),
        ];
        let mut signature = "settle(bytes,(bytes32,bytes32)[],bool)";
        if self.instance > 0 {
            arguments.insert(0, self.instance.into());
            signature = "settle(uint64,bytes,(bytes32,bytes32)[],bool)";
        }
        let arguments = DynSolValue::Tuple(arguments).abi_encode_params();
        [&keccak256(signature)[..4], &arguments].concat()
    }
}

/// A message as a log holds it. `arm` is the position, in the waiting phase, of the first step with
/// its name. The arguments are those after an instance's id.
///
/// `None` if it has a list of over 65,535 elements, which can only be sent on chain.
pub fn pack(arm: u8, arguments: &[DynSolValue]) -> Option<Vec<u8>> {
    let mut packed = vec![arm];
    pack_all(arguments, &mut packed).map(|()| packed)
}

fn pack_all(values: &[DynSolValue], out: &mut Vec<u8>) -> Option<()> {
    for value in values {
        let length = match value {
            DynSolValue::Bytes(bytes) => Some(bytes.len()),
            DynSolValue::String(text) => Some(text.len()),
            other => other.as_array().map(<[_]>::len),
        };
        if let Some(length) = length {
            out.extend(u16::try_from(length).ok()?.to_be_bytes());
        }
        match value.as_array().or(value.as_fixed_seq()) {
            Some(parts) => pack_all(parts, out)?,
            None => value.abi_encode_packed_to(out),
        }
    }
    Some(())
}

/// Takes the arguments of a message from the start of `log`, unless it holds none of these types.
/// A `String` is given as its bytes, which need not be UTF-8.
pub fn unpack<'a>(
    types: impl IntoIterator<Item = &'a DynSolType>,
    log: &mut &[u8],
) -> Option<Vec<DynSolValue>> {
    types.into_iter().map(|ty| unpack_one(ty, log)).collect()
}

fn unpack_one(ty: &DynSolType, log: &mut &[u8]) -> Option<DynSolValue> {
    let length = |log: &mut &[u8]| {
        let length = usize::from(u16::from_be_bytes(log.split_off(..2)?.try_into().ok()?));
        // Lists of empty values could otherwise fill the memory.
        (length <= log.len()).then_some(length)
    };
    let mut word = |bits: usize| log.split_off(..bits / 8).map(U256::from_be_slice);
    Some(match ty {
        DynSolType::Bool => DynSolValue::Bool(word(8)?.try_into().ok()?),
        DynSolType::Uint(bits) => DynSolValue::Uint(word(*bits)?, *bits),
        DynSolType::Int(bits) => {
            let spare = 256 - bits;
            DynSolValue::Int(I256::from_raw(word(*bits)? << spare).asr(spare), *bits)
        }
        DynSolType::Address => Address::from_slice(log.split_off(..20)?).into(),
        DynSolType::FixedBytes(size) => {
            DynSolValue::FixedBytes(B256::right_padding_from(log.split_off(..*size)?), *size)
        }
        DynSolType::Bytes | DynSolType::String => {
            let length = length(log)?;
            DynSolValue::Bytes(log.split_off(..length)?.into())
        }
        DynSolType::Array(element) => {
            DynSolValue::Array(unpack(repeat_n(&**element, length(log)?), log)?)
        }
        DynSolType::FixedArray(element, size) => {
            DynSolValue::FixedArray(unpack(repeat_n(&**element, *size), log)?)
        }
        _ => DynSolValue::Tuple(unpack(ty.as_tuple()?, log)?),
    })
}

/// The form in which `settle` takes a signature.
pub fn compact(signature: &Signature) -> Compact {
    let bytes = signature.as_erc2098();
    [&bytes[..32], &bytes[32..]].map(B256::from_slice)
}

/// Who has signed, as the contract finds it.
pub fn signer(digest: B256, signature: Compact) -> Option<Address> {
    let signature = Signature::from_erc2098(&signature.concat());
    signature.recover_address_from_prehash(&digest).ok()
}

#[cfg(test)]
mod tests {
    use super::*;
    use alloy_primitives::hex;

    fn message(ty: &str, text: &str) -> Option<String> {
        let value = DynSolType::parse(ty).unwrap().coerce_str(text).unwrap();
        pack(7, &[value]).map(hex::encode)
    }

    #[test]
    fn a_word_takes_the_bytes_of_its_type_and_a_length_two() {
        let packed = message("(bool,int16,bytes2,uint8[2])", "(true,-2,0xc0de,[3,4])");
        assert_eq!(packed.unwrap(), "0701fffec0de0304");
        let packed = message("(uint16[],string)", "([1,2],\"a\")");
        assert_eq!(packed.unwrap(), "07000200010002000161");
        assert_eq!(message("bytes", &"00".repeat(1 << 16)), None);
    }

    #[test]
    fn unpacking_gives_what_was_packed_and_refuses_anything_less() {
        let ty =
            DynSolType::parse("(bool,int16,int256,bytes2,uint8[2],(address,bytes)[])").unwrap();
        let text = format!(
            "(true,-2,-3,0xc0de,[3,4],[({},0x05)])",
            Address::repeat_byte(6)
        );
        let value = ty.coerce_str(&text).unwrap();
        let mut packed = pack(0, std::slice::from_ref(&value)).unwrap().split_off(1);
        assert_eq!(unpack([&ty], &mut &packed[..]), Some(vec![value]));
        for length in 0..packed.len() {
            assert_eq!(unpack([&ty], &mut &packed[..length]), None);
        }
        packed[0] = 2;
        assert_eq!(unpack([&ty], &mut &packed[..]), None);
    }
}
