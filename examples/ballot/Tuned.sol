// SPDX-License-Identifier: MIT
pragma solidity ^0.8.0;

/// One slot: four tallies of 32 bits, the votes issued (128-159), the winner (160-167) and the
/// phase. A voter is one slot too: the weight, the choice (32-39), and whether they voted (40).
contract Tuned {
    struct Voter {
        uint256 weight;
        bool voted;
        uint8 choice;
    }

    uint256 private constant PHASE = 168;

    address private immutable chair = msg.sender;
    uint256 private immutable deadline;
    uint256 private state;
    mapping(address => uint256) private roll;

    constructor(uint256 deadline_) {
        deadline = deadline_;
    }

    function enrol(address voter, uint256 weight) external {
        unchecked {
            uint256 s = state;
            guard(s >> PHASE == 0, msg.sender == chair);
            require(weight - 1 < 1_000_000 - (s >> 128), "weight");
            require(roll[voter] == 0, "known");
            roll[voter] = weight;
            state = s + (weight << 128);
        }
    }

    function open() external {
        guard(state >> PHASE == 0, msg.sender == chair);
        state = 1 << PHASE;
    }

    function vote(uint8 choice) external {
        unchecked {
            (uint256 s, uint256 weight) = (state, roll[msg.sender]);
            guard(s >> PHASE == 1, block.timestamp < deadline && weight - 1 < 1_000_000);
            require(choice < 4, "choice");
            roll[msg.sender] = weight | (uint256(choice) << 32) | (1 << 40);
            state = s + (weight << (uint256(choice) << 5));
        }
    }

    function close() external {
        unchecked {
            uint256 s = state;
            guard(s >> PHASE == 1, block.timestamp >= deadline);
            uint256 best;
            for (uint256 shift = 32; shift < 128; shift += 32) {
                if (uint32(s >> shift) > uint32(s >> best)) best = shift;
            }
            state = s + (best << 155) + (1 << PHASE);
        }
    }

    function voters(address who) external view returns (Voter memory) {
        uint256 entry = roll[who];
        return Voter(uint32(entry), entry >> 40 != 0, uint8(entry >> 32));
    }

    function tally() external view returns (uint256[4] memory votes) {
        for (uint256 i; i < 4; ++i) votes[i] = uint32(state >> (i << 5));
    }

    function winner() external view returns (uint8) {
        return uint8(state >> 160);
    }

    function guard(bool inPhase, bool allowed) private pure {
        require(inPhase, "phase");
        require(allowed, "sender");
    }
}
