// SPDX-License-Identifier: MIT
pragma solidity ^0.8.0;

/// TicTacToe in a state channel. The players sign each state off chain. In a dispute they post
/// the newest one that both have signed, and after a timeout the game goes on from there.
contract TicTacToeChannel {
    /// The number of moves is the version of a state.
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

    uint8 private constant OFF_CHAIN = 0;
    uint8 private constant DISPUTED = 1;
    uint8 private constant ON_CHAIN = 2;

    uint256 private constant TIMEOUT = 1 hours;

    address private immutable first;
    address private immutable second;

    // A stored `Game` would keep the phase and the deadline out of its second slot.
    uint8[9] private cells;
    uint8 private phase;
    uint8 private moves;
    uint8 private winner;
    uint64 public deadline;

    constructor(address[2] memory players) {
        first = players[0];
        second = players[1];
    }

    function dispute() external {
        guard(phase == OFF_CHAIN, fromPlayer());
        phase = DISPUTED;
        unchecked {
            deadline = uint64(block.timestamp + TIMEOUT);
        }
    }

    function post(Game calldata state, Signature[2] calldata signatures) external {
        (uint8 current, uint256 version, uint256 end) = (phase, moves, deadline);
        guard(current == DISPUTED, fromPlayer() && block.timestamp <= end);
        (uint8 played, uint8 won) = (state.moves, state.winner);
        require(played > version, "stale");
        bytes32 hash = keccak256(abi.encode(block.chainid, address(this), state));
        hash = keccak256(abi.encodePacked("\x19Ethereum Signed Message:\n32", hash));
        verify(hash, signatures[0], first);
        verify(hash, signatures[1], second);
        cells = state.board;
        moves = played;
        winner = won;
    }

    function resume() external {
        guard(phase == DISPUTED, block.timestamp > deadline);
        phase = ON_CHAIN;
    }

    function move(uint8 cell) external {
        (uint8 current, uint256 played, uint256 won) = (phase, moves, winner);
        uint256 turn = played % 2;
        guard(
            current == ON_CHAIN && played < 9 && won == 0,
            msg.sender == (turn == 0 ? first : second)
        );
        require(cells[cell] == 0, "taken");
        unchecked {
            uint8 mark = uint8(turn + 1);
            cells[cell] = mark;
            moves = uint8(played + 1);
            if (wins(cell, mark)) winner = mark;
        }
    }

    function game() external view returns (Game memory) {
        return Game(cells, moves, winner);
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

    function wins(uint256 cell, uint256 mark) private view returns (bool) {
        unchecked {
            uint256 column = cell % 3;
            uint256 row = cell - column;
            return
                line(mark, row, row + 1, row + 2) ||
                line(mark, column, column + 3, column + 6) ||
                line(mark, 0, 4, 8) ||
                line(mark, 2, 4, 6);
        }
    }

    function line(uint256 mark, uint256 a, uint256 b, uint256 c) private view returns (bool) {
        return cells[a] == mark && cells[b] == mark && cells[c] == mark;
    }
}
