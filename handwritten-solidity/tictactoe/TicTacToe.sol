// SPDX-License-Identifier: MIT
pragma solidity ^0.8.0;

/// Two players take turns. Cells count from 0 to 8 and hold 0, or the mark 1 or 2 of a player.
contract TicTacToe {
    address private immutable first;
    address private immutable second;

    uint8[9] private cells;
    uint8 private moves;
    uint8 public winner;

    constructor(address[2] memory players) {
        first = players[0];
        second = players[1];
    }

    function move(uint8 cell) external {
        (uint256 played, uint256 won) = (moves, winner);
        require(played < 9 && won == 0, "phase");
        uint256 turn = played % 2;
        require(msg.sender == (turn == 0 ? first : second), "sender");
        require(cells[cell] == 0, "taken");
        unchecked {
            uint8 mark = uint8(turn + 1);
            cells[cell] = mark;
            if (wins(cell, mark)) winner = mark;
            else moves = uint8(played + 1);
        }
    }

    function board() external view returns (uint8[9] memory) {
        return cells;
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
