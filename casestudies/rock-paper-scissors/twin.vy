# pragma version 0.4.3
# pragma experimental-codegen
"""
@notice A challenger commits to a hand, the host replies, and the challenger opens in time or loses.
        The hands are 0 for rock, 1 for paper and 2 for scissors.
"""

# The outcomes, after 0 for an open game.
DRAW: constant(uint8) = 1
HOST_WINS: constant(uint8) = 3

TIMEOUT: constant(uint256) = 3600

host: immutable(address)

# Each step sets the next of these three, so they tell the phase.
challenger: public(address)
deadline: public(uint64)
outcome: public(uint8)

commitment: bytes32
host_hand: uint8


@deploy
def __init__():
    host = msg.sender


@external
def commit(commitment: bytes32):
    self._guard(self.challenger == empty(address), msg.sender != host)
    self.challenger = msg.sender
    self.commitment = commitment


@external
def reply(hand: uint8):
    assert hand < 3
    self._guard(self.challenger != empty(address) and self.deadline == 0, msg.sender == host)
    self.host_hand = hand
    self.deadline = convert(unsafe_add(block.timestamp, TIMEOUT), uint64)


@external
def open(hand: uint8, salt: bytes32):
    assert hand < 3
    end: uint256 = convert(self.deadline, uint256)
    self._guard(
        end != 0 and self.outcome == 0, msg.sender == self.challenger and block.timestamp <= end
    )
    assert keccak256(abi_encode(hand, salt)) == self.commitment, "commitment"
    # Each hand beats the one before it, so the distance picks the outcome.
    self.outcome = unsafe_add(DRAW, unsafe_sub(unsafe_add(hand, 3), self.host_hand) % 3)
    self.commitment = empty(bytes32)
    self.host_hand = 0


@external
def timeout():
    end: uint256 = convert(self.deadline, uint256)
    self._guard(end != 0 and self.outcome == 0, block.timestamp > end)
    self.outcome = HOST_WINS


@pure
def _guard(in_phase: bool, allowed: bool):
    assert in_phase, "phase"
    assert allowed, "sender"
