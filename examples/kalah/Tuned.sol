// SPDX-License-Identifier: MIT
pragma solidity ^0.8.0;

/// One slot: a byte for each pit, and then the turn. Positions count in bits.
contract Tuned {
    address private immutable first;
    address private immutable second;
    uint256 private state = 0x0004040404040400040404040404;

    constructor(address[2] memory players) {
        first = players[0];
        second = players[1];
    }

    function sow(uint8 pit) external {
        unchecked {
            uint256 s = state;
            require(uint48(s) != 0 && uint48(s >> 56) != 0, "phase");
            uint256 side = (s >> 112) * 56;
            require(msg.sender == (side == 0 ? first : second), "sender");
            uint256 last = side + (uint256(pit) << 3);
            uint256 seeds = uint8(s >> last);
            require(pit < 6 && seeds != 0, "pit");
            s -= seeds << last;
            for (uint256 skipped = 104 - side; seeds != 0;) {
                last = (last + 8) % 112;
                if (last != skipped) {
                    s += 1 << last;
                    --seeds;
                }
            }
            if (last - side < 48 && uint8(s >> last) == 1) {
                uint256 across = uint8(s >> (96 - last));
                s += ((across + 1) << (side + 48)) - (across << (96 - last)) - (1 << last);
            }
            state = last - side == 48 ? s : s ^ (1 << 112);
        }
    }

    function turn() external view returns (uint8) {
        return uint8(state >> 112);
    }

    function pits() external view returns (uint8[14] memory seeds) {
        for (uint256 i; i < 14; ++i) seeds[i] = uint8(state >> (i << 3));
    }
}
