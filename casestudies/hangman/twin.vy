# pragma version 0.4.3
# pragma experimental-codegen
"""
@notice The host commits to a word and answers guesses. At the end the host opens the word, and
        loses if any answer was false. Letters are lower-case ASCII. It opens up to 64 of them.
"""

COMMITTING: constant(uint256) = 0
GUESSING: constant(uint256) = 1
ANSWERING: constant(uint256) = 2
OPENING: constant(uint256) = 3
OVER: constant(uint256) = 4

# The outcomes, after 0 for an open game.
GUESSER_WINS: constant(uint8) = 1
HOST_WINS: constant(uint8) = 2

A: constant(uint8) = 97
LETTERS: constant(uint8) = 26
LONGEST: constant(uint8) = 40
LIVES: constant(uint8) = 5

host: immutable(address)
guesser: immutable(address)

phase: uint256
letter: public(uint8)
length: public(uint8)
hidden: uint256
misses: public(uint8)
outcome: public(uint8)

commitment: bytes32
guessed: bool[LETTERS]
shown: uint8[LONGEST]


@deploy
def __init__(guesser_: address):
    host = msg.sender
    guesser = guesser_


@external
def commit(commitment: bytes32, length: uint8):
    self._guard(COMMITTING, host)
    assert length >= 2 and length <= LONGEST, "length"
    self.phase = GUESSING
    self.length = length
    self.hidden = convert(length, uint256)
    self.commitment = commitment


@external
def guess(letter: uint8):
    self._guard(GUESSING, guesser)
    # Wraps around for anything below A.
    index: uint8 = unsafe_sub(letter, A)
    assert index < LETTERS and not self.guessed[index], "letter"
    self.guessed[index] = True
    self.phase = ANSWERING
    self.letter = letter


@external
def answer(positions: DynArray[uint8, LONGEST]):
    self._guard(ANSWERING, host)
    goes_on: bool = False
    if len(positions) == 0:
        missed: uint8 = unsafe_add(self.misses, 1)
        self.misses = missed
        goes_on = missed < LIVES
    else:
        asked: uint8 = self.letter
        size: uint8 = self.length
        for position: uint8 in positions:
            assert position < size and self.shown[position] == 0, "position"
            self.shown[position] = asked
        # Each position is revealed once, so this stays in range.
        left: uint256 = unsafe_sub(self.hidden, len(positions))
        self.hidden = left
        goes_on = left != 0
    self.phase = GUESSING if goes_on else OPENING


@external
def open(word: Bytes[64], salt: bytes32):
    self._guard(OPENING, host)
    assert keccak256(concat(word, salt)) == self.commitment, "commitment"
    host_wins: bool = (
        self.hidden != 0 and len(word) == convert(self.length, uint256) and self._truthful(word)
    )
    self.outcome = HOST_WINS if host_wins else GUESSER_WINS
    self.phase = OVER
    self.commitment = empty(bytes32)
    self.hidden = 0


# The letters found so far, with 0 for the others.
@external
@view
def pattern() -> uint8[LONGEST]:
    return self.shown


@view
def _guard(expected: uint256, party: address):
    assert self.phase == expected, "phase"
    assert msg.sender == party, "sender"


@view
def _truthful(word: Bytes[64]) -> bool:
    for i: uint256 in range(len(word), bound=64):
        actual: uint8 = convert(slice(word, i, 1), uint8)
        index: uint8 = unsafe_sub(actual, A)
        if index >= LETTERS or self.shown[i] != (actual if self.guessed[index] else 0):
            return False
    return True
