//! Scenarios: the workloads that Prisma's evaluation runs.
