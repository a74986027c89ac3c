//! The rules of Sudoku, and Conway's Game of Life on a small torus.

#[prisma::dapp]
pub mod puzzles {
    use prisma::prelude::*;

    const SIDE: usize = 6;

    type World = [[bool; SIDE]; SIDE];

    pub struct Puzzles {}

    #[co]
    impl Puzzles {
        /// Whether each row, column and box has the digits from 1 to 9.
        #[cross]
        fn is_solved(grid: [[u8; 9]; 9]) -> bool {
            (0..9).all(|i| {
                let (mut row, mut column, mut square): (U256, U256, U256) = (0, 0, 0);
                for j in 0..9 {
                    row |= 1 << grid[i][j];
                    column |= 1 << grid[j][i];
                    square |= 1 << grid[i / 3 * 3 + j / 3][i % 3 * 3 + j % 3];
                }
                row & column & square == 0b11_1111_1110
            })
        }

        #[cross]
        fn life(mut world: World, generations: u8) -> World {
            for _ in 0..generations {
                let mut next = [[false; SIDE]; SIDE];
                for y in 0..SIDE {
                    for x in 0..SIDE {
                        let around = alive_around(&world, y, x);
                        next[y][x] = around == 3 || (around == 4 && world[y][x]);
                    }
                }
                world = next;
            }
            world
        }
    }

    /// The cell itself counts too.
    #[co]
    fn alive_around(world: &World, y: usize, x: usize) -> u8 {
        let mut alive = 0;
        for dy in 0..3 {
            for dx in 0..3 {
                if world[(y + dy + SIDE - 1) % SIDE][(x + dx + SIDE - 1) % SIDE] {
                    alive += 1;
                }
            }
        }
        alive
    }
}
