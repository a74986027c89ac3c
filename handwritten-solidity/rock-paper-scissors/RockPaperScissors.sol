// SPDX-License-Identifier: MIT
pragma solidity ^0.8.0;

/// A challenger commits to a hand, the host replies, and the challenger opens in time or loses.
contract RockPaperScissors {
    enum Hand {
        Rock,
        Paper,
        Scissors
    }

    uint8 private constant COMMITTING = 0;
    uint8 private constant REPLYING = 1;
    uint8 private constant OPENING = 2;
    uint8 private constant OVER = 3;

    // The outcomes, after 0 for an open game.
    uint8 private constant DRAW = 1;
    uint8 private constant CHALLENGER_WINS = 2;
    uint8 private constant HOST_WINS = 3;

    uint256 private constant TIMEOUT = 1 hours;

    address private immutable host = msg.sender;

    // One slot. Plain integers spare the range check that every read of an enum makes.
    uint8 private phase;
    uint8 public outcome;
    uint64 public deadline;
    uint8 private hostHand;
    address public challenger;

    bytes32 private commitment;

    function commit(bytes32 commitment_) external {
        guard(phase == COMMITTING, msg.sender != host);
        phase = REPLYING;
        challenger = msg.sender;
        commitment = commitment_;
    }

    function reply(Hand hand) external {
        guard(phase == REPLYING, msg.sender == host);
        uint8 shown = uint8(hand);
        phase = OPENING;
        hostHand = shown;
        unchecked {
            deadline = uint64(block.timestamp + TIMEOUT);
        }
    }

    function open(Hand hand, bytes32 salt) external {
        (uint8 current, uint256 other, address player, uint256 end) = (
            phase,
            hostHand,
            challenger,
            deadline
        );
        guard(current == OPENING, msg.sender == player && block.timestamp <= end);
        require(keccak256(abi.encode(hand, salt)) == commitment, "commitment");
        // Each hand beats the one before it, so the distance picks the outcome.
        unchecked {
            outcome = uint8(DRAW + ((uint256(hand) + 3 - other) % 3));
            phase = OVER;
        }
    }

    function timeout() external {
        guard(phase == OPENING, block.timestamp > deadline);
        outcome = HOST_WINS;
        phase = OVER;
    }

    function guard(bool inPhase, bool allowed) private pure {
        require(inPhase, "phase");
        require(allowed, "sender");
    }
}
