// SPDX-License-Identifier: MIT
pragma solidity ^0.8.0;

/// The parties are whole words, which need no masks.
contract Tuned {
    uint256 private immutable buyer;
    uint256 private immutable seller;
    uint256 private immutable arbiter;
    uint256 public immutable price;

    // Unpaid, paid, settled. To end on zero for the refund, the constructor would have to fill
    // the slot, which costs a whole run more than it saves.
    uint256 private phase;

    constructor(address buyer_, address seller_, address arbiter_, uint256 price_) {
        buyer = uint160(buyer_);
        seller = uint160(seller_);
        arbiter = uint160(arbiter_);
        price = price_;
    }

    function pay() external payable {
        guard(0, buyer);
        require(msg.value == price, "price");
        phase = 1;
    }

    function confirm() external {
        guard(1, buyer);
        settle(seller);
    }

    function arbitrate(bool refund) external {
        guard(1, arbiter);
        settle(refund ? buyer : seller);
    }

    function guard(uint256 expected, uint256 party) private view {
        require(phase == expected, "phase");
        require(uint160(msg.sender) == party, "sender");
    }

    function settle(uint256 recipient) private {
        phase = 2;
        (bool paid, ) = address(uint160(recipient)).call{value: address(this).balance}("");
        require(paid);
    }
}
