// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

/// A map of games, three slots each, deleted at the end. Times have 64 bits.
contract Hands {
    enum Phase {
        None,
        Join,
        Commit,
        Reply,
        Open
    }

    struct Game {
        address host;
        uint80 stake;
        address guest;
        uint64 deadline;
        Phase phase;
        uint8 reply;
        bytes32 commitment;
    }

    event Started(uint64 indexed id);

    uint64 private last;
    mapping(uint64 => Game) private games;

    function play(address guest) external payable returns (uint64 id) {
        unchecked {
            id = ++last;
            emit Started(id);
            require(msg.value < 1 << 80, "stake");
            Game storage game = games[id];
            (game.host, game.stake) = (msg.sender, uint80(msg.value));
            (game.guest, game.deadline, game.phase) = (
                guest,
                uint64(block.timestamp + 1 days),
                Phase.Join
            );
        }
    }

    function join(uint64 id) external payable {
        Game storage game = waiting(id, Phase.Join, false);
        require(msg.value == game.stake, "stake");
        (game.deadline, game.phase) = (inAnHour(), Phase.Commit);
    }

    function cancel(uint64 id) external {
        Game storage game = games[id];
        require(game.phase == Phase.Join, "phase");
        require(block.timestamp > game.deadline, "sender");
        end(id, game.host, game.stake);
    }

    function commit(uint64 id, bytes32 commitment) external {
        Game storage game = waiting(id, Phase.Commit, true);
        (game.deadline, game.phase) = (inAnHour(), Phase.Reply);
        game.commitment = commitment;
    }

    function reply(uint64 id, uint8 hand) external {
        Game storage game = waiting(id, Phase.Reply, false);
        require(hand < 3, "hand");
        (game.deadline, game.phase, game.reply) = (inAnHour(), Phase.Open, hand);
    }

    function open(uint64 id, uint8 hand, bytes32 salt) external {
        Game storage game = waiting(id, Phase.Open, true);
        require(keccak256(abi.encode(msg.sender, hand, salt)) == game.commitment, "seal");
        unchecked {
            end(
                id,
                hand == (game.reply + 1) % 3 ? msg.sender : game.guest,
                2 * uint256(game.stake)
            );
        }
    }

    function late(uint64 id) external {
        Game storage game = games[id];
        require(game.phase > Phase.Join, "phase");
        require(block.timestamp > game.deadline, "sender");
        unchecked {
            end(id, game.phase == Phase.Reply ? game.host : game.guest, 2 * uint256(game.stake));
        }
    }

    function waiting(
        uint64 id,
        Phase phase,
        bool forHost
    ) private view returns (Game storage game) {
        game = games[id];
        require(game.phase == phase, "phase");
        require(
            block.timestamp <= game.deadline && msg.sender == (forHost ? game.host : game.guest),
            "sender"
        );
    }

    function inAnHour() private view returns (uint64) {
        unchecked {
            return uint64(block.timestamp + 3600);
        }
    }

    function end(uint64 id, address winner, uint256 amount) private {
        delete games[id];
        (bool ok, ) = winner.call{value: amount}("");
        require(ok);
    }
}
