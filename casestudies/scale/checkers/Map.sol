// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

/// A map of games, four slots each, deleted at the end. One slot holds the 121 fields of the star at
/// two bits each, and above them the piece whose turn it is. A move reads that and one player.
contract Checkers {
    struct Game {
        uint256 state;
        address[3] players;
    }

    event Started(uint64 indexed id);
    event Ended(uint8 winner);

    // For each row, 15 bits: its first column (4), its width (4), and the fields before it (7).
    uint256 private constant ROWS =
        0x7814ec49ccd37a262d0ad832eca0d1b8945d488ed0be20ad40c920ce8095801c;
    uint256 private constant START =
        0x155554015500000000000000000020003a000fa800fea803feaa03ff00000;
    uint256 private constant GOAL0 = 0x1550055555;
    uint256 private constant GOAL1 = 0x1550000550000540001400010000000000000000000000000000;
    uint256 private constant GOAL2 = 0x15500005500005400014000100000000000000000000000000000000;
    uint256 private constant OFF = 256;

    uint64 private last;
    mapping(uint64 => Game) private games;

    function play(address[3] calldata players) external returns (uint64 id) {
        unchecked {
            id = ++last;
        }
        emit Started(id);
        Game storage game = games[id];
        (game.state, game.players) = (START | (1 << 254), players);
    }

    function move(uint64 id, uint16 from, uint16[] calldata path) external {
        unchecked {
            Game storage game = games[id];
            uint256 s = game.state;
            uint256 piece = s >> 254;
            require(piece != 0, "phase");
            require(msg.sender == game.players[piece - 1], "sender");
            uint256 here = from;
            uint256 shift = place(here);
            require((s >> shift) & 3 == piece, "piece");
            s ^= piece << shift;
            for (uint256 i; i < path.length; ++i) {
                uint256 to = path[i];
                shift = place(to);
                uint256 distance = 1 << (here < to ? to - here : here - to);
                require(
                    shift != OFF &&
                        (s >> shift) & 3 == 0 &&
                        (
                            distance & 0x500000004 != 0 // 2, 32, 34
                                ? (s >> place((here + to) >> 1)) & 3 != 0
                                : path.length == 1 && distance & 0x30002 != 0 // 1, 16, 17
                        ),
                    "path"
                );
                here = to;
            }
            require(here != from, "stay");
            s |= piece << shift;
            uint256 goal =
                piece == 1
                    ? GOAL0
                    : piece == 2
                        ? GOAL1
                        : GOAL2;
            if (s & (goal * 3) == goal * piece) {
                delete games[id];
                emit Ended(uint8(piece));
            } else game.state = s ^ ((piece ^ ((piece % 3) + 1)) << 254);
        }
    }

    /// The bit at which a field lies, or OFF.
    function place(uint256 field) private pure returns (uint256) {
        unchecked {
            uint256 row = ROWS >> ((field / 17) * 15);
            uint256 column = (field % 17) - (row & 15);
            return column < (row >> 4) & 15 ? (((row >> 8) & 127) + column) << 1 : OFF;
        }
    }
}
