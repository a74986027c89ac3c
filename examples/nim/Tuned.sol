// SPDX-License-Identifier: MIT
pragma solidity ^0.8.0;

/// One slot: the turn in bit 0, then sixteen bits to a heap.
contract Tuned {
    address private immutable first = msg.sender;
    address private immutable second;
    uint256 private state;

    constructor(address opponent, uint64[5] memory sizes) {
        second = opponent;
        uint256 s;
        unchecked {
            for (uint256 i; i < 5; ++i) {
                uint256 size = sizes[i];
                require(size - 1 < 1000, "size");
                s |= size << ((i << 4) + 1);
            }
        }
        state = s;
    }

    function take(uint8 heap, uint64 count) external {
        unchecked {
            uint256 s = state;
            require(s > 1, "phase");
            require(msg.sender == (s & 1 == 0 ? first : second), "sender");
            uint256 shift = (uint256(heap) << 4) + 1;
            require(uint256(count) - 1 < uint16(s >> shift), "count");
            state = (s - (uint256(count) << shift)) ^ 1;
        }
    }

    function winner() external view returns (address) {
        uint256 s = state;
        if (s > 1) return address(0);
        return s == 1 ? first : second;
    }

    function heaps() external view returns (uint64[5] memory sizes) {
        unchecked {
            for (uint256 i; i < 5; ++i) sizes[i] = uint16(state >> ((i << 4) + 1));
        }
    }
}
