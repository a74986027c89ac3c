// SPDX-License-Identifier: MIT
pragma solidity ^0.8.0;

/// A tenant pays a deposit. The landlord gives it back, less any damages.
contract Deposit {
    enum Phase {
        Pay,
        Settle,
        Done
    }

    address private immutable landlord;
    address private immutable tenant;
    uint256 public immutable amount;
    Phase private phase;

    constructor(address tenant_, uint256 amount_) {
        landlord = msg.sender;
        tenant = tenant_;
        amount = amount_;
    }

    function pay() external payable {
        require(phase == Phase.Pay, "phase");
        require(msg.sender == tenant, "sender");
        require(msg.value == amount, "amount");
        phase = Phase.Settle;
    }

    function settle(uint256 damages) external {
        require(phase == Phase.Settle, "phase");
        require(msg.sender == landlord, "sender");
        phase = Phase.Done;
        send(tenant, amount - damages);
        send(landlord, damages);
    }

    function send(address to, uint256 share) private {
        (bool sent, ) = to.call{value: share}("");
        require(sent);
    }
}
