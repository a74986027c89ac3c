// SPDX-License-Identifier: MIT
pragma solidity ^0.8.0;

/// Anyone funds until the deadline. Then the owner is paid, or the backers take their refunds.
contract Crowdfunding {
    uint8 private constant FUNDING = 0;
    uint8 private constant REFUNDING = 1;
    uint8 private constant PAID = 2;

    address private immutable owner;
    uint128 public immutable goal;
    uint256 public immutable deadline;

    /// The sum of the pledges. Unlike the balance, nobody can raise it by forcing Ether in.
    uint128 public total;
    uint8 private phase;
    mapping(address => uint256) public pledges;

    constructor(uint128 goal_, uint256 duration) {
        owner = msg.sender;
        goal = goal_;
        deadline = block.timestamp + duration;
    }

    function fund() external payable {
        uint128 pledged = total;
        guard(phase == FUNDING, block.timestamp < deadline);
        // All the Ether there is fits into 128 bits.
        unchecked {
            total = pledged + uint128(msg.value);
            pledges[msg.sender] += msg.value;
        }
    }

    function close() external {
        uint128 pledged = total;
        guard(phase == FUNDING, block.timestamp >= deadline);
        if (pledged >= goal) {
            phase = PAID;
            pay(owner, address(this).balance);
        } else {
            phase = REFUNDING;
        }
    }

    function refund() external {
        uint128 pledged = total;
        uint256 pledge = pledges[msg.sender];
        guard(phase == REFUNDING && pledged != 0, pledge != 0);
        unchecked {
            total = pledged - uint128(pledge);
        }
        pledges[msg.sender] = 0;
        pay(msg.sender, pledge);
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
