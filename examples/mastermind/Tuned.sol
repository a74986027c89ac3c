// SPDX-License-Identifier: MIT
pragma solidity ^0.8.0;

/// One slot: the phase (bits 0-3), the rounds (4-7), and 24 bits to a round, in which each peg and
/// each half of the score has four.
contract Tuned {
    // After committing, guessing, scoring and opening.
    uint256 private constant BREAKER_WON = 4;
    uint256 private constant MAKER_WON = 5;

    address private immutable maker = msg.sender;
    address private immutable breaker;
    uint256 private state;
    bytes32 private commitment;

    constructor(address breaker_) {
        breaker = breaker_;
    }

    function commit(bytes32 commitment_) external {
        guard(0, maker);
        state = 1;
        commitment = commitment_;
    }

    function guess(uint8[4] calldata pegs) external {
        unchecked {
            uint256 s = guard(1, breaker);
            state = s + (pack(pegs) << (8 + ((s >> 4) & 15) * 24)) + 1;
        }
    }

    function score(uint8 placed, uint8 coloured) external {
        unchecked {
            uint256 s = guard(2, maker);
            require(placed <= 4 && coloured <= 4, "score");
            uint256 round = (s >> 4) & 15;
            s += ((placed | (uint256(coloured) << 4)) << (24 + round * 24)) + 16;
            if (placed == 4) state = s + 2;
            else state = round == 9 ? s + 1 : s - 1;
        }
    }

    function open(uint8[4] calldata pegs, bytes32 salt) external {
        unchecked {
            uint256 s = guard(3, maker);
            require(keccak256(abi.encode(pegs, salt)) == commitment, "commitment");
            delete commitment;
            state = s + (truthful(pack(pegs), s >> 8) ? 2 : 1);
        }
    }

    function guesses() external view returns (uint8[4][10] memory pegs) {
        unchecked {
            for (uint256 i; i < 40; ++i) {
                pegs[i >> 2][i & 3] = uint8((state >> (8 + (i >> 2) * 8 + i * 4)) & 15);
            }
        }
    }

    function rounds() external view returns (uint8) {
        return uint8(state) >> 4;
    }

    function winner() external view returns (address) {
        uint256 phase = state & 15;
        if (phase < BREAKER_WON) return address(0);
        return phase == MAKER_WON ? maker : breaker;
    }

    function pack(uint8[4] calldata pegs) private pure returns (uint256) {
        (uint256 a, uint256 b, uint256 c, uint256 d) = (pegs[0], pegs[1], pegs[2], pegs[3]);
        require(a < 6 && b < 6 && c < 6 && d < 6, "colour");
        return a | (b << 4) | (c << 8) | (d << 12);
    }

    function truthful(uint256 code, uint256 history) private pure returns (bool) {
        unchecked {
            // Four bits count the pegs of each colour.
            uint256 colours;
            for (uint256 i; i < 16; i += 4) colours += 1 << (((code >> i) & 15) << 2);
            for (uint256 round; round < 10; ++round) {
                (uint256 unmatched, uint256 result) = (colours, 0);
                for (uint256 i; i < 16; i += 4) {
                    uint256 shift = ((history >> i) & 15) << 2;
                    if (((history ^ code) >> i) & 15 == 0) result -= 15;
                    if ((unmatched >> shift) & 15 != 0) {
                        unmatched -= 1 << shift;
                        result += 16;
                    }
                }
                if (result != uint8(history >> 16)) return false;
                history >>= 24;
            }
        }
        return true;
    }

    function guard(uint256 phase, address party) private view returns (uint256 s) {
        s = state;
        require(s & 15 == phase, "phase");
        require(msg.sender == party, "sender");
    }
}
