// SPDX-License-Identifier: MIT
pragma solidity ^0.8.0;

/// One slot: a bitboard for each player (bits 0-8, 16-24), the moves (32-35), the winner (40-41).
contract Tuned {
    address private immutable first;
    address private immutable second;
    uint256 private state;

    constructor(address[2] memory players) {
        first = players[0];
        second = players[1];
    }

    function move(uint8 cell) external {
        unchecked {
            uint256 s = state;
            require(s < 9 << 32, "phase"); // the winner lies above the moves
            uint256 turn = (s >> 32) & 1;
            require(msg.sender == (turn == 0 ? first : second), "sender");
            bytes9(0)[cell]; // Panic(0x32), as an array would
            require((s >> cell) & 0x10001 == 0, "taken");
            uint256 side = turn << 4;
            s += ((1 << side) << cell) + (1 << 32);
            uint256 b = (s >> side) & 0x1ff;
            if (
                (b & (b >> 1) & (b >> 2) & 0x49) | (b & (b >> 3) & (b >> 6)) != 0 ||
                b & 0x111 == 0x111 ||
                b & 0x54 == 0x54
            ) s |= (turn + 1) << 40;
            state = s;
        }
    }

    function winner() external view returns (uint8) {
        return uint8(state >> 40);
    }

    function board() external view returns (uint8[9] memory cells) {
        uint256 s = state;
        for (uint256 i; i < 9; ++i) cells[i] = uint8(((s >> i) & 1) | (((s >> 15) >> i) & 2));
    }
}
