// SPDX-License-Identifier: MIT
pragma solidity ^0.8.0;

interface IRules {
    function wins(uint8[9] calldata board, uint8 cell) external view returns (bool);
}

/// TicTacToe that leaves the win check to a deployed library.
contract TicTacToeViaLibrary {
    address private immutable first;
    address private immutable second;
    IRules private immutable rules;

    uint8[9] private cells;
    uint8 private moves;
    uint8 public winner;

    constructor(address[2] memory players, IRules rules_) {
        first = players[0];
        second = players[1];
        rules = rules_;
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
            // A static call, so it cannot re-enter.
            if (rules.wins(cells, cell)) winner = mark;
            else moves = uint8(played + 1);
        }
    }

    function board() external view returns (uint8[9] memory) {
        return cells;
    }
}
