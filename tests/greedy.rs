//! `--algo greedy`.
