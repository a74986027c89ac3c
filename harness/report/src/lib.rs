//! Tables, figures and the gas gate of Prisma's evaluation.
