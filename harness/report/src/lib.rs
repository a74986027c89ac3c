//! Tables, figures and the gas gate of Prisma's evaluation.

pub mod gate;
mod model;

pub use model::*;
