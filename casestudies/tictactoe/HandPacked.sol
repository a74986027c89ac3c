// SPDX-License-Identifier: MIT
pragma solidity ^0.8.0;

/// The baseline with its counters packed by hand into the board's slot, which the rules of a fair
/// baseline exclude. It shows how much of Prisma's saving is packing.
contract HandPacked {
    uint256 private constant MOVES = 9;
    uint256 private constant WINNER = 10;

    address private immutable first;
    address private immutable second;

    uint8[11] private state;

    constructor(address[2] memory players) {
        (first, second) = (players[0], players[1]);
    }

    function move(uint8 cell) external {
        uint256 played = state[MOVES];
        require(played < 9 && state[WINNER] == 0, "phase");
        require(msg.sender == (played % 2 == 0 ? first : second), "sender");
        require(cell < 9 && state[cell] == 0, "taken");
        unchecked {
            uint256 mark = (played % 2) + 1;
            state[cell] = uint8(mark);
            uint256 column = uint256(cell) % 3;
            uint256 row = cell - column;
            bool won = holds(mark, row, 1) || holds(mark, column, 3);
            if (won || holds(mark, 0, 4) || holds(mark, 2, 2)) state[WINNER] = uint8(mark);
            else state[MOVES] = uint8(played + 1);
        }
    }

    function winner() external view returns (uint8) {
        return state[WINNER];
    }

    function board() external view returns (uint8[9] memory cells) {
        unchecked {
            for (uint256 i; i < 9; ++i) cells[i] = state[i];
        }
    }

    function holds(uint256 mark, uint256 a, uint256 step) private view returns (bool) {
        unchecked {
            return state[a] == mark && state[a + step] == mark && state[a + 2 * step] == mark;
        }
    }
}
