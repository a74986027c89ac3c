//! Prisma's client runtime: run a dApp on an embedded chain or an Ethereum node.
