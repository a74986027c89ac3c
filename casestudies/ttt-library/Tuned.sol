// SPDX-License-Identifier: MIT
pragma solidity ^0.8.0;

/// Only its deployment is measured, so it is written for size: one loop, and no branch after it.
contract Tuned {
    function wins(uint8[9] calldata board, uint8 cell) external pure returns (bool) {
        unchecked {
            uint256 mark = board[cell];
            // A bit for each cell that lacks the mark.
            uint256 gaps;
            for (uint256 i; i < 9; ++i) if (board[i] != mark || mark == 0) gaps |= 1 << i;
            uint256 column = uint256(cell) % 3;
            uint256 straight = ((gaps >> (cell - column)) & 7) * ((gaps >> column) & 0x49);
            return straight * (gaps & 0x111) * (gaps & 0x54) == 0;
        }
    }
}
