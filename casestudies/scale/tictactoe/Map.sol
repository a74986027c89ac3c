// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

/// A map of games, two slots each, deleted at the end. The marks of each player are a bitboard.
contract TicTacToe {
    struct Game {
        address first;
        uint16 crosses;
        uint16 noughts;
        uint8 moves;
        address second;
    }

    event Started(uint64 indexed id);
    event Ended(uint8 winner);

    uint64 private last;
    mapping(uint64 => Game) private games;

    function play(address guest) external returns (uint64 id) {
        unchecked {
            id = ++last;
        }
        emit Started(id);
        Game storage game = games[id];
        (game.first, game.second) = (msg.sender, guest);
    }

    function move(uint64 id, uint8 cell) external {
        Game storage game = games[id];
        (address first, uint256 moves) = (game.first, game.moves);
        (uint256 crosses, uint256 noughts) = (game.crosses, game.noughts);
        require(first != address(0), "phase");
        bool isSecond = moves & 1 == 1;
        require(msg.sender == (isSecond ? game.second : first), "sender");
        uint256 bit = 1 << cell;
        require(cell < 9 && (crosses | noughts) & bit == 0, "taken");
        if (isSecond) noughts |= bit;
        else crosses |= bit;
        uint256 own = isSecond ? noughts : crosses;
        bool wins =
            (own & (own >> 1) & (own >> 2) & 73) | (own & (own >> 3) & (own >> 6)) != 0 ||
                own & 273 == 273 ||
                own & 84 == 84;
        if (wins || moves == 8) {
            delete games[id];
            emit Ended(wins ? (isSecond ? 2 : 1) : 0);
            return;
        }
        unchecked {
            (game.crosses, game.noughts, game.moves) = (
                uint16(crosses),
                uint16(noughts),
                uint8(moves + 1)
            );
        }
    }
}
