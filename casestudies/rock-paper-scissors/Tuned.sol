// SPDX-License-Identifier: MIT
pragma solidity ^0.8.0;

/// The game is one word, and the commitment is cleared where it has been read.
contract Tuned {
    enum Hand {
        Rock,
        Paper,
        Scissors
    }

    // Bits 0-1 hold the phase: committing, replying, opening, over.
    uint256 private constant OUTCOME = 2; // 2 bits
    uint256 private constant REPLY = 4; // 2 bits
    uint256 private constant DEADLINE = 32; // 64 bits
    uint256 private constant CHALLENGER = 96;

    uint256 private immutable host = uint160(msg.sender);
    uint256 private state;
    bytes32 private commitment;

    function commit(bytes32 commitment_) external {
        guard(state, 0, uint160(msg.sender) != host);
        state = (uint256(uint160(msg.sender)) << CHALLENGER) | 1;
        commitment = commitment_;
    }

    function reply(Hand hand) external {
        unchecked {
            uint256 s = state;
            guard(s, 1, uint160(msg.sender) == host);
            uint256 end = uint64(block.timestamp + 1 hours);
            state = s + (end << DEADLINE) + (uint256(hand) << REPLY) + 1;
        }
    }

    function open(Hand hand, bytes32 salt) external {
        unchecked {
            uint256 s = state;
            guard(
                s,
                2,
                uint160(msg.sender) == s >> CHALLENGER && block.timestamp <= uint64(s >> DEADLINE)
            );
            require(keccak256(abi.encode(hand, salt)) == commitment, "commitment");
            delete commitment;
            uint256 distance = (uint256(hand) + 3 - ((s >> REPLY) & 3)) % 3;
            state = s + (distance << OUTCOME) + ((1 << OUTCOME) + 1);
        }
    }

    function timeout() external {
        uint256 s = state;
        guard(s, 2, block.timestamp > uint64(s >> DEADLINE));
        state = s | ((3 << OUTCOME) | 3);
    }

    function outcome() external view returns (uint8) {
        return uint8((state >> OUTCOME) & 3);
    }

    function deadline() external view returns (uint64) {
        return uint64(state >> DEADLINE);
    }

    function challenger() external view returns (address) {
        return address(uint160(state >> CHALLENGER));
    }

    function guard(uint256 s, uint256 phase, bool allowed) private pure {
        require(s & 3 == phase, "phase");
        require(allowed, "sender");
    }
}
