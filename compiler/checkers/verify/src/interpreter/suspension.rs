//! How the interpreter stops in the middle of an expression, and later goes on from there.
//!
//! It notes each statement and expression that it enters, and replaces the note by the value when
//! it leaves. At an await, the notes are the constructs that enclose it and the values of their
//! finished parts. To go on, it enters the protocol again and reads those values back instead of
//! evaluating the parts, which leads it to the same await without repeating any effect.

use super::Value;
use prisma_ir::{Arm, FunctionId, Local, LocalId};
use std::collections::VecDeque;

/// One call of a function.
#[derive(Clone, Default)]
pub struct Frame<'p> {
    pub declarations: &'p [Local],
    /// Each is `None` until it is declared.
    pub locals: Vec<Option<Value>>,
}

/// A protocol that waits.
pub struct Suspension<'p> {
    /// `init`, or the entry that started it.
    pub protocol: FunctionId,
    pub arms: &'p [Arm],
    /// `None` for a construct that is not finished.
    notes: Vec<Option<Value>>,
    /// Of the functions that are not finished, innermost first.
    frames: Vec<Frame<'p>>,
}

#[derive(Default)]
pub struct Trail<'p> {
    notes: Vec<Option<Value>>,
    /// The notes that are still to be read back.
    recalled: VecDeque<Option<Value>>,
    /// Filled on the way out from an await, and emptied on the way back in.
    pub frames: Vec<Frame<'p>>,
}

impl<'p> Suspension<'p> {
    /// That of the function that holds the await.
    pub fn frame(&self) -> &Frame<'p> {
        &self.frames[0]
    }

    pub fn local(&self, local: LocalId) -> Value {
        self.frame().locals[local.0]
            .clone()
            .expect("a local is declared before it is read")
    }

    /// Equal for two suspensions only if they go on alike.
    pub fn identity(&self) -> impl std::hash::Hash {
        let locals: Vec<_> = self.frames.iter().map(|frame| &frame.locals).collect();
        (self.arms.as_ptr(), &self.notes, locals)
    }

    /// The trail that leads back to the await, where arm number `arm` has taken `message`.
    pub fn resume(&self, arm: usize, message: Vec<Value>) -> Trail<'p> {
        let mut frames = self.frames.clone();
        for (local, value) in self.arms[arm].message.iter().zip(message) {
            frames[0].locals[local.0] = Some(value);
        }
        let mut recalled = VecDeque::from(self.notes.clone());
        *recalled.back_mut().expect("the await has a note") = Some(Value::number(arm));
        Trail {
            notes: Vec::new(),
            recalled,
            frames,
        }
    }
}

impl<'p> Trail<'p> {
    /// Enters a construct. Gives its value if it was finished before the await.
    pub fn enter(&mut self) -> Option<Value> {
        let note = self.recalled.pop_front().flatten();
        self.notes.push(note.clone());
        note
    }

    pub fn position(&self) -> usize {
        self.notes.len()
    }

    /// Replaces all notes from `position` on by `value`, or by nothing.
    pub fn rewind(&mut self, position: usize, value: Option<Value>) {
        self.notes.truncate(position);
        self.notes.extend(value.map(Some));
    }

    pub fn suspend(self, protocol: FunctionId, arms: &'p [Arm]) -> Suspension<'p> {
        Suspension {
            protocol,
            arms,
            notes: self.notes,
            frames: self.frames,
        }
    }
}
