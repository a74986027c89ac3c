// SPDX-License-Identifier: MIT
pragma solidity ^0.8.0;

/// The host commits to a word and answers guesses. At the end the host opens the word, and loses
/// if any answer was false. Letters are lower-case ASCII.
contract Hangman {
    uint8 private constant COMMITTING = 0;
    uint8 private constant GUESSING = 1;
    uint8 private constant ANSWERING = 2;
    uint8 private constant OPENING = 3;
    uint8 private constant OVER = 4;

    // The outcomes, after 0 for an open game.
    uint8 private constant GUESSER_WINS = 1;
    uint8 private constant HOST_WINS = 2;

    uint256 private constant A = 0x61;
    uint256 private constant Z = 0x7a;
    uint256 private constant LONGEST = 40;
    uint256 private constant LIVES = 5;

    address private immutable host = msg.sender;
    address private immutable guesser;

    // One slot.
    uint8 private phase;
    uint8 public letter;
    uint8 public length;
    uint8 private hidden;
    uint8 public misses;
    uint8 public outcome;

    bytes32 private commitment;
    bool[26] private guessed;
    uint8[LONGEST] private shown;

    constructor(address guesser_) {
        guesser = guesser_;
    }

    function commit(bytes32 commitment_, uint8 length_) external {
        guard(phase == COMMITTING, host);
        require(length_ >= 2 && length_ <= LONGEST, "length");
        phase = GUESSING;
        length = length_;
        hidden = length_;
        commitment = commitment_;
    }

    function guess(uint8 letter_) external {
        guard(phase == GUESSING, guesser);
        unchecked {
            // Wraps around for anything below A.
            uint256 index = letter_ - A;
            require(index <= Z - A && !guessed[index], "letter");
            guessed[index] = true;
        }
        phase = ANSWERING;
        letter = letter_;
    }

    function answer(uint8[] calldata positions) external {
        (uint8 asked, uint256 size) = (letter, length);
        (uint256 left, uint256 missed) = (hidden, misses);
        guard(phase == ANSWERING, host);
        // Each position is revealed once, so `left` stays in range.
        unchecked {
            if (positions.length == 0) ++missed;
            for (uint256 i; i < positions.length; ++i) {
                uint256 position = positions[i];
                require(position < size && shown[position] == 0, "position");
                shown[position] = asked;
            }
            left -= positions.length;
        }
        phase = left != 0 && missed < LIVES ? GUESSING : OPENING;
        hidden = uint8(left);
        misses = uint8(missed);
    }

    function open(bytes calldata word, bytes32 salt) external {
        (uint256 size, uint256 left) = (length, hidden);
        guard(phase == OPENING, host);
        require(keccak256(abi.encodePacked(word, salt)) == commitment, "commitment");
        delete commitment;
        outcome = left != 0 && word.length == size && truthful(word) ? HOST_WINS : GUESSER_WINS;
        phase = OVER;
    }

    /// The letters found so far, with 0 for the others.
    function pattern() external view returns (uint8[LONGEST] memory) {
        return shown;
    }

    function guard(bool inPhase, address party) private view {
        require(inPhase, "phase");
        require(msg.sender == party, "sender");
    }

    function truthful(bytes calldata word) private view returns (bool) {
        unchecked {
            for (uint256 i; i < word.length; ++i) {
                uint256 actual = uint8(word[i]);
                uint256 index = actual - A;
                if (index > Z - A || shown[i] != (guessed[index] ? actual : 0)) return false;
            }
        }
        return true;
    }
}
