// SPDX-License-Identifier: MIT
pragma solidity ^0.8.0;

/// Three players race their 15 pieces across the star. The star's 121 fields lie on a skewed grid
/// of 17 by 17, numbered row by row, so neighbours are 1, 16 or 17 apart.
contract ChineseCheckers {
    uint256 private constant SIDE = 17;
    uint256 private constant LAST = SIDE * SIDE - 1;

    address private immutable first;
    address private immutable second;
    address private immutable third;

    // 0 for a free field, else the piece 1, 2 or 3 of a player.
    uint8[LAST + 1] private fields;
    // Counts up. A turn that came back to 0 would empty its slot, and refilling one is dear.
    uint32 public moves;
    uint8 public winner;

    constructor(address[3] memory players) {
        first = players[0];
        second = players[1];
        third = players[2];
        unchecked {
            for (uint256 player; player < 3; ++player) {
                uint256 corner = home(player);
                for (uint256 row; row < 5; ++row) {
                    for (uint256 column; column < 5 - row; ++column) {
                        fields[corner + SIDE * row + column] = uint8(player + 1);
                    }
                }
            }
        }
    }

    /// Moves the piece on `from` along `path`: one step, or a chain of hops.
    function move(uint16 from, uint16[] calldata path) external {
        (uint256 played, uint256 won) = (moves, winner);
        require(won == 0, "phase");
        uint256 player = played % 3;
        require(
            msg.sender ==
                (
                    player == 0
                        ? first
                        : player == 1
                            ? second
                            : third
                ),
            "sender"
        );
        unchecked {
            moves = uint32(played + 1);
            uint8 piece = uint8(player + 1);
            require(fields[from] == piece, "piece");
            fields[from] = 0;
            uint256 here = from;
            for (uint256 i; i < path.length; ++i) {
                uint256 to = path[i];
                require(
                    onStar(to) && fields[to] == 0 && reaches(here, to, path.length == 1),
                    "path"
                );
                here = to;
            }
            require(here != from, "stay");
            fields[here] = piece;
            if (arrived(home(player), piece)) winner = piece;
        }
    }

    function board() external view returns (uint8[LAST + 1] memory) {
        return fields;
    }

    function reaches(uint256 from, uint256 to, bool mayStep) private view returns (bool) {
        unchecked {
            uint256 distance = from < to ? to - from : from - to;
            if (distance == 2 || distance == 32 || distance == 34) {
                return fields[(from + to) / 2] != 0;
            }
            return mayStep && (distance == 1 || distance == 16 || distance == 17);
        }
    }

    /// Whether the triangle opposite a player's home is full of their pieces.
    function arrived(uint256 corner, uint256 piece) private view returns (bool) {
        unchecked {
            for (uint256 row; row < 5; ++row) {
                for (uint256 column; column < 5 - row; ++column) {
                    if (fields[LAST - (corner + SIDE * row + column)] != piece) return false;
                }
            }
        }
        return true;
    }

    /// The first field of a player's home triangle.
    function home(uint256 player) private pure returns (uint256) {
        return
            player == 0
                ? 208
                : player == 1
                    ? 80
                    : 72;
    }

    /// The star is two large triangles, one on top of the other.
    function onStar(uint256 field) private pure returns (bool) {
        unchecked {
            (uint256 row, uint256 column) = (field / SIDE, field % SIDE);
            return
                (row >= 4 && column >= 4 && row + column <= 20) ||
                (row <= 12 && column <= 12 && row + column >= 12);
        }
    }
}
