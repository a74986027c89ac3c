# pragma version 0.4.3
# pragma experimental-codegen
"""
@notice TicTacToe in a state channel. The players sign each state off chain. In a dispute they post
        the newest one that both have signed, and after a timeout the game goes on from there.
"""

# The number of moves is the version of a state.
struct Game:
    board: uint8[9]
    moves: uint8
    winner: uint8

struct Signature:
    v: uint8
    r: bytes32
    s: bytes32

TIMEOUT: constant(uint256) = 3600

first: immutable(address)
second: immutable(address)

game: public(Game)
# Zero until there is a dispute.
deadline: public(uint64)
on_chain: bool


@deploy
def __init__(players: address[2]):
    first = players[0]
    second = players[1]


@external
def dispute():
    self._guard(self.deadline == 0, msg.sender == first or msg.sender == second)
    self.deadline = convert(unsafe_add(block.timestamp, TIMEOUT), uint64)


@external
def post(state: Game, signatures: Signature[2]):
    end: uint256 = convert(self.deadline, uint256)
    in_time: bool = block.timestamp <= end
    self._guard(
        in_time or (end != 0 and not self.on_chain),
        in_time and (msg.sender == first or msg.sender == second),
    )
    assert state.moves > self.game.moves, "stale"
    digest: bytes32 = keccak256(abi_encode(chain.id, self, state))
    digest = keccak256(concat(b"\x19Ethereum Signed Message:\n32", digest))
    self._verify(digest, signatures[0], first)
    self._verify(digest, signatures[1], second)
    self.game = state


@external
def resume():
    end: uint256 = convert(self.deadline, uint256)
    self._guard(end != 0 and not self.on_chain, block.timestamp > end)
    self.on_chain = True


@external
def move(cell: uint8):
    played: uint8 = self.game.moves
    turn: uint8 = played % 2
    self._guard(
        self.on_chain and played < 9 and self.game.winner == 0,
        msg.sender == (first if turn == 0 else second),
    )
    assert self.game.board[cell] == 0, "taken"
    mark: uint8 = unsafe_add(turn, 1)
    self.game.board[cell] = mark
    self.game.moves = unsafe_add(played, 1)
    if self._wins(convert(cell, uint256), mark):
        self.game.winner = mark


@pure
def _guard(in_phase: bool, allowed: bool):
    assert in_phase, "phase"
    assert allowed, "sender"


@pure
def _verify(digest: bytes32, signature: Signature, player: address):
    signer: address = ecrecover(digest, signature.v, signature.r, signature.s)
    assert signer != empty(address)
    assert signer == player, "signature"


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
    return self.game.board[a] == mark and self.game.board[b] == mark and self.game.board[c] == mark
