// Rust gives 254087148.
// Variants with fields are built, matched, compared and changed in place.

#[prisma::dapp]
pub mod app {
    #[co]
    #[cl]
    #[derive(Clone, Copy, PartialEq, Default)]
    pub enum Shape {
        #[default]
        Point,
        Circle(u64),
        Rect {
            w: u64,
            h: u64,
        },
    }
    impl Shape {
        fn area(&self) -> u64 {
            match self {
                Self::Point => 0,
                Self::Circle(r) => 3 * r * r,
                &Self::Rect { w, h } => w * h,
            }
        }

        fn grow(&mut self) {
            match self {
                Self::Point => *self = Self::Circle(1),
                Self::Circle(n) | Self::Rect { w: n, h: 0 } => *self = Self::Circle(*n + 1),
                Self::Rect { w, h } => (*w, *h) = (*h + 1, *w + 1),
            }
        }
    }

    pub struct App {
        #[co]
        log: u64,
        #[co]
        kept: Shape,
    }

    #[co]
    impl App {
        fn note(&mut self, n: u64) -> u64 {
            self.log = (self.log * 31 + n + 1) % 1_000_000_007;
            n
        }

        #[cross]
        fn answer(&mut self) -> u64 {
            let mut shapes = [
                Shape::Point,
                Shape::Circle(2),
                Shape::Rect {
                    h: self.note(4),
                    w: self.note(3),
                },
            ];
            for shape in &mut shapes {
                shape.grow();
                self.note(shape.area());
            }
            self.note((self.kept == Shape::Point) as u64);
            self.kept = shapes[2];
            self.note(
                (self.kept == shapes[2]) as u64
                    + 2 * (Shape::Rect { w: 4, h: 5 } != self.kept) as u64,
            );
            if let Shape::Rect { h, .. } = &mut self.kept {
                *h = 0;
            }
            self.kept.grow();
            let (Shape::Circle(size) | Shape::Rect { w: size, .. }) = self.kept else {
                return 0;
            };
            self.note(size);
            self.log
        }
    }
}

// Rust gives 369561962.
// `as` and `<` go by the stated numbers.

#[prisma::dapp]
pub mod app {
    #[co]
    #[cl]
    #[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
    pub enum Level {
        High = 10,
        Higher,
        Low = -1,
        Zero,
        Far = 1 << 20,
    }

    #[co]
    #[cl]
    #[repr(u8)]
    pub enum Flag {
        One = 1,
        Both = !0,
    }

    pub struct App {
        #[co]
        log: u64,
    }

    #[co]
    impl App {
        fn note(&mut self, n: u64) -> u64 {
            self.log = (self.log * 31 + n + 1) % 1_000_000_007;
            n
        }

        #[cross]
        fn answer(&mut self) -> u64 {
            for level in [
                Level::High,
                Level::Higher,
                Level::Low,
                Level::Zero,
                Level::Far,
            ] {
                self.note((level as i64 + 10) as u64);
                self.note(level as u8 as u64);
                self.note((level < Level::Higher) as u64);
            }
            let lowest = [Level::High, Level::Low, Level::Zero]
                .into_iter()
                .min()
                .unwrap();
            self.note((lowest == Level::Low) as u64 + Flag::Both as u64);
            self.log
        }
    }
}
