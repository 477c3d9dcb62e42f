//! Checkpoints, shards and `merge`.

mod checkpoints;
mod engines;
mod shards;
