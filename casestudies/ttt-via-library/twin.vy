# pragma version 0.4.3
# pragma experimental-codegen
"""
@notice TicTacToe that leaves the win check to a deployed library.
"""

interface Rules:
    def wins(board: uint8[9], cell: uint8) -> bool: view

first: immutable(address)
second: immutable(address)
rules: immutable(Rules)

cells: uint8[9]
moves: uint8
winner: public(uint8)


@deploy
def __init__(players: address[2], rules_: Rules):
    first = players[0]
    second = players[1]
    rules = rules_


@external
def move(cell: uint8):
    played: uint8 = self.moves
    assert played < 9 and self.winner == 0, "phase"
    turn: uint8 = played % 2
    assert msg.sender == (first if turn == 0 else second), "sender"
    assert self.cells[cell] == 0, "taken"
    mark: uint8 = unsafe_add(turn, 1)
    self.cells[cell] = mark
    # A static call, so it cannot re-enter.
    if staticcall rules.wins(self.cells, cell):
        self.winner = mark
    else:
        self.moves = unsafe_add(played, 1)


@external
@view
def board() -> uint8[9]:
    return self.cells
