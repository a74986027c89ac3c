// SPDX-License-Identifier: MIT
pragma solidity ^0.8.0;

/// The whole game is one slot. A letter is 1 to 26, in five bits.
contract Tuned {
    // Bits 0-2 hold the phase: committing, guessing, answering, opening, over.
    uint256 private constant MISSES = 3; // 3 bits
    uint256 private constant LENGTH = 6; // 6 bits
    uint256 private constant HIDDEN = 12; // 6 bits
    uint256 private constant LETTER = 18; // 5 bits
    uint256 private constant OUTCOME = 23; // 2 bits
    uint256 private constant GUESSED = 25; // bit GUESSED + letter
    uint256 private constant SHOWN = 56; // 40 * 5 bits

    address private immutable host = msg.sender;
    address private immutable guesser;
    uint256 private state;
    bytes32 private commitment;

    constructor(address guesser_) {
        guesser = guesser_;
    }

    function commit(bytes32 commitment_, uint8 length_) external {
        guard(0, host);
        unchecked {
            require(uint256(length_) - 2 < 39, "length");
            state = uint256(length_) * ((1 << LENGTH) | (1 << HIDDEN)) + 1;
        }
        commitment = commitment_;
    }

    function guess(uint8 letter_) external {
        uint256 s = guard(1, guesser);
        unchecked {
            uint256 code = uint256(letter_) - 0x60;
            uint256 bit = (1 << GUESSED) << code;
            require(code - 1 < 26 && s & bit == 0, "letter");
            state = ((s & ~(31 << LETTER)) | bit | (code << LETTER)) + 1;
        }
    }

    function answer(uint8[] calldata positions) external {
        uint256 s = guard(2, host);
        unchecked {
            uint256 count = positions.length;
            if (count == 0) s += 1 << MISSES;
            else {
                (uint256 code, uint256 size) = ((s >> LETTER) & 31, (s >> LENGTH) & 63);
                for (uint256 i; i < count; ++i) {
                    uint256 position = positions[i];
                    uint256 shift = SHOWN + position * 5;
                    require(position < size && (s >> shift) & 31 == 0, "position");
                    s |= code << shift;
                }
                s -= count << HIDDEN;
            }
            state = s & (63 << HIDDEN) != 0 && s & (7 << MISSES) < 5 << MISSES ? s - 1 : s + 1;
        }
    }

    function open(bytes calldata word, bytes32 salt) external {
        uint256 s = guard(3, host);
        require(keccak256(abi.encodePacked(word, salt)) == commitment, "commitment");
        delete commitment; // never read again, and the refund exceeds the price
        unchecked {
            bool honest = s & (63 << HIDDEN) != 0 && word.length == (s >> LENGTH) & 63;
            for (uint256 i; honest && i < word.length; ++i) {
                uint256 code = uint256(uint8(word[i])) - 0x60;
                honest =
                    code - 1 < 26 &&
                    (s >> (SHOWN + i * 5)) & 31 == code * ((s >> (GUESSED + code)) & 1);
            }
            state = s + (honest ? (2 << OUTCOME) + 1 : (1 << OUTCOME) + 1);
        }
    }

    function length() external view returns (uint8) {
        return uint8((state >> LENGTH) & 63);
    }

    function letter() external view returns (uint8) {
        return ascii(state >> LETTER);
    }

    function misses() external view returns (uint8) {
        return uint8((state >> MISSES) & 7);
    }

    function outcome() external view returns (uint8) {
        return uint8((state >> OUTCOME) & 3);
    }

    function pattern() external view returns (uint8[40] memory shown) {
        uint256 s = state >> SHOWN;
        for (uint256 i; i < 40; ++i) {
            shown[i] = ascii(s);
            s >>= 5;
        }
    }

    function ascii(uint256 code) private pure returns (uint8) {
        code &= 31;
        return code == 0 ? 0 : uint8(code | 0x60);
    }

    function guard(uint256 phase, address party) private view returns (uint256 s) {
        s = state;
        require(s & 7 == phase, "phase");
        require(msg.sender == party, "sender");
    }
}
