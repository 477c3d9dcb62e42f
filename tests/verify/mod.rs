//! The main job.

mod fail_fast;
mod messages;
mod output;
mod reports;
mod results;
mod usage;
