// SPDX-License-Identifier: MIT
pragma solidity ^0.8.0;

/// One slot: the leader, whether the auction is closed (bit 160), and the price.
/// Differs only for a bid of 2^95 wei, which is more than exists.
contract Tuned {
    address private immutable seller = msg.sender;
    uint256 private immutable deadline;
    uint256 private state;
    mapping(address => uint256) public owed;

    constructor(uint256 deadline_) {
        deadline = deadline_;
    }

    function bid() external payable {
        uint256 s = state;
        guard(s & (1 << 160) == 0, block.timestamp < deadline);
        require(msg.value > s >> 161, "too low");
        unchecked {
            if (s != 0) owed[address(uint160(s))] += s >> 161;
        }
        state = (msg.value << 161) | uint160(msg.sender);
    }

    function close() external {
        uint256 s = state;
        guard(s & (1 << 160) == 0, block.timestamp >= deadline);
        state = s | (1 << 160);
        pay(seller, s >> 161);
    }

    function withdraw() external {
        uint256 amount = owed[msg.sender];
        owed[msg.sender] = 0;
        pay(msg.sender, amount);
    }

    function leader() external view returns (address) {
        return address(uint160(state));
    }

    function price() external view returns (uint256) {
        return state >> 161;
    }

    function guard(bool inPhase, bool allowed) private pure {
        require(inPhase, "phase");
        require(allowed, "sender");
    }

    function pay(address to, uint256 amount) private {
        (bool paid, ) = to.call{value: amount}("");
        require(paid);
    }
}
