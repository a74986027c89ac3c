# pragma version 0.4.3
# pragma experimental-codegen
"""
@notice Holds Ether, and makes any call that enough of its owners have signed.
        It takes up to 32 owners, and up to 1024 bytes of data.
"""

struct Signature:
    v: uint8
    r: bytes32
    s: bytes32

MAX_OWNERS: constant(uint256) = 32
MAX_DATA: constant(uint256) = 1024

threshold: public(immutable(uint256))
nonce: public(uint256)
isOwner: public(HashMap[address, bool])


@deploy
def __init__(owners: DynArray[address, MAX_OWNERS], threshold_: uint256):
    assert threshold_ != 0 and threshold_ <= len(owners), "threshold"
    threshold = threshold_
    for owner: address in owners:
        assert not self.isOwner[owner], "owner"
        self.isOwner[owner] = True


@external
@payable
def __default__():
    assert len(msg.data) == 0


# The signatures come in ascending order of their signers, so that nobody counts twice.
@external
def execute(
    to: address,
    amount: uint256,
    data: Bytes[MAX_DATA],
    expiry: uint256,
    signatures: DynArray[Signature, MAX_OWNERS],
):
    assert block.timestamp <= expiry, "expired"
    assert len(signatures) >= threshold, "threshold"
    number: uint256 = self.nonce
    self.nonce = unsafe_add(number, 1)
    order: bytes32 = keccak256(
        concat(
            convert(chain.id, bytes32),
            convert(self, bytes20),
            convert(number, bytes32),
            convert(expiry, bytes32),
            convert(to, bytes20),
            convert(amount, bytes32),
            data,
        )
    )
    digest: bytes32 = keccak256(concat(b"\x19Ethereum Signed Message:\n32", order))
    previous: uint256 = 0
    for signature: Signature in signatures:
        signer: address = ecrecover(digest, signature.v, signature.r, signature.s)
        assert signer != empty(address)
        assert convert(signer, uint256) > previous and self.isOwner[signer], "signer"
        previous = convert(signer, uint256)
    assert raw_call(to, data, value=amount, revert_on_failure=False), "call"
