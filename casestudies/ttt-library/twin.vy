# pragma version 0.4.3
# pragma experimental-codegen
"""
@notice The win check of TicTacToe, deployed once for any number of games.
"""


# Without a constructor, a deployment would take Ether.
@deploy
def __init__():
    pass


# Whether the player who has just marked `cell` has three in a line. A helper would copy the board.
@external
@pure
def wins(board: uint8[9], cell: uint8) -> bool:
    mark: uint8 = board[cell]
    column: uint256 = convert(cell, uint256) % 3
    row: uint256 = unsafe_sub(convert(cell, uint256), column)
    return mark != 0 and (
        (
            board[row] == mark
            and board[unsafe_add(row, 1)] == mark
            and board[unsafe_add(row, 2)] == mark
        )
        or (
            board[column] == mark
            and board[unsafe_add(column, 3)] == mark
            and board[unsafe_add(column, 6)] == mark
        )
        or (board[0] == mark and board[4] == mark and board[8] == mark)
        or (board[2] == mark and board[4] == mark and board[6] == mark)
    )
