//! A dApp that uses other dApp modules, in this file and in another.

mod library;
mod names;

use crate::support::alice;
use prisma::prelude::*;

#[prisma::dapp]
mod rules {
    use super::library::shapes::Point;
    use prisma::prelude::*;

    #[co]
    #[cl]
    pub struct Line(Point, Point);

    #[co]
    #[cl]
    pub fn width(line: &Line) -> u8 {
        line.1.x - line.0.x
    }

    #[co]
    pub fn double(number: u8) -> u8 {
        number * 2
    }

    #[co]
    pub fn next_line(least: u8) -> Line {
        await_cl("draw", |_| true, || draw(least))
    }

    #[cl]
    pub fn draw(least: u8) -> Line {
        ask(&format!("A line of width {least} or more?"))
    }
}

#[prisma::dapp]
mod drawing {
    use super::rules::{self, Line, double};

    pub struct Drawing {
        #[cross]
        line: Line,
        #[cross]
        size: u8,
    }

    #[co]
    #[cl]
    fn is_wide(line: Line) -> bool {
        let start = line.0;
        rules::width(&line) > start.y
    }

    #[co]
    impl Drawing {
        fn init(&mut self) {
            self.line = rules::next_line(1);
            require(is_wide(self.line), "narrow");
            self.size = double(rules::width(&self.line));
        }
    }
}

#[test]
fn types_functions_and_steps_come_from_other_modules() -> Result {
    let mut drawing = drawing::Drawing::deploy(&alice().answering("1 9 2 0; 1 2 5 6"))?;
    drawing.run()?;
    assert_eq!(drawing.line.1, library::shapes::Point { x: 5, y: 6 });
    assert!(drawing::is_wide(drawing.line));
    assert_eq!(drawing.size, 8);
    Ok(())
}
