// SPDX-License-Identifier: MIT
pragma solidity ^0.8.0;

/// One word holds the total, and above it the phase, so a pledge or a refund is one addition.
/// Differs from the baseline only for pledges of 2^128 wei together, which is more than exists.
contract Tuned {
    uint256 private constant REFUNDING = 1 << 128;
    uint256 private constant PAID = 2 << 128;

    uint256 private state;
    mapping(address => uint256) public pledges;

    address private immutable owner = msg.sender;
    uint256 private immutable target;
    uint256 public immutable deadline;

    constructor(uint128 goal_, uint256 duration) {
        target = goal_;
        deadline = block.timestamp + duration;
    }

    function fund() external payable {
        uint256 s = state;
        guard(s >> 128 == 0, block.timestamp < deadline);
        unchecked {
            state = s + msg.value;
            pledges[msg.sender] += msg.value;
        }
    }

    function close() external {
        uint256 s = state;
        guard(s >> 128 == 0, block.timestamp >= deadline);
        if (s < target) state = s | REFUNDING;
        else {
            state = s | PAID;
            pay(owner, address(this).balance);
        }
    }

    function refund() external {
        unchecked {
            uint256 s = state;
            uint256 pledge = pledges[msg.sender];
            // Refunding, with a total that is not zero.
            guard(s >> 128 == 1 && s << 128 != 0, pledge != 0);
            state = s - pledge;
            pledges[msg.sender] = 0;
            pay(msg.sender, pledge);
        }
    }

    function goal() external view returns (uint128) {
        return uint128(target);
    }

    function total() external view returns (uint128) {
        return uint128(state);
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
