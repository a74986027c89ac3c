//! Prisma's twelve case studies and their workloads.
