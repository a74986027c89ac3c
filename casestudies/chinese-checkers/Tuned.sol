// SPDX-License-Identifier: MIT
pragma solidity ^0.8.0;

/// One slot: the 121 fields of the star at two bits each, 12 bits of moves, and the winner.
/// Every 4095 moves the counter carries into a second slot. Differs only after 2^32 moves.
contract Tuned {
    // For each row, 15 bits: its first column (4), its width (4), and the fields before it (7).
    uint256 private constant ROWS =
        0x7814ec49ccd37a262d0ad832eca0d1b8945d488ed0be20ad40c920ce8095801c;
    uint256 private constant START =
        0x155554015500000000000000000020003a000fa800fea803feaa03ff00000;
    uint256 private constant GOAL0 = 0x1550055555;
    uint256 private constant GOAL1 = 0x1550000550000540001400010000000000000000000000000000;
    uint256 private constant GOAL2 = 0x15500005500005400014000100000000000000000000000000000000;
    uint256 private constant OFF = 256;

    address private immutable first;
    address private immutable second;
    address private immutable third;
    uint256 private state = START;
    uint256 private carried;

    constructor(address[3] memory players) {
        first = players[0];
        second = players[1];
        third = players[2];
    }

    function move(uint16 from, uint16[] calldata path) external {
        unchecked {
            uint256 s = state;
            require(s >> 254 == 0, "phase");
            uint256 piece = ((s >> 242) % 3) + 1;
            require(
                msg.sender ==
                    (
                        piece == 1
                            ? first
                            : piece == 2
                                ? second
                                : third
                    ),
                "sender"
            );
            if (s >> 242 == 4094) {
                carried += 4095;
                s = (s << 14) >> 14;
            } else s += 1 << 242;
            uint256 here = from;
            bytes17(0)[here / 17]; // Panic(0x32), as an array would
            uint256 shift = place(here);
            require((s >> shift) & 3 == piece, "piece");
            s ^= piece << shift;
            for (uint256 i; i < path.length; ++i) {
                uint256 to = path[i];
                shift = place(to);
                uint256 distance = 1 << (here < to ? to - here : here - to);
                require(
                    shift != OFF &&
                        (s >> shift) & 3 == 0 &&
                        (
                            distance & 0x500000004 != 0 // 2, 32, 34
                                ? (s >> place((here + to) >> 1)) & 3 != 0
                                : path.length == 1 && distance & 0x30002 != 0 // 1, 16, 17
                        ),
                    "path"
                );
                here = to;
            }
            require(here != from, "stay");
            s |= piece << shift;
            uint256 goal =
                piece == 1
                    ? GOAL0
                    : piece == 2
                        ? GOAL1
                        : GOAL2;
            if (s & (goal * 3) == goal * piece) s |= piece << 254;
            state = s;
        }
    }

    function moves() external view returns (uint32) {
        unchecked {
            return uint32(carried + ((state >> 242) & 4095));
        }
    }

    function winner() external view returns (uint8) {
        return uint8(state >> 254);
    }

    function board() external view returns (uint8[289] memory fields) {
        uint256 s = state;
        for (uint256 i; i < 289; ++i) fields[i] = uint8((s >> place(i)) & 3);
    }

    /// The bit at which a field lies, or OFF.
    function place(uint256 field) private pure returns (uint256) {
        unchecked {
            uint256 row = ROWS >> ((field / 17) * 15);
            uint256 column = (field % 17) - (row & 15);
            return column < (row >> 4) & 15 ? (((row >> 8) & 127) + column) << 1 : OFF;
        }
    }
}
