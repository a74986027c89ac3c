# pragma version 0.4.3
# pragma experimental-codegen
"""
@notice Three players race their 15 pieces across the star. The star's 121 fields lie on a skewed
        grid of 17 by 17, numbered row by row, so neighbours are 1, 16 or 17 apart.
        A move has up to 64 hops.
"""

SIDE: constant(uint256) = 17
LAST: constant(uint256) = SIDE * SIDE - 1

first: immutable(address)
second: immutable(address)
third: immutable(address)

# 0 for a free field, else the piece 1, 2 or 3 of a player.
fields: uint8[LAST + 1]
moves: public(uint32)
winner: public(uint8)


@deploy
def __init__(players: address[3]):
    first = players[0]
    second = players[1]
    third = players[2]
    for piece: uint8 in range(1, 4):
        start: uint256 = self._home(piece)
        for row: uint256 in range(5):
            for column: uint256 in range(unsafe_sub(5, row), bound=5):
                self.fields[unsafe_add(start, column)] = piece
            start = unsafe_add(start, SIDE)


# Moves the piece on `origin` along `path`: one step, or a chain of hops.
@external
def move(origin: uint16, path: DynArray[uint16, 64]):
    assert self.winner == 0, "phase"
    played: uint32 = self.moves
    piece: uint8 = unsafe_add(convert(played % 3, uint8), 1)
    assert msg.sender == (first if piece == 1 else second if piece == 2 else third), "sender"
    self.moves = unsafe_add(played, 1)
    here: uint256 = convert(origin, uint256)
    assert self.fields[here] == piece, "piece"
    self.fields[here] = 0
    for field: uint16 in path:
        to: uint256 = convert(field, uint256)
        assert (
            self._on_star(to) and self.fields[to] == 0 and self._reaches(here, to, len(path) == 1)
        ), "path"
        here = to
    assert here != convert(origin, uint256), "stay"
    self.fields[here] = piece
    if self._arrived(piece):
        self.winner = piece


@external
@view
def board() -> uint8[LAST + 1]:
    return self.fields


@view
def _reaches(here: uint256, to: uint256, may_step: bool) -> bool:
    distance: uint256 = unsafe_sub(to, here) if here < to else unsafe_sub(here, to)
    if distance in [2, 32, 34]:
        return self.fields[unsafe_add(here, to) // 2] != 0
    return may_step and distance in [1, 16, 17]


# Whether the triangle opposite a player's home is full of their pieces.
@view
def _arrived(piece: uint8) -> bool:
    start: uint256 = unsafe_sub(LAST, self._home(piece))
    for row: uint256 in range(5):
        for column: uint256 in range(unsafe_sub(5, row), bound=5):
            if self.fields[unsafe_sub(start, column)] != piece:
                return False
        start = unsafe_sub(start, SIDE)
    return True


# The first field of a player's home triangle.
@pure
def _home(piece: uint8) -> uint256:
    return 208 if piece == 1 else 80 if piece == 2 else 72


# The star is two large triangles, one on top of the other.
@pure
def _on_star(field: uint256) -> bool:
    row: uint256 = field // SIDE
    column: uint256 = field % SIDE
    diagonal: uint256 = unsafe_add(row, column)
    return (row >= 4 and column >= 4 and diagonal <= 20) or (
        row <= 12 and column <= 12 and diagonal >= 12
    )
