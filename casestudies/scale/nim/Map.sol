// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

/// A map of games, two slots each, deleted at the end. Times have 64 bits.
contract Nim {
    struct Game {
        address host;
        uint80 stake;
        address guest;
        uint64 deadline;
        uint8 left;
        uint8 right;
        // Zero until the guest has joined.
        uint8 turn;
    }

    event Started(uint64 indexed id);

    uint64 private last;
    mapping(uint64 => Game) private games;

    function play(address guest) external payable returns (uint64 id) {
        unchecked {
            id = ++last;
            emit Started(id);
            require(msg.value < 1 << 80, "stake");
            games[id] = Game(
                msg.sender,
                uint80(msg.value),
                guest,
                uint64(block.timestamp + 1 days),
                5,
                7,
                0
            );
        }
    }

    function join(uint64 id) external payable {
        Game storage game = games[id];
        require(game.turn == 0 && game.deadline != 0, "phase");
        require(msg.sender == game.guest && block.timestamp <= game.deadline, "sender");
        require(msg.value == game.stake, "stake");
        unchecked {
            (game.deadline, game.turn) = (uint64(block.timestamp + 3600), 1);
        }
    }

    function cancel(uint64 id) external {
        Game storage game = games[id];
        require(game.turn == 0 && game.deadline != 0, "phase");
        require(block.timestamp > game.deadline, "sender");
        end(id, game.host, game.stake);
    }

    function take(uint64 id, uint8 heap, uint8 count) external {
        Game storage game = games[id];
        (uint8 turn, uint8 left, uint8 right) = (game.turn, game.left, game.right);
        require(turn != 0, "phase");
        require(
            block.timestamp <= game.deadline && msg.sender == (turn == 1 ? game.host : game.guest),
            "sender"
        );
        require(heap < 2 && count > 0 && count <= (heap == 0 ? left : right), "count");
        unchecked {
            if (heap == 0) left -= count;
            else right -= count;
            if (left | right == 0) return end(id, msg.sender, 2 * uint256(game.stake));
            (game.deadline, game.left, game.right, game.turn) = (
                uint64(block.timestamp + 3600),
                left,
                right,
                3 - turn
            );
        }
    }

    function late(uint64 id) external {
        Game storage game = games[id];
        require(game.turn != 0, "phase");
        require(block.timestamp > game.deadline, "sender");
        unchecked {
            end(id, game.turn == 1 ? game.guest : game.host, 2 * uint256(game.stake));
        }
    }

    function end(uint64 id, address winner, uint256 amount) private {
        delete games[id];
        (bool ok, ) = winner.call{value: amount}("");
        require(ok);
    }
}
