// SPDX-License-Identifier: MIT
pragma solidity ^0.8.0;

/// One slot: a bit for each square with a hound, the fox's square (bits 144-151), the turn (152)
/// and the winner.
contract Tuned {
    uint256 private constant DARK = 0x555aaa555aaa555aaa555aaa555aaa555aaa;

    address private immutable fox;
    address private immutable hounds;
    uint256 private state = 0xaaa | (138 << 144);

    constructor(address fox_, address hounds_) {
        fox = fox_;
        hounds = hounds_;
    }

    function move(uint8 from, uint8 to) external {
        unchecked {
            uint256 s = guard();
            uint256 foxAt = uint8(s >> 144);
            bool isFox = s >> 152 == 0;
            require(isFox ? from == foxAt : ((s & DARK) >> from) & 1 != 0, "piece");
            require(((DARK & ~s) >> to) & 1 != 0 && to != foxAt, "square");
            // Bits 0, 2, 24 and 26 stand for the steps -13, -11, 11 and 13.
            uint256 steps = isFox ? 0x5000005 : 0x5000000;
            require((steps >> (uint256(to) + 13 - from)) & 1 != 0, "step");
            if (isFox) s ^= (uint256(from ^ to) << 144) | (to < 12 ? 1 << 153 : 0);
            else s ^= (1 << from) | (1 << to);
            state = s ^ (1 << 152);
        }
    }

    function resign() external {
        uint256 s = guard();
        state = s | ((2 << 153) >> (s >> 152));
    }

    function winner() external view returns (uint8) {
        return uint8(state >> 153);
    }

    function board() external view returns (uint8[144] memory pieces) {
        uint256 s = state;
        for (uint256 i; i < 144; ++i) pieces[i] = uint8(((s >> i) & 1) << 1);
        pieces[uint8(s >> 144)] = 1;
    }

    function guard() private view returns (uint256 s) {
        s = state;
        require(s >> 153 == 0, "phase");
        require(msg.sender == (s >> 152 == 0 ? fox : hounds), "sender");
    }
}
