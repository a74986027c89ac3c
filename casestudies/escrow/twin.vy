# pragma version 0.4.3
# pragma experimental-codegen
"""
@notice The buyer pays the price. Then the buyer confirms, or the arbiter decides for either side.
"""

UNPAID: constant(uint256) = 0
PAID: constant(uint256) = 1
SETTLED: constant(uint256) = 2

buyer: immutable(address)
seller: immutable(address)
arbiter: immutable(address)
price: public(immutable(uint256))

# The balance cannot stand in for it, as anyone can force Ether into a contract.
phase: uint256


@deploy
def __init__(buyer_: address, seller_: address, arbiter_: address, price_: uint256):
    buyer = buyer_
    seller = seller_
    arbiter = arbiter_
    price = price_


@external
@payable
def pay():
    self._guard(UNPAID, buyer)
    assert msg.value == price, "price"
    self.phase = PAID


@external
def confirm():
    self._guard(PAID, buyer)
    self._settle(seller)


@external
def arbitrate(refund: bool):
    self._guard(PAID, arbiter)
    self._settle(buyer if refund else seller)


@view
def _guard(expected: uint256, party: address):
    assert self.phase == expected, "phase"
    assert msg.sender == party, "sender"


def _settle(recipient: address):
    self.phase = SETTLED
    assert raw_call(recipient, b"", value=self.balance, revert_on_failure=False)
