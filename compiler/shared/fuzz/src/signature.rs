//! Signatures: by the private keys 1, 2, 3 and so on, and the mirror image of any.

use alloy_dyn_abi::DynSolValue;
use alloy_primitives::{U256, uint};

/// The x of secp256k1's generator, whose y is even.
pub const GENERATOR: U256 =
    uint!(0x79be667ef9dcbbac55a06295ce870b07029bfcdb2dce28d959f2815b16f81798_U256);
const ORDER: U256 = uint!(0xfffffffffffffffffffffffffffffffebaaedce6af48a03bbfd25e8cd0364141_U256);

/// `[v, r, s]` by the key after this index. The nonce is 1, as these keys are no secret anyway.
pub fn sign(index: usize, hash: U256) -> [U256; 3] {
    let s = GENERATOR
        .mul_mod(U256::from(index + 1), ORDER)
        .add_mod(hash, ORDER);
    // Many contracts accept only the lower of the two forms of `s`.
    let (v, s) = if s <= ORDER >> 1 {
        (27, s)
    } else {
        (28, ORDER - s)
    };
    [U256::from(v), GENERATOR, s]
}

/// Turns `v, r, s` into the other signature that recovers to the same signer.
pub fn mirror(items: &mut [DynSolValue]) -> bool {
    use DynSolValue::{FixedBytes, Uint};
    for start in 0..items.len() {
        if let [Uint(v, 8), FixedBytes(_, 32), FixedBytes(s, 32), ..] = &mut items[start..] {
            *v ^= U256::from(27 ^ 28);
            *s = ORDER.wrapping_sub((*s).into()).into();
            return true;
        }
    }
    false
}
