//! The search loop: episodes of a few moves, each from a state of the corpus.
//!
//! The corpus begins with the states of some seed sequences. A move that takes a new path adds the
//! state after it.

use crate::Random;
use alloy_primitives::U256;
use std::ops::RangeInclusive;

/// How far an episode follows its seed afterwards, where a wrong state may come to light.
const SEQUELS: [usize; 4] = [1, 1, 4, 21];
/// The same for an episode that the subject has aimed.
const AIMED_SEQUEL: usize = 3;

/// What is fuzzed. It is in one state at a time, and can go back to an earlier one.
pub trait Subject {
    type State;
    /// What ends the search.
    type Fault;

    fn random(&mut self) -> &mut Random;
    /// How much of the budget all its moves have used.
    fn spent(&self) -> u64;
    fn save(&self) -> Self::State;
    fn restore(&mut self, state: &Self::State);
    /// Makes a new move.
    fn generate(&mut self) -> Result<Progress, Self::Fault>;

    /// Makes the move that its state has planned next, if there is one.
    fn follow(&mut self) -> Result<Progress, Self::Fault> {
        Ok(Progress::Over)
    }

    /// States whose planned moves it wants to try now. It is asked before each random episode.
    fn aim(&mut self) -> Vec<Self::State> {
        Vec::new()
    }
}

/// What came of a move.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Progress {
    Known,
    /// It took a path that no move has taken before.
    New,
    /// The episode cannot go on.
    Over,
}

/// A corpus, and the loop that draws from it.
pub struct Search<S: Subject> {
    /// The states of each seed sequence, in order.
    seeds: Vec<Vec<Origin<S>>>,
    discovered: Vec<Origin<S>>,
    /// How many moves an episode generates.
    lengths: RangeInclusive<usize>,
}

/// A state from which episodes start, with the words that were recent in it.
struct Origin<S: Subject> {
    state: S::State,
    recent: Vec<U256>,
}

impl<S: Subject> Origin<S> {
    fn of(subject: &mut S) -> Self {
        Self {
            state: subject.save(),
            recent: subject.random().dictionary.recent.clone(),
        }
    }
}

impl<S: Subject> Search<S> {
    /// How many discovered states are kept. The seeds should have no more.
    pub const CAPACITY: usize = 600;

    pub fn new(lengths: RangeInclusive<usize>) -> Self {
        Self {
            seeds: Vec::new(),
            discovered: Vec::new(),
            lengths,
        }
    }

    /// Begins another seed sequence, in the subject's state.
    pub fn begin_seed(&mut self, subject: &mut S) {
        self.seeds.push(vec![Origin::of(subject)]);
    }

    /// Adds the subject's state to the last seed sequence.
    pub fn extend_seed(&mut self, subject: &mut S) {
        let seed = self.seeds.last_mut().expect("a seed has begun");
        seed.push(Origin::of(subject));
    }

    /// Plays episodes until the subject has spent `end`. There must be a seed.
    pub fn run(&mut self, subject: &mut S, end: u64) -> Result<(), S::Fault> {
        while subject.spent() < end {
            for state in subject.aim() {
                subject.restore(&state);
                self.play(subject, 0, AIMED_SEQUEL, end)?;
            }
            let origin = self.pick(subject.random());
            subject.restore(&origin.state);
            (subject.random().dictionary.recent).clone_from(&origin.recent);
            self.episode(subject, end)?;
        }
        Ok(())
    }

    /// Plays one episode from the subject's state, unless it has spent `end` first.
    pub fn episode(&mut self, subject: &mut S, end: u64) -> Result<(), S::Fault> {
        let random = subject.random();
        let length = self.lengths.start() + random.below(self.lengths.clone().count());
        let sequel = random.choose(&SEQUELS);
        self.play(subject, length, sequel, end)
    }

    fn pick(&self, random: &mut Random) -> &Origin<S> {
        let seed = &self.seeds[random.below(self.seeds.len())];
        let origin = match random.below(100) {
            0..10 => seed.first(),
            10..35 => random.pick(&self.discovered),
            35..60 => {
                let total = self.seeds.iter().map(Vec::len).sum();
                self.seeds.iter().flatten().nth(random.below(total))
            }
            _ => random.pick(seed),
        };
        origin.unwrap_or(&seed[0])
    }

    fn play(
        &mut self,
        subject: &mut S,
        length: usize,
        sequel: usize,
        end: u64,
    ) -> Result<(), S::Fault> {
        for index in 0..length + sequel {
            let progress = match index < length {
                _ if subject.spent() >= end => Progress::Over,
                true => subject.generate()?,
                false => subject.follow()?,
            };
            match progress {
                Progress::Known => {}
                Progress::New => self.keep(subject),
                Progress::Over => break,
            }
        }
        Ok(())
    }

    fn keep(&mut self, subject: &mut S) {
        let origin = Origin::of(subject);
        match self.discovered.len() {
            kept if kept < Self::CAPACITY => self.discovered.push(origin),
            full => self.discovered[subject.random().below(full)] = origin,
        }
    }
}
