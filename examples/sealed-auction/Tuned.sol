// SPDX-License-Identifier: MIT
pragma solidity ^0.8.0;

/// One slot: the winner, the price (bits 160-191), the highest bid (192-223), and whether the
/// auction is closed.
contract Tuned {
    address private immutable seller = msg.sender;
    uint256 private immutable deadline;
    uint256 private immutable end;
    uint256 private state;
    mapping(address => uint256) public owed;
    mapping(address => bytes32) private seals;

    constructor(uint256 deadline_, uint256 end_) {
        deadline = deadline_;
        end = end_;
    }

    function bid(bytes32 seal) external payable {
        guard(state >> 224 == 0, block.timestamp < deadline && seals[msg.sender] == 0);
        require(msg.value == 1 ether, "deposit");
        seals[msg.sender] = seal;
    }

    function reveal(uint256 amount, bytes32 salt) external {
        (uint256 s, bytes32 seal) = (state, seals[msg.sender]);
        guard(s >> 224 == 0, block.timestamp >= deadline && seal != 0);
        require(keccak256(abi.encode(msg.sender, amount, salt)) == seal, "seal");
        require(amount <= 1e9, "bid");
        seals[msg.sender] = 0;
        owed[msg.sender] = 1 ether;
        (uint256 highest, uint256 second) = (s >> 192, uint32(s >> 160));
        if (amount > highest) state = (amount << 192) | (highest << 160) | uint160(msg.sender);
        else if (amount > second) state = s ^ ((amount ^ second) << 160);
    }

    function close() external {
        uint256 s = state;
        guard(s >> 224 == 0, block.timestamp >= end);
        state = s | (1 << 224);
        unchecked {
            uint256 due = uint256(uint32(s >> 160)) * 1 gwei;
            owed[address(uint160(s))] -= due;
            owed[seller] += due;
        }
    }

    function withdraw() external {
        uint256 amount = owed[msg.sender];
        guard(state >> 224 != 0, amount != 0);
        owed[msg.sender] = 0;
        (bool paid, ) = msg.sender.call{value: amount}("");
        require(paid);
    }

    function winner() external view returns (address) {
        return address(uint160(state));
    }

    function price() external view returns (uint256) {
        return uint32(state >> 160);
    }

    function guard(bool inPhase, bool allowed) private pure {
        require(inPhase, "phase");
        require(allowed, "sender");
    }
}
