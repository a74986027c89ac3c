// SPDX-License-Identifier: MIT
pragma solidity ^0.8.0;

/// An account is one slot: the time (bits 0-63), the plan (64-65) and the credit.
/// Differs only for a credit of 2^190 wei, which is more than exists.
contract Tuned {
    struct Account {
        uint8 plan;
        uint64 paidUntil;
        uint256 credit;
    }

    address private immutable publisher = msg.sender;
    uint256 private immutable price;
    mapping(address => uint256) private stored;
    uint256 public revenue;

    constructor(uint64 price_) {
        price = price_;
    }

    function subscribe(uint8 plan) external payable {
        unchecked {
            require(uint256(plan) - 1 < 3, "plan");
            uint256 account = stored[msg.sender] & ~uint256(3 << 64);
            stored[msg.sender] = account + (uint256(plan) << 64) + (msg.value << 66);
        }
    }

    function charge(address who) external {
        unchecked {
            uint256 account = stored[who];
            uint256 plan = (account >> 64) & 3;
            require(plan != 0 && uint64(block.timestamp) >= uint64(account), "not due");
            uint256 fee = price * plan;
            require(account >> 66 >= fee, "credit");
            stored[who] =
                (((account >> 64) - (fee << 2)) << 64) | uint64(block.timestamp + 30 days);
            revenue += fee;
        }
    }

    function cancel() external {
        uint256 account = stored[msg.sender];
        stored[msg.sender] = uint64(account);
        pay(msg.sender, account >> 66);
    }

    function collect() external {
        uint256 amount = revenue;
        revenue = 0;
        pay(publisher, amount);
    }

    function accounts(address who) external view returns (Account memory) {
        uint256 account = stored[who];
        return Account(uint8((account >> 64) & 3), uint64(account), account >> 66);
    }

    function pay(address to, uint256 amount) private {
        (bool paid, ) = to.call{value: amount}("");
        require(paid);
    }
}
