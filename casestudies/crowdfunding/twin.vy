# pragma version 0.4.3
# pragma experimental-codegen
"""
@notice Anyone funds until the deadline. Then the owner is paid, or the backers take their refunds.
        It refuses a pledge of 2^128 wei or more.
"""

FUNDING: constant(uint256) = 0
REFUNDING: constant(uint256) = 1
PAID: constant(uint256) = 2

owner: immutable(address)
goal: public(immutable(uint128))
deadline: public(immutable(uint256))

# The sum of the pledges. Unlike the balance, nobody can raise it by forcing Ether in.
total: public(uint128)
phase: uint256
pledges: public(HashMap[address, uint256])


@deploy
def __init__(goal_: uint128, duration: uint256):
    owner = msg.sender
    goal = goal_
    deadline = block.timestamp + duration


@external
@payable
def fund():
    # Only the deadline can end the first phase, so a pledge in time need not read it.
    if block.timestamp >= deadline:
        self._guard(self.phase == FUNDING, False)
    # All the Ether there is fits into 128 bits.
    self.total = unsafe_add(self.total, convert(msg.value, uint128))
    self.pledges[msg.sender] = unsafe_add(self.pledges[msg.sender], msg.value)


@external
def close():
    self._guard(self.phase == FUNDING, block.timestamp >= deadline)
    if self.total >= goal:
        self.phase = PAID
        assert raw_call(owner, b"", value=self.balance, revert_on_failure=False)
    else:
        self.phase = REFUNDING


@external
def refund():
    pledged: uint128 = self.total
    pledge: uint256 = self.pledges[msg.sender]
    self._guard(self.phase == REFUNDING and pledged != 0, pledge != 0)
    self.total = unsafe_sub(pledged, convert(pledge, uint128))
    self.pledges[msg.sender] = 0
    assert raw_call(msg.sender, b"", value=pledge, revert_on_failure=False)


@pure
def _guard(in_phase: bool, allowed: bool):
    assert in_phase, "phase"
    assert allowed, "sender"
