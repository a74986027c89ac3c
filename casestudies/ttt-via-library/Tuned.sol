// SPDX-License-Identifier: MIT
pragma solidity ^0.8.0;

interface IRules {
    function wins(uint8[9] calldata board, uint8 cell) external view returns (bool);
}

/// One slot: two bits a cell, the moves (bits 18-21), the winner (22-23).
/// Differs from the baseline only for rules that read the game back while they are asked.
contract Tuned {
    address private immutable first;
    address private immutable second;
    IRules private immutable rules;
    uint256 private state;

    constructor(address[2] memory players, IRules rules_) {
        first = players[0];
        second = players[1];
        rules = rules_;
    }

    function move(uint8 cell) external {
        unchecked {
            uint256 s = state;
            require(s < 9 << 18, "phase");
            uint256 mark = ((s >> 18) & 1) + 1;
            require(msg.sender == (mark == 1 ? first : second), "sender");
            bytes9(0)[cell]; // Panic(0x32), as an array would
            uint256 shift = uint256(cell) << 1;
            require((s >> shift) & 3 == 0, "taken");
            s += (mark << shift) + (1 << 18);
            state = rules.wins(unpack(s), cell) ? s | (mark << 22) : s;
        }
    }

    function winner() external view returns (uint8) {
        return uint8(state >> 22);
    }

    function board() external view returns (uint8[9] memory) {
        return unpack(state);
    }

    function unpack(uint256 s) private pure returns (uint8[9] memory) {
        return
            [
                uint8(s & 3),
                uint8((s >> 2) & 3),
                uint8((s >> 4) & 3),
                uint8((s >> 6) & 3),
                uint8((s >> 8) & 3),
                uint8((s >> 10) & 3),
                uint8((s >> 12) & 3),
                uint8((s >> 14) & 3),
                uint8((s >> 16) & 3)
            ];
    }
}
