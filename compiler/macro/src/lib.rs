//! The #[prisma::dapp] attribute.
