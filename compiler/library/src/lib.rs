//! The Prisma compiler: text in, artifacts or diagnostics out.
