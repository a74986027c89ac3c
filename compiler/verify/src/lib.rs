//! Prisma's reference interpreter, and its comparison with compiled contracts.
