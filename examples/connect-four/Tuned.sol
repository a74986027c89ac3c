// SPDX-License-Identifier: MIT
pragma solidity ^0.8.0;

/// One slot: a bitboard for each player (bits 0-48, 64-112) with seven bits to a column, the moves
/// (128-135), and whether the last of them won (136).
contract Tuned {
    address private immutable first = msg.sender;
    address private immutable second;
    uint256 private state;

    constructor(address opponent) {
        second = opponent;
    }

    function drop(uint8 column) external {
        unchecked {
            uint256 s = state;
            uint256 turn = (s >> 128) & 1;
            require(s >> 128 < 42, "phase");
            require(msg.sender == (turn == 0 ? first : second), "sender");
            uint256 shift = uint256(column) * 7;
            uint256 disc = (((s | (s >> 64)) >> shift) & 63) + 1;
            require(column < 7 && disc != 64, "column");
            s += (disc << (shift + (turn << 6))) + (1 << 128);
            uint256 b = uint64(s >> (turn << 6));
            if (four(b, 1) | four(b, 6) | four(b, 7) | four(b, 8) != 0) s |= 1 << 136;
            state = s;
        }
    }

    function winner() external view returns (address) {
        uint256 s = state;
        if (s >> 136 == 0) return address(0);
        return (s >> 128) & 1 == 1 ? first : second;
    }

    function board() external view returns (uint8[6][7] memory discs) {
        unchecked {
            for (uint256 i; i < 42; ++i) {
                uint256 s = state >> (i + i / 6);
                discs[i / 6][i % 6] = uint8((s & 1) | ((s >> 63) & 2));
            }
        }
    }

    function four(uint256 b, uint256 step) private pure returns (uint256) {
        b &= b >> step;
        return b & (b >> (step << 1));
    }
}
