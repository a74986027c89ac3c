// SPDX-License-Identifier: MIT
pragma solidity ^0.8.0;

/// The win check of TicTacToe, deployed once for any number of games.
contract Rules {
    /// Whether the player who has just marked `cell` has three in a line.
    function wins(uint8[9] calldata board, uint8 cell) external pure returns (bool) {
        uint256 mark = board[cell];
        unchecked {
            uint256 column = uint256(cell) % 3;
            uint256 row = cell - column;
            return
                mark != 0 &&
                (line(board, mark, row, row + 1, row + 2) ||
                    line(board, mark, column, column + 3, column + 6) ||
                    line(board, mark, 0, 4, 8) ||
                    line(board, mark, 2, 4, 6));
        }
    }

    function line(
        uint8[9] calldata board,
        uint256 mark,
        uint256 a,
        uint256 b,
        uint256 c
    ) private pure returns (bool) {
        return board[a] == mark && board[b] == mark && board[c] == mark;
    }
}
