//! The main job.

mod fail_fast;
mod output;
mod results;
mod usage;
