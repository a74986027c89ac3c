//! The Solidity baselines and their JavaScript clients, embedded as text.
