// SPDX-License-Identifier: MIT
pragma solidity ^0.8.0;

/// The buyer pays the price. Then the buyer confirms, or the arbiter decides for either side.
contract Escrow {
    uint256 private constant UNPAID = 0;
    uint256 private constant PAID = 1;
    uint256 private constant SETTLED = 2;

    address private immutable buyer;
    address private immutable seller;
    address private immutable arbiter;
    uint256 public immutable price;

    // A whole word is written without masking. The balance cannot stand in for it, as anyone
    // can force Ether into a contract.
    uint256 private phase;

    constructor(address buyer_, address seller_, address arbiter_, uint256 price_) {
        buyer = buyer_;
        seller = seller_;
        arbiter = arbiter_;
        price = price_;
    }

    function pay() external payable {
        guard(UNPAID, buyer);
        require(msg.value == price, "price");
        phase = PAID;
    }

    function confirm() external {
        guard(PAID, buyer);
        settle(seller);
    }

    function arbitrate(bool refund) external {
        guard(PAID, arbiter);
        settle(refund ? buyer : seller);
    }

    function guard(uint256 expected, address party) private view {
        require(phase == expected, "phase");
        require(msg.sender == party, "sender");
    }

    function settle(address recipient) private {
        phase = SETTLED;
        (bool paid, ) = recipient.call{value: address(this).balance}("");
        require(paid);
    }
}
