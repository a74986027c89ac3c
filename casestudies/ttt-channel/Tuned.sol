// SPDX-License-Identifier: MIT
pragma solidity ^0.8.0;

/// One slot. Cells keep a whole byte, as a posted state may hold any.
/// Differs from the baseline only for times beyond 2^64.
contract Tuned {
    struct Game {
        uint8[9] board;
        uint8 moves;
        uint8 winner;
    }

    struct Signature {
        uint8 v;
        bytes32 r;
        bytes32 s;
    }

    // Bytes 0-8: cells. 9: moves. 10: winner. 11: phase. From 12: the deadline.
    uint256 private state;
    address private immutable first;
    address private immutable second;

    constructor(address[2] memory players) {
        first = players[0];
        second = players[1];
    }

    function dispute() external {
        guard(state == 0, fromPlayer());
        unchecked {
            state = ((block.timestamp + 1 hours) << 96) | (1 << 88);
        }
    }

    function post(Game calldata posted, Signature[2] calldata signatures) external {
        uint256 s = state;
        guard(uint8(s >> 88) == 1, fromPlayer() && block.timestamp <= s >> 96);
        uint256 played = posted.moves;
        require(played > uint8(s >> 72), "stale");
        bytes32 hash = keccak256(abi.encode(block.chainid, address(this), posted));
        hash = keccak256(abi.encodePacked("\x19Ethereum Signed Message:\n32", hash));
        verify(hash, signatures[0], first);
        verify(hash, signatures[1], second);
        s = ((s >> 88) << 88) | (played << 72) | (uint256(posted.winner) << 80);
        for (uint256 i; i < 9; ++i) s |= uint256(posted.board[i]) << (i << 3);
        state = s;
    }

    function resume() external {
        uint256 s = state;
        guard(uint8(s >> 88) == 1, block.timestamp > s >> 96);
        state = s ^ (3 << 88);
    }

    function move(uint8 cell) external {
        unchecked {
            uint256 s = state;
            uint256 turn = (s >> 72) & 1;
            // Phase 2, no winner, and fewer than 9 moves.
            guard(((s >> 72) & 0xffffff) - 0x20000 < 9, msg.sender == (turn == 0 ? first : second));
            bytes9(0)[cell]; // Panic(0x32), as an array would
            uint256 shift = uint256(cell) << 3;
            require(uint8(s >> shift) == 0, "taken");
            uint256 mark = turn + 1;
            s += (mark << shift) + (1 << 72);
            uint256 x = s ^ (mark * 0x010101010101010101);
            uint256 column = shift % 24;
            if (
                (x >> (shift - column)) & 0xffffff == 0 ||
                (x >> column) & 0xff0000ff0000ff == 0 ||
                x & 0xff000000ff000000ff == 0 ||
                x & 0xff00ff00ff0000 == 0
            ) s |= mark << 80;
            state = s;
        }
    }

    function deadline() external view returns (uint64) {
        return uint64(state >> 96);
    }

    function game() external view returns (Game memory now_) {
        uint256 s = state;
        for (uint256 i; i < 9; ++i) now_.board[i] = uint8(s >> (i << 3));
        now_.moves = uint8(s >> 72);
        now_.winner = uint8(s >> 80);
    }

    function guard(bool inPhase, bool allowed) private pure {
        require(inPhase, "phase");
        require(allowed, "sender");
    }

    function fromPlayer() private view returns (bool) {
        return msg.sender == first || msg.sender == second;
    }

    function verify(bytes32 hash, Signature calldata signature, address player) private pure {
        address signer = ecrecover(hash, signature.v, signature.r, signature.s);
        require(signer != address(0));
        require(signer == player, "signature");
    }
}
