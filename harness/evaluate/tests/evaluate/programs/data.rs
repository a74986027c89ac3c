//! Values whose copying, storing and checking Solidity does otherwise, or not at all.

#[prisma::dapp]
pub mod data {
    use prisma::prelude::*;

    const LINES: [[u8; 3]; 4] = [[0, 1, 2], [3, 4, 5], [0, 4, 8], [2, 4, 6]];
    const STEPS: [(i16, bool, Side); 3] = [
        (-300, true, Side::Left),
        (7, false, Side::Right),
        (0, true, Side::Left),
    ];
    const LARGE: [U256; 3] = [
        U256::MAX,
        5,
        1461501637330902918203684832716283019655932542975,
    ];
    const WORDS: [String; 2] = ["no", "yes"];

    #[co]
    #[cl]
    pub enum Side {
        Left,
        Right,
    }

    #[co]
    #[cl]
    pub struct Item {
        side: Side,
        cells: [u8; 3],
        weight: i32,
    }

    #[co]
    #[cl]
    impl Item {
        fn turn(&mut self, cell: u8) -> u8 {
            let old = self.cells[cell];
            self.cells[cell] = old.wrapping_add(1);
            self.weight -= 1;
            old
        }
    }

    pub struct Data {
        #[cross]
        items: Vec<Item>,
        #[cross]
        pairs: Map<u8, [Item; 2]>,
        #[cross]
        grid: [[u8; 2]; 2],
        #[cross]
        owners: [(Address, i8); 3],
        #[cross]
        text: Bytes,
        #[cross]
        latest: Item,
    }

    #[co]
    impl Data {
        fn init(&mut self, first: i8, items: Vec<Item>) {
            self.items = items;
            self.owners = [(sender(), first), (this(), -1), (Address::ZERO, 1)];
            if first < 0 {
                self.owners[2].1 = self.owners[0].1;
                return;
            }
            self.items.push(self.latest);
        }

        #[cross]
        fn look_up(&self, row: u8, column: u8) -> (u8, i16, Side, U256, String) {
            let mut sum: u8 = 0;
            for line in LINES {
                sum += line[column % 3];
            }
            let sign = if STEPS[row % 3].1 {
                STEPS[column % 3].0
            } else {
                self.owners[row % 4].1 as i16
            };
            (
                sum + LINES[row % 5][column % 3],
                sign,
                STEPS[row % 3].2,
                LARGE[column % 3],
                WORDS[row % 2],
            )
        }

        #[cross]
        fn store(&mut self, key: u8, pair: [Item; 2], grid: [[u8; 2]; 2], items: Vec<Item>) {
            self.pairs[key % 2] = pair;
            self.grid = [self.grid[1], grid[0]];
            if key % 3 == 0 {
                self.items = items;
            }
            self.items.push(pair[1]);
            self.latest = self.items[0];
        }

        #[cross]
        fn turn(&mut self, key: u8, cell: u8) -> (u8, u8, Item) {
            let before = self.pairs[key % 2][1];
            let one = self.pairs[key % 2][1].turn(cell % 4);
            self.latest.turn(cell % 3);
            let other = self.items[key % 3].turn(cell % 3);
            (one, other, before)
        }

        /// Reads every word, but only if there is no early return.
        #[cross]
        fn sum(&self, stop: bool, small: Vec<u8>, all: Vec<u16>, ignored: [bool; 3]) -> U256 {
            let mut sum: U256 = 0;
            for number in all {
                sum += number as U256;
            }
            if stop {
                return sum;
            }
            for number in small {
                sum += number as U256;
            }
            sum
        }

        #[cross]
        fn digest(&self, wide: Vec<i16>) -> B256 {
            let empty = keccak256(abi_encode(self.text, 1u8));
            keccak256(abi_encode(empty, wide, 3u8, 4u8, 5u8, 6u8, 7u8, 8u8))
        }

        #[cross]
        fn nested(
            &self,
            side: Side,
            all: Vec<[(u8, Vec<Bytes>, Side); 2]>,
        ) -> (Vec<[(u8, Vec<Bytes>, Side); 2]>, B256) {
            (all, keccak256(abi_encode(side, all)))
        }

        #[cross]
        fn grow(&mut self, item: Item, count: u8) -> (Vec<Item>, Vec<Item>, Bytes) {
            let mut all: Vec<Item> = Vec::new();
            let mut text = self.text;
            for index in 0..count % 5 {
                all.push(item);
                all[index].cells[0] = index;
                text.push(index);
            }
            let copy = all;
            if !all.is_empty() {
                all[0].weight = all.pop().unwrap().weight / 2;
                text[0] ^= text.pop().unwrap();
            }
            self.text = text;
            (all, copy, text)
        }
    }
}
