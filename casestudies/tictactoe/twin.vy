# pragma version 0.4.3
# pragma experimental-codegen
"""
@notice Two players take turns. Cells count from 0 to 8 and hold 0, or the mark 1 or 2 of a player.
"""

first: immutable(address)
second: immutable(address)

cells: uint8[9]
moves: uint8
winner: public(uint8)


@deploy
def __init__(players: address[2]):
    first = players[0]
    second = players[1]


@external
def move(cell: uint8):
    played: uint8 = self.moves
    assert played < 9 and self.winner == 0, "phase"
    turn: uint8 = played % 2
    assert msg.sender == (first if turn == 0 else second), "sender"
    assert self.cells[cell] == 0, "taken"
    mark: uint8 = unsafe_add(turn, 1)
    self.cells[cell] = mark
    if self._wins(convert(cell, uint256), mark):
        self.winner = mark
    else:
        self.moves = unsafe_add(played, 1)


@external
@view
def board() -> uint8[9]:
    return self.cells


@view
def _wins(cell: uint256, mark: uint8) -> bool:
    column: uint256 = cell % 3
    row: uint256 = unsafe_sub(cell, column)
    return (
        self._line(mark, row, unsafe_add(row, 1), unsafe_add(row, 2))
        or self._line(mark, column, unsafe_add(column, 3), unsafe_add(column, 6))
        or self._line(mark, 0, 4, 8)
        or self._line(mark, 2, 4, 6)
    )


@view
def _line(mark: uint8, a: uint256, b: uint256, c: uint256) -> bool:
    return self.cells[a] == mark and self.cells[b] == mark and self.cells[c] == mark
