// SPDX-License-Identifier: MIT
pragma solidity ^0.8.0;

/// One slot: the phase in three bits, and the milestones that are settled above it.
contract Tuned {
    uint256 private constant WORKING = 0;
    uint256 private constant DELIVERED = 1;
    uint256 private constant DISPUTED = 2;
    uint256 private constant FOR_WORKER = 3;
    uint256 private constant FOR_CLIENT = 4;
    uint256 private constant OVER = 5;

    address private immutable client = msg.sender;
    address private immutable worker;
    address private immutable arbiter;
    uint256 private immutable count;
    uint256 private immutable fee;
    uint256 private state;

    event Delivered(uint256 milestone, bytes32 work);

    constructor(address worker_, address arbiter_, uint256 count_) payable {
        require(count_ != 0 && count_ <= 100 && msg.value % count_ == 0, "count");
        worker = worker_;
        arbiter = arbiter_;
        count = count_;
        fee = msg.value / count_;
    }

    function deliver(bytes32 work) external {
        uint256 s = guard(WORKING, worker);
        state = s | DELIVERED;
        emit Delivered(s >> 3, work);
    }

    function approve() external {
        state = guard(DELIVERED, client) | FOR_WORKER;
    }

    function object() external {
        state = guard(DELIVERED, client) ^ (DELIVERED ^ DISPUTED);
    }

    function rule(bool good) external {
        state = guard(DISPUTED, arbiter) ^ DISPUTED ^ (good ? FOR_WORKER : FOR_CLIENT);
    }

    function collect() external {
        uint256 s = state & 7 == FOR_WORKER ? guard(FOR_WORKER, worker) : guard(FOR_CLIENT, client);
        unchecked {
            s = (s | 7) + 1;
        }
        state = s >> 3 == count ? s | OVER : s;
        (bool paid, ) = msg.sender.call{value: fee}("");
        require(paid);
    }

    function settled() external view returns (uint256) {
        return state >> 3;
    }

    function guard(uint256 phase, address party) private view returns (uint256 s) {
        s = state;
        require(s & 7 == phase, "phase");
        require(msg.sender == party, "sender");
    }
}
