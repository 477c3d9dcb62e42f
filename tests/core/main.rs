//! The main job, its certificates, and long runs.

mod checkpoints;
#[path = "../common/mod.rs"]
mod common;
mod engines;
mod gate;
mod keys;
mod output;
mod results;
mod shards;
