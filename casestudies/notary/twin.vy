# pragma version 0.4.3
# pragma experimental-codegen
"""
@notice Records who presented which bytes, and when. It takes up to 1024 bytes.
"""

MAX_DATA: constant(uint256) = 1024

struct Record:
    owner: address
    time: uint64
    data: Bytes[MAX_DATA]

records: public(HashMap[bytes32, Record])


# Without a constructor, a deployment would take Ether.
@deploy
def __init__():
    pass


# The key covers the sender, so that nobody can take another's place by sending first.
@external
def notarize(data: Bytes[MAX_DATA]) -> bytes32:
    key: bytes32 = keccak256(concat(convert(msg.sender, bytes20), data))
    assert self.records[key].owner == empty(address), "known"
    self.records[key].owner = msg.sender
    self.records[key].time = convert(block.timestamp, uint64)
    self.records[key].data = data
    return key
