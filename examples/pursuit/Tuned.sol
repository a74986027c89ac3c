// SPDX-License-Identifier: MIT
pragma solidity ^0.8.0;

/// One slot: four bits for each coordinate, counted from the edge, and then the moves. The runner
/// is caught if the two bytes are equal.
contract Tuned {
    struct Point {
        int64 x;
        int64 y;
    }

    address private immutable runner;
    address private immutable hunter;
    uint256 private state = 0xaa44;

    constructor(address[2] memory players) {
        runner = players[0];
        hunter = players[1];
    }

    function step(Point calldata to) external {
        unchecked {
            (uint256 x, uint256 y) = (uint256(int256(to.x) + 7), uint256(int256(to.y) + 7));
            uint256 s = state;
            require(s < 20 << 16 && uint8(s ^ (s >> 8)) != 0, "phase");
            uint256 shift = (s >> 13) & 8;
            require(msg.sender == (shift == 0 ? runner : hunter), "sender");
            require(x < 15 && y < 15, "outside");
            uint256 from = uint8(s >> shift);
            require(x + 1 - (from & 15) < 3 && y + 1 - (from >> 4) < 3, "far");
            state = (s ^ ((from ^ x ^ (y << 4)) << shift)) + (1 << 16);
        }
    }

    function places() external view returns (Point[2] memory) {
        return [point(state), point(state >> 8)];
    }

    function moves() external view returns (uint32) {
        return uint32(state >> 16);
    }

    function caught() external view returns (bool) {
        return uint8(state ^ (state >> 8)) == 0;
    }

    function point(uint256 bits) private pure returns (Point memory) {
        unchecked {
            return Point(int64(uint64(bits & 15)) - 7, int64(uint64((bits >> 4) & 15)) - 7);
        }
    }
}
